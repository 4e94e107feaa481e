//! Applying an edit script gives the target, at the cost of its mapping.

use dendrex_measures::script::{Node, Operation, edit_script};
use dendrex_measures::{Costs, Mapping};
use dendrex_trees::{Label, Tree, random};
use fastrand::Rng;

use crate::cost_tables::random_table;

struct Nested {
    name: Node,
    label: Label,
    children: Vec<Nested>,
}

fn nested(tree: &Tree, node: usize) -> Nested {
    let children = tree.children(node).into_iter().map(|child| nested(tree, child)).collect();
    Nested { name: Node::Query(node as u32), label: tree.label(node), children }
}

/// The list of siblings that holds `name`, and its place there.
fn find(forest: &mut Vec<Nested>, name: Node) -> Option<(&mut Vec<Nested>, usize)> {
    match forest.iter().position(|tree| tree.name == name) {
        Some(place) => Some((forest, place)),
        None => forest.iter_mut().find_map(|tree| find(&mut tree.children, name)),
    }
}

fn apply(forest: &mut Vec<Nested>, operation: Operation) {
    match operation {
        Operation::Rename { node, label, .. } => {
            let (siblings, place) = find(forest, Node::Query(node)).unwrap();
            siblings[place].label = label;
        }
        Operation::Delete { node, .. } => {
            let (siblings, place) = find(forest, Node::Query(node)).unwrap();
            let children = siblings.remove(place).children;
            siblings.splice(place..place, children);
        }
        Operation::Insert { node, label, parent, position, adopted, .. } => {
            let siblings = match parent {
                Some(parent) => find(forest, parent).map(|(list, place)| &mut list[place].children).unwrap(),
                None => forest,
            };
            let children = siblings.drain(position as usize..(position + adopted) as usize).collect();
            siblings.insert(position as usize, Nested { name: Node::Inserted(node), label, children });
        }
    }
}

fn text(forest: &[Nested]) -> String {
    forest.iter().map(|tree| format!("{{{}{}}}", tree.label.text(), text(&tree.children))).collect()
}

fn random_mapping(rng: &mut Rng, query: &Tree, target: &Tree) -> Mapping {
    let mut mapping = Mapping::default();
    for _ in 0..rng.usize(..100) {
        let pair = (rng.u32(..query.len() as u32), rng.u32(..target.len() as u32));
        let larger = Mapping::new([mapping.pairs(), &[pair]].concat());
        if larger.is_valid(query, target) {
            mapping = larger;
        }
    }
    mapping
}

#[test]
fn a_script_gives_the_target_and_costs_its_mapping() {
    let mut rng = Rng::with_seed(4);
    for round in 0..1500 {
        let [query, target] =
            [rng.usize(1..16), rng.usize(1..16)].map(|nodes| random::tree(&mut rng, nodes, 4));
        let mapping = random_mapping(&mut rng, &query, &target);
        let costs = if round % 3 == 0 { Costs::default() } else { random_table(&mut rng, round % 3 == 1) };
        let script = edit_script(&query, &target, &mapping, &costs);
        let mut forest = vec![nested(&query, query.root())];
        script.iter().for_each(|&operation| apply(&mut forest, operation));
        assert_eq!(text(&forest), format!("{target:?}"), "{query:?} {mapping:?}");
        assert_eq!(script.iter().map(Operation::cost).sum::<i64>(), mapping.cost(&query, &target, &costs));
        assert!(round % 3 != 0 || script.iter().all(|operation| operation.cost() == 1));
    }
}
