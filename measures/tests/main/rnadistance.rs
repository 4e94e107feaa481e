//! RNAdistance's costs on its views give its numbers.

use std::collections::HashMap;

use dendrex_measures::bounds::Known;
use dendrex_measures::{Costs, Measure, Scorer, Setup};
use dendrex_trees::formats::parse_rna;
use dendrex_trees::{Body, Label, View, Viewpoint};

use crate::reference;

const VIEWS: [View; 4] = [View::Full, View::Hit, View::Weighted, View::Coarse];

fn distance(a: &Body, b: &Body, view: View, table: fn(View) -> Costs) -> i64 {
    let viewpoint = Viewpoint { view, ..Viewpoint::default() };
    let setup = Setup { rna: true, ..Setup::new(Measure::Edit, table(view)) };
    Scorer::new(&viewpoint.tree(a), &setup).cost(&viewpoint.tree(b), Known::NOTHING).unwrap().unwrap()
}

fn rna(text: &str) -> Body {
    Body::Rna(parse_rna(text).unwrap())
}

#[test]
fn small_structures_are_as_far_apart_as_in_rnadistance() {
    let all = ["((((....))))", "(((......)))", "((...))((...))", "............"].map(rna);
    let pairs = [(1, 0), (2, 0), (2, 1), (3, 0), (3, 1), (3, 2)];
    let triangle = pairs.map(|(a, b)| distance(&all[a], &all[b], View::Full, Costs::rnadistance));
    assert_eq!(triangle, [4, 12, 12, 16, 12, 14]);
    let hairpins = [4, 5, 6].map(|pairs| rna(&format!("{}....{}", "(".repeat(pairs), ")".repeat(pairs))));
    assert_eq!([1, 2].map(|b| distance(&hairpins[0], &hairpins[b], View::Full, Costs::rnadistance)), [2, 4]);
}

#[test]
fn both_tables_give_the_numbers_of_viennarna() {
    // From `tree_edit_distance` of ViennaRNA 2.8.0, with `cost_matrix` 0 and 1.
    let cases = [
        ("((((....))))", "..((...)).((....))", [14, 14, 13, 3], [14, 14, 335, 105]),
        ("(((..))((..)))", "((.((...)).)).", [10, 10, 14, 5], [10, 10, 330, 113]),
        ("(((...)).)", "(.((...)))", [2, 2, 0, 1], [2, 2, 0, 3]),
        ("((..((...))..((...)).))", "......", [17, 23, 34, 9], [17, 23, 1035, 290]),
        ("((((...))...))", "(()).((.(...).))", [10, 10, 8, 4], [10, 10, 31, 108]),
    ];
    for (a, b, usual, shapiro) in cases {
        assert_eq!(VIEWS.map(|view| distance(&rna(a), &rna(b), view, Costs::rnadistance)), usual, "{a} {b}");
        assert_eq!(VIEWS.map(|view| distance(&rna(a), &rna(b), view, Costs::shapiro)), shapiro, "{a} {b}");
    }
}

#[test]
fn the_bases_view_has_the_costs_of_the_full_one() {
    let a = rna(">a\nGGHSPMCCA\n((....)).");
    let b = rna(">b\nAUGBBBCAU\n.((...)).");
    for table in [Costs::rnadistance, Costs::shapiro] {
        assert_eq!(distance(&a, &b, View::Bases, table), distance(&a, &b, View::Full, table));
    }
}

#[test]
fn floors_and_symmetry_hold_for_all_labels() {
    let labels =
        ["root", "", "A", "GC", "U", "U1", "U2", "P", "P70", "H0", "M0", "B", "I1", "S3", "E4000000000"];
    let labels = labels.map(Label::new);
    for costs in View::ALL.into_iter().flat_map(|view| [Costs::rnadistance(view), Costs::shapiro(view)]) {
        let floor = costs.floor();
        for (a, b) in labels.into_iter().flat_map(|a| labels.map(|b| (a, b))) {
            assert!(costs.delete(a) >= floor.delete && costs.insert(a) == costs.delete(a));
            assert!(costs.rename(a, b) >= if a == b { floor.keep } else { floor.rename });
            assert_eq!(costs.rename(a, b), costs.rename(b, a));
        }
    }
    assert_eq!(Costs::rnadistance(View::Hit).floor().delete, 1);
}

#[test]
#[ignore = "needs the reference data"]
fn archiveii_distances_are_those_of_rnadistance() {
    let records = reference::records("data/rna/archiveii.dbn.gz");
    let bodies: HashMap<_, _> = records.into_iter().map(|record| (record.name, record.body)).collect();
    for row in reference::table("expected/archiveii-rnadistance.tsv").1 {
        let found = VIEWS.map(|view| distance(&bodies[&row[0]], &bodies[&row[1]], view, Costs::rnadistance));
        assert_eq!(found.map(|distance| distance.to_string()), row[2..], "{row:?}");
    }
}
