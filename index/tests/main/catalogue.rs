//! Queries over names, descriptions, metadata and sizes.

use dendrex_index::{Collection, Error};
use dendrex_trees::{Body, Record, Rna};

use crate::support::{add, place, remove};

const STEM: &str = "((((((((((((....))))))))))))";

/// Name, description, length and metadata.
type Row<'a> = (&'a str, &'a str, usize, &'a [(&'a str, &'a str)]);

fn model() -> Vec<Record> {
    let long = "x".repeat(300);
    let rows: [Row; 6] = [
        ("bpRNA_CRW_5", "Escherichia coli 16S", 10, &[("energy", "-12.5"), ("Host Name", "Homo sapiens")]),
        ("bpRNA_CRW_53588", "coli of Escherichia", 20, &[("energy", "-3"), ("length", "7")]),
        ("bpRNA_RFAM_5", "", 30, &[("energy", "12.5"), ("tag", "a"), ("tag", "b")]),
        ("AB001.1/5-80", "Ölbaum", 40, &[("energy", "unknown")]),
        ("---", "", 50, &[("energy", "-0.0")]),
        (&long, "", 60, &[("target", STEM)]),
    ];
    let record = |(name, description, length, metadata): Row| Record {
        description: description.to_owned(),
        metadata: metadata.iter().map(|&(key, value)| (key.to_owned(), value.to_owned())).collect(),
        ..Record::new(name, Body::Rna(Rna::new(None, length, &[(0, 9), (1, 8)]).unwrap()))
    };
    rows.map(record).to_vec()
}

/// In memory, and on disk after a record that is removed again.
fn collections() -> [Collection; 2] {
    let (_parent, path) = place();
    let gone = Record {
        name: "CRW gone".to_owned(),
        metadata: vec![("past".into(), "1".into())],
        ..model().remove(0)
    };
    add(&path, &[vec![gone], model()].concat());
    remove(&path, &["CRW gone"]);
    [Collection::from_records(model()).unwrap(), Collection::open(&path).unwrap()]
}

#[test]
fn queries_match_the_right_records() {
    let long = format!("name:{}", "x".repeat(300));
    let stem = format!("target:\"{STEM}\"");
    let cases: &[(&str, &[u32])] = &[
        ("*", &[0, 1, 2, 3, 4, 5]),
        ("bpRNA_CRW_5", &[0]),
        ("name:BPRNA_crw_53588", &[1]),
        ("crw", &[0, 1]),
        ("name:5", &[0, 2, 3]),
        ("name:bpRNA_CRW_5*", &[0, 1]),
        ("name:RF*", &[2]),
        ("name:*_5", &[0, 2]),
        ("name:bp*CRW*8", &[1]),
        ("name:/bpRNA_.*_[0-9]/", &[0, 2]),
        ("name:/CRW|rfam/", &[0, 1, 2]),
        ("name:\"AB001.1/5-80\"", &[3]),
        ("name:AB001.1/5-80", &[3]),
        ("name:\"---\"", &[4]),
        ("name: IN [bpRNA_CRW_5 CRW bpRNA_RFAM_5]", &[0, 2]),
        ("name:[a TO bpRNA_CRW_5]", &[0, 3]),
        (&long, &[5]),
        ("\"escherichia coli\"", &[0]),
        ("\"coli escherichia\"~1", &[1]),
        ("description:\"coli 16\"*", &[0]),
        ("description:\"esch\"*", &[0, 1]),
        ("description:ölbaum", &[3]),
        ("description:*", &[0, 1, 3]),
        ("description:crw", &[]),
        ("size:9", &[0]),
        ("size:[19 TO 39}", &[1, 2]),
        ("size: IN [9 59]", &[0, 5]),
        ("length:>40", &[4, 5]),
        ("length:<=20", &[0, 1]),
        ("length:[50 TO *]", &[4, 5]),
        ("length:[30 TO 10]", &[]),
        ("meta.length:7", &[1]),
        ("energy:-12.5", &[0]),
        ("energy:12.50", &[2]),
        ("energy:0", &[4]),
        ("energy:<0", &[0, 1]),
        ("energy:[-5 TO 20]", &[1, 2, 4]),
        ("energy:unknown", &[3]),
        ("host_name:sapiens", &[0]),
        ("sapiens", &[0]),
        ("tag:a AND tag:b", &[2]),
        ("tag:\"a b\"", &[]),
        ("tag:*", &[2]),
        ("crw rfam", &[0, 1, 2]),
        ("name:(crw OR rfam) AND length:>10", &[1, 2]),
        ("+crw rfam", &[0, 1]),
        ("bprna -crw", &[2]),
        ("-bprna", &[3, 4, 5]),
        ("NOT bprna", &[3, 4, 5]),
        ("bprna AND NOT crw", &[2]),
        ("NOT crw AND NOT rfam", &[3, 4, 5]),
        ("NOT crw AND bprna", &[2]),
        ("rfam OR NOT bprna", &[2, 3, 4, 5]),
        ("NOT (crw OR rfam)", &[3, 4, 5]),
        ("crw AND 5 OR ölbaum", &[0, 3]),
        ("crw^2", &[0, 1]),
        ("NOT NOT crw", &[0, 1]),
        ("\"coli escherichia\"~2", &[0, 1]),
        ("bprna AND energy:\"-1.25e1\"", &[0]),
        ("bprna AND energy:<-3", &[0]),
        ("(energy:[-13 TO -0.5} AND energy:-3)", &[1]),
        (&stem, &[5]),
    ];
    for collection in collections() {
        let found = |query| {
            collection
                .matching(query)
                .map(|set| set.iter().collect::<Vec<_>>())
                .map_err(|error| error.to_string())
        };
        let wrong = cases.iter().filter(|(query, expected)| found(query).as_deref() != Ok(expected));
        assert_eq!(wrong.map(|(query, _)| (query, found(query))).collect::<Vec<_>>(), []);
    }
}

#[test]
fn bad_queries_say_what_is_wrong() {
    let deep = format!("{}a{}", "(".repeat(5000), ")".repeat(5000));
    let (quoted, negated) = ("(\")\" ".repeat(5000), format!("{}a", "NOT ".repeat(50_000)));
    let after_pattern = format!("name:/5'/ {deep}");
    let cases = [
        ("colour:red", "the fields are description, energy, host_name, length, name, size, tag, target"),
        ("past:1", "no record has a field \"past\""),
        ("size:big", "size takes a number"),
        ("size:[1 TO big]", "size takes a number"),
        ("size:/1.*/", "not a pattern"),
        ("name:/[/", "malformed"),
        ("[1 TO 2]", "needs a field"),
        ("name:(a", "syntax"),
        ("a AND", "syntax"),
        (" ", "empty"),
        (&deep, "nest"),
        (&quoted, "nest"),
        (&negated, "nest"),
        (&after_pattern, "nest"),
        ("bprna AND energy:<-1e5", "-1e5"),
        ("bprna AND energy:-3kcal", "-3kcal"),
    ];
    for collection in collections() {
        for (query, expected) in cases {
            let result = collection.matching(query);
            assert!(
                matches!(&result, Err(Error::Query { cause, .. }) if cause.contains(expected)),
                "{query}: {result:?}"
            );
        }
    }
}

#[test]
fn any_text_gives_records_or_an_error() {
    let pieces = [
        "name:",
        "size:",
        "tag:",
        "*",
        "*",
        " ",
        " ",
        "(",
        ")",
        "[",
        "]",
        "{",
        "}",
        " TO ",
        "IN",
        " AND ",
        " OR ",
        "NOT ",
        "\"",
        "'",
        "/",
        "\\",
        "+",
        "-",
        "~",
        "^",
        ">",
        "=",
        ":",
        "crw",
        "5",
        "é",
        "\0",
        "\u{a0}",
        "\u{10ffff}",
    ];
    let (collection, mut rng) = (Collection::from_records(model()).unwrap(), fastrand::Rng::with_seed(1));
    let mut answered = 0;
    for _ in 0..5000 {
        let query: String = (0..rng.usize(1..7)).map(|_| pieces[rng.usize(..pieces.len())]).collect();
        let result = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| collection.matching(&query)));
        assert!(matches!(result, Ok(Ok(_) | Err(Error::Query { .. }))), "{query:?}");
        answered += usize::from(matches!(result, Ok(Ok(_))));
    }
    assert!(answered > 500);
}
