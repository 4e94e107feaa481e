//! Where input comes from.

use std::ffi::OsStr;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::{fmt, fs};

use super::Format;
use super::shared::error::{Parsed, ReadError};
use super::shared::notation::is_nucleotides;
use super::shared::notes::Notes;
use super::shared::text::clipped;

/// Something to read records from.
pub enum Source {
    /// A file, or every file below a folder in the order of their names.
    Path(PathBuf),
    /// Standard input. Its nameless records are `-:1`, `-:2`, ...
    Stdin,
    /// The text itself. Its nameless records are `argument:1`, `argument:2`, ...
    Text(String),
    /// Any bytes, compressed or not.
    Stream {
        /// What errors and nameless records call it.
        name: String,
        /// The content.
        bytes: Box<dyn Read + Send>,
    },
}

impl Source {
    /// A file or a folder.
    pub fn path(path: impl Into<PathBuf>) -> Source {
        Source::Path(path.into())
    }

    /// The text itself.
    pub fn text(text: impl Into<String>) -> Source {
        Source::Text(text.into())
    }

    /// Any bytes, called `name`.
    pub fn stream(name: impl Into<String>, bytes: impl Read + Send + 'static) -> Source {
        Source::Stream { name: name.into(), bytes: Box::new(bytes) }
    }

    /// What a command-line argument stands for: `-`, a path that exists, or a structure typed in place.
    pub fn from_argument(argument: &OsStr) -> Result<Source, ReadError> {
        if argument == "-" {
            return Ok(Source::Stdin);
        }
        // A record's own text is written out as it came, so a typed one needs the end of its line.
        let typed = |text: &str| Source::text(format!("{text}\n"));
        // Windows drops the dots that end a path, so an unpaired structure would name the current folder.
        let is_dots = |text: &&str| text.len() > 2 && text.bytes().all(|byte| byte == b'.');
        if let Some(dots) = argument.to_str().filter(|text| cfg!(windows) && is_dots(text)) {
            return Ok(typed(dots));
        }
        let Err(error) = fs::metadata(argument) else { return Ok(Source::path(argument)) };
        match argument.to_str().filter(|text| is_typed_structure(text)) {
            Some(text) => Ok(typed(text)),
            None => Err(unopened(&error).in_file(&shown_path(&argument.to_string_lossy()))),
        }
    }

    /// What the names of nameless records start with.
    pub fn name(&self) -> String {
        match self {
            Source::Path(path) => path.to_string_lossy().into_owned(),
            Source::Stdin => "-".to_owned(),
            Source::Text(_) => "argument".to_owned(),
            Source::Stream { name, .. } => name.clone(),
        }
    }

    /// The size of its file, or 0 if that is not known.
    pub(super) fn file_bytes(&self) -> usize {
        let Source::Path(path) = self else { return 0 };
        fs::metadata(path).ok().and_then(|metadata| metadata.len().try_into().ok()).unwrap_or(0)
    }

    pub(super) fn into_bytes(self) -> Parsed<Box<dyn Read + Send>> {
        Ok(match self {
            Source::Path(path) => Box::new(fs::File::open(path).map_err(|error| unopened(&error))?),
            Source::Stdin => Box::new(io::stdin()),
            Source::Text(text) => Box::new(io::Cursor::new(text)),
            Source::Stream { bytes, .. } => bytes,
        })
    }
}

impl fmt::Display for Source {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Source::Stdin => formatter.write_str("standard input"),
            _ => formatter.write_str(&self.name()),
        }
    }
}

impl fmt::Debug for Source {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "Source({self})")
    }
}

fn shown_path(path: &str) -> String {
    if path.len() > 1024 { clipped(path) } else { path.to_owned() }
}

/// A mistyped path must not pass for a structure, but a mistyped structure should get its format's error.
fn is_typed_structure(text: &str) -> bool {
    let text = text.trim();
    let has_extension = text.rsplit_once('.').is_some_and(|(stem, extension)| {
        stem.contains(char::is_alphanumeric)
            && !stem.ends_with('.')
            && extension.starts_with(char::is_alphabetic)
            && extension.chars().all(char::is_alphanumeric)
    });
    let like_path =
        has_extension || ["/", "~", "./", "../", ".\\", "..\\"].iter().any(|start| text.starts_with(start));
    let opens = text.starts_with(['(', '{', '[', '<', '>']);
    let is_word = text.len() < 10 && text.chars().all(char::is_alphabetic);
    let recognised = || Format::ALL.iter().any(|format| (format.entry().recognise)(text));
    let is_sequence = is_nucleotides(text) && !is_word;
    text.contains('\n') || (!like_path && (opens || is_sequence || (!is_nucleotides(text) && recognised())))
}

fn unopened(error: &io::Error) -> ReadError {
    match error.kind() {
        io::ErrorKind::NotFound => ReadError::fatal("no such file or folder"),
        _ => ReadError::fatal(format!("cannot open: {error}")),
    }
}

/// The files below `folder`, depth first in the order of their names, without hidden ones.
pub(super) fn files_below(folder: &Path, notes: &mut Notes) -> Parsed<Vec<PathBuf>> {
    let mut files = Vec::new();
    let mut visited = std::collections::HashSet::new();
    let mut pending = vec![folder.to_owned()];
    while let Some(path) = pending.pop() {
        let name = path.to_string_lossy();
        let failed = |error: io::Error| unopened(&error).in_file(&name);
        notes.enter(&name);
        if path != folder && path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b".")) {
            notes.add(0, "hidden, so not read", "");
            continue;
        }
        let kind = fs::metadata(&path).map_err(failed)?;
        if kind.is_file() {
            files.push(path);
        } else if !kind.is_dir() {
            notes.add(0, "not a regular file, so not read", "");
        } else if visited.insert(fs::canonicalize(&path).map_err(failed)?) {
            let entries = fs::read_dir(&path).map_err(failed)?.map(|entry| Ok(entry?.path()));
            let mut entries: Vec<PathBuf> = entries.collect::<io::Result<_>>().map_err(failed)?;
            entries.sort_unstable_by(|first, second| second.cmp(first));
            pending.extend(entries);
        } else {
            notes.add(0, "a link to a folder that is read already", "");
        }
    }
    Ok(files)
}
