//! `dendrex completions`.

use clap::CommandFactory;
use clap_complete::Shell;
use dendrex::Result;

use crate::Arguments;
use crate::output::Sink;

const EXAMPLES: &str = "\
Examples:
  dendrex completions bash > ~/.local/share/bash-completion/completions/dendrex
  dendrex completions fish > ~/.config/fish/completions/dendrex.fish";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Completions {
    /// The shell
    shell: Shell,
}

impl Completions {
    pub fn run(&self) -> Result<()> {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut Arguments::command(), "dendrex", &mut script);
        Sink::print(script)
    }
}
