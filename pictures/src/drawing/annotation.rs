//! What a picture says about each node of one side.

use dendrex_trees::{Rna, Span};

use crate::comparison::{Comparison, Fate, Side};
use crate::markup::shortened;

/// The widest label in a tooltip, in ems.
const WIDEST_LABEL: f64 = 120.0;

pub struct AnnotatedSide<'a> {
    pub side: Side<'a>,
    pub annotations: Vec<Annotation>,
}

pub struct Annotation {
    pub fate: Fate,
    /// Shared with the node's partner and no other node.
    pub key: usize,
    pub tooltip: String,
    /// A colour to use instead of that of the fate.
    pub fill: Option<&'static str>,
}

impl<'a> AnnotatedSide<'a> {
    pub fn both(comparison: &Comparison<'a>) -> [AnnotatedSide<'a>; 2] {
        let [query_fates, target_fates] = comparison.fates();
        let mut query = AnnotatedSide::new(comparison.query, &query_fates, 0);
        let mut target = AnnotatedSide::new(comparison.target, &target_fates, query_fates.len());
        for (node, partner) in comparison.mapped() {
            let verb = if query_fates[node] == Fate::Matched { "matches" } else { "is renamed to" };
            let tooltip = format!("{} {verb} {}", describe(query.side, node), describe(target.side, partner));
            target.annotations[partner] =
                Annotation { fate: target_fates[partner], key: node, tooltip: tooltip.clone(), fill: None };
            query.annotations[node].tooltip = tooltip;
        }
        [query, target]
    }

    /// A record that is compared with nothing.
    pub fn alone(side: Side<'a>) -> AnnotatedSide<'a> {
        let annotation =
            |node| Annotation { fate: Fate::Matched, key: node, tooltip: describe(side, node), fill: None };
        AnnotatedSide { side, annotations: (0..side.viewed.tree.len()).map(annotation).collect() }
    }

    fn new(side: Side<'a>, fates: &[Fate], first_key: usize) -> AnnotatedSide<'a> {
        let annotation = |(node, &fate): (usize, &Fate)| {
            let tooltip = format!("{} is {}", describe(side, node), fate.name());
            Annotation { fate, key: first_key + node, tooltip, fill: None }
        };
        AnnotatedSide { side, annotations: fates.iter().enumerate().map(annotation).collect() }
    }

    /// The annotation of each nucleotide's node, if it has one.
    pub fn nucleotides(&self, rna: &Rna) -> Vec<Option<&Annotation>> {
        self.side.owners(rna).into_iter().map(|node| Some(&self.annotations[node?])).collect()
    }

    /// Such as `3–14, 20`, if only a part of the record was compared.
    pub fn region(&self) -> Option<String> {
        let nodes = self.side.region?.iter().map(|&node| node as usize);
        Some(listed(self.side, self.side.viewed.covered(nodes))).filter(|list| !list.is_empty())
    }
}

pub fn fate_of(annotation: Option<&Annotation>) -> Fate {
    annotation.map_or(Fate::Outside, |annotation| annotation.fate)
}

/// Such as `GC (3, 70)`.
fn describe(side: Side, node: usize) -> String {
    let label = shortened(side.viewed.tree.label(node).text(), WIDEST_LABEL);
    match listed(side, side.viewed.spans(node)) {
        positions if positions.is_empty() => label,
        positions => format!("{label} ({positions})"),
    }
}

fn listed(side: Side, spans: impl IntoIterator<Item = Span>) -> String {
    let text = |span: Span| {
        let [start, end] = [span.start, span.end].map(|position| side.number(position as usize - 1));
        if start == end { start.to_string() } else { format!("{start}–{end}") }
    };
    spans.into_iter().map(text).collect::<Vec<_>>().join(", ")
}
