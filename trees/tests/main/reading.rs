//! Helpers for the tests of the formats.

use std::io::Cursor;
use std::path::{Path, PathBuf};

use dendrex_trees::formats::{Format, ReadError, ReadOptions, Reader, Source, dot_bracket, to_text};
use dendrex_trees::{Body, Record};

pub fn samples_folder() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/samples")
}

pub fn sample(name: &str) -> String {
    std::fs::read_to_string(samples_folder().join(name)).unwrap()
}

/// Each sample's name and text.
pub fn samples() -> Vec<(String, String)> {
    let entries = std::fs::read_dir(samples_folder()).unwrap();
    let mut names: Vec<String> =
        entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names.into_iter().map(|name| (name.clone(), sample(&name))).collect()
}

pub fn open(bytes: impl AsRef<[u8]>, options: &ReadOptions) -> Result<Reader, ReadError> {
    Reader::open(Source::stream("in", Cursor::new(bytes.as_ref().to_vec())), options)
}

pub fn read_with(bytes: impl AsRef<[u8]>, options: &ReadOptions) -> Vec<Result<Record, ReadError>> {
    open(bytes, options).map_or_else(|error| vec![Err(error)], Iterator::collect)
}

pub fn records(bytes: impl AsRef<[u8]>) -> Vec<Record> {
    read_with(bytes, &ReadOptions::default()).into_iter().map(Result::unwrap).collect()
}

/// Each record as `name sequence structure` or `name tree`, and each error as `!line`.
pub fn outline(bytes: impl AsRef<[u8]>) -> Vec<String> {
    outline_with(bytes, &ReadOptions::default())
}

pub fn outline_with(bytes: impl AsRef<[u8]>, options: &ReadOptions) -> Vec<String> {
    let line = |item: Result<Record, ReadError>| match item {
        Err(error) => format!("!{}", error.line().unwrap_or(0)),
        Ok(record) => match &record.body {
            Body::Sequence(sequence) => format!("{} {}", record.name, sequence.spelling()),
            Body::Tree(_) => {
                format!("{} {}", record.name, to_text(&record, Format::Bracket).unwrap().trim_end())
            }
            Body::Rna(rna) => {
                let sequence = String::from_utf8_lossy(rna.sequence().unwrap_or(b"-"));
                format!("{} {sequence} {}", record.name, dot_bracket(rna).unwrap())
            }
        },
    };
    read_with(bytes, options).into_iter().map(line).collect()
}

/// Checks that the own text of each record alone gives that record. Generated names may differ.
#[track_caller]
pub fn assert_each_excerpt_reads_back(text: &str, options: &ReadOptions) {
    let mut reader = open(text, &ReadOptions { keep_text: true, ..options.clone() }).unwrap();
    let all: Vec<Record> = reader.by_ref().map(Result::unwrap).collect();
    let file_text = reader.take_texts().remove(0);
    for (number, mut record) in all.into_iter().enumerate() {
        if record.name.starts_with("in:") {
            record.name = "in:1".to_owned();
        }
        assert_eq!(read_with(file_text.excerpt(&[number]), options), [Ok(record)], "{text}");
    }
}

pub fn first_error(bytes: impl AsRef<[u8]>) -> ReadError {
    read_with(bytes, &ReadOptions::default()).into_iter().find_map(Result::err).expect("an error")
}

#[track_caller]
pub fn assert_refused(text: &str, start: &str, cause: &str) {
    let message = first_error(text).to_string();
    assert!(message.starts_with(start) && message.contains(cause), "{message}");
}

pub fn notes(bytes: impl AsRef<[u8]>) -> String {
    let mut reader = open(bytes, &ReadOptions::default()).unwrap();
    reader.by_ref().for_each(|record| drop(record.unwrap()));
    reader.take_notes().join("\n")
}

pub fn fields(record: &Record) -> Vec<String> {
    record.metadata.iter().map(|(key, value)| format!("{key}={value}")).collect()
}
