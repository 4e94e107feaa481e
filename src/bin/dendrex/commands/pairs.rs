//! `dendrex pairs`.

use std::ffi::OsString;

use clap::ValueHint;
use dendrex::{Column, Engine, Result};
use rayon::prelude::*;

use crate::options::{Comparing, Display, Nearness, Reading};
use crate::output::{Guard, HitPrinter};
use crate::{console, inputs};

const EXAMPLES: &str = "\
Each pair is listed once, the earlier record first.

Examples:
  dendrex pairs rnas.dbn.gz --max-distance 10
  dendrex pairs train.dbn test.dbn --min-similarity 0.9
  dendrex pairs trees.ptb --max-distance 5 --columns qnumber,tnumber,distance";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Pairs {
    /// A file, a folder, - for standard input, or an index
    #[arg(value_hint = ValueHint::AnyPath)]
    input: OsString,

    /// A second input: list the pairs that have one record in each, instead of those within INPUT
    #[arg(value_hint = ValueHint::AnyPath)]
    other: Option<OsString>,

    #[command(flatten)]
    nearness: Nearness,
    #[command(flatten)]
    comparing: Comparing,
    #[command(flatten)]
    display: Display,
    #[command(flatten)]
    reading: Reading,
}

impl Pairs {
    pub fn run(&self, engine: &Engine) -> Result<()> {
        let method = self.comparing.method()?;
        let near = self.nearness.near(&method)?;
        let arguments: Vec<_> = [&self.input].into_iter().chain(&self.other).collect();
        let mut guard = Guard::new(arguments.iter().copied().chain(self.comparing.tables()));
        let outputs = HitPrinter::open(&self.display, &mut guard)?;
        let sides = inputs::read(engine, &arguments, &self.reading)?;
        let records = &sides[0];
        let other = sides.get(1);
        let reading = console::elapsed();

        let usual = Column::defaults(&method, records.kind());
        let mut printer =
            outputs.start("dendrex pairs", &method, usual, records, other.unwrap_or(records))?;
        let stats = engine.pairs(&near, records, other, |answer| {
            if printer.needs_detail() {
                // A join finds no mappings. A failure recurs, in order, when its hit is printed.
                answer.hits.par_iter().for_each(|hit| drop(hit.detail()));
            }
            printer.print(&answer)
        })?;
        let outcome = printer.finish(None);
        self.comparing.tell(&stats, reading);
        outcome
    }
}
