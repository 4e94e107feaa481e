//! The list of formats, and how one is told from another.

use std::fmt;
use std::str::FromStr;

use super::shared::Parser;
use super::shared::error::clipped;
use super::*;
use crate::Record;

/// Appends a record to a text, or says why the format cannot hold it.
pub(super) type WriteRecord = fn(&Record, &mut String) -> Result<(), String>;

pub(super) struct Entry {
    /// The name, then others that are accepted for it.
    names: &'static [&'static str],
    /// Whether a file that starts with this text is of this format.
    pub(super) recognise: fn(&str) -> bool,
    pub(super) parser: fn(&ReadOptions) -> Box<dyn Parser>,
    pub(super) write: Option<WriteRecord>,
}

macro_rules! formats {
    ($($(#[$doc:meta])* $variant:ident: $module:ident, $names:expr, $write:expr;)*) => {
        /// A file format.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Format { $($(#[$doc])* $variant,)* }

        impl Format {
            /// Every format, in the order in which detection tries them.
            pub const ALL: &[Format] = &[$(Format::$variant,)*];

            pub(super) fn entry(self) -> Entry {
                match self {
                    $(Format::$variant => Entry {
                        names: &$names,
                        recognise: $module::recognise,
                        parser: $module::parser,
                        write: $write,
                    },)*
                }
            }
        }
    };
}

formats! {
    /// Bracket notation, `{a{b}{c}}`.
    Bracket: bracket, ["bracket"], Some(bracket::write);
    /// Dot-bracket, with the output of RNAfold and its relatives.
    Dbn: dot_bracket, ["dbn", "dot-bracket", "vienna", "fasta"], Some(dot_bracket::write);
}

impl Format {
    /// The name that options take.
    pub fn name(self) -> &'static str {
        self.entry().names[0]
    }

    /// Whether a [`Writer`] writes it. Every format is read.
    pub fn is_writable(self) -> bool {
        self.entry().write.is_some()
    }
}

/// The names of the formats for which `listed` holds, in alphabetical order.
pub(super) fn names(listed: impl Fn(Format) -> bool) -> String {
    let mut names: Vec<&str> =
        Format::ALL.iter().filter(|&&format| listed(format)).map(|format| format.name()).collect();
    names.sort_unstable();
    names.join(", ")
}

/// A name that is no format's.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("unknown format \"{}\"; the formats are {}", clipped(.0), names(|_| true))]
pub struct UnknownFormat(String);

impl FromStr for Format {
    type Err = UnknownFormat;

    fn from_str(name: &str) -> Result<Format, UnknownFormat> {
        let named =
            |format: &&Format| format.entry().names.iter().any(|known| known.eq_ignore_ascii_case(name));
        Format::ALL.iter().find(named).copied().ok_or_else(|| UnknownFormat(name.to_owned()))
    }
}

impl fmt::Display for Format {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.name())
    }
}
