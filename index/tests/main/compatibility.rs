//! The checked-in indexes of each format version can be read and extended. Their records are made up, below.
//!
//! With `DENDREX_WRITE_FIXTURES=1`, the indexes of the present version are written anew first.

use std::fs;
use std::path::{Path, PathBuf};

use dendrex_index::{Collection, FORMAT_VERSION, OnClash, Writer, check, compact};
use dendrex_trees::{Body, Join, Label, Record, Rna, TreeBuilder};

use crate::support::{add, files, place, verify};

fn rna(name: &str, sequence: Option<&str>, structure: &str) -> Record {
    let (mut pairs, mut open) = (Vec::new(), [Vec::new(), Vec::new()]);
    for (position, symbol) in (0..).zip(structure.replace('&', "").chars()) {
        match ("([".find(symbol), ")]".find(symbol)) {
            (Some(level), _) => open[level].push(position),
            (_, Some(level)) => pairs.push((open[level].pop().unwrap(), position)),
            _ => {}
        }
    }
    let rna = Rna::new(sequence.map(str::as_bytes), structure.replace('&', "").len(), &pairs).unwrap();
    Record::new(
        name,
        Body::Rna(rna.with_strand_starts(structure.find('&').map(|at| at as u32).into_iter().collect())),
    )
}

fn rnas() -> Vec<Record> {
    let mut records = vec![
        rna("knot", Some("GGGGAACCAACCCCAAGG"), "((((..[[..))))..]]"),
        rna("dimer", Some("GGCAGCC"), "(((.&)))"),
        rna("shape", None, "..((((....))))..((...))"),
        rna("odd letters", Some("ABCDEFGHIJKLMNOPQRSUVWXYZ"), "((.....................))"),
    ];
    for stem in 1..=20 {
        let sequence = format!("{}ACGUUGCAUC{}AUGGCAUCA", "G".repeat(stem), "C".repeat(stem));
        let structure = format!("{}..........{}.........", "(".repeat(stem), ")".repeat(stem));
        records.push(rna(&format!("r_{stem}"), Some(&sequence), &structure));
    }
    records
}

fn trees() -> Vec<Record> {
    let tree = |number: usize| {
        let mut builder = TreeBuilder::default();
        (0..=number % 4).for_each(|depth| builder.open(Label::new(["", "é", "{a}", "root"][depth])));
        (0..3 * number).for_each(|leaf| _ = builder.leaf(Label::new(&format!("leaf {}", leaf % 20))));
        while builder.close().is_some() {}
        let tree = builder.finish().unwrap();
        let joins = (0..tree.len()).map(|node| [Join::New, Join::Parent, Join::Sibling][node % 3]).collect();
        Record::new(
            format!("r_{number}"),
            Body::Tree(if number.is_multiple_of(5) { tree.with_joins(joins) } else { tree }),
        )
    };
    (0..20).map(tree).collect()
}

/// Adds a second record of one tree, with texts.
fn with_texts(mut records: Vec<Record>) -> Vec<Record> {
    let metadata = vec![("energy".to_owned(), "-1.5".to_owned()), ("Host".to_owned(), "Ölbaum".to_owned())];
    let last = records.last().unwrap().body.clone();
    records.push(Record { description: "a\ttab".to_owned(), metadata, ..Record::new("described", last) });
    records
}

/// Two segments, of which the first has a removed record.
fn write_fixture(path: &Path, records: &[Record]) {
    let _ = fs::remove_dir_all(path);
    fs::create_dir_all(path).unwrap();
    let (last, others) = records.split_last().unwrap();
    add(path, &[&[Record::new("removed", last.body.clone())], others].concat());
    let mut writer = Writer::open_or_create(path, OnClash::KeepBoth).unwrap().with_segment_bytes(1);
    writer.add(last.clone()).unwrap();
    writer.remove(["removed"]).unwrap();
    writer.commit().unwrap();
    fs::remove_file(path.join("dendrex.lock")).unwrap();
}

fn fixture(version: u64, name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/fixtures/version-{version}/{name}"))
}

#[test]
fn the_indexes_of_every_version_are_read_and_extended() {
    for (name, records) in [("rna", with_texts(rnas())), ("trees", with_texts(trees()))] {
        if std::env::var_os("DENDREX_WRITE_FIXTURES").is_some() {
            write_fixture(&fixture(FORMAT_VERSION, name), &records);
        }
        for version in 1..=FORMAT_VERSION {
            let (_parent, copy) = place();
            fs::create_dir(&copy).unwrap();
            files(&fixture(version, name))
                .iter()
                .for_each(|(name, bytes)| fs::write(copy.join(name), bytes).unwrap());
            let info = check(&copy, |_| {}).unwrap();
            assert_eq!((info.segments, info.removed), (2, 1));
            let collection = Collection::open(&copy).unwrap();
            verify(&collection, &records).unwrap();
            assert!(
                collection
                    .matching("energy:<0 AND host:ölbaum")
                    .unwrap()
                    .iter()
                    .eq([records.len() as u32 - 1])
            );

            let grown = [&records[..], &[Record::new("new", records[0].body.clone())]].concat();
            assert_eq!(add(&copy, &grown).added, 1);
            compact(&copy, |_| {}).unwrap();
            verify(&Collection::open(&copy).unwrap(), &grown).unwrap();
        }
    }
}
