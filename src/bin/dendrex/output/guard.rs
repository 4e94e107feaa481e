//! Keeps outputs away from inputs, and from each other.

use std::collections::HashSet;
use std::ffi::OsStr;
use std::path::{Component, Path, PathBuf};
use std::sync::Weak;
use std::{fs, io};

use dendrex::Result;

use super::Sink;
use super::file::{OutputFile, failure};
use crate::usage;

/// The most links that are followed to a file that does not exist yet.
const MOST_LINKS: usize = 40;

/// The inputs of a command, and the outputs that it has claimed so far.
pub struct Guard {
    inputs: Vec<PathBuf>,
    claimed: Vec<PathBuf>,
    company: Weak<()>,
}

impl Guard {
    /// Arguments that are no paths, such as typed structures, protect nothing.
    pub fn new(inputs: impl IntoIterator<Item = impl AsRef<OsStr>>) -> Guard {
        let path = |input: &OsStr| PathBuf::from(if input == "-" { "/dev/stdin".as_ref() } else { input });
        let inputs = inputs.into_iter().map(|input| path(input.as_ref())).collect();
        Guard { inputs, claimed: Vec::new(), company: Weak::new() }
    }

    /// The file `path`, or standard output for none or `-`.
    pub fn sink(&mut self, path: Option<&Path>) -> Result<Sink> {
        Ok(self.open(path)?.join(&mut self.company))
    }

    fn open(&mut self, path: Option<&Path>) -> Result<Sink> {
        let Some(path) = path.filter(|path| path.as_os_str() != "-") else {
            let name = Path::new("standard output");
            self.check_stream(name, Path::new("/dev/stdout"))?;
            self.claim(name, PathBuf::from("-"))?;
            return Ok(Sink::standard_output());
        };
        // A device or a pipe cannot be replaced, and holds no input. A name for an open stream must stay that stream.
        if names_a_stream(path) || fs::metadata(path).is_ok_and(|found| !found.is_file() && !found.is_dir()) {
            self.check_stream(path, path)?;
            return OutputFile::in_place(path).map(Sink::file);
        }
        let place = self.check(path)?;
        self.claim(path, place.clone())?;
        OutputFile::replacing(path, place).map(Sink::file)
    }

    /// The same for an output that may not be wanted.
    pub fn optional_sink(&mut self, path: Option<&Path>) -> Result<Option<Sink>> {
        path.map(|path| self.sink(Some(path))).transpose()
    }

    /// Where `path` really is, unless writing there would change an input.
    pub fn check(&self, path: &Path) -> Result<PathBuf> {
        self.check_named(path, path)
    }

    /// The shell may have led a stream to a file. Appended to an input, it would be read again without end.
    fn check_stream(&self, name: &Path, stream: &Path) -> Result<()> {
        if stream.is_file() { self.check_named(name, stream).map(drop) } else { Ok(()) }
    }

    fn check_named(&self, name: &Path, path: &Path) -> Result<PathBuf> {
        let place = resolved(path).map_err(|error| failure(name, error))?;
        let existing = metadata(path).or_else(|_| fs::metadata(&place)).ok();
        match self.inputs.iter().find(|input| holds(input, &place, existing.as_ref())) {
            None => Ok(place),
            Some(input) => Err(usage(format!(
                "will not write {}: it {} the input {}",
                name.display(),
                if input.is_dir() { "is part of" } else { "would overwrite" },
                input.display()
            ))),
        }
    }

    fn claim(&mut self, path: &Path, place: PathBuf) -> Result<()> {
        // These systems usually ignore case, so the second of `A` and `a` would replace the first.
        let ignores_case = cfg!(any(target_os = "macos", windows));
        let place = if ignores_case { place.to_string_lossy().to_lowercase().into() } else { place };
        if self.claimed.contains(&place) {
            return Err(usage(format!("two outputs would go to {}", path.display())));
        }
        self.claimed.push(place);
        Ok(())
    }
}

fn names_a_stream(path: &Path) -> bool {
    if cfg!(windows) {
        return path.as_os_str().eq_ignore_ascii_case("NUL");
    }
    ["/dev/stdout", "/dev/stderr", "/dev/fd"].iter().any(|stream| path.starts_with(stream))
}

/// `path` without links, although its end may not exist.
fn resolved(path: &Path) -> io::Result<PathBuf> {
    let mut path = std::path::absolute(path)?;
    for _ in 0..MOST_LINKS {
        let Ok(target) = fs::read_link(&path) else { break };
        path = path.parent().unwrap_or(&path).join(target);
    }
    let mut place = PathBuf::new();
    for component in path.components() {
        match component {
            Component::ParentDir => drop(place.pop()),
            _ => place.push(component),
        }
        // On Windows, `C:` without the root that follows it means that drive's current folder.
        if place.has_root() {
            place = fs::canonicalize(&place).unwrap_or(place);
        }
    }
    Ok(place)
}

/// Whether reading `input` reaches `place`: as the same file under any name, or below a folder, through links too.
/// `existing` describes the file that is at `place`, if there is one.
fn holds(input: &Path, place: &Path, existing: Option<&fs::Metadata>) -> bool {
    let mut visited = HashSet::new();
    let mut pending = vec![input.to_owned()];
    while let Some(path) = pending.pop() {
        let Ok(found) = metadata(&path) else { continue };
        let Ok(real) = fs::canonicalize(&path) else { continue };
        if place.starts_with(&real) || existing.is_some_and(|existing| is_same_file(existing, &found)) {
            return true;
        }
        if found.is_dir() && visited.insert(real) {
            let entries = fs::read_dir(&path).into_iter().flatten().flatten();
            let matters = |entry: &fs::DirEntry| {
                existing.is_some() || entry.file_type().is_ok_and(|kind| !kind.is_file())
            };
            pending.extend(entries.filter(matters).map(|entry| entry.path()));
        }
    }
    false
}

/// The path of a standard stream is a link to its file only on Linux, so this asks the stream itself.
#[cfg(unix)]
fn metadata(path: &Path) -> io::Result<fs::Metadata> {
    use std::os::fd::AsFd;
    let stream = match path.to_str() {
        Some("/dev/stdin") => io::stdin().as_fd().try_clone_to_owned()?,
        Some("/dev/stdout") => io::stdout().as_fd().try_clone_to_owned()?,
        _ => return fs::metadata(path),
    };
    fs::File::from(stream).metadata()
}

#[cfg(not(unix))]
use fs::metadata;

#[cfg(unix)]
fn is_same_file(first: &fs::Metadata, second: &fs::Metadata) -> bool {
    use std::os::unix::fs::MetadataExt;
    (first.dev(), first.ino()) == (second.dev(), second.ino())
}

/// Replacing one name of a hard link leaves the other as it was, so only the warning is lost.
#[cfg(not(unix))]
fn is_same_file(_: &fs::Metadata, _: &fs::Metadata) -> bool {
    false
}
