//! What a picture says about each node of one side.

use dendrex_trees::{Rna, Span};

use crate::comparison::{Comparison, Fate, Side};
use crate::markup::shortened;

/// The widest label in a tooltip, in ems.
const WIDEST_LABEL: f64 = 120.0;

pub struct Cast<'a> {
    pub side: Side<'a>,
    pub roles: Vec<Role>,
}

pub struct Role {
    pub fate: Fate,
    /// Shared with the node's partner and no other node.
    pub key: usize,
    pub tooltip: String,
}

impl<'a> Cast<'a> {
    pub fn both(comparison: &Comparison<'a>) -> [Cast<'a>; 2] {
        let [query_fates, target_fates] = comparison.fates();
        let mut query = Cast::new(comparison.query, &query_fates, 0);
        let mut target = Cast::new(comparison.target, &target_fates, query_fates.len());
        for (q, t) in comparison.mapped() {
            let verb = if query_fates[q] == Fate::Matched { "matches" } else { "is renamed to" };
            let tooltip = format!("{} {verb} {}", describe(query.side, q), describe(target.side, t));
            target.roles[t] = Role { fate: target_fates[t], key: q, tooltip: tooltip.clone() };
            query.roles[q].tooltip = tooltip;
        }
        [query, target]
    }

    /// A record that is compared with nothing.
    pub fn alone(side: Side<'a>) -> Cast<'a> {
        let role = |node| Role { fate: Fate::Matched, key: node, tooltip: describe(side, node) };
        Cast { side, roles: (0..side.viewed.tree.len()).map(role).collect() }
    }

    fn new(side: Side<'a>, fates: &[Fate], first_key: usize) -> Cast<'a> {
        let role = |(node, &fate): (usize, &Fate)| {
            let tooltip = format!("{} is {}", describe(side, node), fate.name());
            Role { fate, key: first_key + node, tooltip }
        };
        Cast { side, roles: fates.iter().enumerate().map(role).collect() }
    }

    /// The role of each nucleotide's node, if it has one.
    pub fn nucleotides(&self, rna: &Rna) -> Vec<Option<&Role>> {
        self.side.owners(rna).into_iter().map(|node| Some(&self.roles[node?])).collect()
    }

    /// Such as `3–14, 20`, if only a part of the record was compared.
    pub fn region(&self) -> Option<String> {
        let nodes = self.side.region?.iter().map(|&node| node as usize);
        Some(listed(self.side.viewed.covered(nodes))).filter(|list| !list.is_empty())
    }
}

pub fn fate_of(role: Option<&Role>) -> Fate {
    role.map_or(Fate::Outside, |role| role.fate)
}

/// Such as `GC (3, 70)`.
fn describe(side: Side, node: usize) -> String {
    let label = shortened(side.viewed.tree.label(node).text(), WIDEST_LABEL);
    match listed(side.viewed.spans(node)) {
        positions if positions.is_empty() => label,
        positions => format!("{label} ({positions})"),
    }
}

fn listed(spans: impl IntoIterator<Item = Span>) -> String {
    let text =
        |Span { start, end }| if start == end { start.to_string() } else { format!("{start}–{end}") };
    spans.into_iter().map(text).collect::<Vec<_>>().join(", ")
}
