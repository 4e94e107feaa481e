//! Text alignments.

use dendrex_pictures::{Comparison, alignment_text};
use dendrex_trees::formats::dot_bracket;
use dendrex_trees::{Body, Rna, Viewpoint, random};
use fastrand::Rng;

use crate::cases::{Case, viewpoints};

fn text(case: &Case, width: usize) -> String {
    alignment_text(&case.comparison(), width).unwrap()
}

/// The five lines of all blocks, joined and without names or numbers.
fn rows(text: &str) -> [String; 5] {
    let mut rows: [String; 5] = Default::default();
    let lines: Vec<&str> = text.lines().filter(|line| !line.contains("circle")).collect();
    for block in lines.chunks(6) {
        // Every column has something in at least one of the two structure lines.
        let indent =
            [block[0], block[4]].iter().filter_map(|line| line.find(|symbol| symbol != ' ')).min().unwrap();
        let width = block[0].len().max(block[4].len()) - indent;
        for (row, line) in rows.iter_mut().zip(block) {
            row.extend(line.chars().chain(std::iter::repeat(' ')).skip(indent).take(width));
        }
    }
    rows
}

/// `row` without gaps, and with a `?` for each nucleotide of a hole.
fn ungapped(row: &str) -> String {
    let mut pieces: Vec<String> = row.split(" nt>").map(String::from).collect();
    for piece in pieces.iter_mut().rev().skip(1) {
        let (before, count) = piece.rsplit_once('<').unwrap();
        *piece = before.to_owned() + &"?".repeat(count.parse().unwrap());
    }
    pieces.concat().replace(['-', ' '], "")
}

fn sequence(rna: &Rna) -> String {
    String::from_utf8(rna.sequence().unwrap().to_vec()).unwrap()
}

#[test]
fn shows_both_lines_of_both_sides() {
    let lines = [
        "          ((((-...))))",
        "query   1 GGCA-AAAUGCC 11",
        "          |x|| |||||x|",
        "target  1 GACAUAAAUGUC 12",
        "          ((((....))))",
    ];
    assert_eq!(text(&Case::hairpins(), 80), lines.join("\n") + "\n");
}

#[test]
fn numbers_each_block() {
    let text = text(&Case::hairpins(), 0);
    let numbered: Vec<&str> = text.lines().filter(|line| line.starts_with(['q', 't'])).collect();
    assert_eq!(
        numbered,
        ["query   1 GGCA-AAAUG 9", "target  1 GACAUAAAUG 10", "query  10 CC 11", "target 11 UC 12"]
    );
}

#[test]
fn a_side_without_a_sequence_has_one_line() {
    let bodies = Case::rnas(["(...)", "GAAAC\n(...)"], &[]).records.map(|record| record.body);
    let shapes = Viewpoint { shape_only: true, ..Viewpoint::default() };
    let case = Case::new(bodies, shapes, &[(0, 0), (1, 1), (2, 2), (3, 3)]);
    assert_eq!(text(&case, 80), "query  1 (...) 5\n         |||||\ntarget 1 GAAAC 5\n         (...)\n");
}

#[test]
fn a_base_goes_with_the_end_of_a_pair_that_has_its_letter() {
    let aligned = |base: &str| rows(&text(&Case::rnas([base, "GAAAC\n(...)"], &[(0, 3)]), 80))[1].clone();
    assert_eq!([aligned("G\n."), aligned("C\n.")], ["G----", "----C"]);
}

#[test]
fn a_pair_that_moved_is_marked() {
    let case = Case::rnas(["AAGUC\n..(.)", "GUCAA\n(.).."], &[(0, 2), (1, 3), (2, 0), (3, 1)]);
    assert_eq!(rows(&text(&case, 80))[1..4], ["AAGUC--", "~~|||~~", "--GUCAA"]);
}

#[test]
fn a_sequence_alignment_is_shown_rather_than_the_mapping() {
    let case = Case::hairpins();
    let comparison = Comparison { columns: &[(0, 0), (1, 1), (2, 2), (3, 3), (4, 5)], ..case.comparison() };
    let rows = rows(&alignment_text(&comparison, 80).unwrap());
    assert_eq!(rows[1..4], ["GGCA-A", "|x|| |", "GACAUA"]);
}

#[test]
fn plain_trees_have_none() {
    assert_eq!(alignment_text(&Case::trees(["{a}", "{a}"], &[]).comparison(), 80), None);
}

#[test]
fn removing_the_gaps_gives_back_the_originals() {
    let mut rng = Rng::with_seed(1);
    for viewpoint in viewpoints().flat_map(|viewpoint| [viewpoint; 40]) {
        let (case, width) = (Case::random(&mut rng, viewpoint), rng.usize(30..120));
        let text = text(&case, width);
        assert!(text.lines().all(|line| line.len() <= width || line.contains("circle")), "{text}");
        let rows = rows(&text).map(|row| ungapped(&row));
        for (side, name, letters, symbols) in [(0, "query", 1, 0), (1, "target", 3, 4)] {
            let prefix = format!("{name} read as a circle from ");
            let start =
                text.lines().find_map(|line| line.strip_prefix(&prefix)).map_or(1, |at| at.parse().unwrap());
            let original = sequence(case.rna(side));
            assert_eq!(rows[letters], [&original[start - 1..], &original[..start - 1]].concat(), "{text}");
            if start == 1 {
                assert_eq!(rows[symbols], dot_bracket(case.rna(side)).unwrap(), "{text}");
            } else {
                assert!(viewpoint.sort_children, "{text}");
            }
        }
    }
}

#[test]
fn every_mapped_node_shares_its_columns() {
    let mut rng = Rng::with_seed(2);
    for _ in 0..300 {
        let case = Case::random(&mut rng, Viewpoint::default());
        let mut expected = Vec::new();
        for &(q, t) in &case.pairs {
            let nodes = [q as usize, t as usize];
            let ends = [0, 1].map(|side| case.viewed[side].spans(nodes[side]).count());
            let same = case.viewed[0].tree.label(nodes[0]) == case.viewed[1].tree.label(nodes[1]);
            let spans = nodes.into_iter().zip(&case.viewed).map(|(node, viewed)| viewed.covered([node]));
            expected.extend(vec![
                (spans.collect::<Vec<_>>(), if same { '|' } else { 'x' });
                ends[0].min(ends[1])
            ]);
        }
        let [_, query, marks, target, _] = rows(&text(&case, 60));
        for (column, mark) in marks.char_indices() {
            let filled = [&query, &target].map(|row| &row[column..=column] != "-");
            assert_eq!(mark != ' ', filled == [true, true]);
            if mark != ' ' {
                let at = [&query, &target].map(|row| ungapped(&row[..=column]).len() as u32);
                let found = expected.iter().position(|(spans, expected)| {
                    let holds = |side: usize| {
                        spans[side].iter().any(|span| (span.start..=span.end).contains(&at[side]))
                    };
                    *expected == mark && holds(0) && holds(1)
                });
                expected.swap_remove(found.expect("the column is mapped"));
            }
        }
        assert_eq!(expected, []);
    }
}

#[test]
fn a_region_shows_its_own_bases_and_the_sizes_of_its_holes() {
    let mut rng = Rng::with_seed(3);
    for _ in 0..300 {
        let case = Case::random(&mut rng, Viewpoint::default()).with_holes(&mut rng);
        let rows = rows(&text(&case, 50));
        for (side, row) in [(0, 1), (1, 3)] {
            let spans =
                case.viewed[side].covered(case.regions[side].iter().flatten().map(|&node| node as usize));
            let inside = |at: u32| spans.iter().any(|span| (span.start..=span.end).contains(&at));
            let masked: String = (1..)
                .zip(sequence(case.rna(side)).chars())
                .map(|(at, base)| if inside(at) { base } else { '?' })
                .collect();
            assert_eq!(ungapped(&rows[row]), masked.trim_matches('?'));
        }
    }
}

#[test]
fn a_rerooted_target_is_read_from_where_the_query_starts() {
    let mut rng = Rng::with_seed(4);
    for length in 2..80 {
        let (target, start) = (random::rna(&mut rng, length), rng.u32(1..length as u32));
        let moved = |at: u32| (at + length as u32 - start) % length as u32;
        let mut letters = sequence(&target).into_bytes();
        letters.rotate_left(start as usize);
        let pairs: Vec<_> = target.nested_pairs().map(|(a, b)| (moved(a), moved(b))).collect();
        let query = Rna::new(Some(&letters), length, &pairs).unwrap();

        let mut case = Case::new([query, target].map(Body::Rna), Viewpoint::default(), &[]);
        let [query, target] = &case.viewed;
        let nodes = 0..query.tree.len();
        let origin = |node: usize| {
            let first = query.spans(node).next()?.start - 1;
            let holds = |&other: &usize| target.spans(other).any(|span| moved(span.start - 1) == first);
            nodes.clone().find(holds).map(|other| other as u32)
        };
        case.viewed[1] =
            target.rearranged(query.tree.clone(), &nodes.clone().map(origin).collect::<Vec<_>>());
        case.pairs = nodes.map(|node| (node as u32, node as u32)).collect();

        let text = text(&case, 200);
        assert!(text.starts_with(&format!("target read as a circle from {}\n", start + 1)), "{text}");
        let rows = rows(&text);
        assert_eq!((&rows[0], &rows[1], &rows[2]), (&rows[4], &rows[3], &"|".repeat(length)));
    }
}
