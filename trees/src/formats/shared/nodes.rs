//! Building a tree from a file, within the limits.

use std::cell::Cell;

use super::error::{Parsed, ReadError};
use super::limits::{DEPTH, LABEL_BYTES, NODES};
use crate::{Join, Label, TreeBuilder};

const CACHE_BITS: u32 = 12;

thread_local! {
    /// Recent labels of up to seven bytes, by their bytes and length. Most labels are short and repeat,
    /// and this spares them the interner's lock.
    static RECENT: [Cell<(u64, Label)>; 1 << CACHE_BITS] =
        const { [const { Cell::new((0, Label::EMPTY)) }; 1 << CACHE_BITS] };
}

/// The label with this text.
#[inline]
pub(crate) fn label(text: &str) -> Parsed<Label> {
    if text.len() > LABEL_BYTES {
        return Err(ReadError::limit("a label", LABEL_BYTES, "bytes"));
    }
    if text.len() > 7 {
        return Ok(Label::new(text));
    }
    let key = text.bytes().fold(0, |key, byte| key << 8 | u64::from(byte)) | (text.len() as u64) << 56;
    Ok(RECENT.with(|recent| {
        let slot = &recent[(key.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (64 - CACHE_BITS)) as usize];
        if slot.get().0 != key {
            slot.set((key, Label::new(text)));
        }
        slot.get().1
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
