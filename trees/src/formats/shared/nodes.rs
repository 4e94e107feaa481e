//! Building a tree from a file, within the limits.

use std::cell::RefCell;

use rustc_hash::FxHashMap;

use super::error::{Parsed, ReadError};
use super::limits::{DEPTH, LABEL_BYTES, NODES};
use crate::{Join, Label, TreeBuilder};

/// A thread forgets its labels when it knows this many.
const REMEMBERED: usize = 1 << 16;

thread_local! {
    /// Labels of up to fifteen bytes, by their bytes and length. Most labels are short and repeat, and this
    /// spares them the interner's lock, for which threads would contend.
    static RECENT: RefCell<FxHashMap<u128, Label>> = RefCell::default();
}

/// The label with this text.
#[inline]
pub(crate) fn label(text: &str) -> Parsed<Label> {
    if text.len() > LABEL_BYTES {
        return Err(ReadError::limit("a label", LABEL_BYTES, "bytes"));
    }
    if text.len() >= size_of::<u128>() {
        return Ok(Label::new(text));
    }
    let key = text.bytes().fold(text.len() as u128, |key, byte| key << 8 | u128::from(byte));
    Ok(RECENT.with_borrow_mut(|recent| {
        if recent.len() == REMEMBERED {
            recent.clear();
        }
        *recent.entry(key).or_insert_with(|| Label::new(text))
    }))
}

/// Refuses to add a node to `nodes` others, below `depth` ancestors, past the limits.
#[inline]
pub(crate) fn check_room(nodes: usize, depth: usize) -> Parsed<()> {
    if nodes >= NODES {
        Err(ReadError::limit("the tree", NODES, "nodes"))
    } else if depth >= DEPTH {
        Err(ReadError::limit("the tree's depth", DEPTH, "levels"))
    } else {
        Ok(())
    }
}

/// Starts a node labelled `text`.
#[inline]
pub(crate) fn open(builder: &mut TreeBuilder, text: &str) -> Parsed<()> {
    check_room(builder.nodes(), builder.depth())?;
    builder.open(label(text)?);
    Ok(())
}

/// How a node of `class` joins it, given the classes of its parent and of the sibling before it.
pub(crate) fn join<C: PartialEq>(class: Option<C>, parent: Option<C>, sibling: Option<C>) -> Join {
    match class {
        Some(_) if class == parent => Join::Parent,
        Some(_) if class == sibling => Join::Sibling,
        _ => Join::New,
    }
}
