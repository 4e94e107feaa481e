//! Finding a table's delimiter, its headings and the columns that make a record.

use super::cells::{Splitter, width};
use super::pair_list::is_pair_list;
use crate::formats::shared::ParserOptions;
use crate::formats::shared::error::{Parsed, ReadError};
use crate::formats::shared::fields::{Role, rank};
use crate::formats::shared::is_number;
use crate::formats::shared::notation::{NO_STRUCTURE, is_brackets, is_nucleotides};
use crate::formats::shared::text::clipped;

const DELIMITERS: [u8; 4] = *b"\t,;|";
const SAMPLE_ROWS: usize = 30;
/// Shorter runs of nucleotide letters may be words or codes.
const SURE_SEQUENCE: usize = 12;

/// The number of lines above a row, and its cells.
type SampledRow = (usize, Vec<String>);

pub(super) struct TableLayout {
    pub(super) delimiter: u8,
    /// The lines above the headings, or without headings above the first row.
    pub(super) title_lines: usize,
    pub(super) headings: Option<Vec<String>>,
    sample: Vec<Vec<String>>,
}

pub(super) struct ColumnRoles {
    /// Every column's heading, or `column3` and the like where it has none.
    pub(super) keys: Vec<String>,
    pub(super) structure: usize,
    pub(super) sequence: Option<usize>,
    pub(super) second_strand: Option<usize>,
    pub(super) name: Option<usize>,
    pub(super) description: Option<usize>,
}

impl ColumnRoles {
    /// Whether the columns of a record's own parts are headed as a written table heads them.
    pub(super) fn has_written_headings(&self) -> bool {
        let is_headed =
            |column: Option<usize>, heading| column.is_none_or(|column| self.keys[column] == heading);
        is_headed(self.name, "name")
            && is_headed(self.sequence, "sequence")
            && is_headed(Some(self.structure), "structure")
    }
}

pub(super) fn is_structure(cell: &str) -> bool {
    (cell.len() > 3 && cell.contains("..") && !cell.contains([' ', '\t']) && is_brackets(cell))
        || is_pair_list(cell)
}

fn filled(row: &[String]) -> usize {
    row.iter().filter(|cell| !cell.is_empty()).count()
}

fn has_known_heading(row: &[String]) -> bool {
    row.iter().any(|cell| {
        [Role::Structure, Role::Pairs, Role::Sequence].iter().any(|&role| rank(role, cell).is_some())
    })
}

impl TableLayout {
    /// The layout of the table that `head` starts, if it shows structures or the usual headings. With
    /// `assumed`, any rows of several cells will do.
    pub(super) fn of(head: &str, assumed: bool) -> Option<TableLayout> {
        let delimiters = DELIMITERS.into_iter().filter(|&delimiter| head.as_bytes().contains(&delimiter));
        let splits: Vec<_> = delimiters
            .chain(assumed.then_some(b','))
            .map(|delimiter| (delimiter, rows(head, delimiter)))
            .collect();
        let by = |is_start: &dyn Fn(&[String]) -> bool, is_data: bool| {
            let layouts = splits.iter().filter_map(|(delimiter, rows)| {
                let start = rows.iter().position(|(_, row)| is_start(row))?;
                Some(TableLayout::starting(*delimiter, rows, start, is_data))
            });
            layouts.min_by_key(|layout| (layout.headings.is_none(), layout.title_lines))
        };
        by(
            &|row| filled(row) > 1 && has_known_heading(row) && !row.iter().any(|cell| is_structure(cell)),
            false,
        )
        .filter(|layout| layout.sample.first().is_none_or(|row| row.len() > 1))
        .or_else(|| by(&|row| filled(row) > 1 && row.iter().any(|cell| is_structure(cell)), true))
        .or_else(|| by(&|row| assumed && filled(row) > 1, false))
        .or_else(|| by(&|row| assumed && !row.is_empty(), row_is_data(&splits)))
    }

    /// The layout whose row `start` holds the headings or, if `is_data`, the first structure.
    fn starting(delimiter: u8, rows: &[SampledRow], start: usize, is_data: bool) -> TableLayout {
        // Rows with a missing or damaged structure may lie between the headings and the first good one.
        let is_as_wide =
            |row: &[String]| row.len() >= width(&rows[start].1) && 2 * filled(row) > filled(&rows[start].1);
        let is_value = |cell: &String| {
            is_number(cell) || is_brackets(cell) || (cell.len() >= SURE_SEQUENCE && is_nucleotides(cell))
        };
        let is_heading = |row: &[String]| {
            is_as_wide(row) && width(row) >= width(&rows[start].1) && !row.iter().any(is_value)
        };
        let heading = if is_data { (0..start).rfind(|&row| is_heading(&rows[row].1)) } else { Some(start) };
        let first =
            heading.unwrap_or_else(|| (0..start).find(|&row| is_as_wide(&rows[row].1)).unwrap_or(start));
        TableLayout {
            delimiter,
            title_lines: rows[first].0,
            headings: heading.map(|row| rows[row].1.clone()),
            sample: rows[first + usize::from(heading.is_some())..]
                .iter()
                .map(|(_, row)| row.clone())
                .collect(),
        }
    }

    pub(super) fn has_usual_headings(&self) -> bool {
        self.headings.as_deref().is_some_and(has_known_heading)
    }

    /// The columns in which most of the sampled cells that hold something pass `test`, given their rows.
    fn columns_where(&self, count: usize, test: impl Fn(&str, &[String]) -> bool) -> Vec<usize> {
        let passes = |&column: &usize| {
            let cells = self
                .sample
                .iter()
                .filter_map(|row| Some((row.get(column).filter(|cell| !cell.is_empty())?, row)));
            let passed = cells.clone().filter(|(cell, row)| test(cell, row)).count();
            passed > 0 && 2 * passed >= cells.count()
        };
        (0..count).filter(passes).collect()
    }

    pub(super) fn columns(&self, options: &ParserOptions) -> Parsed<ColumnRoles> {
        let headings = self.headings.as_deref().unwrap_or_default();
        let count = self
            .sample
            .iter()
            .map(|row| width(row))
            .take(if headings.is_empty() { SAMPLE_ROWS } else { 0 })
            .max();
        let key = |column: usize| {
            let heading =
                headings.get(column).map_or("", |heading| heading.trim_start_matches('#').trim_start());
            if heading.is_empty() { format!("column{}", column + 1) } else { heading.to_owned() }
        };
        let keys: Vec<String> = (0..count.unwrap_or(width(headings))).map(key).collect();
        let named = |role: Role| {
            (0..keys.len())
                .filter_map(|column| Some((rank(role, &keys[column])?, column)))
                .min()
                .map(|(_, column)| column)
        };
        let structure = match &options.structure_column {
            Some(wanted) => find(&keys, wanted)?,
            None => {
                let mut found = self.columns_where(keys.len(), |cell, _| is_structure(cell));
                // RNAcofold's summary of the ensemble only looks like a structure.
                let is_candidate = |&column: &usize| keys[column] != "bpp_string";
                found.retain(is_candidate);
                let could_be =
                    self.columns_where(keys.len(), |cell, _| is_brackets(cell) || is_pair_list(cell));
                let by_name =
                    named(Role::Structure).filter(|column| found.is_empty() || could_be.contains(column));
                let mut chosen = choose(&keys, by_name, &found, "structure")?.or(named(Role::Pairs));
                if chosen.is_none() {
                    // A helix has no run of dots.
                    let mut helices =
                        self.columns_where(keys.len(), |cell, _| is_brackets(cell) && cell.contains('('));
                    helices.retain(is_candidate);
                    chosen = choose(&keys, None, &helices, "structure")?;
                }
                chosen.ok_or_else(|| no_structure(&keys, named(Role::Sequence).is_some()))?
            }
        };
        let optional =
            |wanted: &String| if wanted == "none" { Ok(None) } else { find(&keys, wanted).map(Some) };
        // IntaRNA has the letters of an interaction in one column, and the whole sequences in two.
        let headed = |heading: &str| keys.iter().position(|key| key == heading);
        let sequence = match &options.sequence_column {
            Some(wanted) => optional(wanted)?,
            None if keys[structure] == "hybridDP" => headed("subseqDP"),
            None if keys[structure] == "hybridDPfull" => headed("seq1").filter(|_| headed("seq2").is_some()),
            None => {
                let fits = |cell: &str, row: &[String]| {
                    row.get(structure).is_some_and(|brackets| brackets.len() == cell.len())
                };
                let found = self.columns_where(keys.len(), |cell, row| {
                    is_nucleotides(cell) && (cell.len() >= SURE_SEQUENCE || fits(cell, row))
                });
                choose(&keys, named(Role::Sequence), &found, "sequence")?
            }
        };
        let is_whole_hybrid =
            keys[structure] == "hybridDPfull" && sequence.is_some() && sequence == headed("seq1");
        let second_strand = headed("seq2").filter(|_| is_whole_hybrid);
        let free = |column: &usize| *column != structure && Some(*column) != sequence;
        let name = match &options.name_column {
            Some(wanted) => optional(wanted)?,
            None if headings.is_empty() => {
                self.columns_where(keys.len(), |cell, _| !is_number(cell)).into_iter().find(free)
            }
            None => {
                let ends_in = |word: &str| {
                    (0..keys.len()).filter(free).find(|&column| {
                        keys[column]
                            .rsplit([' ', '_', '-', '.'])
                            .next()
                            .is_some_and(|last| last.eq_ignore_ascii_case(word))
                    })
                };
                named(Role::Name).or(ends_in("name")).or(ends_in("id"))
            }
        };
        let description = named(Role::Description).filter(|column| free(column) && Some(*column) != name);
        Ok(ColumnRoles { keys, structure, sequence, second_strand, name, description })
    }
}

/// Whether a table of one column starts without a heading.
fn row_is_data(splits: &[(u8, Vec<SampledRow>)]) -> bool {
    splits.iter().filter_map(|(_, rows)| rows.first()).any(|(_, row)| is_brackets(&row[0]))
}

/// The first rows that hold something.
fn rows(head: &str, delimiter: u8) -> Vec<SampledRow> {
    let mut splitter = Splitter::new(delimiter);
    let mut rows = Vec::new();
    let mut start = 0;
    for (number, line) in head.lines().enumerate() {
        start = if splitter.is_inside_row() { start } else { number };
        match splitter.add(line) {
            Ok(Some(row)) if filled(&row) > 1 || (filled(&row) == 1 && !row[0].starts_with('#')) => {
                rows.push((start, row))
            }
            Ok(_) => {}
            Err(_) => break,
        }
        if rows.len() == SAMPLE_ROWS {
            break;
        }
    }
    rows
}

fn listed(keys: &[String], columns: impl Iterator<Item = usize>) -> String {
    columns.take(30).map(|column| format!("\"{}\"", clipped(&keys[column]))).collect::<Vec<_>>().join(", ")
}

fn find(keys: &[String], wanted: &str) -> Parsed<usize> {
    let by_number = wanted
        .parse::<usize>()
        .ok()
        .filter(|number| (1..=keys.len()).contains(number))
        .map(|number| number - 1);
    let by_name = keys
        .iter()
        .position(|key| key == wanted)
        .or(keys.iter().position(|key| key.eq_ignore_ascii_case(wanted)));
    by_name.or(by_number).ok_or_else(|| {
        ReadError::fatal(format!(
            "no column \"{}\"; the columns are {}",
            clipped(wanted),
            listed(keys, 0..keys.len())
        ))
    })
}

/// The column with the usual heading, or else the only one `found` by its content.
fn choose(keys: &[String], by_name: Option<usize>, found: &[usize], what: &str) -> Parsed<Option<usize>> {
    let is_unique = |&column: &usize| keys.iter().filter(|key| **key == keys[column]).count() == 1;
    match (by_name.filter(is_unique), found) {
        (Some(column), _) => Ok(Some(column)),
        (None, [] | [_]) => Ok(found.first().copied()),
        _ => {
            let columns = listed(keys, found.iter().copied());
            Err(ReadError::fatal(format!(
                "several columns could hold the {what}: {columns}; choose one with --{what}-column"
            )))
        }
    }
}

fn no_structure(keys: &[String], has_sequences: bool) -> ReadError {
    let advice = if has_sequences { NO_STRUCTURE } else { "--structure-column names one" };
    ReadError::fatal(format!(
        "none of the columns {} holds structures: {advice}",
        listed(keys, 0..keys.len())
    ))
}
