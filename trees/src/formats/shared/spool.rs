//! The rows of a table, held back until all of its columns are known.

use std::io::{self, BufReader, BufWriter, Read, Seek, Write};

use tempfile::SpooledTempFile;

/// More than this goes to a temporary file.
const BYTES_IN_MEMORY: usize = 16 << 20;

pub(crate) struct RowSpool {
    /// Each row's number of cells, its length and its text without the line break.
    file: BufWriter<SpooledTempFile>,
    rows: u64,
}

impl RowSpool {
    pub(crate) fn new() -> RowSpool {
        RowSpool { file: BufWriter::new(SpooledTempFile::new(BYTES_IN_MEMORY)), rows: 0 }
    }

    pub(crate) fn push(&mut self, line: &str, cells: usize) -> io::Result<()> {
        let text = line.strip_suffix('\n').unwrap_or(line);
        self.file.write_all(&cells.to_ne_bytes())?;
        self.file.write_all(&text.len().to_ne_bytes())?;
        self.file.write_all(text.as_bytes())?;
        self.rows += 1;
        Ok(())
    }

    /// Writes every row, filled up with empty cells to `columns`.
    pub(crate) fn drain(self, columns: usize, delimiter: char, output: &mut impl Write) -> io::Result<()> {
        let mut file = self.file.into_inner()?;
        file.rewind()?;
        let mut file = BufReader::new(file);
        let mut line = Vec::new();
        for _ in 0..self.rows {
            let cells = read_number(&mut file)?;
            line.resize(read_number(&mut file)?, 0);
            file.read_exact(&mut line)?;
            line.extend(std::iter::repeat_n(delimiter as u8, columns - cells));
            line.push(b'\n');
            output.write_all(&line)?;
        }
        Ok(())
    }
}

fn read_number(file: &mut impl Read) -> io::Result<usize> {
    let mut bytes = [0; size_of::<usize>()];
    file.read_exact(&mut bytes)?;
    Ok(usize::from_ne_bytes(bytes))
}
