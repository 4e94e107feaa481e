//! Warnings for an option that is given several times, of which only the last counts.

use clap::{Arg, ArgAction, Command};

use super::command_name;
use crate::console;

/// Warns of each such option among this process's arguments, which `root` has accepted.
pub fn warn_of_repeats(root: Command) {
    // The parser forgets a value that a later one overrides, so it runs again with options that keep them all.
    let globals: Vec<Arg> =
        root.get_arguments().filter(|option| option.is_global_set()).cloned().map(keeping_all).collect();
    let mut root = root.mut_args(keeping_all);
    let Some(name) = command_name(&root) else { return };
    let command = root.find_subcommand(&name).expect("it was just found");
    let options: Vec<Arg> = command.get_arguments().filter(|option| takes_one(option)).cloned().collect();
    root = root.mut_subcommand(&name, |command| command.mut_args(keeping_all).args(&globals));
    let Ok(before_command) = root.try_get_matches() else { return };
    let Some((_, after_command)) = before_command.subcommand() else { return };

    for option in options.iter().chain(&globals) {
        let raw = [&before_command, after_command]
            .into_iter()
            .filter_map(|matches| matches.try_get_raw(option.get_id().as_str()).ok().flatten());
        let values: Vec<_> = raw.flatten().map(|value| value.to_string_lossy()).collect();
        warn_of_dropped(option.get_long().unwrap_or_default(), &values);
    }
}

/// Warns if the option `--long` had other `values` before its last.
pub fn warn_of_dropped(long: &str, values: &[impl AsRef<str>]) {
    let Some((last, earlier)) = values.split_last() else { return };
    let last = last.as_ref();
    let dropped = earlier.iter().map(AsRef::as_ref).filter(|&value| value != last);
    let dropped: Vec<String> = dropped.map(|value| format!("{value:?}")).collect();
    if !dropped.is_empty() {
        let dropped = dropped.join(" or ");
        console::warn(format_args!(
            "--{long} is repeated: only the last value counts, {last:?}, not {dropped}"
        ));
    }
}

fn takes_one(option: &Arg) -> bool {
    !option.is_positional() && matches!(option.get_action(), ArgAction::Set)
}

/// A global option becomes local, or its values after the command would hide those before it.
fn keeping_all(option: Arg) -> Arg {
    if takes_one(&option) { option.action(ArgAction::Append).global(false) } else { option }
}
