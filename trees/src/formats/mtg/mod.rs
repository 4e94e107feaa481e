//! OpenAlea's multiscale tree graphs: a record for each plant, at its finest scale.

mod code;
mod graph;

use rustc_hash::FxHashMap;

use super::shared::error::{Parsed, ReadError};
use super::shared::input::Input;
use super::shared::notes::Notes;
use super::shared::ownership::Joining;
use super::shared::{Parser, ParserOptions};
use crate::{Body, Record};
use code::Code;
use graph::Forest;

const MOST_SCALES: usize = 64;
const SECTIONS: [&str; 5] = ["CODE", "CLASSES", "DESCRIPTION", "FEATURES", "MTG"];

pub(super) fn recognise(head: &str) -> bool {
    let mut in_comment = false;
    let first = head.lines().map(|line| cells(line, &mut in_comment)).find(|cells| !cells.is_empty());
    first.is_some_and(|cells| {
        section(&cells) == Some("CODE") && cells.iter().any(|(_, cell)| cell.contains("FORM-"))
    })
}

pub(super) fn parser(_: &ParserOptions) -> Box<dyn Parser> {
    Box::<Mtg>::default()
}

/// The cells of `line` that hold more than comments, with their columns. `(#` and `#)` enclose whole lines.
fn cells<'a>(line: &'a str, in_comment: &mut bool) -> Vec<(usize, &'a str)> {
    let start = line.trim_start().trim_start_matches('"');
    let is_comment = *in_comment || start.starts_with("(#");
    *in_comment = is_comment && !line.contains("#)");
    if is_comment || start.starts_with('#') {
        return Vec::new();
    }
    let cells =
        line.split('\t').map(|cell| cell.split('#').next().unwrap_or_default().trim().trim_matches('"'));
    cells.enumerate().filter(|(_, cell)| !cell.is_empty()).take(1 << 16).collect()
}

fn section(cells: &[(usize, &str)]) -> Option<&'static str> {
    let keyword = cells.first()?.1.split(':').next()?.trim();
    SECTIONS.into_iter().find(|section| *section == keyword)
}

#[derive(Default)]
struct Mtg {
    forest: Option<Forest>,
    given: usize,
}

impl Parser for Mtg {
    fn next(&mut self, input: &mut Input, notes: &mut Notes) -> Parsed<Option<Record>> {
        // Any line may add to any plant, so the file is read whole and an error spoils all of it.
        let forest = match &mut self.forest {
            Some(forest) => forest,
            None => self.forest.insert(read(input).map_err(|error| error.skippable(false))?),
        };
        let Some(&plant) = forest.plants.get(self.given) else { return Ok(None) };
        self.given += 1;
        notes.leave_unread("an MTG's features, indexes, comments and kinds of edge");
        let name = forest.entities[plant].name;
        let index = name.index.map(|index| index.to_string()).unwrap_or_default();
        Ok(Some(Record::new(format!("{}{index}", name.class.text()), Body::Tree(forest.tree(plant)?))))
    }

    fn claims_text(&self) -> bool {
        true
    }

    fn joining(&self) -> Joining {
        Joining::Never
    }
}

fn read(input: &mut Input) -> Parsed<Forest> {
    let mut code = Code::new(read_header(input)?);
    let mut in_comment = false;
    // The first column of features, and the column of aliases.
    let mut columns = None;
    let mut line_start = input.offset();
    // Where the lines of the latest plant start. Features and comments go with the code above them.
    let mut run_start = line_start;
    let mut plant = None;
    loop {
        if code.plant() != plant {
            if let Some(plant) = plant {
                input.ownership.claim_for(run_start..line_start, plant);
            }
            plant = code.plant();
            run_start = line_start;
        }
        line_start = input.offset();
        let Some((line, text)) = input.next_line()? else { break };
        let cells = cells(text, &mut in_comment);
        let Some(&(column, cell)) = cells.first() else { continue };
        let fault = |cause: &str| ReadError::invalid(cause).at(line, text);
        let Some((features, aliases)) = columns else {
            if !["ENTITY-CODE", "TOPO"].iter().any(|heading| cell.starts_with(heading)) {
                return Err(fault("expected the heading ENTITY-CODE or TOPO"));
            }
            let aliases = cells.iter().find(|(_, cell)| *cell == "Alias").map(|&(column, _)| column);
            columns = Some((cells.get(1).map_or(usize::MAX, |&(column, _)| column), aliases));
            continue;
        };
        let is_code = |cell: &str| cell.starts_with(['/', '<', '+', '^', '*', '(']);
        if text.starts_with("  ") && !text.contains('\t') {
            return Err(fault("the code is indented with spaces; the columns of an MTG are parted by tabs"));
        }
        if column >= features && !is_code(cell) {
            continue;
        }
        if cells.get(1).is_some_and(|&(column, cell)| {
            column < features && is_code(cell) && cell.contains(char::is_alphabetic)
        }) {
            return Err(fault("two codes on one line"));
        }
        let alias = cells.iter().find(|&&(column, _)| Some(column) == aliases).map_or("", |(_, alias)| alias);
        code.add(column, cell, alias).map_err(|error| error.at(line, text))?;
    }
    if let Some(plant) = plant {
        input.ownership.claim_for(run_start..line_start, plant);
    }
    Ok(code.graph.into_forest())
}

/// Reads up to the keyword `MTG`, and gives the scale of each class.
fn read_header(input: &mut Input) -> Parsed<FxHashMap<String, usize>> {
    let mut scales = FxHashMap::default();
    let mut in_comment = false;
    let mut current = "";
    while let Some((line, text)) = input.next_line()? {
        let cells = cells(text, &mut in_comment);
        let fault = |cause: &str| ReadError::invalid(cause).at(line, text);
        let mut words = cells.iter().flat_map(|(_, cell)| cell.split_whitespace());
        match (section(&cells), words.next()) {
            (Some("MTG"), _) => return Ok(scales),
            (Some("CODE"), _) if text.contains("FORM-B") => {
                return Err(fault("FORM-B is not read; rewrite the file as FORM-A"));
            }
            (Some(section), _) => current = section,
            (None, Some(class)) if current == "CLASSES" && class != "SYMBOL" => {
                let scale =
                    words.next().and_then(|scale| scale.parse().ok()).filter(|&scale| scale <= MOST_SCALES);
                scales.insert(
                    class.to_owned(),
                    scale.ok_or_else(|| fault("expected a class and its scale, from 0 to 64"))?,
                );
            }
            _ => {}
        }
    }
    Err(input.invalid("the file has no MTG section"))
}
