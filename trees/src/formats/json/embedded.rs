//! Structures that lie inside a document: in a service's reply, or in a table as pandas writes it.

use super::rna::{Member, holds_structure};
use super::syntax::{JsonValue, ValueKind};
use crate::formats::shared::fields::{Role, rank};
use crate::formats::shared::notation::is_brackets;
use crate::formats::shared::ownership::{Owners, Ownership};

/// The members that make one record.
pub(super) struct Row<'a> {
    pub(super) members: Vec<Member<'a>>,
    pub(super) structure: Member<'a>,
}

/// The key of the first structure that lies somewhere inside `root`.
pub(super) fn suggested_key(root: JsonValue<'_>) -> Option<&str> {
    let is_usual = |key: &str| rank(Role::Structure, key).is_some();
    // Under an unusual key, only what can be nothing else.
    let is_plain = |value: JsonValue| {
        value.scalar().is_some_and(|text| text.contains("((") && text.contains("..") && is_brackets(text))
    };
    let fits = |key: &str, value: JsonValue| (is_usual(key) || is_plain(value)) && holds_structure(value);
    if let Some(table) = SplitTable::of(root) {
        return table
            .members(table.rows.inside().next()?)
            .find(|cell| fits(cell.key, cell.value))
            .map(|cell| cell.key);
    }
    let is_column = |column: JsonValue| column.inside().next().is_some_and(|cell| fits(column.key(), cell));
    let is_table = root.kind() == ValueKind::Object && root.inside().all(is_column_of_scalars);
    let column = root.inside().find(|&column| is_table && is_column(column) && is_indexed(column));
    let member = || root.all_below().find(|&value| !value.key().is_empty() && fits(value.key(), value));
    column.or_else(member).map(JsonValue::key)
}

fn is_column_of_scalars(column: JsonValue) -> bool {
    column.scalar().is_none() && column.inside().all(|cell| cell.scalar().is_some())
}

/// Whether the keys of `column` name rows, and not the parts of one record.
fn is_indexed(column: JsonValue) -> bool {
    column
        .inside()
        .all(|cell| rank(Role::Structure, cell.key()).is_none() && (cell.is_null() || holds_structure(cell)))
}

/// The records whose structures `root` holds under `key`. Each one's text is claimed for it.
pub(super) fn rows<'a>(root: JsonValue<'a>, key: &str, ownership: &mut Ownership) -> Vec<Row<'a>> {
    let row = |members: Vec<Member<'a>>| {
        let structure = *members.iter().find(|member| member.key.eq_ignore_ascii_case(key))?;
        Some(Row { members, structure })
    };
    if let Some(table) = SplitTable::of(root) {
        let rows: Option<Vec<Row>> =
            table.rows.inside().map(|cells| row(table.members(cells).collect())).collect();
        for list in rows.iter().flat_map(|_| [Some(table.rows), root.get("index")]).flatten() {
            claim_each(list, ownership);
        }
        return rows.unwrap_or_default();
    }
    let column =
        root.inside().find(|member| member.key().eq_ignore_ascii_case(key) && is_column_of_scalars(*member));
    match column {
        Some(column) => column_rows(root, column, ownership).into_iter().filter_map(row).collect(),
        None => object_rows(root, key, ownership),
    }
}

/// pandas' `orient="split"`: the headings in one list, and the rows in another.
#[derive(Clone, Copy)]
struct SplitTable<'a> {
    headings: JsonValue<'a>,
    rows: JsonValue<'a>,
}

impl<'a> SplitTable<'a> {
    fn of(root: JsonValue<'a>) -> Option<SplitTable<'a>> {
        let list = |key| root.get(key).filter(|list| list.kind() == ValueKind::Array);
        let headings = list("columns").filter(|&headings| is_column_of_scalars(headings))?;
        let rows = list("data").filter(|rows| rows.inside().all(|row| row.kind() == ValueKind::Array))?;
        Some(SplitTable { headings, rows })
    }

    fn members(self, row: JsonValue<'a>) -> impl Iterator<Item = Member<'a>> {
        let keys = self.headings.inside().map(|heading| heading.scalar().unwrap_or_default());
        keys.zip(row.inside()).map(|(key, value)| Member { key, value })
    }
}

/// pandas' default: a member for each column, all with the same keys. Lists of one length do as well.
fn column_rows<'a>(
    root: JsonValue<'a>,
    structures: JsonValue<'a>,
    ownership: &mut Ownership,
) -> Vec<Vec<Member<'a>>> {
    let row_keys = |column: JsonValue<'a>| column.inside().map(JsonValue::key);
    let mut rows: Vec<Vec<Member>> = structures.inside().map(|_| Vec::new()).collect();
    for column in root.inside().filter(|&column| row_keys(column).eq(row_keys(structures))) {
        for (row, value) in rows.iter_mut().zip(column.inside()) {
            row.push(Member { key: column.key(), value });
        }
        claim_each(column, ownership);
    }
    rows
}

/// Every object, at any depth, that has text under `key`.
fn object_rows<'a>(root: JsonValue<'a>, key: &str, ownership: &mut Ownership) -> Vec<Row<'a>> {
    let mut rows = Vec::new();
    let mut holders = Vec::new();
    let mut pending = vec![(root, None)];
    while let Some((value, sequence_above)) = pending.pop() {
        let is_text = |member: &Member| member.value.kind() == ValueKind::String;
        let mut members: Vec<Member> = Member::all_of(value).collect();
        let own_sequence =
            members.iter().copied().filter(is_text).find(|member| rank(Role::Sequence, member.key).is_some());
        let structure =
            members.iter().copied().filter(is_text).find(|member| member.key.eq_ignore_ascii_case(key));
        let Some(structure) = structure else {
            let inner = members.iter().rev().filter(|member| member.value.scalar().is_none());
            pending.extend(inner.map(|member| (member.value, own_sequence.or(sequence_above))));
            continue;
        };
        // Several predictions may lie below one sequence.
        let length = |member: &Member| member.value.scalar().map(str::len);
        members.extend(
            sequence_above.filter(|above| own_sequence.is_none() && length(above) == length(&structure)),
        );
        holders.push(value.number());
        rows.push(Row { members, structure });
    }
    let first = ownership.next_record();
    let owners = |value: JsonValue| {
        let before = |number: usize| first + holders.partition_point(|&holder| holder < number);
        before(value.number())..before(value.end())
    };
    // A list or an object can lose the values that hold records, if all of its values do.
    for container in [root].into_iter().chain(root.all_below()).filter(|&value| owners(value).len() > 1) {
        if container.inside().all(|value| !owners(value).is_empty()) {
            claim_values(container.inside().map(|value| (value, owners(value))), ownership);
        }
    }
    rows
}

/// Gives the values of `container` to the next records, one each.
pub(super) fn claim_each(container: JsonValue, ownership: &mut Ownership) {
    let records = (ownership.next_record()..).map(|record| record..record + 1);
    claim_values(container.inside().zip(records), ownership);
}

/// A comma stays only if the value after it does, and some value before it.
fn claim_values<'a>(values: impl Iterator<Item = (JsonValue<'a>, Owners)>, ownership: &mut Ownership) {
    let mut first_owner = None;
    let mut previous_end = None;
    for (value, owners) in values {
        let span = value.span();
        let first = *first_owner.get_or_insert(owners.start);
        if let Some(end) = previous_end.replace(span.end) {
            ownership.claim(end..span.start, owners.clone());
            ownership.claim(end..span.start, first..owners.start);
        }
        ownership.claim(span, owners);
    }
}
