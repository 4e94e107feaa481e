//! The checked-in indexes of each format version can be read and extended. Their records are made up, below.
//!
//! With `DENDREX_WRITE_FIXTURES=1`, the indexes of the present version are written anew first.

use std::fs;
use std::path::{Path, PathBuf};

use dendrex_index::{Collection, FORMAT_VERSION, OnClash, Writer, check};
use dendrex_trees::{Body, Join, Label, Record, Rna, Sequence, TreeBuilder, View, Viewpoint};

use crate::support::{add, broom, files, place, verify, verify_tables};

fn rna(name: &str, sequence: Option<&str>, structure: &str) -> Record {
    let mut pairs = Vec::new();
    let mut open = [Vec::new(), Vec::new()];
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

/// Bare sequences among structures, which only version 2 holds.
fn mixed() -> Vec<Record> {
    let bare = |name: &str, letters: &str| Record::new(name, Body::Sequence(Sequence::new(letters.into())));
    let mut records = rnas();
    records.insert(2, bare("rna", "GGGAAACCCUUU"));
    let dna = bare("dna", &"acgtNNRYttga".repeat(500));
    let metadata = vec![("strain".to_owned(), "K-12".to_owned())];
    records.insert(5, Record { description: "made up".to_owned(), metadata, ..dna });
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

/// Large enough for sampled seeds, saturated counts and positions of two bytes.
fn large_rnas() -> Vec<Record> {
    let large = |hairpins: usize| {
        let structure = format!("{}..((..[[..))..]]", "((((((.....)))))).".repeat(hairpins));
        let letter = |place: usize| char::from(b"AACGU"[(place * place % 1009 + place / 7) % 5]);
        let sequence: String = (0..structure.len()).map(letter).collect();
        rna(&format!("r_{hairpins}"), Some(&sequence), &structure)
    };
    [200, 50, 25, 12].map(large).into()
}

/// Every field of the packing overflows, and there are more labels than a byte of a varint can rank.
fn large_trees() -> Vec<Record> {
    let mut builder = TreeBuilder::default();
    builder.open(Label::new("root"));
    (0..150).for_each(|leaf| _ = builder.leaf(Label::new(&leaf.to_string())));
    builder.close();
    let trees = [builder.finish().unwrap(), broom(300, 200, 300, 300), broom(7, 16, 127, 0)];
    let name = |number: usize| format!("r_{number} {}", "long ".repeat(30));
    (0..).zip(trees).map(|(number, tree)| Record::new(name(number), Body::Tree(tree))).collect()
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

/// One query for each kind of term in a catalogue. Each matches the record that [`with_texts`] adds.
const QUERIES: [&str; 8] = [
    "name:described",
    "name: IN [described]",
    "description:\"a tab\"",
    "description: IN [\"a\ttab\"]",
    "host:ölbaum",
    "host:*",
    "energy:[-1.6 TO -1.4]",
    "energy: IN [-1.5] AND size:>0",
];

/// The files that dendrex alone defines. A `.catalogue` file changes with tantivy's version.
fn own_files(folder: &Path) -> impl Iterator<Item = (String, Vec<u8>)> {
    files(folder).into_iter().filter(|(name, _)| name.ends_with(".trees") || name.ends_with(".removed"))
}

fn read_and_extend(fixture: &Path, records: &[Record]) {
    let (_parent, copy) = place();
    fs::create_dir(&copy).unwrap();
    files(fixture).iter().for_each(|(name, bytes)| fs::write(copy.join(name), bytes).unwrap());
    let info = check(&copy, |_| {}).unwrap();
    assert_eq!((info.segments, info.removed), (2, 1));
    let collection = Collection::open(&copy).unwrap();
    verify(&collection, records).unwrap();
    for query in QUERIES {
        assert!(collection.matching(query).unwrap().iter().eq([records.len() as u32 - 1]), "{query}");
    }
    if let Some(rna) = records[0].body.rna() {
        assert!(collection.matching(&format!("length:{}", rna.len())).unwrap().contains(0));
    }

    let grown = [records, &[Record::new("new", records[0].body.clone())]].concat();
    assert_eq!(add(&copy, &grown).added, 1);
    Writer::open(&copy).and_then(Writer::compact).unwrap();
    verify(&Collection::open(&copy).unwrap(), &grown).unwrap();
}

#[test]
fn the_indexes_of_every_version_are_read_and_written_alike() {
    let all = [
        (1, "rna", rnas()),
        (1, "trees", trees()),
        (1, "large-rna", large_rnas()),
        (1, "large-trees", large_trees()),
        (2, "mixed", mixed()),
        (2, "large-rna", large_rnas()),
    ];
    for (version, name, records) in all {
        let records = with_texts(records);
        let present = fixture(version, name);
        if version == FORMAT_VERSION && std::env::var_os("DENDREX_WRITE_FIXTURES").is_some() {
            write_fixture(&present, &records);
        }
        assert_eq!(check(&present, |_| {}).unwrap().format_version, version);
        read_and_extend(&present, &records);

        // Earlier programs of this version must be able to read what this one writes.
        let (_parent, fresh) = place();
        write_fixture(&fresh, &records);
        if check(&fresh, |_| {}).unwrap().format_version > version {
            assert!(records[0].body.rna().is_some(), "{name} needs nothing that is newer");
            continue;
        }
        assert!(
            own_files(&fresh).eq(own_files(&present)),
            "{name} is written differently: the format has changed"
        );
    }
}

#[test]
fn compaction_gives_an_index_of_version_1_its_shapes() {
    let (_parent, copy) = place();
    fs::create_dir(&copy).unwrap();
    files(&fixture(1, "rna")).iter().for_each(|(name, bytes)| fs::write(copy.join(name), bytes).unwrap());
    let full = Viewpoint { view: View::Full, ..Viewpoint::default() };
    for version in [1, 2] {
        assert_eq!(check(&copy, |_| {}).unwrap().format_version, version);
        verify_tables(&Collection::open(&copy).unwrap(), &with_texts(rnas()), full).unwrap();
        Writer::open(&copy).and_then(Writer::compact).unwrap();
    }
}

#[test]
fn an_index_of_version_1_takes_bare_records_and_gives_them_up_again() {
    let (_parent, copy) = place();
    fs::create_dir(&copy).unwrap();
    files(&fixture(1, "rna")).iter().for_each(|(name, bytes)| fs::write(copy.join(name), bytes).unwrap());
    let before = with_texts(rnas());
    let genome = Record::new("genome", Body::Sequence(Sequence::new(b"acgtn".repeat(100))));
    assert_eq!(add(&copy, &[genome.clone(), genome.clone()]).added, 1);
    let collection = Collection::open(&copy).unwrap();
    let number = before.len() as u32;
    assert_eq!(collection.bare_records().unwrap(), [(number, &b"ACGUN".repeat(100)[..])]);
    assert_eq!(*collection.record(number).unwrap(), genome);
    assert!(collection.matching("length:500").unwrap().iter().eq([number]));
    assert_eq!(check(&copy, |_| {}).unwrap().format_version, 2);

    let mut writer = Writer::open(&copy).unwrap();
    writer.remove(["genome"]).unwrap();
    writer.commit().unwrap();
    assert!(Collection::open(&copy).unwrap().bare_records().unwrap().is_empty());
    Writer::open(&copy).and_then(Writer::compact).unwrap();
    verify(&Collection::open(&copy).unwrap(), &before).unwrap();
    assert!(!fs::read_to_string(copy.join("meta.json")).unwrap().contains("bare"));
}
