//! Whole records, for `convert`, `dedup` and `split`.

use std::io::{self, Write};
use std::path::Path;

use dendrex::{Collection, ErrorKind, Format, Record, Result, Writer, printable};

use super::Sink;
use crate::console;

/// The format that `--to` names, or else the extension of `--output`.
pub fn chosen_format(to: Option<Format>, output: Option<&Path>) -> Option<Format> {
    to.or_else(|| output.and_then(Format::for_path))
}

/// For a command whose output may be taken for a part of its input.
pub fn warn_of_unread_parts(records: &Collection) {
    if records.format().is_some_and(|format| matches!(format.name(), "newick" | "nexus")) {
        console::warn("branch lengths and comments are not read, so the trees are written without them");
    }
}

/// Writes `records`, and warns of whatever the format has no place for.
pub fn write_records(
    sink: &mut Sink,
    format: Format,
    records: impl IntoIterator<Item = Result<Record>>,
) -> Result<()> {
    sink.declare(format.name());
    let mut writer = Writer::new(Adapter(sink), format)?;
    records.into_iter().try_for_each(|record| writer.write(&record?))?;
    writer.warning().into_iter().for_each(console::warn);
    Ok(())
}

/// Takes one whole record at a time, and escapes it for a terminal.
struct Adapter<'a>(&'a mut Sink);

impl Write for Adapter<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let written = if self.0.is_terminal() {
            String::from_utf8_lossy(bytes).split_inclusive(['\n', '\t']).try_for_each(|piece| {
                let (text, end) = piece.split_at(piece.trim_end_matches(['\n', '\t']).len());
                self.0.write(printable(text).into_owned() + end)
            })
        } else {
            self.0.write(bytes)
        };
        written.map(|()| bytes.len()).map_err(|error| match error.kind() {
            ErrorKind::Io(kind) => io::Error::new(kind, error),
            _ => io::Error::other(error),
        })
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
