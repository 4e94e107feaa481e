//! The views `knots`, `topology` and `syntax`.

use std::collections::BTreeSet;

use dendrex_trees::formats::{Format, parse_record, to_text};
use dendrex_trees::{Body, Label, Rna, Tree, TreeBuilder, View, Viewpoint, random};
use fastrand::Rng;

use crate::pseudoknots::crossing_pairs;
use crate::reading::*;

fn tree(view: View, body: &Body) -> Tree {
    Viewpoint { view, ..Viewpoint::default() }.tree(body)
}

fn shown(view: View, text: &str) -> String {
    format!("{:?}", tree(view, &parse_record(text, None).unwrap().body))
}

#[test]
fn knots_shows_pseudoknots_and_strands() {
    assert_eq!(shown(View::Knots, "GAGCAC (.[).]"), "{root{GC{A}{G[}}{A}{C]}}");
    assert_eq!(shown(View::Knots, "GA&C&A (.&)&."), "{root{GC{A}{&}}{&}{A}}");
    assert_eq!(shown(View::Knots, "(.[).]"), "{root{NN{N}{N[}}{N}{N]}}");
}

#[test]
fn knots_is_bases_unless_there_are_any() {
    let mut rng = Rng::with_seed(1);
    for length in (1..40).cycle().take(300) {
        let rna = Rna::new(None, length as usize, &crossing_pairs(&mut rng, length, 4, 2)).unwrap();
        let is_plain = rna.pseudoknots().is_empty();
        let body = Body::Rna(rna);
        let [knots, bases] =
            [View::Knots, View::Bases].map(|view| Viewpoint { view, ..Viewpoint::default() }.viewed(&body));
        assert_eq!(knots == bases, is_plain);
        assert!((0..bases.tree.len()).all(|node| knots.spans(node).eq(bases.spans(node))));
    }
}

#[test]
fn syntax_drops_words_and_nothing_else() {
    let sentences = sample("sentences.conllu");
    let cases = [
        ("(S (NP (N owls)) (VP (V nap) (NP)))", "{S{NP{N}}{VP{V}{NP}}}"),
        ("<p k='v'>br<br/><b>x</b></p>", "{p{@k}{br}{b}}"),
        ("<html><p>a<br>b", "{html{head}{body{p{br}}}}"),
        (r#"{"a":[1,{}],"b":"{}","c":[]}"#, "{{}{a{[]{{}}}}{b}{c{[]}}}"),
        (sentences.split("\n\n").next().unwrap(), "{root{nsubj}{aux}{advmod}{punct}}"),
        ("{a}", "{a}"),
    ];
    for (text, expected) in cases {
        assert_eq!(shown(View::Syntax, text), expected);
        let json = to_text(&parse_record(text, None).unwrap(), Format::Json).unwrap();
        assert_eq!(shown(View::Syntax, &json), expected, "{json}");
    }
}

#[test]
fn syntax_keeps_positions_and_classes() {
    let leaf = |class| format!(r#"{{"label":"w","class":{class}}}"#);
    let inner = |class| format!(r#"{{"label":"n","class":{class},"children":[{}]}}"#, leaf(9));
    let text = format!(r#"{{"label":"r","children":[{},{},{}]}}"#, inner(1), leaf(2), inner(2));
    let viewed = Viewpoint { view: View::Syntax, ..Viewpoint::default() }.viewed(&records(text)[0].body);
    assert_eq!((0..3).map(|node| viewed.spans(node).next().unwrap().start).collect::<Vec<_>>(), [2, 5, 1]);
    assert_eq!(viewed.tree.joins(), Some(&[dendrex_trees::Join::New; 3][..]));
}

#[test]
fn topology_has_only_leaves_and_forks() {
    let cases = [
        ("(((d,c)90,b_1)x,((a)))r;", "{{a}{b 1}{{c}{d}}}"),
        ("((b,a));", "{{a}{b}}"),
        ("((a)x)y;", "{a}"),
        ("(a,a);", "{{a}{a}}"),
    ];
    for (text, expected) in cases {
        assert_eq!(shown(View::Topology, text), expected);
    }
}

/// The same unrooted tree from another inner node, with its children shuffled.
fn rerooted(tree: &Tree, rng: &mut Rng) -> Tree {
    fn add(tree: &Tree, node: usize, from: usize, rng: &mut Rng, builder: &mut TreeBuilder) {
        let mut neighbours = tree.children(node);
        neighbours.push(tree.parents()[node] as usize);
        neighbours.retain(|&other| other != from && other != node);
        rng.shuffle(&mut neighbours);
        builder.open(tree.label(node));
        neighbours.into_iter().for_each(|other| add(tree, other, node, rng, builder));
        builder.close();
    }
    let inner: Vec<usize> = (0..tree.len()).filter(|&node| !tree.is_leaf(node)).collect();
    let root = inner[rng.usize(..inner.len())];
    let mut builder = TreeBuilder::default();
    add(tree, root, root, rng, &mut builder);
    builder.finish().unwrap()
}

/// For each edge, the taxa on its side that lacks `t0`.
fn splits(tree: &Tree) -> BTreeSet<BTreeSet<&'static str>> {
    let taxa = |node: usize| -> BTreeSet<&str> {
        (tree.leftmost(node)..=node)
            .filter(|&leaf| tree.is_leaf(leaf))
            .map(|leaf| tree.label(leaf).text())
            .collect()
    };
    let side = |below: BTreeSet<&'static str>| {
        if below.contains("t0") { &taxa(tree.root()) - &below } else { below }
    };
    (0..tree.len()).map(|node| side(taxa(node))).filter(|side| !side.is_empty()).collect()
}

#[test]
fn topologies_are_equal_exactly_if_their_splits_are() {
    let mut rng = Rng::with_seed(2);
    let mut phylogeny = || {
        let shape = random::tree(&mut rng, 8, 1);
        let mut taxa: Vec<usize> = (0..(0..8).filter(|&node| shape.is_leaf(node)).count()).collect();
        rng.shuffle(&mut taxa);
        shape.relabelled(|node, label| {
            if shape.is_leaf(node) { Label::new(&format!("t{}", taxa.pop().unwrap())) } else { label }
        })
    };
    let trees: Vec<Tree> = (0..150).map(|_| phylogeny()).collect();
    let forms: Vec<_> =
        trees.iter().map(|one| (tree(View::Topology, &Body::Tree(one.clone())), splits(one))).collect();
    for (canonical, own_splits) in &forms {
        assert_eq!(&splits(canonical), own_splits);
        assert!(
            forms.iter().all(|(other, other_splits)| (canonical == other) == (own_splits == other_splits))
        );
    }
}

#[test]
fn topology_ignores_the_rooting_even_where_taxa_repeat() {
    let mut rng = Rng::with_seed(3);
    for (nodes, labels) in
        (3..25).flat_map(|nodes| [1, 2, 4, 20].map(|labels| (nodes, labels))).cycle().take(1000)
    {
        let first = random::tree(&mut rng, nodes, labels);
        // A root with one child would turn into a leaf.
        if first.children(first.root()).len() > 1 {
            let second = rerooted(&first, &mut rng);
            assert_eq!(tree(View::Topology, &Body::Tree(second)), tree(View::Topology, &Body::Tree(first)));
        }
    }
}

#[test]
fn a_deep_phylogeny_has_a_topology() {
    let text = format!("{}a{};", "(".repeat(50_000), ",a)".repeat(50_000));
    assert_eq!(tree(View::Topology, &records(text)[0].body).len(), 100_000);
}
