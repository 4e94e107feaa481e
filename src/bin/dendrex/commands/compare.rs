//! `dendrex compare`.

use std::ffi::OsString;
use std::path::PathBuf;

use clap::ValueHint;
use dendrex::{Answer, Engine, Result};

use crate::options::{Comparing, Display, Reading, Selection, given, method_for, rehearse};
use crate::output::{Guard, HitPrinter};
use crate::{console, inputs, usage};

const EXAMPLES: &str = "\
Records are paired in order, or by name with --by-name. If one side has a single record, it is compared with
every record of the other side.

Examples:
  dendrex compare '{a{b}{c}}' '{a{c}}' --show
  dendrex compare '((((....))))' '(((......)))' --view full --costs rnadistance
  dendrex compare predicted.dbn known.dbn --by-name --columns query,similarity
  dendrex compare both.csv both.csv --structure-column predicted --structure-column known
  dendrex compare one.ct other.ct --measure local --svg pair.svg";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Compare {
    /// The queries: a file, a folder, - for standard input, an index, or a structure typed in place
    #[arg(value_hint = ValueHint::AnyPath)]
    a: OsString,

    /// The targets
    #[arg(value_hint = ValueHint::AnyPath)]
    b: OsString,

    /// Pair the records that share a name, and report those without a partner
    #[arg(long)]
    by_name: bool,

    #[command(flatten)]
    selection: Selection,
    #[command(flatten)]
    comparing: Comparing,
    #[command(flatten)]
    display: Display,

    /// Also write the picture of a single pair
    #[arg(long, value_name = "FILE.svg", help_heading = "Output")]
    svg: Option<PathBuf>,

    #[command(flatten)]
    reading: Reading,
}

impl Compare {
    pub fn run(&self, engine: &Engine) -> Result<()> {
        let method = self.comparing.open_method(|method| {
            rehearse(|engine, none| engine.compare(&self.selection.search(method), none, none, |_| Ok(())))
        })?;
        let arguments = [&self.a, &self.b];
        let mut guard = Guard::new(arguments.into_iter().chain(self.comparing.tables()));
        let mut svg = guard.optional_sink(self.svg.as_deref())?;
        svg.iter().for_each(|svg| svg.declare("svg"));
        let outputs = HitPrinter::open(&self.display, &mut guard)?;
        let sides = inputs::read(engine, &arguments, &self.reading)?;
        let queries = &sides[0];
        let targets = &sides[1];
        let reading = console::elapsed();
        if svg.is_some() && (queries.len(), targets.len()) != (1, 1) {
            return Err(usage(
                "--svg draws a single pair, so each side must have one record; --report draws many",
            ));
        }

        let method = method_for(&method, queries, targets);
        self.selection.warn_of_unused(&method);
        let search = self.selection.search(&method);
        let usual = search.columns(queries, targets);
        let mut printer = outputs.start("dendrex compare", &method, usual, queries, targets)?;
        let search = search.detail(printer.needs_detail() || svg.is_some());
        let columns = printer.only_columns().filter(|_| svg.is_none());
        let search = given(search, columns, dendrex::Search::only_columns);
        let mut drawn = false;
        let print = |answer: Answer| {
            if let Some((svg, hit)) = svg.as_mut().zip(answer.hits.first()) {
                svg.write(hit.detail()?.svg(self.display.layout)?)?;
                drawn = true;
            }
            printer.print(&answer)
        };
        let stats = if self.by_name {
            engine.compare_by_name(&search, queries, targets, print)?
        } else {
            engine.compare(&search, queries, targets, print)?
        };
        if svg.take_if(|_| !drawn).is_some() {
            console::warn("there is no hit, so no picture was written");
        }
        let outcome = printer.finish(svg);
        self.comparing.tell(&stats, reading);
        outcome
    }
}
