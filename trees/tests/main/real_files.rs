//! Files as other tools write them.

use std::path::PathBuf;

use dendrex_trees::formats::{Format, ReadOptions, Reader, Source, to_text};
use dendrex_trees::{Body, Record};

use crate::reading::records;

fn reference(path: &str) -> PathBuf {
    PathBuf::from(std::env::var_os("DENDREX_REFERENCE").expect("DENDREX_REFERENCE names the reference data"))
        .join(path)
}

fn read(path: &str, options: &ReadOptions) -> impl Iterator<Item = Record> + use<> {
    Reader::open(Source::path(reference("data").join(path)), options).unwrap().map(Result::unwrap)
}

#[test]
#[ignore = "needs the reference data"]
fn every_file_has_its_counts_and_is_kept_whole_by_json() {
    let table = std::fs::read_to_string(reference("expected/formats.tsv")).unwrap();
    assert!(table.lines().count() > 50);
    for row in table.lines().skip(1) {
        let cells: Vec<&str> = row.split('\t').collect();
        let mut options = ReadOptions::default();
        if cells[0].contains("eterna") {
            options.structure_column = Some("Secondary Structure V2".to_owned());
            options.sequence_column = Some("none".to_owned());
        }
        let read: Vec<Record> = read(&format!("formats/{}", cells[0]), &options).collect();
        let first = read[0].body.rna();
        let counts =
            [Some(read.len()), first.map(|rna| rna.len()), first.map(|rna| rna.nested_pairs().count())];
        for (cell, count) in cells[1..].iter().zip(counts).filter(|(cell, _)| !cell.is_empty()) {
            assert_eq!(cell.parse().ok(), count, "{row}");
        }
        let json: String = read.iter().map(|record| to_text(record, Format::Json).unwrap()).collect();
        assert_eq!(records(json), read, "{row}");
    }
}

#[test]
#[ignore = "needs the reference data"]
fn published_structures_keep_as_many_pairs_as_the_prepared_ones() {
    let pairs = |path| {
        read(path, &ReadOptions::default())
            .map(|record| (record.body.rna().unwrap().nested_pairs().count(), record.name))
    };
    let published: Vec<_> = pairs("rna/bprna-1m-as-published.dbn.gz").collect();
    assert_eq!(published.len(), 102_318);
    assert!(pairs("rna/bprna-1m.dbn.gz").eq(published));
}

#[test]
#[ignore = "needs the reference data"]
fn two_notations_give_the_same_trees() {
    let bodies = |path| read(path, &ReadOptions::default()).map(|record| record.body).collect::<Vec<_>>();
    let penn = bodies("trees/sentiment.ptb.gz");
    assert!(penn.len() == 11_855 && penn == bodies("trees/sentiment.bracket.gz"));
    assert!(bodies("formats/bpseq/bpRNA_PDB_650.bpseq") == bodies("formats/bprna-st/bpRNA_PDB_650.st"));
    let [Body::Tree(tree)] = &bodies("trees/angiosperms.newick.gz")[..] else { panic!("not one tree") };
    assert_eq!((0..tree.len()).filter(|&node| tree.is_leaf(node)).count(), 55_473);
}
