//! Every relative link in the Markdown files leads to a file, and to a heading in it if it names one.

use std::fs;
use std::path::Path;

use crate::run::pages;

/// The lines outside fenced blocks of code.
fn prose(page: &str) -> Vec<&str> {
    let mut lines = Vec::new();
    let mut in_block = false;
    for line in page.lines() {
        if line.trim_start().starts_with("```") {
            in_block = !in_block;
        } else if !in_block {
            lines.push(line);
        }
    }
    lines
}

/// The destination of each `[text](destination)` outside code.
fn destinations(page: &str) -> Vec<&str> {
    let outside_code = prose(page).into_iter().flat_map(|line| line.split('`').step_by(2));
    let after_openings = outside_code.flat_map(|text| text.split("](").skip(1));
    after_openings.filter_map(|rest| Some(rest.split_once(')')?.0)).collect()
}

/// The anchor that GitHub gives each heading: lower case, no punctuation, and hyphens for spaces.
fn anchors(page: &str) -> Vec<String> {
    let headings = prose(page).into_iter().filter(|line| line.starts_with('#'));
    let titles = headings.map(|heading| heading.trim_start_matches('#').trim().to_lowercase());
    let is_dropped = |character: char| !character.is_alphanumeric() && !" -_".contains(character);
    titles.map(|title| title.replace(is_dropped, "").replace(' ', "-")).collect()
}

fn resolves(page: &Path, destination: &str) -> bool {
    let (file, anchor) = destination.split_once('#').unwrap_or((destination, ""));
    let target = if file.is_empty() { page.to_owned() } else { page.parent().unwrap().join(file) };
    if anchor.is_empty() {
        return target.exists();
    }
    fs::read_to_string(target).is_ok_and(|text| anchors(&text).iter().any(|known| known == anchor))
}

#[test]
fn links_and_anchors_are_found_outside_code_only() {
    let page =
        "## Choosing records: `--where`\n[`a`](a.md#b), `[c](d)`\n```sh\n# e\n[f](g)\n```\n![h](i.svg)";
    assert_eq!(destinations(page), ["a.md#b", "i.svg"]);
    assert_eq!(anchors(page), ["choosing-records---where"]);
}

#[test]
fn every_relative_link_resolves() {
    let mut broken = Vec::new();
    for page in pages() {
        let text = fs::read_to_string(&page).unwrap();
        for destination in destinations(&text) {
            if !destination.contains("://") && !resolves(&page, destination) {
                broken.push(format!("{}: {destination}", page.display()));
            }
        }
    }
    assert!(broken.is_empty(), "these links lead nowhere:\n{}", broken.join("\n"));
}
