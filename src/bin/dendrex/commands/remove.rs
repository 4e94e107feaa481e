//! `dendrex remove`.

use std::path::{Path, PathBuf};
use std::{fs, io};

use dendrex::{Changes, Engine, Error, ErrorKind, Result};

use crate::console;

const EXAMPLES: &str = "\
Every record with one of the names goes. Its space is freed by dendrex compact.

Examples:
  dendrex remove rnas.idx tRNA_17 tRNA_18
  dendrex remove rnas.idx --names withdrawn.txt --ignore-missing";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Remove {
    /// The folder of the index
    #[arg(value_hint = clap::ValueHint::DirPath)]
    db: PathBuf,

    /// The names of the records
    #[arg(value_name = "NAME", required_unless_present = "file")]
    names: Vec<String>,

    /// Also take names from this file, one a line; - for standard input
    #[arg(long = "names", value_name = "FILE")]
    file: Option<PathBuf>,

    /// If no record has one of the names, only warn, instead of failing and removing nothing
    #[arg(long)]
    ignore_missing: bool,
}

impl Remove {
    pub fn run(&self, engine: &Engine) -> Result<()> {
        let listed = self.file.as_deref().map(read_names).transpose()?.unwrap_or_default();
        let listed = listed.trim_start_matches('\u{feff}').lines().filter(|name| !name.is_empty());
        let names: Vec<&str> = self.names.iter().map(String::as_str).chain(listed).collect();

        let db = self.db.display();
        let mut writer = engine.alter(&self.db)?;
        let missing = writer.remove(&names)?;
        let tell = if self.ignore_missing { console::warn } else { console::error };
        missing.iter().for_each(|name| tell(format!("{db} has no record named {name:?}")));
        if !missing.is_empty() && !self.ignore_missing {
            return Err(Error::new(
                ErrorKind::Input,
                "nothing was removed; --ignore-missing removes the others",
            ));
        }
        let Changes { removed, records, .. } = writer.commit()?;
        console::say(format_args!("{db} holds {}: {removed} removed", console::records(records)));
        Ok(())
    }
}

fn read_names(file: &Path) -> io::Result<String> {
    let text =
        if file.as_os_str() == "-" { io::read_to_string(io::stdin()) } else { fs::read_to_string(file) };
    text.map_err(|error| io::Error::new(error.kind(), format!("cannot read {}: {error}", file.display())))
}
