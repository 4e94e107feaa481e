//! A buffer in front of standard output or a file.

use std::io::{self, IsTerminal, Write};
use std::path::Path;
use std::sync::{Arc, Weak};

use dendrex::{Error, ErrorKind, Format, Result};

use super::file::{OutputFile, failure};
use crate::console;
use crate::options::extension;

pub(super) const BUFFER_BYTES: usize = 1 << 16;

/// Extensions that promise a content, besides the names of the formats of records.
const TELLING_EXTENSIONS: &[&str] = &[
    "bed", "bz2", "clstr", "gff3", "html", "idx", "jpg", "npy", "parquet", "pdf", "png", "svg", "xlsx", "xz",
    "zip",
];

/// Nothing is flushed on drop, so a command that fails early prints nothing.
pub struct Sink {
    buffer: Vec<u8>,
    place: Destination,
    /// Shared by those outputs of a command that still have a reader.
    company: Arc<()>,
}

enum Destination {
    Terminal,
    /// Standard output that is no terminal.
    Stream,
    File(Box<OutputFile>),
    /// A pipe whose reader has left while other outputs are still to be completed.
    Closed,
}

impl Sink {
    pub fn standard_output() -> Sink {
        let place = if io::stdout().is_terminal() { Destination::Terminal } else { Destination::Stream };
        Sink { buffer: Vec::new(), place, company: Arc::default() }
    }

    pub(super) fn file(file: OutputFile) -> Sink {
        Sink { buffer: Vec::new(), place: Destination::File(Box::new(file)), company: Arc::default() }
    }

    /// Writes `text` to standard output, for a command that has nothing else to write.
    pub fn print(text: impl AsRef<[u8]>) -> Result<()> {
        let mut sink = Sink::standard_output();
        sink.write(text)?;
        Sink::finish([sink])
    }

    pub fn is_terminal(&self) -> bool {
        matches!(self.place, Destination::Terminal)
    }

    /// Makes this one of several outputs. A closed pipe ends the command only when it is the last of them.
    pub(super) fn join(self, company: &mut Weak<()>) -> Sink {
        let shared = company.upgrade().unwrap_or(self.company);
        *company = Arc::downgrade(&shared);
        Sink { company: shared, ..self }
    }

    /// Says which format will be written, and warns if the file's name promises another.
    pub fn declare(&self, format: &str) {
        let Destination::File(file) = &self.place else { return };
        let Some(named) = extension(file.name()) else { return };
        let misleads = match named.parse::<Format>() {
            Ok(promised) => !format.parse().is_ok_and(|format: Format| format.is_spelt_as(promised)),
            Err(_) => named != format && TELLING_EXTENSIONS.contains(&named.as_str()),
        };
        if misleads {
            let is_feature_format = ["bed", "gff3"].contains(&named.as_str());
            let tip = if is_feature_format { format!("; hits take --format {named}") } else { String::new() };
            console::warn(format_args!(
                "{} is written as {format}, not as {named}{tip}",
                file.name().display()
            ));
        }
    }

    /// The same for a value of `--format`.
    pub fn declare_choice(&self, format: impl clap::ValueEnum) {
        format.to_possible_value().iter().for_each(|value| self.declare(value.get_name()));
    }

    pub fn write(&mut self, bytes: impl AsRef<[u8]>) -> Result<()> {
        self.buffer.extend_from_slice(bytes.as_ref());
        if self.buffer.len() >= BUFFER_BYTES { self.flush() } else { Ok(()) }
    }

    pub fn flush(&mut self) -> Result<()> {
        let print = || {
            let mut output = io::stdout().lock();
            output.write_all(&self.buffer).and_then(|()| output.flush())
        };
        let described = |error| failure(Path::new("standard output"), error);
        let written = match &mut self.place {
            Destination::File(file) => file.write(&self.buffer),
            Destination::Terminal => console::without_bar(print).map_err(described),
            Destination::Stream => print().map_err(described),
            Destination::Closed => Ok(()),
        };
        self.buffer.clear();
        if written.as_ref().is_err_and(is_closed_pipe) && Arc::strong_count(&self.company) > 1 {
            (self.place, self.company) = (Destination::Closed, Arc::default());
            return Ok(());
        }
        written
    }

    /// Completes every output of a command. No file takes its name until all are written.
    pub fn finish(sinks: impl IntoIterator<Item = Sink>) -> Result<()> {
        console::end_progress();
        let mut sealed = Vec::new();
        for mut sink in sinks {
            let ended = sink.flush().and_then(|()| match sink.place {
                Destination::File(file) => file.seal().map(|file| sealed.push(file)),
                _ => Ok(()),
            });
            ended.or_else(|error| if is_closed_pipe(&error) { Ok(()) } else { Err(error) })?;
        }
        sealed.into_iter().try_for_each(|file| file.publish())
    }
}

pub fn is_closed_pipe(error: &Error) -> bool {
    error.kind() == ErrorKind::Io(io::ErrorKind::BrokenPipe)
}
