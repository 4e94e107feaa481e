//! Tips for unknown options where the nearest spelling would mislead, as `--threads` does for `--threshold`.

use clap::error::{ContextKind, ContextValue, ErrorKind};

use super::command_name;

/// What people type, and the options that they may mean.
const MEANINGS: &[(&[&str], &[&str])] = &[
    (&["--format"], &["to"]),
    (&["--to"], &["format"]),
    (&["--threshold", "--cutoff"], &["max-distance", "min-similarity"]),
    (&["-k", "-n", "-t"], &["top"]),
    (&["-t", "-j"], &["threads"]),
];

/// `error`, which came of parsing this process's arguments by `root`.
pub fn with_better_tip(mut error: clap::Error, mut root: clap::Command) -> clap::Error {
    root.build();
    if error.kind() != ErrorKind::UnknownArgument {
        return error;
    }
    let Some(ContextValue::String(typed)) = error.get(ContextKind::InvalidArg) else { return error };
    let Some(command) = command_name(&root).and_then(|name| root.find_subcommand_mut(name)) else {
        return error;
    };
    let meant: Vec<String> = (MEANINGS.iter().filter(|(spellings, _)| spellings.contains(&typed.as_str())))
        .flat_map(|(_, options)| *options)
        .filter(|&&option| command.get_arguments().any(|known| known.get_long() == Some(option)))
        .map(|option| format!("--{option}"))
        .collect();
    if !meant.is_empty() {
        error.remove(ContextKind::Suggested);
        error.insert(ContextKind::SuggestedArg, ContextValue::Strings(meant));
        error.insert(ContextKind::Usage, ContextValue::StyledStr(command.render_usage()));
    }
    error
}
