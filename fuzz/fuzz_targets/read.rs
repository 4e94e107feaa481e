//! Reads any bytes as the format that `DENDREX_FUZZ_FORMAT` names, or else as the one detected.
//! Reading must end without a panic, and each record must come back from every format that takes it.

#![no_main]

use std::io::Cursor;
use std::sync::LazyLock;

use dendrex_trees::formats::{Format, ReadOptions, Reader, Source, parse_record, to_text};
use dendrex_trees::{Body, Record};

static OPTIONS: LazyLock<ReadOptions> = LazyLock::new(|| ReadOptions {
    format: std::env::var("DENDREX_FUZZ_FORMAT").ok().map(|name| name.parse().unwrap()),
    ..ReadOptions::default()
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(reader) = Reader::open(Source::stream("in", Cursor::new(bytes.to_vec())), &OPTIONS) else {
        return;
    };
    for (number, item) in reader.enumerate() {
        match item {
            Ok(record) if number < 2 => check_round_trips(&record),
            Ok(_) => {}
            Err(error) => assert!(!error.to_string().contains(char::is_control)),
        }
    }
});

fn check_round_trips(record: &Record) {
    let through =
        |format| to_text(record, format).ok().map(|text| parse_record(&text, Some(format)).expect(&text));
    match &record.body {
        Body::Rna(_) => {
            for read in [Format::Dbn, Format::Ct].into_iter().filter_map(through) {
                assert_eq!((&read.name, &read.body), (&record.name, &record.body));
            }
        }
        Body::Sequence(_) => {
            if let Some(read) = through(Format::Fasta) {
                assert_eq!((&read.name, &read.body), (&record.name, &record.body));
            }
        }
        Body::Tree(tree) if tree.len() > 5000 => return,
        Body::Tree(tree) => {
            for read in [Format::Bracket, Format::Newick, Format::Penn].into_iter().filter_map(through) {
                let Body::Tree(read) = read.body else { panic!("a tree came back as an RNA") };
                assert_eq!((read.labels(), read.leftmost_leaves()), (tree.labels(), tree.leftmost_leaves()));
            }
        }
    }
    assert_eq!(through(Format::Json).as_ref(), Some(record));
}
