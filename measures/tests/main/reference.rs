//! The reference data: public records, and answers computed by other programs.

use std::path::PathBuf;

use dendrex_trees::formats::{ReadOptions, Reader, Source, parse_rna, parse_tree};
use dendrex_trees::{Record, Tree};

fn path(file: &str) -> PathBuf {
    PathBuf::from(std::env::var_os("DENDREX_REFERENCE").expect("DENDREX_REFERENCE is set")).join(file)
}

pub fn records(file: &str) -> Vec<Record> {
    Reader::open(Source::path(path(file)), &ReadOptions::default()).unwrap().map(Result::unwrap).collect()
}

/// The header of a table, and its rows; at least one.
pub fn table(file: &str) -> (Vec<String>, Vec<Vec<String>>) {
    let text = std::fs::read_to_string(path(file)).unwrap();
    let mut rows: Vec<Vec<String>> =
        text.lines().map(|line| line.split('\t').map(str::to_owned).collect()).collect();
    assert!(rows.len() > 1, "{file} has no rows");
    (rows.remove(0), rows)
}

/// The two trees and the number in `column` of each row. An RNA takes two cells.
pub fn pairs(file: &str, column: &str) -> Vec<(Tree, Tree, i64)> {
    let (header, rows) = table(file);
    let place = |title: &str| header.iter().position(|cell| cell == title);
    let pair = |row: Vec<String>| {
        let [query, target] = match place("query").zip(place("target")) {
            Some((query, target)) => [query, target].map(|cell| parse_tree(&row[cell]).unwrap()),
            None => [0, 2].map(|cell| parse_rna(&row[cell..cell + 2].join(" ")).unwrap().bases_tree()),
        };
        (query, target, row[place(column).unwrap()].parse().unwrap())
    };
    rows.into_iter().map(pair).collect()
}
