//! `dendrex compact`.

use std::path::PathBuf;

use dendrex::{Engine, Result};

use crate::console;

const EXAMPLES: &str = "\
The records stay the same, and searches may run meanwhile.

Examples:
  dendrex compact rnas.idx";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Compact {
    /// The folder of the index
    #[arg(value_hint = clap::ValueHint::DirPath)]
    db: PathBuf,
}

impl Compact {
    pub fn run(&self, engine: &Engine) -> Result<()> {
        let outcome = if engine.compact(&self.db)? { "compacted" } else { "compact already" };
        console::say(format_args!("{}: {outcome}", self.db.display()));
        Ok(())
    }
}
