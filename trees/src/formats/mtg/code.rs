//! The topological code of an MTG file: `/P1/U1<U2+U1`, spread over columns and lines.

use rustc_hash::FxHashMap;

use super::graph::{Graph, Name, Relation, SCENE};
use crate::formats::shared::error::{Parsed, ReadError};
use crate::formats::shared::limits::MTG_ENTITIES;
use crate::formats::shared::nodes;
use crate::formats::shared::text::clipped;

/// The signs between names, longest first, and whether they stand for all the indexes in between.
const SIGNS: [(&str, Relation, bool); 7] = [
    ("<.<", Relation::Successor, true),
    ("+.+", Relation::Branch, true),
    ("<<", Relation::Successor, true),
    ("++", Relation::Branch, true),
    ("<", Relation::Successor, false),
    ("+", Relation::Branch, false),
    ("/", Relation::Component, false),
];

/// Where the code of one column stands.
#[derive(Clone, Copy)]
struct Cursor {
    column: usize,
    /// Where the columns to the right go on.
    last: usize,
    /// Where `^` goes on.
    resume: usize,
    /// The entity from which `^+` led to the coarser `last`.
    bearer: Option<usize>,
}

pub(super) struct Code {
    pub(super) graph: Graph,
    scales: FxHashMap<String, usize>,
    aliases: FxHashMap<String, usize>,
    cursors: Vec<Cursor>,
    /// Entities named so far, repeats included: a few bytes of code can name millions.
    named: usize,
}

impl Code {
    pub(super) fn new(scales: FxHashMap<String, usize>) -> Code {
        Code { graph: Graph::new(), scales, aliases: FxHashMap::default(), cursors: Vec::new(), named: 0 }
    }

    /// Adds the code in one cell. `alias` is a name for its last entity, or empty.
    pub(super) fn add(&mut self, column: usize, cell: &str, alias: &str) -> Parsed<()> {
        // A star repeats the entity above, at a later date.
        if cell.trim_start_matches('^') == "*" {
            return Ok(());
        }
        let (start, code) = self.start(column, cell)?;
        let last =
            self.follow(start, code, !cell.starts_with('^') && (start == SCENE || cell.starts_with('(')))?;
        let is_side_branch = cell.starts_with("^+") && self.graph.scale(last) < self.graph.scale(start);
        self.cursors.push(Cursor { column, last, resume: last, bearer: is_side_branch.then_some(start) });
        if !alias.is_empty() {
            self.aliases.insert(alias.to_owned(), last);
        }
        Ok(())
    }

    /// The plant that the latest code added to.
    pub(super) fn plant(&self) -> Option<usize> {
        self.graph.entities[self.cursors.last()?.last].plant
    }

    /// The entity from which `cell` goes on, and the rest of its code.
    fn start<'a>(&mut self, column: usize, cell: &'a str) -> Parsed<(usize, &'a str)> {
        while self.cursors.pop_if(|cursor| cursor.column > column).is_some() {}
        let above = self.cursors.pop_if(|cursor| cursor.column == column);
        if let Some((alias, code)) = cell.strip_prefix('(').and_then(|rest| rest.split_once(')')) {
            let unknown = || ReadError::invalid(format!("the alias \"{}\" is not defined", clipped(alias)));
            return Ok((*self.aliases.get(alias.trim()).ok_or_else(unknown)?, code));
        }
        if let Some(code) = cell.strip_prefix('^') {
            let above = above.ok_or_else(|| ReadError::invalid("`^` with no code above it in its column"))?;
            // A successor that is as coarse as a branch follows the branch, not its bearer.
            let successor = code.strip_prefix('<').and_then(|rest| self.name(split_name(rest).0).ok());
            let follows_last = successor.is_some_and(|name| name.scale <= self.graph.scale(above.last));
            return Ok((if follows_last { above.last } else { above.resume }, code));
        }
        let Some(left) = self.cursors.last_mut() else { return Ok((SCENE, cell)) };
        // Some programs open a branch with `^+` and decompose it one column to the right; the column then
        // goes on along the bearer.
        if let Some(bearer) = left.bearer.filter(|_| cell.starts_with('/')) {
            left.resume = bearer;
        }
        Ok((left.last, cell))
    }

    /// Walks `code` from `entity`. A `whole` code repeats that of the entities on its way.
    fn follow(&mut self, mut entity: usize, code: &str, whole: bool) -> Parsed<usize> {
        let mut rest = code.trim_start();
        while !rest.is_empty() {
            let sign = SIGNS.iter().find(|(sign, ..)| rest.starts_with(sign));
            let &(sign, relation, is_range) =
                sign.ok_or_else(|| ReadError::invalid("expected `/`, `<` or `+`"))?;
            let (word, after) = split_name(&rest[sign.len()..]);
            let name = self.name(word)?;
            rest = after;
            if name.scale == 0 && entity == SCENE {
                continue;
            }
            let indexes = match (is_range, self.graph.entities[entity].name.index, name.index) {
                (false, ..) => 0..0,
                (true, Some(first), Some(last)) if first < last => first + 1..last,
                _ => {
                    return Err(ReadError::invalid(format!(
                        "`{sign}` needs a larger index after it than before it"
                    )));
                }
            };
            self.named += indexes.len() + 1;
            if self.named > MTG_ENTITIES {
                return Err(ReadError::limit("the file", MTG_ENTITIES, "entities"));
            }
            // One bearer may have several branches of one name, and a file several plants.
            let may_repeat = relation == Relation::Branch || entity == SCENE;
            let is_known = !may_repeat || (whole && !rest.is_empty());
            for name in indexes.map(|index| Name { index: Some(index), ..name }).chain([name]) {
                entity = match self.graph.find(entity, relation, name).filter(|_| is_known) {
                    Some(known) => known,
                    None => self.graph.add(entity, relation, name)?,
                };
            }
        }
        Ok(entity)
    }

    fn name(&self, word: &str) -> Parsed<Name> {
        let (class, index) = word.split_at(word.trim_end_matches(|last: char| last.is_ascii_digit()).len());
        // XPlo writes `Scene` for the class `$`.
        let scale = self.scales.get(class).copied().or((class == "Scene").then_some(0));
        let scale = scale.ok_or_else(|| {
            ReadError::invalid(format!("the class \"{}\" is not under CLASSES", clipped(class)))
        })?;
        Ok(Name { class: nodes::label(class)?, scale, index: index.parse().ok() })
    }
}

/// The name that starts `code`, and the rest from the next sign on.
fn split_name(code: &str) -> (&str, &str) {
    let (name, rest) = code.split_at(code.find(['/', '<', '+']).unwrap_or(code.len()));
    (name.trim(), rest)
}
