//! Any XML document: a node for each element, attribute and run of text.

use super::shared::error::Parsed;
use super::shared::input::Input;
use super::shared::notes::Notes;
use super::shared::ownership::Joining;
use super::shared::xml_events::{Event, root_name, walk};
use super::shared::{Parser, ParserOptions, nodes};
use crate::{Body, Record, TreeBuilder};

pub(super) fn recognise(head: &str) -> bool {
    root_name(head).is_some()
}

pub(super) fn parser(_: &ParserOptions) -> Box<dyn Parser> {
    Box::new(Xml)
}

struct Xml;

impl Parser for Xml {
    fn next(&mut self, input: &mut Input, notes: &mut Notes) -> Parsed<Option<Record>> {
        let mut builder = TreeBuilder::default();
        walk(input, notes, |event, _| {
            match event {
                Event::Start(name, attributes) => {
                    nodes::open(&mut builder, name)?;
                    for (name, value) in attributes {
                        nodes::open(&mut builder, &format!("@{name}"))?;
                        add_text(&mut builder, value)?;
                        builder.close();
                    }
                }
                Event::Text(text) => add_text(&mut builder, text)?,
                Event::End => drop(builder.close()),
            }
            Ok(())
        })?;
        Ok(builder.finish().map(|tree| Record::new("", Body::Tree(tree))))
    }

    fn joining(&self) -> Joining {
        Joining::Never
    }
}

/// Each run of white space counts as one space, so that indenting a document does not change its tree.
fn add_text(builder: &mut TreeBuilder, text: &str) -> Parsed<()> {
    let mut label = String::with_capacity(text.len());
    for word in text.split_ascii_whitespace() {
        label.extend([if label.is_empty() { "" } else { " " }, word]);
    }
    nodes::open(builder, &label)?;
    builder.close();
    Ok(())
}
