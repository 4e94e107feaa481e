//! `dendrex matrix`.

use std::ffi::OsString;
use std::path::PathBuf;

use clap::ValueHint;
use dendrex::{Engine, Method, Quantity, Result};

use crate::options::values::choice;
use crate::options::{Comparing, Reading, given, method_for, rehearse};
use crate::output::{Guard, MatrixStyle, MatrixWriter, Sink};
use crate::{console, inputs, usage};

const EXAMPLES: &str = "\
Each row is a query and each column a target. The matrix does not have to fit in memory.

Examples:
  dendrex matrix rnas.dbn > distances.tsv
  dendrex matrix rnas.dbn --view full --costs rnadistance --format lower
  dendrex matrix rnas.dbn --format phylip --output infile
  dendrex matrix train.dbn test.dbn --value similarity --output similarities.npy";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Matrix {
    /// A file, a folder, - for standard input, or an index
    #[arg(value_hint = ValueHint::AnyPath)]
    input: OsString,

    /// The records for the columns [default: those of INPUT]
    #[arg(value_hint = ValueHint::AnyPath)]
    other: Option<OsString>,

    /// What the cells hold [default: distance or score; evalue for homology]
    #[arg(long, value_parser = choice(Quantity::ALL, Quantity::name), help_heading = "Output")]
    value: Option<Quantity>,

    /// How the matrix is written [default: by the extension of --output; table on a terminal; otherwise tsv]
    #[arg(long, help_heading = "Output")]
    format: Option<MatrixStyle>,

    /// Leave out the line of column names
    #[arg(long, help_heading = "Output")]
    no_header: bool,

    /// Write to this file instead of standard output; .gz and .zst compress
    #[arg(short, long, value_name = "FILE", help_heading = "Output")]
    output: Option<PathBuf>,

    #[command(flatten)]
    comparing: Comparing,
    #[command(flatten)]
    reading: Reading,
}

impl Matrix {
    pub fn run(&self, engine: &Engine) -> Result<()> {
        let matrix =
            |method: &Method| given(dendrex::Matrix::new(method.clone()), self.value, dendrex::Matrix::of);
        let method = self.comparing.open_method(|method| {
            rehearse(|engine, none| engine.matrix(&matrix(method), none, None, |_, _| Ok(())))
        })?;
        let arguments: Vec<_> = [&self.input].into_iter().chain(&self.other).collect();
        let sink = Guard::new(arguments.iter().copied().chain(self.comparing.tables()))
            .sink(self.output.as_deref())?;
        let style = self.format.unwrap_or_else(|| MatrixStyle::default_for(self.output.as_deref(), &sink));
        if style == MatrixStyle::Npy && sink.is_terminal() {
            return Err(usage("npy is binary; give --output FILE.npy"));
        }
        if matches!(style, MatrixStyle::Phylip | MatrixStyle::Lower) && self.other.is_some() {
            return Err(usage("phylip and lower hold a square matrix, so they take a single input"));
        }
        let sides = inputs::read(engine, &arguments, &self.reading)?;
        let rows = &sides[0];
        let other = sides.get(1);
        let reading = console::elapsed();

        let columns = other.unwrap_or(rows);
        let matrix = matrix(&method_for(&method, rows, columns)).lower(style == MatrixStyle::Lower);
        let mut writer =
            MatrixWriter::new(sink, style, matrix.quantity(), rows.len(), columns, self.no_header)?;
        let stats = engine.matrix(&matrix, rows, other, |row, cells| writer.row(rows.name(row)?, cells))?;
        Sink::finish([writer.into_sink()?])?;
        self.comparing.tell(&stats, reading);
        Ok(())
    }
}
