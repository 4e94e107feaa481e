//! phyloXML: a record for each phylogeny, with a node for each clade, as Newick would give it.

use std::collections::VecDeque;

use super::shared::error::{Parsed, ReadError};
use super::shared::header::Header;
use super::shared::input::Input;
use super::shared::notes::Notes;
use super::shared::ownership::{Joining, Span};
use super::shared::xml_events::{Event, Location, local_name, root_name, single_spaced, walk};
use super::shared::{Parser, ParserOptions, nodes};
use crate::{Body, Label, Record, TreeBuilder};

/// The paths below a clade whose text may label it, the best first. The last is only for inner nodes.
const LABELS: [&[&str]; 9] = [
    &["name"],
    &["taxonomy", "scientific_name"],
    &["taxonomy", "code"],
    &["taxonomy", "common_name"],
    &["sequence", "name"],
    &["sequence", "symbol"],
    &["sequence", "accession"],
    &["taxonomy", "id"],
    &["confidence"],
];

pub(super) fn recognise(head: &str) -> bool {
    root_name(head).is_some_and(|name| local_name(name) == "phyloxml")
}

pub(super) fn parser(_: &ParserOptions) -> Box<dyn Parser> {
    Box::<PhyloXml>::default()
}

#[derive(Default)]
struct PhyloXml {
    finished: VecDeque<Finished>,
    current: Option<Phylogeny>,
}

struct Finished {
    line: u64,
    span: Span,
    record: Parsed<Record>,
}

/// A phylogeny whose end has not been reached.
#[derive(Default)]
struct Phylogeny {
    line: u64,
    start: usize,
    header: Header,
    builder: TreeBuilder,
    clades: Vec<Clade>,
    /// The open elements inside the innermost clade, or inside the phylogeny if no clade is open.
    path: Vec<String>,
}

#[derive(Default)]
struct Clade {
    /// The best label so far, and its place in `LABELS`.
    label: Option<(usize, Label)>,
    has_children: bool,
}

impl Parser for PhyloXml {
    fn next(&mut self, input: &mut Input, notes: &mut Notes) -> Parsed<Option<Record>> {
        while self.finished.is_empty() {
            if !walk(input, notes, |event, location| self.add(event, location))? {
                return Ok(None);
            }
            notes.leave_unread("branch lengths and the other annotations of clades");
            for (record, finished) in (input.ownership.next_record()..).zip(&self.finished) {
                input.ownership.claim_for(finished.span.clone(), record);
            }
        }
        let finished = self.finished.pop_front().expect("the loop ends with one");
        input.set_record_line(finished.line);
        finished.record.map(Some)
    }

    fn claims_text(&self) -> bool {
        true
    }

    fn joining(&self) -> Joining {
        Joining::Never
    }
}

impl PhyloXml {
    fn add(&mut self, event: Event, location: &Location) -> Parsed<()> {
        let Some(phylogeny) = &mut self.current else {
            if matches!(event, Event::Start(name, _) if local_name(name) == "phylogeny") {
                let start = location.tag.start;
                self.current = Some(Phylogeny { line: location.line, start, ..Phylogeny::default() });
            }
            return Ok(());
        };
        match event {
            Event::Start(name, _) => phylogeny.open(local_name(name))?,
            Event::Text(text) => phylogeny.add_text(text)?,
            Event::End if phylogeny.has_open_element() => phylogeny.close(),
            Event::End => {
                self.finished.push_back(std::mem::take(phylogeny).finish(location.tag.end));
                self.current = None;
            }
        }
        Ok(())
    }
}

impl Phylogeny {
    fn open(&mut self, name: &str) -> Parsed<()> {
        if name != "clade" || !self.path.is_empty() {
            self.path.push(name.to_owned());
            return Ok(());
        }
        if let Some(parent) = self.clades.last_mut() {
            parent.has_children = true;
        }
        self.clades.push(Clade::default());
        nodes::open(&mut self.builder, "")
    }

    fn add_text(&mut self, text: &str) -> Parsed<()> {
        let Some(clade) = self.clades.last_mut() else {
            match &self.path[..] {
                [element] if element == "name" => self.header.name = single_spaced(text),
                [element] if element == "description" => self.header.description = single_spaced(text),
                _ => {}
            }
            return Ok(());
        };
        if let Some(rank) = LABELS.iter().position(|path| *path == self.path)
            && clade.label.is_none_or(|(best, _)| rank < best)
        {
            clade.label = Some((rank, nodes::label(&single_spaced(text))?));
        }
        Ok(())
    }

    fn has_open_element(&self) -> bool {
        !self.path.is_empty() || !self.clades.is_empty()
    }

    /// Ends the innermost element.
    fn close(&mut self) {
        if self.path.pop().is_none()
            && let Some(clade) = self.clades.pop()
        {
            let is_confidence = |rank: usize| LABELS[rank] == ["confidence"];
            let label = clade.label.filter(|&(rank, _)| clade.has_children || !is_confidence(rank));
            self.builder.close_as(label.map_or(Label::EMPTY, |(_, label)| label));
        }
    }

    fn finish(self, end: usize) -> Finished {
        let cause = match self.builder.nodes() {
            0 => "a phylogeny without a clade",
            _ => "a phylogeny has one outermost clade, and this has several",
        };
        let record = match self.builder.finish() {
            Some(tree) => Ok(self.header.with_body(Body::Tree(tree))),
            None => Err(ReadError::invalid(cause).at(self.line, &self.header.name)),
        };
        Finished { line: self.line, span: self.start..end, record }
    }
}
