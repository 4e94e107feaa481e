//! What a JSON value stands for: an RNA, a tree spelt out node by node, or a document.

use super::syntax::{JsonValue, ValueKind, is_word};
use crate::formats::shared::ParserOptions;
use crate::formats::shared::error::{Parsed, ReadError};
use crate::formats::shared::fields::{self, Role};
use crate::formats::shared::letters::Letters;
use crate::formats::shared::nodes;
use crate::formats::shared::notation::{self, Structure, is_brackets};
use crate::formats::shared::notes::Notes;
use crate::{Body, Join, Mark, Record, Rna, Tree, TreeBuilder};

const NODE_KEYS: [&str; 3] = ["label", "children", "class"];
const RECORD_KEYS: [&str; 3] = ["name", "description", "metadata"];

/// A value under a key: a member of an object, or a cell of a table under its heading.
#[derive(Clone, Copy)]
pub(super) struct Member<'a> {
    pub(super) key: &'a str,
    pub(super) value: JsonValue<'a>,
}

impl<'a> Member<'a> {
    pub(super) fn all_of(object: JsonValue<'a>) -> impl Iterator<Item = Member<'a>> {
        object.inside().map(|value| Member { key: value.key(), value })
    }

    fn text(self) -> &'a str {
        self.value.scalar().unwrap_or_default()
    }
}

/// Whether an object with this key is likely to be a record.
pub(super) fn marks_record(key: &str) -> bool {
    key == "label" || fields::rank(Role::Structure, key).is_some()
}

/// Whether `value` is an RNA, a bare sequence or an explicit tree.
pub(super) fn is_record(value: JsonValue) -> bool {
    structure(value).is_some() || bare_sequence(value).is_some() || is_explicit_tree(value)
}

/// The record that `value` spells out, or else its tree as a document.
pub(super) fn record(value: JsonValue, options: &ParserOptions, notes: &mut Notes) -> Parsed<Record> {
    let text = |key| value.get(key).and_then(JsonValue::scalar).unwrap_or_default();
    if let Some(structure) = structure(value) {
        return rna_record(&Member::all_of(value).collect::<Vec<_>>(), structure, options, notes);
    }
    let mut record = if let Some(spelling) = bare_sequence(value) {
        let mut letters = Letters::default();
        letters.push(spelling, value.line())?;
        let sequence = letters.finish(text("name"), value.line(), notes)?;
        Record {
            description: text("description").to_owned(),
            ..Record::new(text("name"), Body::Sequence(sequence))
        }
    } else if is_explicit_tree(value) {
        if may_be_document(value) {
            let what = "taken for an explicit tree, in which `class` only groups nodes; --from json-document \
                        compares every key and value";
            notes.add(value.line(), what, "");
        }
        Record {
            description: text("description").to_owned(),
            ..Record::new(text("name"), Body::Tree(explicit_tree(value)?))
        }
    } else {
        if value.get("label").is_some() && value.get("children").is_some() {
            notes.add(
                value.line(),
                "read as a document: a node holds more than a label, children and a class",
                "",
            );
        }
        return document(value, notes);
    };
    record.metadata.extend(value.get("metadata").into_iter().flat_map(fields));
    Ok(record)
}

/// Whether an explicit tree might be a document that happens to have a `label`, such as a button or a menu.
fn may_be_document(tree: JsonValue) -> bool {
    let has_named_class = tree.get("class").is_some_and(|class| class.kind() == ValueKind::String);
    tree.get("name").is_none() && (has_named_class || tree.get("children").is_none())
}

/// The members of `metadata`, if that is a flat object.
fn fields(metadata: JsonValue<'_>) -> impl Iterator<Item = (String, String)> {
    let members = is_flat_object(metadata).then(|| Member::all_of(metadata));
    members.into_iter().flatten().map(|field| (field.key.to_owned(), field.text().to_owned()))
}

fn is_flat_object(value: JsonValue) -> bool {
    value.kind() == ValueKind::Object && value.inside().all(|member| member.scalar().is_some())
}

/// The member with the key that is `wanted`, or else with the best name for `role`.
fn member<'a>(
    members: impl Iterator<Item = Member<'a>>,
    role: Role,
    wanted: Option<&str>,
) -> Option<Member<'a>> {
    let rank = |key: &str| match wanted {
        Some(wanted) if wanted.eq_ignore_ascii_case(key) => Some(0),
        Some("none") => None,
        _ => fields::rank(role, key).map(|rank| rank + 1),
    };
    let scalars = members.filter(|member| member.value.scalar().is_some() && !member.value.is_null());
    let ranked = scalars.filter_map(|member| Some((rank(member.key)?, member)));
    ranked.min_by_key(|&(rank, _)| rank).map(|(_, member)| member)
}

/// Whether `value` is a string of dot-bracket.
pub(super) fn holds_structure(value: JsonValue) -> bool {
    let text = value.scalar().unwrap_or_default();
    value.kind() == ValueKind::String
        && (is_brackets(text) || (text.contains('(') && Structure::parse(text, false).is_ok()))
}

fn structure(value: JsonValue<'_>) -> Option<Member<'_>> {
    member(Member::all_of(value), Role::Structure, None).filter(|member| holds_structure(member.value))
}

/// The letters of a bare record as it is written: a sequence, a null structure, and no member that records lack.
fn bare_sequence(value: JsonValue<'_>) -> Option<&str> {
    let fits = |member: JsonValue| match member.key() {
        "name" | "description" | "sequence" => member.kind() == ValueKind::String,
        "metadata" => is_flat_object(member),
        "structure" => member.is_null(),
        _ => false,
    };
    value.inside().find(|member| member.key() == "structure")?;
    let letters = value.get("sequence")?.scalar()?;
    let is_sequence = !letters.is_empty() && notation::all_letters(letters.as_bytes());
    (is_sequence && value.inside().all(fits)).then_some(letters)
}

/// The RNA that `members` spell out. `structure` is one of them.
pub(super) fn rna_record(
    members: &[Member],
    structure: Member,
    options: &ParserOptions,
    notes: &mut Notes,
) -> Parsed<Record> {
    let find = |role, wanted: Option<&str>| member(members.iter().copied(), role, wanted);
    let name = find(Role::Name, options.name_column.as_deref());
    let description = find(Role::Description, None);
    let sequence = find(Role::Sequence, options.sequence_column.as_deref());
    let line = structure.value.line();
    let brackets = structure.text();
    if structure.value.kind() != ValueKind::String {
        return Err(ReadError::invalid("the structure is missing or is not text").at(line, brackets));
    }
    let letters = sequence.map(Member::text).filter(|letters| !letters.is_empty());
    let mut rna = notation::rna(letters, brackets, line, notes).map_err(|error| error.at(line, brackets))?;
    let mut metadata = Vec::new();
    let mut listed_fields = Vec::new();
    let used = [name, description, sequence, Some(structure)].map(|member| Some(member?.value.number()));
    for &Member { key, value } in members {
        match (key, value.scalar()) {
            _ if value.is_null() || used.contains(&Some(value.number())) => {}
            (key, Some(text)) => metadata.push((key.to_owned(), text.to_owned())),
            ("metadata", _) if is_flat_object(value) => listed_fields.extend(fields(value)),
            ("pseudoknots", _) => {
                rna = with_pairs(&rna, value).map_err(|error| error.at(value.line(), ""))?
            }
            (key, _) => notes.add(value.line(), "a list or an object is not kept as metadata", key),
        }
    }
    metadata.extend(listed_fields);
    let text = |member: Option<Member>| member.map(Member::text).unwrap_or_default().to_owned();
    Ok(Record { name: text(name), description: text(description), metadata, body: Body::Rna(rna) })
}

fn with_pairs(rna: &Rna, list: JsonValue) -> Parsed<Rna> {
    let mut pairs: Vec<(u32, u32)> = rna.nested_pairs().chain(rna.pseudoknots().iter().copied()).collect();
    for pair in list.inside() {
        let ends: Vec<_> =
            pair.inside().map(|end| end.scalar()?.parse::<u32>().ok()?.checked_sub(1)).collect();
        let [Some(five), Some(three)] = ends[..] else {
            return Err(ReadError::invalid("`pseudoknots` lists pairs of positions from 1, as in [[3, 20]]"));
        };
        pairs.push((five, three));
    }
    let knotted = Rna::new(rna.sequence(), rna.len(), &pairs).map_err(ReadError::invalid)?;
    Ok(knotted.with_strand_starts(rna.strand_starts().to_vec()))
}

fn is_explicit_tree(root: JsonValue) -> bool {
    let mut pending = vec![root];
    while let Some(node) = pending.pop() {
        let fits = |member: JsonValue| match member.key() {
            key if RECORD_KEYS.contains(&key) && node.number() != root.number() => false,
            key if !NODE_KEYS.contains(&key) && !RECORD_KEYS.contains(&key) => false,
            "children" => member.kind() == ValueKind::Array || member.is_null(),
            "metadata" => is_flat_object(member) || member.is_null(),
            _ => member.scalar().is_some(),
        };
        let repeats = |key: &&str| node.inside().filter(|member| member.key() == *key).count() > 1;
        if node.get("label").is_none() || !node.inside().all(fits) || NODE_KEYS.iter().any(repeats) {
            return false;
        }
        pending.extend(node.get("children").into_iter().flat_map(JsonValue::inside));
    }
    true
}

fn explicit_tree(root: JsonValue) -> Parsed<Tree> {
    fn class(node: JsonValue<'_>) -> Option<&str> {
        node.get("class").and_then(JsonValue::scalar)
    }
    let mut builder = TreeBuilder::default();
    let mut joins = Vec::new();
    let mut has_classes = false;
    // A node to open, or `None` to close the innermost one, and how that node joins its class.
    let mut pending = vec![(Some(root), Join::New)];
    while let Some((node, join)) = pending.pop() {
        let Some(node) = node else {
            builder.close();
            joins.push(join);
            continue;
        };
        nodes::open(&mut builder, node.get("label").and_then(JsonValue::scalar).unwrap_or_default())?;
        has_classes |= class(node).is_some();
        if node.get("children").is_some_and(|children| children.inside().next().is_none()) {
            builder.close();
            builder.mark_latest(Mark::Empty);
            joins.push(join);
            continue;
        }
        pending.push((None, join));
        let first = pending.len();
        let mut before = None;
        for child in node.get("children").into_iter().flat_map(JsonValue::inside) {
            pending.push((Some(child), nodes::join(class(child), class(node), before)));
            before = class(child);
        }
        pending[first..].reverse();
    }
    let tree = builder.finish().expect("every node is closed");
    Ok(if has_classes { tree.with_joins(joins) } else { tree })
}

/// Any value as a tree: `{}` above its keys in sorted order, each above its value; `[]` above its items.
pub(super) fn document(root: JsonValue, notes: &mut Notes) -> Parsed<Record> {
    enum Task<'a> {
        Member(JsonValue<'a>),
        JsonValue(JsonValue<'a>),
        Close,
    }
    let mut builder = TreeBuilder::default();
    let mut pending = vec![Task::JsonValue(root)];
    while let Some(task) = pending.pop() {
        match task {
            Task::Close => drop(builder.close()),
            Task::Member(member) => {
                nodes::open(&mut builder, member.key())?;
                pending.extend([Task::Close, Task::JsonValue(member)]);
            }
            Task::JsonValue(value) => {
                // A string keeps its quotes only where it would pass for something else without them.
                let is_ambiguous =
                    |text: &str| is_word(text) || text.starts_with('"') || ["{}", "[]"].contains(&text);
                match (value.kind(), value.scalar().unwrap_or_default()) {
                    (ValueKind::Object, _) => nodes::open(&mut builder, "{}")?,
                    (ValueKind::Array, _) => nodes::open(&mut builder, "[]")?,
                    (ValueKind::String, text) if is_ambiguous(text) => {
                        nodes::open(&mut builder, &format!("\"{text}\""))?
                    }
                    (_, text) => nodes::open(&mut builder, text)?,
                }
                let mut inside: Vec<JsonValue> = value.inside().collect();
                if !inside.is_sorted_by_key(|member| member.key()) {
                    notes.leave_unread("the order of keys");
                }
                inside.sort_by_key(|member| member.key());
                let task = if value.kind() == ValueKind::Object { Task::Member } else { Task::JsonValue };
                pending.push(Task::Close);
                pending.extend(inside.into_iter().rev().map(task));
            }
        }
    }
    Ok(Record::new("", Body::Tree(builder.finish().expect("every node is closed"))))
}
