//! How rows are written, and what a file's name says about that.

use std::path::Path;

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Style {
    Table,
    Tsv,
    Csv,
    Jsonl,
}

impl Style {
    /// The style that a file's name asks for, if any.
    pub fn for_path(path: &Path) -> Option<Style> {
        match extension(path)?.as_str() {
            "csv" => Some(Style::Csv),
            "json" | "jsonl" => Some(Style::Jsonl),
            _ => None,
        }
    }
}

/// The extension in lower case, looking past `.gz` and `.zst`.
pub fn extension(path: &Path) -> Option<String> {
    let name = path.file_name()?.to_string_lossy();
    let plain = name.strip_suffix(".gz").or(name.strip_suffix(".zst")).unwrap_or(&name);
    Some(plain.rsplit_once('.')?.1.to_ascii_lowercase())
}
