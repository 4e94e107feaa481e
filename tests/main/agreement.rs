//! The commands agree with each other under every measure, view and kind of costs, or say why they refuse.

use std::collections::BTreeMap;

use dendrex::{Measure, Quantity, View};
use dendrex_trees::{Body, Record, formats, random};
use fastrand::Rng;

use crate::run::{Folder, cells};

const RECORDS: usize = 6;
/// Even costs, uneven ones, an uneven table, and scores.
const PRICES: [&str; 5] =
    ["", "--delete 3 --insert 0.5", "--insert 2 --rename 1.5", "--costs uneven.txt", "--match 2 --gap -0.5"];
const UNEVEN_TABLE: &str = "* - 2\n- * 1\nGC AU 0.5\nAU GC 3\nCG AU 2\na b 0.25\nb a 4\n";

/// Values by the numbers of the query and the target, from 0.
type Values = BTreeMap<(usize, usize), f64>;

/// One way to compare the records of one file.
struct Case<'a> {
    folder: &'a Folder,
    file: &'a str,
    method: String,
}

impl Case<'_> {
    /// The rows of `command`, or `None` if it is refused with a reason and prints nothing.
    fn rows(&self, command: &str) -> Option<Vec<Vec<String>>> {
        let line = format!("{command} {} --threads 1", self.method);
        let outcome = self.folder.run(&line);
        if outcome.status == Some(0) {
            return Some(cells(&outcome.stdout).split_off(1));
        }
        let is_refusal = matches!(outcome.status, Some(1 | 2)) && outcome.stdout.is_empty();
        assert!(is_refusal && outcome.stderr.contains("error: "), "{line}: {outcome:?}");
        None
    }

    fn matrix(&self, quantity: Quantity) -> Option<Values> {
        let rows = self.rows(&format!("matrix {} --value {quantity}", self.file))?;
        let mut values = Values::new();
        for (query, row) in rows.iter().enumerate() {
            for (target, cell) in row[1..].iter().enumerate() {
                values.insert((query, target), self.finite(cell));
            }
        }
        assert_eq!(values.len(), RECORDS * RECORDS, "{}", self.method);
        Some(values)
    }

    /// For each of `quantities`, its value in every hit of `command`.
    fn hits(&self, command: &str, quantities: &[Quantity]) -> Option<Vec<Values>> {
        let names: Vec<&str> = quantities.iter().map(|quantity| quantity.name()).collect();
        let rows = self.rows(&format!("{command} --columns query,target,{}", names.join(",")))?;
        let column = |column: usize| {
            let values: Values = rows
                .iter()
                .map(|row| ((number(&row[0]), number(&row[1])), self.finite(&row[2 + column])))
                .collect();
            assert_eq!(values.len(), rows.len(), "{command} {}", self.method);
            values
        };
        Some((0..quantities.len()).map(column).collect())
    }

    fn finite(&self, cell: &str) -> f64 {
        let value = cell.parse().ok().filter(|value: &f64| value.is_finite());
        value.unwrap_or_else(|| panic!("{cell:?} under {} on {}", self.method, self.file))
    }

    /// Tells whether the method was accepted, and how many pairs were near in one direction only.
    fn check(&self) -> Option<usize> {
        let file = self.file;
        let search = format!("search {file} {file} --top all --database-size 1");
        let given = Quantity::ALL.iter().filter_map(|&quantity| Some((quantity, self.matrix(quantity)?)));
        let (quantities, matrices): (Vec<Quantity>, Vec<Values>) = given.unzip();
        if quantities.is_empty() {
            assert_eq!(self.rows(&search), None, "{}", self.method);
            return None;
        }
        assert_eq!(self.hits(&search, &quantities).as_ref(), Some(&matrices), "search {}", self.method);
        let compare = format!("compare queries-{file} targets-{file}");
        assert_eq!(self.hits(&compare, &quantities).as_ref(), Some(&matrices), "compare {}", self.method);

        // A threshold that about a third of the pairs are within.
        let mut sorted: Vec<f64> = matrices[0].values().copied().collect();
        sorted.sort_by(f64::total_cmp);
        let most = sorted[sorted.len() * 4 / 9].max(0.0);
        let is_near = |a: usize, b: usize| matrices[0][&(a, b)] <= most;
        let threshold = format!("--max-distance {most}");
        let Some(pairs) = self.hits(&format!("pairs {file} {threshold}"), &quantities) else {
            assert_eq!(self.rows(&format!("split {file} {threshold}")), None, "{}", self.method);
            return Some(0);
        };
        for (listed, matrix) in pairs.iter().zip(&matrices) {
            let mut expected = matrix.clone();
            expected.retain(|&(a, b), _| is_near(a, b) && (a < b || !is_near(b, a)));
            assert_eq!(listed, &expected, "pairs {threshold} {}", self.method);
        }
        self.check_groups(&threshold, |a, b| is_near(a, b) || is_near(b, a));
        Some(pairs[0].keys().filter(|(a, b)| a > b).count())
    }

    fn check_groups(&self, threshold: &str, is_near: impl Fn(usize, usize) -> bool) {
        let Case { folder, file, method } = self;
        let parts = self.rows(&format!("split {file} {threshold} --parts a=0.5,b=0.5")).unwrap();
        folder.ok(&format!("dedup {file} {threshold} {method} --clusters clusters.tsv"));
        let mut representatives = [usize::MAX; RECORDS];
        for row in &cells(&folder.read("clusters.tsv"))[1..] {
            representatives[number(&row[1])] = number(&row[0]);
        }
        for a in 0..RECORDS {
            let is_kept = |record: usize| representatives[record] == record;
            assert!(is_kept(a) || is_near(representatives[a], a), "dedup {threshold} {method}");
            for b in (0..a).filter(|&b| is_near(a, b)) {
                assert_eq!(parts[a][1], parts[b][1], "split {threshold} {method}");
                assert!(!(is_kept(a) && is_kept(b)), "dedup {threshold} {method}");
            }
        }
    }
}

fn number(name: &str) -> usize {
    name[1..].parse().unwrap()
}

/// Writes the records to `file`, and each pair of them to the same place of two further files.
fn write_records(folder: &Folder, file: &str, mut body: impl FnMut() -> Body) {
    let text = |number| formats::to_text(&Record::new(format!("r{number}"), body()), formats::Format::Json);
    let texts: Vec<String> = (0..RECORDS).map(text).map(Result::unwrap).collect();
    folder.write(file, texts.concat());
    folder
        .write(&format!("queries-{file}"), texts.iter().map(|text| text.repeat(RECORDS)).collect::<String>());
    folder.write(&format!("targets-{file}"), texts.concat().repeat(RECORDS));
}

#[test]
fn every_combination_is_refused_or_gives_the_same_numbers() {
    let rng = &mut Rng::with_seed(13);
    let folder = Folder::new();
    folder.write("uneven.txt", UNEVEN_TABLE);
    write_records(&folder, "rnas.jsonl", || {
        let length = rng.usize(6..14);
        Body::Rna(random::rna(rng, length))
    });
    write_records(&folder, "trees.jsonl", || {
        let nodes = rng.usize(1..8);
        Body::Tree(random::tree(rng, nodes, 3))
    });
    let mut one_way_pairs = 0;
    for measure in Measure::ALL {
        let mut accepted = 0;
        for view in View::ALL {
            for prices in PRICES {
                for file in ["rnas.jsonl", "trees.jsonl"] {
                    let method = format!("--measure {measure} --view {view} {prices}");
                    let case = Case { folder: &folder, file, method };
                    // Most combinations are refused, and one command is enough to learn that.
                    if case.rows(&format!("compare {file} {file}")).is_some() {
                        one_way_pairs += case.check().expect("compare accepts it, so matrix must");
                        accepted += 1;
                    }
                }
            }
        }
        assert!(accepted >= 2, "{measure} was hardly tried");
    }
    assert!(one_way_pairs > 20, "only {one_way_pairs} pairs were near in one direction alone");
}

#[test]
fn a_pair_that_is_near_in_one_direction_counts_as_near() {
    let folder = Folder::new();
    folder.write("large", "large:{p{q}{r}{s}{t}}\n");
    folder.write("small", "small:{p}\n");
    folder.write("both", folder.read("large") + &folder.read("small"));
    let near = "--delete 4 --max-distance 4";
    let parts = folder.rows(&format!("split both {near} --parts a=0.5,b=0.5"));
    assert_eq!(parts[0][1], parts[1][1]);
    assert_eq!(folder.rows(&format!("pairs both {near} --columns query,distance")), [["small", "4"]]);
    assert_eq!(folder.ok(&format!("dedup both {near}")).lines().count(), 1);
    assert_eq!(folder.ok(&format!("dedup large --against small {near}")), "");
}

#[test]
fn the_similarity_of_a_pattern_ignores_the_size_of_the_target() {
    let folder = Folder::new();
    folder.write("targets", format!("stranger:{{z{}}}\nclose:{{p{{q}}{{r}}{{x}}}}\n", "{y}".repeat(50)));
    for measure in ["subtree", "subtree-cut", "subtree-prune"] {
        let search =
            format!("search '{{p{{q}}{{r}}{{s}}}}' targets -m {measure} --columns target,similarity");
        assert_eq!(
            folder.rows(&format!("{search} --rank similarity")),
            [["close", "0.75"], ["stranger", "0"]]
        );
        assert_eq!(folder.rows(&format!("{search} --min-similarity 0.5")), [["close", "0.75"]]);
    }
}
