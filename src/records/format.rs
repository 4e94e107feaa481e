//! File formats by name, and writing records in them.

use std::fmt;
use std::io::Write;
use std::path::Path;
use std::str::FromStr;

use dendrex_trees::formats;

use crate::error::Cause;
use crate::{Error, Record, Result};

/// A file format. Get one by parsing its name, such as `dbn`, `ct`, `bracket`, `newick` or `json`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Format(pub(crate) formats::Format);

impl Format {
    /// Every format. All are read.
    pub fn all() -> impl Iterator<Item = Format> {
        formats::Format::ALL.iter().copied().map(Format)
    }

    /// The written format that the extension of `path` names, looking past `.gz` and `.zst`.
    ///
    /// An extension of FASTA names none, because folding programs write dot-bracket to such files too.
    pub fn for_path(path: impl AsRef<Path>) -> Option<Format> {
        let name = path.as_ref().file_name()?.to_string_lossy();
        let plain = name.strip_suffix(".gz").or(name.strip_suffix(".zst")).unwrap_or(&name);
        let format: Format = plain.rsplit_once('.')?.1.parse().ok()?;
        (format.is_writable() && format.0 != formats::Format::Fasta).then_some(format)
    }

    /// The format's name.
    pub fn name(self) -> &'static str {
        self.0.name()
    }

    /// Whether a file in this format may rightly be called one in `other`, as RNAML is XML.
    #[doc(hidden)]
    pub fn is_spelt_as(self, other: Format) -> bool {
        use formats::Format::{BareBpseq, Bpseq, Dbn, Fasta, Json, JsonDocument, Rnaml, Xml};
        self == other
            || matches!(
                (self.0, other.0),
                (JsonDocument, Json) | (Rnaml, Xml) | (BareBpseq, Bpseq) | (Dbn, Fasta)
            )
    }

    /// Whether a [`Writer`] writes it.
    pub fn is_writable(self) -> bool {
        self.0.is_writable()
    }
}

impl FromStr for Format {
    type Err = Error;

    fn from_str(name: &str) -> Result<Format> {
        name.parse().map(Format).map_err(Error::usage)
    }
}

impl fmt::Display for Format {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(formatter)
    }
}

/// Writes records in one format, with one write each: give it a buffered output.
///
/// ```
/// use dendrex::{Record, Writer};
///
/// let mut writer = Writer::new(Vec::new(), "newick".parse()?)?;
/// writer.write(&Record::parse("{a{b}{c}}")?)?;
/// assert!(String::from_utf8_lossy(&writer.finish()?).contains("(b,c)a;"));
/// # Ok::<(), dendrex::Error>(())
/// ```
pub struct Writer<W: Write>(formats::Writer<W>);

impl<W: Write> Writer<W> {
    /// A writer of `format`, if that [is writable](Format::is_writable).
    ///
    /// # Errors
    /// `ErrorKind::Usage` if the format is only read.
    pub fn new(output: W, format: Format) -> Result<Writer<W>> {
        formats::Writer::new(output, format.0).map(Writer).map_err(Cause::lift)
    }

    /// Gives a table a column for every field of any record, not only of the first. Its rows are then held back,
    /// in a temporary file if they are many, until [`finish`](Self::finish).
    #[must_use]
    pub fn all_columns(self) -> Writer<W> {
        Writer(self.0.all_columns())
    }

    /// Writes one record. A format for plain trees holds an RNA as its tree in the view `bases`.
    ///
    /// # Errors
    /// `ErrorKind::Input` if the format cannot hold the record; `ErrorKind::Io` if the output fails.
    pub fn write(&mut self, record: &Record) -> Result<()> {
        self.0.write(&record.0).map_err(Cause::lift)
    }

    /// A warning, if the records so far had parts that the format has no place for.
    pub fn warning(&self) -> Option<String> {
        self.0.note()
    }

    /// Flushes the output and gives it back.
    ///
    /// # Errors
    /// `ErrorKind::Io` if the output fails.
    pub fn finish(self) -> Result<W> {
        self.0.finish().map_err(Cause::lift)
    }
}

impl<W: Write> fmt::Debug for Writer<W> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Writer").finish_non_exhaustive()
    }
}
