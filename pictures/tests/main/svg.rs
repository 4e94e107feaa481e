//! SVG pictures, read back with an XML parser.

use std::collections::BTreeMap;

use dendrex_pictures::{Layout, comparison_svg};
use dendrex_trees::{Body, Label, Rna, TreeBuilder, Viewpoint};
use fastrand::Rng;
use quick_xml::events::Event;

use crate::cases::{Case, MARKUP, viewpoints};

/// The contents of every element called `name`. Fails unless `svg` is well formed and has only shapes and text.
fn contents(svg: &str, name: &str) -> Vec<String> {
    assert!(!svg.contains(|character: char| character.is_control() && character != '\n'));
    assert!(!svg.contains(['\u{202e}', '\u{ffff}']) && !svg.contains("NaN") && !svg.contains("inf"));
    let (mut reader, mut found) = (quick_xml::Reader::from_str(svg), Vec::new());
    loop {
        match reader.read_event().unwrap() {
            Event::Eof => return found,
            Event::Start(element) if element.name().0 == name => {
                let text = reader.read_text(element.name()).unwrap();
                assert!(!text.contains('<'));
                found.push(quick_xml::escape::unescape(&text).unwrap().into_owned());
            }
            Event::Start(element) | Event::Empty(element) => {
                assert!(matches!(element.name().0, "svg" | "rect" | "g" | "path" | "text" | "title"));
                assert!(element.attributes().all(|attribute| attribute.is_ok()));
            }
            event => assert!(matches!(event, Event::End(_) | Event::Text(_) | Event::GeneralRef(_))),
        }
    }
}

fn tooltips(case: &Case, layout: Layout) -> BTreeMap<String, usize> {
    let mut counts = BTreeMap::new();
    for tooltip in contents(&comparison_svg(&case.comparison(), layout), "title") {
        *counts.entry(tooltip).or_default() += 1;
    }
    counts
}

#[test]
fn each_nucleotide_tells_its_fate_and_its_partner() {
    for layout in [Layout::Loops, Layout::Arcs] {
        let tooltips = tooltips(&Case::hairpins(), layout);
        assert_eq!(tooltips["GC (2, 10) is renamed to AU (2, 11)"], 4);
        assert_eq!(tooltips["A (5) matches A (6)"], 2);
        assert_eq!(tooltips["U (5) is inserted"], 1);
        assert_eq!(tooltips.values().sum::<usize>(), 11 + 12);
    }
}

#[test]
fn nodes_outside_the_region_are_neither_deleted_nor_inserted() {
    let mut case = Case::trees(["{a{b}{c}}", "{r{x}{a{d}}}"], &[(0, 1), (2, 2)]);
    case.regions[1] = Some(vec![1, 2]);
    let expected = [
        "a (1) matches a (3)",
        "b (2) is renamed to d (4)",
        "c (3) is deleted",
        "r (1) is not compared",
        "x (2) is not compared",
    ];
    assert_eq!(tooltips(&case, Layout::Loops).into_keys().collect::<Vec<_>>(), expected);
    let texts = contents(&comparison_svg(&case.comparison(), Layout::Loops), "text");
    assert!(texts.iter().any(|text| text == "Target, 4 nodes, region 3–4"), "{texts:?}");
}

#[test]
fn ends_positions_and_pseudoknots_are_marked() {
    let case = Case::rnas(["((((..[[..))))..]]..", "((((....&....))))"], &[]);
    let texts = contents(&comparison_svg(&case.comparison(), Layout::Loops), "text");
    let count = |wanted: &str| texts.iter().filter(|text| *text == wanted).count();
    assert_eq!(["5′", "3′", "10", "20", "pseudoknot", "region"].map(count), [3, 3, 2, 1, 1, 0]);
}

#[test]
fn markup_stays_text() {
    let svg = comparison_svg(&Case::full_of_markup().comparison(), Layout::Loops);
    let shown = format!("{MARKUP}\\u{{1b}}\\u{{0}}\\u{{202e}}\\u{{ffff}} (1)");
    assert!(contents(&svg, "title").contains(&format!("{shown} matches {shown}")));
    assert!(contents(&svg, "text").contains(&"<i>".to_owned()));
}

#[test]
fn every_view_draws_every_letter_the_same_way_twice() {
    let mut rng = Rng::with_seed(1);
    for (round, viewpoint) in viewpoints().flat_map(|viewpoint| [viewpoint; 8]).enumerate() {
        let case = Case::random(&mut rng, viewpoint);
        let case = if round % 2 == 0 { case } else { case.with_holes(&mut rng) };
        for layout in [Layout::Loops, Layout::Arcs] {
            let svg = comparison_svg(&case.comparison(), layout);
            let letters =
                contents(&svg, "text").into_iter().filter(|text| ["A", "C", "G", "U"].contains(&&**text));
            assert_eq!(letters.count(), case.rna(0).len() + case.rna(1).len());
            assert_eq!(svg, comparison_svg(&case.comparison(), layout));
        }
    }
}

#[test]
fn depth_needs_no_stack() {
    const DEPTH: u32 = 10_000;
    let mut builder = TreeBuilder::default();
    (0..DEPTH).for_each(|_| builder.open(Label::EMPTY));
    while builder.close().is_some() {}
    // Each pair holds a base and the next pair.
    let pairs: Vec<_> = (0..DEPTH).map(|level| (2 * level, 3 * DEPTH - 1 - level)).collect();
    let bulges = Rna::new(None, 3 * DEPTH as usize, &pairs).unwrap();
    let draw = move || {
        let chain = Body::Tree(builder.finish().unwrap());
        let dot = Body::Rna(Rna::new(None, 1, &[]).unwrap());
        [[chain.clone(), chain], [Body::Rna(bulges), dot]].map(|bodies| {
            let case = Case::new(bodies, Viewpoint::default(), &[]);
            comparison_svg(&case.comparison(), Layout::Loops).matches("data-node").count() as u32
        })
    };
    let marks = std::thread::Builder::new().stack_size(128 << 10).spawn(draw).unwrap().join().unwrap();
    assert_eq!(marks, [2 * DEPTH, 3 * DEPTH + 1]);
}
