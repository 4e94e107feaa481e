//! `dendrex man`.

use std::path::PathBuf;

use clap::CommandFactory;
use dendrex::Result;

use crate::output::{Guard, Sink, create_folder};
use crate::{Arguments, usage};

const EXAMPLES: &str = "\
Examples:
  dendrex man search | man -l -
  dendrex man --output-dir ~/.local/share/man/man1";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Man {
    /// Print the page of this command, instead of the main one
    command: Option<String>,

    /// Write all pages to this folder
    #[arg(long, value_name = "FOLDER", value_hint = clap::ValueHint::DirPath, conflicts_with = "command")]
    output_dir: Option<PathBuf>,
}

impl Man {
    pub fn run(&self) -> Result<()> {
        let mut root = Arguments::command().disable_help_subcommand(true);
        root.build();
        let Some(folder) = &self.output_dir else {
            let chosen = self.command.as_ref().map_or(Ok(&root), |name| {
                root.find_subcommand(name).ok_or_else(|| usage(format!("there is no command {name:?}")))
            });
            return Sink::print(page(chosen?)?.1);
        };
        create_folder(folder)?;
        let mut guard = Guard::new([""; 0]);
        let mut sinks = Vec::new();
        for command in root.get_subcommands().chain([&root]) {
            let (name, roff) = page(command)?;
            let mut sink = guard.sink(Some(&folder.join(name)))?;
            sink.write(roff)?;
            sinks.push(sink);
        }
        Sink::finish(sinks)
    }
}

/// The file name and the text of a command's page.
fn page(command: &clap::Command) -> Result<(String, Vec<u8>)> {
    let page = clap_mangen::Man::new(command.clone());
    let mut roff = Vec::new();
    page.render(&mut roff)?;
    Ok((page.get_filename(), roff))
}
