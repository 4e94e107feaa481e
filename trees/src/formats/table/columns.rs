//! Which columns of a table hold the structure, the sequence and the name.

use super::cells::width;
use super::layout::{SURE_SEQUENCE, TableLayout, is_structure};
use super::pair_list::is_pair_list;
use crate::formats::shared::error::{Parsed, ReadError};
use crate::formats::shared::fields::{Role, find_column, is_heading, rank};
use crate::formats::shared::notation::{NO_STRUCTURE, is_brackets, is_modified_sequence, is_nucleotides};
use crate::formats::shared::text::clipped;
use crate::formats::shared::{ParserOptions, is_number};

pub(super) struct ColumnRoles {
    /// Every column's heading, or `column3` and the like where it has none.
    pub(super) keys: Vec<String>,
    pub(super) structure: usize,
    pub(super) sequence: Option<usize>,
    pub(super) second_strand: Option<usize>,
    pub(super) name: Option<usize>,
    pub(super) description: Option<usize>,
    /// IntaRNA's columns for the names of the two strands.
    pub(super) strand_names: Option<(usize, usize)>,
}

impl ColumnRoles {
    /// The columns that the options name, or else those that the headings and the first rows suggest.
    pub(super) fn of(layout: &TableLayout, options: &ParserOptions) -> Parsed<ColumnRoles> {
        let columns = Columns::of(layout);
        let structure = match &options.structure_column {
            Some(wanted) => columns.find(wanted)?,
            None => columns.structure()?,
        };
        let sequence = match &options.sequence_column {
            Some(wanted) => columns.find_unless_none(wanted)?,
            None => columns.sequence(structure)?,
        };
        let is_structure_headed = |name| is_heading(&columns.keys[structure], name);
        let is_whole_hybrid =
            is_structure_headed("hybriddpfull") && sequence.is_some() && sequence == columns.headed("seq1");
        let second_strand = columns.headed("seq2").filter(|_| is_whole_hybrid);
        let is_free = |column: &usize| *column != structure && Some(*column) != sequence;
        let name = match &options.name_column {
            Some(wanted) => columns.find_unless_none(wanted)?,
            None => columns.name(is_free),
        };
        let description =
            columns.usual(Role::Description).filter(|column| is_free(column) && Some(*column) != name);
        let is_hybrid = is_structure_headed("hybriddp") || is_structure_headed("hybriddpfull");
        let is_nameless_hybrid = is_hybrid && name.is_none() && options.name_column.is_none();
        let strand_names = columns.headed("id1").zip(columns.headed("id2")).filter(|_| is_nameless_hybrid);
        Ok(ColumnRoles {
            keys: columns.keys,
            structure,
            sequence,
            second_strand,
            name,
            description,
            strand_names,
        })
    }

    /// Whether the columns of a record's own parts are headed as a written table heads them.
    pub(super) fn has_written_headings(&self) -> bool {
        let is_headed =
            |column: Option<usize>, heading| column.is_none_or(|column| self.keys[column] == heading);
        is_headed(self.name, "name")
            && is_headed(self.sequence, "sequence")
            && is_headed(Some(self.structure), "structure")
    }
}

struct Columns<'a> {
    layout: &'a TableLayout,
    keys: Vec<String>,
}

impl Columns<'_> {
    fn of(layout: &TableLayout) -> Columns<'_> {
        let headings = layout.headings.as_deref().unwrap_or_default();
        let count = match headings {
            [] => layout.sample.iter().map(|row| width(row)).max().unwrap_or(0),
            _ => width(headings),
        };
        let key = |column: usize| {
            let heading =
                headings.get(column).map_or("", |heading| heading.trim_start_matches('#').trim_start());
            if heading.is_empty() { format!("column{}", column + 1) } else { heading.to_owned() }
        };
        Columns { layout, keys: (0..count).map(key).collect() }
    }

    fn structure(&self) -> Parsed<usize> {
        let candidates = |test: fn(&str) -> bool| {
            let mut found = self.matching(|cell, _| test(cell));
            // RNAcofold's summary of the ensemble only looks like a structure.
            found.retain(|&column| self.keys[column] != "bpp_string");
            found
        };
        let found = candidates(is_structure);
        let possible = candidates(|cell| is_brackets(cell) || is_pair_list(cell));
        let by_heading =
            self.usual(Role::Structure).filter(|column| found.is_empty() || possible.contains(column));
        if let Some(column) = self.choose(by_heading, &found, "structure")?.or(self.usual(Role::Pairs)) {
            return Ok(column);
        }
        // A helix has no run of dots.
        let helices = candidates(|cell| is_brackets(cell) && cell.contains('('));
        self.choose(None, &helices, "structure")?.ok_or_else(|| self.no_structure())
    }

    fn sequence(&self, structure: usize) -> Parsed<Option<usize>> {
        // IntaRNA has the letters of an interaction in one column, and the whole sequences in two.
        if is_heading(&self.keys[structure], "hybriddp") {
            return Ok(self.headed("subseqdp"));
        }
        if is_heading(&self.keys[structure], "hybriddpfull") {
            return Ok(self.headed("seq2").and(self.headed("seq1")));
        }
        let mut found = self.matching(|cell, row| {
            let fits = row.get(structure).is_some_and(|brackets| brackets.len() == cell.len());
            is_nucleotides(cell) && (fits || cell.len() >= SURE_SEQUENCE)
        });
        // A name may look like a sequence with modified bases, so these come second.
        if found.is_empty() {
            found = self.matching(|cell, row| {
                let length = cell.chars().count();
                is_modified_sequence(cell)
                    && row.get(structure).is_some_and(|brackets| brackets.len() == length)
            });
        }
        self.choose(self.usual(Role::Sequence), &found, "sequence")
    }

    fn name(&self, is_free: impl Fn(&usize) -> bool) -> Option<usize> {
        if self.layout.headings.as_ref().is_none_or(Vec::is_empty) {
            return self.matching(|cell, _| !is_number(cell)).into_iter().find(is_free);
        }
        let ending_in = |word: &str| {
            let last_word =
                |column: usize| self.keys[column].rsplit([' ', '_', '-', '.']).next().unwrap_or("");
            (0..self.keys.len()).filter(&is_free).find(|&column| last_word(column).eq_ignore_ascii_case(word))
        };
        self.usual(Role::Name).or(ending_in("name")).or(ending_in("id"))
    }

    fn headed(&self, heading: &str) -> Option<usize> {
        self.keys.iter().position(|key| is_heading(key, heading))
    }

    /// The column whose heading is the most usual for `role`.
    fn usual(&self, role: Role) -> Option<usize> {
        let ranked =
            self.keys.iter().enumerate().filter_map(|(column, key)| Some((rank(role, key)?, column)));
        ranked.min().map(|(_, column)| column)
    }

    /// The columns in which most of the sampled cells that hold something pass `test`, given their rows.
    fn matching(&self, test: impl Fn(&str, &[String]) -> bool) -> Vec<usize> {
        let passes = |&column: &usize| {
            let is_filled = |row: &&Vec<String>| row.get(column).is_some_and(|cell| !cell.is_empty());
            let rows = self.layout.sample.iter().filter(is_filled);
            let passed = rows.clone().filter(|row| test(&row[column], row)).count();
            passed > 0 && 2 * passed >= rows.count()
        };
        (0..self.keys.len()).filter(passes).collect()
    }

    fn find(&self, wanted: &str) -> Parsed<usize> {
        find_column(&self.keys, wanted).ok_or_else(|| {
            let all = self.listed(0..self.keys.len());
            ReadError::fatal(format!("no column \"{}\"; the columns are {all}", clipped(wanted)))
        })
    }

    fn find_unless_none(&self, wanted: &str) -> Parsed<Option<usize>> {
        if wanted == "none" { Ok(None) } else { self.find(wanted).map(Some) }
    }

    /// The column with the usual heading, or else the only one `found` by its content.
    fn choose(&self, by_heading: Option<usize>, found: &[usize], what: &str) -> Parsed<Option<usize>> {
        let is_unique =
            |&column: &usize| self.keys.iter().filter(|key| **key == self.keys[column]).count() == 1;
        if let Some(column) = by_heading.filter(is_unique) {
            return Ok(Some(column));
        }
        if found.len() > 1 {
            let columns = self.listed(found.iter().copied());
            let cause =
                format!("several columns could hold the {what}: {columns}; choose one with --{what}-column");
            return Err(ReadError::fatal(cause));
        }
        Ok(found.first().copied())
    }

    fn no_structure(&self) -> ReadError {
        let advice =
            if self.usual(Role::Sequence).is_some() { NO_STRUCTURE } else { "--structure-column names one" };
        let all = self.listed(0..self.keys.len());
        ReadError::fatal(format!("none of the columns {all} holds structures: {advice}"))
    }

    fn listed(&self, columns: impl Iterator<Item = usize>) -> String {
        const MOST_LISTED: usize = 30;
        let quoted = columns.take(MOST_LISTED).map(|column| format!("\"{}\"", clipped(&self.keys[column])));
        quoted.collect::<Vec<_>>().join(", ")
    }
}
