//! `dendrex check`.

use std::path::PathBuf;

use dendrex::{Engine, Result, printable};

use crate::console;
use crate::output::Sink;

const EXAMPLES: &str = "\
A damaged index gives exit status 1 and an error that names the file.

Examples:
  dendrex check rnas.idx";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Check {
    /// The folder of the index
    #[arg(value_hint = clap::ValueHint::DirPath)]
    db: PathBuf,
}

impl Check {
    pub fn run(&self, engine: &Engine) -> Result<()> {
        let records = console::records(engine.check(&self.db)?.records);
        Sink::print(format!("{}: ok, {records}\n", printable(&self.db.to_string_lossy())))
    }
}
