//! Answers computed by other programs, through the binary.

use std::fs;

use crate::run::{Folder, cells, reference};

const SCORES: &str = "--match 2 --mismatch -1 --gap -1";

/// The headings and the rows of a file of right answers.
fn expected(name: &str) -> (Vec<String>, Vec<Vec<String>>) {
    let mut rows = cells(&fs::read_to_string(reference(&format!("expected/{name}.tsv"))).unwrap());
    assert!(rows.len() > 1);
    (rows.remove(0), rows)
}

fn column(rows: &[Vec<String>], at: usize) -> Vec<&str> {
    rows.iter().map(|row| &*row[at]).collect()
}

/// Each row is a query and a target of `width` cells each, then a value for each measure.
fn check_measures(name: &str, width: usize) {
    let (folder, (headings, rows)) = (Folder::new(), expected(name));
    for (file, start) in [("queries", 0), ("targets", width)] {
        folder.write(
            file,
            rows.iter().map(|row| row[start..start + width].join("\n") + "\n").collect::<String>(),
        );
    }
    for (at, measure) in headings.iter().enumerate().skip(2 * width) {
        let has_scores = measure.ends_with("global") || measure.ends_with("local");
        let (scores, value) = if has_scores { (SCORES, "score") } else { ("", "distance") };
        let options = format!("queries targets --measure {measure} {scores}");
        let compared = folder.rows(&format!("compare {options} --columns {value}"));
        assert_eq!(column(&compared, 0), column(&rows, at), "compare, {measure}");

        let mut found = folder.rows(&format!("search {options} --top all --columns {value},qnumber,tnumber"));
        found.retain(|hit| hit[1] == hit[2]);
        assert_eq!(column(&found, 0), column(&rows, at), "search, {measure}");
    }
}

#[test]
#[ignore = "needs the reference data"]
fn small_trees() {
    check_measures("small-trees", 1);
}

#[test]
#[ignore = "needs the reference data"]
fn small_rnas() {
    check_measures("small-rnas", 2);
}

#[test]
#[ignore = "needs the reference data"]
fn salzburg_pairs() {
    check_measures("salzburg-pairs", 1);
}

#[test]
#[ignore = "needs the reference data"]
fn thesis_pairs_under_every_algorithm() {
    let (folder, text) = (Folder::new(), fs::read_to_string(reference("data/rna/thesis-pairs.dbn")).unwrap());
    let records: Vec<&str> = text.split('>').collect();
    folder.write("a", format!(">{}>{}", records[1], records[3]));
    folder.write("b", format!(">{}>{}", records[2], records[4]));
    for algorithm in ["auto", "left", "right", "klein", "demaine", "optimal"] {
        assert_eq!(
            folder.rows(&format!("compare a b --columns distance --algorithm {algorithm}")),
            [["134"], ["475"]]
        );
    }
}

#[test]
#[ignore = "needs the reference data"]
fn top_ten_of_bprna() {
    let (folder, (_, rows)) = (Folder::new(), expected("bprna-top10"));
    folder.ok(&format!("index db '{}'", reference("data/rna/bprna-1m.dbn.gz")));
    let hits = folder.rows(&format!("search '{}' db", reference("data/rna/bprna-queries.dbn")));
    let found: Vec<_> = hits.chunks(10).map(|ten| [ten[9][0].clone(), column(ten, 2).join(",")]).collect();
    assert_eq!(rows, found);
}

#[test]
#[ignore = "needs the reference data"]
fn rnadistance_in_its_four_views() {
    let (folder, (views, rows)) = (Folder::new(), expected("archiveii-rnadistance"));
    let all = folder.ok(&format!("convert '{}' --to dbn", reference("data/rna/archiveii.dbn.gz")));
    let record =
        |name: &str| all.split('>').find(|record| record.split_whitespace().next() == Some(name)).unwrap();
    for (at, file) in ["a", "b"].into_iter().enumerate() {
        folder.write(file, rows.iter().map(|row| format!(">{}", record(&row[at]))).collect::<String>());
    }
    for (at, view) in views.iter().enumerate().skip(2) {
        let found = folder.rows(&format!("compare a b --view {view} --costs rnadistance"));
        assert_eq!(column(&found, 2), column(&rows, at), "{view}");
    }
}

fn check_pairs(data: &str, answers: &str, distance: u32) {
    let options = format!("--max-distance {distance} --columns qnumber,tnumber,distance");
    let found = Folder::new().rows(&format!("pairs '{}' {options}", reference(data)));
    assert!(found == expected(answers).1, "{} pairs in {data}", found.len());
}

#[test]
#[ignore = "needs the reference data"]
fn pairs_of_archiveii() {
    check_pairs("data/rna/archiveii.dbn.gz", "archiveii-pairs-10", 10);
}

#[test]
#[ignore = "needs the reference data"]
fn pairs_of_sentiment_trees_in_both_notations() {
    check_pairs("data/trees/sentiment.bracket.gz", "sentiment-pairs-5", 5);
    check_pairs("data/trees/sentiment.ptb.gz", "sentiment-pairs-5", 5);
}

#[test]
#[ignore = "needs the reference data"]
fn pairs_of_address_trees() {
    check_pairs("data/trees/bolzano.bracket", "bolzano-pairs-14", 14);
}
