//! What is written reads back, with the format detected.

use dendrex_trees::formats::{Format, WriteError, Writer, parse_record, to_text};
use dendrex_trees::{Body, ClassRule, Join, Label, Quotient, Record, Rna, random};
use fastrand::Rng;

use crate::pseudoknots::crossing_pairs;
use crate::reading::*;

fn awkward_text(rng: &mut Rng) -> String {
    let pieces = [
        "a", "GC", "1", " ", "_", "..", "(", ")", "{", "}", "[", "]", "\\", "'", "\"", ",", ";", ":", "#",
        ">", "é", "\t", "=",
    ];
    (0..rng.usize(..4)).map(|_| *rng.choice(&pieces).unwrap()).collect()
}

fn written(records: &[Record], format: Format) -> Vec<u8> {
    let mut writer = Writer::new(Vec::new(), format).unwrap();
    records.iter().for_each(|record| writer.write(record).unwrap());
    writer.finish().unwrap()
}

#[track_caller]
fn read_back(originals: &[Record], format: Format) -> Vec<Record> {
    let text = String::from_utf8(written(originals, format)).unwrap();
    read_with(&text, &Default::default()).into_iter().map(|record| record.expect(&text)).collect()
}

#[test]
fn trees_round_trip() {
    let mut rng = Rng::with_seed(2);
    for _ in 0..1500 {
        let mut tree = |_| {
            let nodes = rng.usize(1..7);
            Body::Tree(
                random::tree(&mut rng, nodes, 1).relabelled(|_, _| Label::new(&awkward_text(&mut rng))),
            )
        };
        let originals: Vec<Record> =
            (0..2).map(&mut tree).zip(["in:1", "in:2"]).map(|(body, name)| Record::new(name, body)).collect();
        for format in [Format::Bracket, Format::Newick, Format::Json] {
            assert_eq!(read_back(&originals, format), originals, "{format}");
        }
    }
}

#[test]
fn penn_round_trips_the_labels_that_it_can_hold() {
    let mut rng = Rng::with_seed(5);
    for nodes in (1..9).cycle().take(400) {
        let labels = ["", "NP", ",", ";", "#", "é"].map(Label::new);
        let tree = random::tree(&mut rng, nodes, 1).relabelled(|_, _| *rng.choice(&labels).unwrap());
        let record = Record::new("t", Body::Tree(tree));
        let text = to_text(&record, Format::Penn).unwrap();
        assert_eq!(parse_record(&text, Some(Format::Penn)).expect(&text).body, record.body, "{text}");
    }
}

#[test]
fn rnas_round_trip() {
    let mut rng = Rng::with_seed(3);
    for _ in 0..400 {
        let mut record = |_| {
            let length = rng.u32(1..40);
            let letters: Vec<u8> = (0..length).map(|_| b"ACGUNI"[rng.usize(..6)]).collect();
            let pairs = crossing_pairs(&mut rng, length, 20, 2);
            let rna = Rna::new(rng.bool().then_some(&letters), length as usize, &pairs).unwrap();
            let name = format!("{}x{}", awkward_text(&mut rng), awkward_text(&mut rng)).trim().to_owned();
            let body = Body::Rna(rna.with_strand_starts(vec![rng.u32(..120)]));
            Record { description: awkward_text(&mut rng).trim().to_owned(), ..Record::new(name, body) }
        };
        let mut originals: Vec<Record> = (0..3).map(&mut record).collect();
        for format in [Format::Dbn, Format::Ct, Format::Json, Format::Csv, Format::Tsv] {
            assert_eq!(read_back(&originals, format), originals, "{format}");
        }
        for record in &mut originals {
            record.body = Body::Rna(record.body.rna().unwrap().clone().with_strand_starts(Vec::new()));
        }
        assert_eq!(read_back(&originals, Format::Bpseq), originals);
    }
}

#[test]
fn a_record_without_a_sequence_does_not_take_the_one_above() {
    let originals = [records(">a\nGGAACC\n((..))\n"), records(">b\n(....)\n")].concat();
    assert_eq!(written(&originals, Format::Dbn), b">a\nGGAACC\n((..))\n>b\nnnnnnn\n(....)\n");
    assert_eq!(read_back(&originals, Format::Dbn), originals);
}

#[test]
fn json_keeps_classes() {
    let mut rng = Rng::with_seed(4);
    for _ in 0..200 {
        let joins =
            (0..12).map(|_| *rng.choice(&[Join::New, Join::Parent, Join::Sibling]).unwrap()).collect();
        let tree = random::tree(&mut rng, 12, 3).with_joins(joins);
        let Body::Tree(read) =
            read_back(&[Record::new("t", Body::Tree(tree.clone()))], Format::Json).remove(0).body
        else {
            panic!("an RNA");
        };
        assert_eq!(
            Quotient::of(&read, ClassRule::Paths).members,
            Quotient::of(&tree, ClassRule::Paths).members
        );
    }
}

#[test]
fn json_and_tables_keep_metadata_and_the_others_say_that_they_do_not() {
    let originals = records("id,structure,from\na,((..)),\"x, \"\"y\"\"\nz\"\nb,(..),\n");
    assert_eq!(fields(&originals[0]), ["from=x, \"y\"\nz"]);
    for format in [Format::Json, Format::Csv, Format::Tsv] {
        assert_eq!(read_back(&originals, format), originals);
    }
    let note = |format| {
        let mut writer = Writer::new(Vec::new(), format).unwrap();
        writer.write(&originals[0]).unwrap();
        writer.note()
    };
    assert_eq!(note(Format::Csv), None);
    assert_eq!(note(Format::Dbn).unwrap(), "dbn has no place for metadata; json keeps everything");
    assert!(note(Format::Newick).unwrap().contains("names, metadata"));
}

#[test]
fn what_a_format_cannot_hold_is_an_error() {
    let pairs: Vec<(u32, u32)> = (0..31).map(|five| (five, five + 31)).collect();
    let knotted = Record::new("k", Body::Rna(Rna::new(None, 62, &pairs).unwrap()));
    let broken_label = parse_record(r#"{"label":"a\nb"}"#, None).unwrap();
    let broken_name = Record { name: "a\nb".to_owned(), ..parse_record("(.)", None).unwrap() };
    let cases = [
        (&knotted, Format::Dbn),
        (&broken_label, Format::Bracket),
        (&broken_label, Format::Newick),
        (&broken_label, Format::Penn),
        (&broken_label, Format::Ct),
        (&broken_name, Format::Dbn),
        (&broken_name, Format::Bpseq),
    ];
    for (record, format) in cases {
        assert!(matches!(to_text(record, format), Err(WriteError::Unfit { .. })), "{format}");
        assert_eq!(&read_back(std::slice::from_ref(record), Format::Json)[0], record);
    }
    assert!(matches!(to_text(&knotted, Format::Stockholm), Err(WriteError::NotWritable(_))));
}

#[test]
fn an_rna_in_a_tree_format_is_its_bases_tree() {
    assert_eq!(
        to_text(&parse_record("AGAAC .(..)", None).unwrap(), Format::Newick).unwrap(),
        "(A,(A,A)GC)root;\n"
    );
}

#[test]
fn formats_are_named() {
    Format::ALL.iter().for_each(|&format| assert_eq!(format.to_string().to_uppercase().parse(), Ok(format)));
    assert!("pdf".parse::<Format>().unwrap_err().to_string().contains("bracket, clustal"));
}
