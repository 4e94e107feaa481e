//! A buffer in front of standard output or a file.

use std::io::{self, IsTerminal, Write};
use std::path::Path;

use dendrex::Result;

use super::file::{OutputFile, failure};
use crate::console;

const BUFFER_BYTES: usize = 1 << 16;

/// Nothing is flushed on drop, so a command that fails early prints nothing.
pub struct Sink {
    buffer: Vec<u8>,
    place: Place,
}

enum Place {
    Terminal,
    /// Standard output that is no terminal.
    Stream {
        may_close: bool,
    },
    File(Box<OutputFile>),
}

impl Sink {
    pub fn standard_output() -> Sink {
        let place =
            if io::stdout().is_terminal() { Place::Terminal } else { Place::Stream { may_close: false } };
        Sink { buffer: Vec::new(), place }
    }

    pub(super) fn file(file: OutputFile) -> Sink {
        Sink { buffer: Vec::new(), place: Place::File(Box::new(file)) }
    }

    /// Writes `text` to standard output, for a command that has nothing else to write.
    pub fn print(text: impl AsRef<[u8]>) -> Result<()> {
        let mut sink = Sink::standard_output();
        sink.write(text)?;
        Sink::finish([sink])
    }

    pub fn is_terminal(&self) -> bool {
        matches!(self.place, Place::Terminal)
    }

    /// With `others`, a closed pipe does not end the command, since there are other outputs to complete.
    pub fn beside(mut self, others: bool) -> Sink {
        if let Place::Stream { may_close } = &mut self.place {
            *may_close = others;
        }
        self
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
        match &mut self.place {
            Place::File(file) => file.write(&self.buffer)?,
            Place::Terminal => console::without_bar(print).map_err(described)?,
            Place::Stream { may_close } => match print() {
                Err(error) if *may_close && error.kind() == io::ErrorKind::BrokenPipe => {}
                printed => printed.map_err(described)?,
            },
        }
        self.buffer.clear();
        Ok(())
    }

    /// Completes every output of a command. No file takes its name until all are written.
    pub fn finish(sinks: impl IntoIterator<Item = Sink>) -> Result<()> {
        console::end_progress();
        let mut sealed = Vec::new();
        for mut sink in sinks {
            sink.flush()?;
            if let Place::File(file) = sink.place {
                sealed.push(file.seal()?);
            }
        }
        sealed.into_iter().try_for_each(|file| file.publish())
    }
}
