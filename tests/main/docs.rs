//! Runs every `console` block of the README and the manual, each page in a folder of its own.
//!
//! A line that starts with `$ ` is a command for `sh`, and the lines up to the next are what it prints on both
//! streams. Runs of blanks count as one, since a terminal gets aligned columns where a pipe gets tabs. A line
//! `...` stands for any lines. A command may fail only if an `error:` is shown.
#![cfg(unix)]

use std::path::Path;
use std::process::Command;
use std::{env, fs};

use crate::run::{BINARY, Folder, Outcome, PROJECT, pages};

fn examples(page: &str) -> Vec<(String, String)> {
    let mut examples: Vec<(String, String)> = Vec::new();
    for block in page.split("```console\n").skip(1) {
        for line in block.lines().take_while(|line| !line.starts_with("```")) {
            match (line.strip_prefix("$ "), examples.last_mut()) {
                (Some(command), _) => examples.push((command.to_owned(), String::new())),
                (None, Some((command, _))) if command.ends_with('\\') => command.extend(["\n", line]),
                (None, Some((_, shown))) => shown.extend([line, "\n"]),
                (None, None) => panic!("output without a command: {line}"),
            }
        }
    }
    examples
}

fn words(text: &str) -> Vec<Vec<&str>> {
    text.lines()
        .map(|line| line.split_whitespace().collect())
        .filter(|words: &Vec<_>| !words.is_empty())
        .collect()
}

fn agree(shown: &[Vec<&str>], printed: &[Vec<&str>]) -> bool {
    match shown.split_first() {
        None => printed.is_empty(),
        Some((line, rest)) if line == &["..."] => {
            (0..=printed.len()).any(|skip| agree(rest, &printed[skip..]))
        }
        Some((line, rest)) => printed.first() == Some(line) && agree(rest, &printed[1..]),
    }
}

fn run(folder: &Folder, command: &str) -> Outcome {
    // The README starts the binary through cargo, which has built it already.
    let command = match command.split_once(" -- ") {
        Some((cargo, arguments)) if cargo.starts_with("cargo run") => format!("dendrex {arguments}"),
        _ => command.to_owned(),
    };
    let path = format!("{}:{}", Path::new(BINARY).parent().unwrap().display(), env::var("PATH").unwrap());
    let script = format!("exec 2>&1; {command}");
    Outcome::of(Command::new("sh").args(["-c", &script]).env("PATH", path).current_dir(folder.path("")))
}

#[test]
fn every_example_prints_what_is_shown() {
    let (mut count, mut failures) = (0, String::new());
    for page in pages() {
        let folder = Folder::new();
        for (command, shown) in examples(&fs::read_to_string(&page).unwrap()) {
            let Outcome { status, stdout, .. } = run(&folder, &command);
            if !agree(&words(&shown), &words(&stdout)) || (status == Some(0)) == shown.contains("error:") {
                failures += &format!("{}: $ {command}\nexit {status:?}\n{stdout}\n", page.display());
            }
            count += 1;
        }
    }
    assert!(count > 0 && failures.is_empty(), "of {count} examples these differ:\n\n{failures}");
}

#[test]
fn the_reference_names_every_command_option_and_column() {
    let (folder, page) =
        (Folder::new(), fs::read_to_string(Path::new(PROJECT).join("docs/commands.md")).unwrap());
    let help = folder.ok("--help");
    let listed =
        help.lines().skip_while(|line| *line != "Commands:").skip(1).take_while(|line| !line.is_empty());
    let commands: Vec<&str> = listed.filter_map(|line| line.split_whitespace().next()).collect();
    assert!(commands.contains(&"search"));
    for command in commands.into_iter().filter(|&command| command != "help") {
        assert!(page.contains(&format!("dendrex {command}")), "{command}");
        let help = folder.ok(&format!("{command} --help"));
        assert!(help.contains(&format!("Examples:\n  dendrex {command}")), "{command} has no examples");
        let heads = help.lines().filter(|line| line.trim_start().starts_with('-'));
        for option in
            heads.filter_map(|line| line.split_whitespace().take(2).find(|word| word.starts_with("--")))
        {
            let option = option.trim_end_matches([',', ';', ']']);
            assert!(
                [' ', '`'].iter().any(|end| page.contains(&format!("{option}{end}"))),
                "{command} {option}"
            );
        }
    }
    dendrex::Column::names().for_each(|column| assert!(page.contains(&format!("`{column}`")), "{column}"));
}

#[test]
fn completions_and_manual_pages_are_generated() {
    let folder = Folder::new();
    for shell in ["bash", "zsh", "fish"] {
        let script = folder.ok(&format!("completions {shell}"));
        assert!(script.contains("max-distance") && script.contains("quotient-local"), "{shell}");
    }
    assert!(folder.ok("man").contains(".TH dendrex 1"));
    folder.ok("man --output-dir man1");
    assert_eq!(folder.read("man1/dendrex-search.1"), folder.ok("man search"));
    assert!(folder.ok("man search").contains(r"\-\-max\-evalue"));
}
