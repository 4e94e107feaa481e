//! How inputs are read.

use dendrex::{Format, ReadOptions};

use super::given;
use super::values::{Formats, encoding};

#[derive(clap::Args)]
#[command(next_help_heading = "Reading")]
pub struct Reading {
    /// Read every input as this format, instead of detecting it
    #[arg(long, value_name = "FORMAT", value_parser = Formats { written: false })]
    from: Option<Format>,

    /// Report each bad record and go on, instead of stopping
    #[arg(long)]
    skip_invalid: bool,

    /// The column of a CSV or TSV file that holds the structures: its heading, or its number from 1
    #[arg(long, value_name = "COLUMN")]
    structure_column: Option<String>,

    /// The same for the sequences, or "none"
    #[arg(long, value_name = "COLUMN")]
    sequence_column: Option<String>,

    /// The same for the names, or "none"
    #[arg(long, value_name = "COLUMN")]
    name_column: Option<String>,

    /// The encoding of files without a byte-order mark, such as latin1 or shift_jis
    #[arg(long, value_name = "NAME", value_parser = encoding)]
    encoding: Option<String>,
}

impl Reading {
    pub fn options(&self) -> ReadOptions {
        let options =
            given(ReadOptions::new().skip_invalid(self.skip_invalid), self.from, ReadOptions::format);
        let options = given(options, self.structure_column.as_deref(), ReadOptions::structure_column);
        let options = given(options, self.sequence_column.as_deref(), ReadOptions::sequence_column);
        let options = given(options, self.name_column.as_deref(), ReadOptions::name_column);
        given(options, self.encoding.as_deref(), ReadOptions::encoding)
    }
}
