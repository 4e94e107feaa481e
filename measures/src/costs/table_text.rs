//! The text of a cost table: a list of `from to value` lines, or a square matrix.

use dendrex_trees::Label;
use rustc_hash::FxHashSet;

use super::CostError;

/// The titles of the third column by which a list's header is known. A first line that merely lacks a number
/// could be a typing error.
const VALUE_TITLES: [&str; 6] = ["cost", "score", "value", "weight", "distance", "penalty"];

/// Why a table cannot be used, and where.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("line {line}: {cause}{}", if .text.is_empty() { String::new() } else { format!(", in {:?}", .text) })]
pub struct TableError {
    /// The line's number, from 1.
    pub line: usize,
    /// What is wrong.
    pub cause: TableCause,
    /// The line's text.
    pub text: String,
}

/// What is wrong with a table.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum TableCause {
    /// Nothing but comments and a header.
    #[error("the table has no entries")]
    Empty,
    /// A value that cannot be used.
    #[error(transparent)]
    Value(#[from] CostError),
    /// A line of a list with too few or too many fields.
    #[error("expected three fields (from, to, value) but found {0}")]
    NotThreeFields(usize),
    /// A row of a matrix with too few or too many values.
    #[error("the matrix has {columns} columns but this row has {values} values")]
    RowLength {
        /// Labels in the header.
        columns: usize,
        /// Values in the row.
        values: usize,
    },
    /// A label that heads a row or a column, but not both.
    #[error("the matrix is not square: {0:?} needs both a row and a column")]
    NotSquare(String),
    /// Three lines that make sense in two ways.
    #[error(
        "this may be a list or a matrix; put `from to value` above a list, or leave a matrix's corner empty"
    )]
    Ambiguous,
    /// A quote without its end, or a backslash at the end of a line.
    #[error("a quote or an escape is not finished; write \\\" for a quote and \\\\ for a backslash")]
    Unfinished,
    /// `-` on both sides.
    #[error("a gap cannot meet a gap; write \\- for the label -")]
    TwoGaps,
    /// `inf` for a gap, or with the sign that would make a rename infinitely good.
    #[error("only a rename can be forbidden, by the cost inf or the score -inf")]
    Infinite,
    /// A second, different value.
    #[error("line {0} gives another value for the same labels")]
    Conflict(usize),
}

/// One side of an entry.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Key {
    Label(Label),
    /// `-`
    Gap,
    /// `*`
    Any,
    /// Both sides of `* =`.
    Same,
}

/// A line that holds more than a comment.
pub(super) struct Line<'a> {
    pub number: usize,
    text: &'a str,
    fields: Vec<Field>,
}

/// One value of the table, as written.
pub(super) struct TableEntry<'a> {
    pub line: &'a Line<'a>,
    pub keys: (Key, Key),
    pub value: &'a str,
}

#[derive(PartialEq, Eq, Hash)]
struct Field {
    text: String,
    /// Whether it is `-`, `*` or `=`, not escaped.
    special: bool,
}

/// A character of a line, and what shields it from being a separator.
#[derive(Clone, Copy, PartialEq)]
enum Symbol {
    Bare(char),
    Quoted(char),
    Escaped(char),
    Quote,
}

/// The lines of `text`, split into fields.
pub(super) fn lines(text: &str) -> Result<Vec<Line<'_>>, TableError> {
    let mut lines = Vec::new();
    let text = text.strip_prefix('\u{feff}').unwrap_or(text);
    for (number, text) in (1..).zip(text.lines().flat_map(|line| line.split('\r'))) {
        let mut line = Line { number, text, fields: Vec::new() };
        line.fields = fields(&symbols(text).ok_or_else(|| line.error(TableCause::Unfinished))?);
        if !line.fields.is_empty() {
            lines.push(line);
        }
    }
    Ok(lines)
}

/// The entries of a list or a matrix; at least one.
pub(super) fn entries<'a>(lines: &'a [Line<'a>]) -> Result<Vec<TableEntry<'a>>, TableError> {
    let entries = match lines {
        [header, rows @ ..] if header.is_list_header() => list(rows)?,
        [header, rows @ ..] if is_matrix(header, rows)? => matrix(header, rows)?,
        _ => list(lines)?,
    };
    if entries.is_empty() {
        return Err(TableError { line: 1, cause: TableCause::Empty, text: String::new() });
    }
    Ok(entries)
}

fn list<'a>(lines: &'a [Line<'a>]) -> Result<Vec<TableEntry<'a>>, TableError> {
    let entry = |line: &'a Line<'a>| match &line.fields[..] {
        [from, to, value] => match keys(from, to) {
            (Key::Gap, Key::Gap) => Err(line.error(TableCause::TwoGaps)),
            keys => Ok(TableEntry { line, keys, value: &value.text }),
        },
        fields => Err(line.error(TableCause::NotThreeFields(fields.len()))),
    };
    lines.iter().map(entry).collect()
}

fn is_matrix(header: &Line, rows: &[Line]) -> Result<bool, TableError> {
    let Some(first) = rows.first() else { return Ok(false) };
    if header.fields.len() != 3 || first.fields.len() > 3 {
        return Ok(header.fields.contains(&first.fields[0]));
    }
    // Two labels and a title in the corner make as many fields as a list has.
    let square = rows.iter().map(|row| &row.fields[0]).eq(&header.fields[1..])
        && rows.iter().all(|row| row.fields.len() == 3 && row.fields[1].is_number());
    if square && header.fields[2].is_number() {
        return Err(header.error(TableCause::Ambiguous));
    }
    Ok(square)
}

fn matrix<'a>(header: &'a Line<'a>, rows: &'a [Line<'a>]) -> Result<Vec<TableEntry<'a>>, TableError> {
    let row_labels: FxHashSet<&Field> = rows.iter().map(|row| &row.fields[0]).collect();
    let has_corner = header.fields.len() > row_labels.len() && rows[0].fields.len() == header.fields.len();
    let columns = &header.fields[usize::from(has_corner)..];
    let mut entries = Vec::new();
    for line in rows {
        let from = &line.fields[0];
        let values = &line.fields[1..];
        if values.len() != columns.len() {
            return Err(line.error(TableCause::RowLength { columns: columns.len(), values: values.len() }));
        }
        if !columns.contains(from) {
            return Err(line.error(TableCause::NotSquare(from.text.clone())));
        }
        let cells = columns.iter().zip(values);
        entries.extend(cells.map(|(to, value)| TableEntry {
            line,
            keys: keys(from, to),
            value: &value.text,
        }));
    }
    if let Some(column) = columns.iter().find(|column| !row_labels.contains(column)) {
        return Err(header.error(TableCause::NotSquare(column.text.clone())));
    }
    entries.retain(|entry| entry.keys != (Key::Gap, Key::Gap));
    Ok(entries)
}

fn keys(from: &Field, to: &Field) -> (Key, Key) {
    let key = |field: &Field| match field.text.as_str() {
        "-" if field.special => Key::Gap,
        "*" if field.special => Key::Any,
        text => Key::Label(Label::new(text)),
    };
    match key(from) {
        Key::Any if to.special && to.text == "=" => (Key::Same, Key::Same),
        from => (from, key(to)),
    }
}

/// The symbols before any comment, or `None` if a quote or an escape is not finished.
fn symbols(text: &str) -> Option<Vec<Symbol>> {
    let mut symbols = Vec::new();
    let mut quoted = false;
    let mut characters = text.chars().peekable();
    while let Some(character) = characters.next() {
        symbols.push(match character {
            '\\' => Symbol::Escaped(match characters.next()? {
                't' => '\t',
                'n' => '\n',
                other => other,
            }),
            '"' if quoted && characters.next_if_eq(&'"').is_some() => Symbol::Quoted('"'),
            '"' => {
                quoted = !quoted;
                Symbol::Quote
            }
            _ if quoted => Symbol::Quoted(character),
            '#' if symbols.last().is_none_or(Symbol::is_blank) => break,
            _ => Symbol::Bare(character),
        });
    }
    (!quoted).then_some(symbols)
}

/// Splits at tabs if there are any, else at commas if there are two, else at spaces. Empty fields are dropped,
/// so columns may be padded.
fn fields(symbols: &[Symbol]) -> Vec<Field> {
    let symbols = trimmed(symbols);
    let count = |separator| symbols.iter().filter(|&&symbol| symbol == Symbol::Bare(separator)).count();
    let separator = match (count('\t'), count(',')) {
        (1.., _) => '\t',
        (0, 2..) => ',',
        _ => ' ',
    };
    let parts = symbols.split(|&symbol| symbol == Symbol::Bare(separator)).map(trimmed);
    parts.filter(|part| !part.is_empty()).map(Field::new).collect()
}

fn trimmed(symbols: &[Symbol]) -> &[Symbol] {
    let start = symbols.iter().take_while(|symbol| symbol.is_blank()).count();
    let end = symbols.iter().rposition(|symbol| !symbol.is_blank()).map_or(start, |last| last + 1);
    &symbols[start..end]
}

impl Symbol {
    fn is_blank(&self) -> bool {
        matches!(self, Symbol::Bare(' ' | '\t'))
    }
}

impl Field {
    fn new(symbols: &[Symbol]) -> Field {
        let character = |symbol: &Symbol| match *symbol {
            Symbol::Bare(character) | Symbol::Quoted(character) | Symbol::Escaped(character) => {
                Some(character)
            }
            Symbol::Quote => None,
        };
        let text: String = symbols.iter().filter_map(character).collect();
        // Quotes do not disarm `-`, because some programs quote every field that they write.
        let escaped = symbols.iter().any(|symbol| matches!(symbol, Symbol::Escaped(_)));
        Field { special: !escaped && matches!(text.as_str(), "-" | "*" | "="), text }
    }

    fn is_number(&self) -> bool {
        self.text.parse::<f64>().is_ok()
    }
}

impl Line<'_> {
    pub fn error(&self, cause: impl Into<TableCause>) -> TableError {
        TableError { line: self.number, cause: cause.into(), text: self.text.to_owned() }
    }

    fn is_list_header(&self) -> bool {
        matches!(&self.fields[..], [_, _, title] if VALUE_TITLES.contains(&title.text.to_lowercase().as_str()))
    }
}
