//! HTML, as a browser parses it. The tree is made as that of XML is.

mod dom;
mod open_tag;

use html5ever::tendril::{StrTendril, TendrilSink};
use html5ever::tree_builder::TreeBuilderOpts;
use html5ever::{ParseOpts, parse_document};

use super::shared::error::Parsed;
use super::shared::input::Input;
use super::shared::notes::Notes;
use super::shared::ownership::Joining;
use super::shared::text::{boundary_before, strip_prefix_in_any_case};
use super::shared::{Parser, ParserOptions};
use crate::{Body, Record};
use dom::Dom;
use open_tag::OpenTag;

/// The limits are checked after each piece of this many bytes.
const PIECE_BYTES: usize = 1024;

/// A page that starts with an XML declaration is XHTML, which browsers read as XML too.
pub(super) fn recognise(head: &str) -> bool {
    let mut text = head.trim_start();
    while let Some((_, rest)) = text.strip_prefix("<!--").and_then(|comment| comment.split_once("-->")) {
        text = rest.trim_start();
    }
    let tag = strip_prefix_in_any_case(text, "<!doctype").map(str::trim_start).or(text.strip_prefix('<'));
    let rest = tag.and_then(|tag| strip_prefix_in_any_case(tag, "html"));
    rest.is_some_and(|rest| rest.starts_with(|next: char| next == '>' || next.is_ascii_whitespace()))
}

pub(super) fn parser(_: &ParserOptions) -> Box<dyn Parser> {
    Box::new(Html)
}

struct Html;

impl Parser for Html {
    fn next(&mut self, input: &mut Input, notes: &mut Notes) -> Parsed<Option<Record>> {
        if input.skip_space()?.is_none() {
            return Ok(None);
        }
        input.start_record();
        // Without scripts, what `<noscript>` holds is markup and not one long text.
        let tree_builder = TreeBuilderOpts { scripting_enabled: false, ..TreeBuilderOpts::default() };
        let mut parser = parse_document(Dom::new(), ParseOpts { tree_builder, ..ParseOpts::default() });
        let mut tag = OpenTag::default();
        while input.peek()?.is_some() {
            let piece = &input.buffered()[..boundary_before(input.buffered(), PIECE_BYTES)];
            parser.process(StrTendril::from_slice(piece));
            let dom = &parser.tokenizer.sink.sink;
            // The document does not grow inside a real tag, but it does inside a script that looks like one.
            if dom.take_has_grown() {
                tag.restart_count();
            }
            piece.bytes().for_each(|byte| tag.add(byte));
            input.consume(piece.len());
            dom.check_limits().and_then(|()| tag.check_limit()).map_err(|error| input.locate(error))?;
        }
        notes.leave_unread("HTML's document type, comments, order of attributes and spelling of tags");
        Ok(Some(Record::new("", Body::Tree(parser.finish().into_tree()?))))
    }

    fn joining(&self) -> Joining {
        Joining::Never
    }
}
