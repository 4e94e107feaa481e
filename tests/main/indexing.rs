//! What the tests of an index share: made-up input, and ways to look at the index `db` in a folder.

use std::collections::BTreeMap;
use std::fs;
use std::ops::Range;

use crate::run::{Folder, Outcome};

/// Random structures named `r_N` for each number. Another `variant` gives other structures the same names.
pub fn rnas(numbers: Range<u64>, variant: u64) -> String {
    let record = |number: u64| {
        let rng = &mut fastrand::Rng::with_seed(number << 8 | variant);
        let length = rng.usize(30..90);
        let rna = dendrex_trees::random::rna(rng, length);
        let symbol = |base| rna.partner(base).map_or('.', |partner| if base < partner { '(' } else { ')' });
        let sequence = str::from_utf8(rna.sequence().unwrap()).unwrap();
        format!(">r_{number}\n{sequence}\n{}\n", (0..length).map(symbol).collect::<String>())
    };
    numbers.map(record).collect()
}

/// Asserts exit status 1 and an error that has `expected` in it.
#[track_caller]
pub fn assert_fails(outcome: &Outcome, expected: &str) {
    assert!(outcome.status == Some(1) && outcome.stderr.contains(expected), "no {expected:?} in {outcome:?}");
}

impl Folder {
    /// The records of `db`, or `None` if it does not exist.
    pub fn export(&self) -> Option<String> {
        self.path("db").exists().then(|| self.ok("convert db --to dbn"))
    }

    /// One figure of `dendrex info db`.
    pub fn figure(&self, key: &str) -> u64 {
        let info: serde_json::Value = serde_json::from_str(&self.ok("info db --format json")).unwrap();
        info[key].as_u64().unwrap()
    }

    /// The files of `db`.
    pub fn files(&self) -> BTreeMap<String, Vec<u8>> {
        let read = |name: String| (name.clone(), fs::read(self.path("db").join(name)).unwrap());
        self.list("db").into_iter().map(read).collect()
    }
}
