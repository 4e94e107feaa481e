//! One query, prepared once and compared with many targets under any measure.

pub(crate) mod align;
mod classes;
mod edit;
pub(crate) mod local;
pub(crate) mod pattern;
pub(crate) mod quotient;
mod unrooted;

use dendrex_trees::Tree;

use crate::align::Alignment;
use crate::bounds::Known;
use crate::kernel::TargetPack;
use crate::unrooted::Rooting;
use crate::{Mapping, Setup, TooLarge, Work};

/// One query, ready to meet many targets. It keeps scratch memory, so each thread needs its own.
pub struct Scorer(Box<dyn PreparedQuery>);

/// How a query lies in a target. Nodes are postorder numbers, in rising order.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Match {
    /// In the units of the costs; a negated score under a score measure.
    pub cost: i64,
    /// The paired nodes. Any other node of a region is deleted or inserted.
    pub mapping: Mapping,
    /// The query nodes that take part, or `None` for all.
    pub query_region: Option<Vec<u32>>,
    /// The target nodes that take part, or `None` for all.
    pub target_region: Option<Vec<u32>>,
    /// The roots of the target's subtrees that were cut or pruned away.
    pub cut: Vec<u32>,
    /// Under `align`: the aligned tree with its blanks.
    pub alignment: Option<Box<Alignment>>,
    /// Under `unrooted`: the target with its best root. The mapping is to that tree.
    pub rooting: Option<Box<Rooting>>,
}

/// Which places of one target to report, under a local or subtree measure.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Places {
    /// Up to this many that share no target node, best first.
    Apart(usize),
    /// Every place within the limit, nested ones too. Local regions still share no node.
    All,
}

/// A query as one algorithm holds it. The methods are those of [`Scorer`].
pub(crate) trait PreparedQuery: Send {
    fn cost(&mut self, target: &Tree, known: Known) -> Result<Option<i64>, TooLarge>;
    fn explain(&mut self, target: &Tree, limit: i64, places: Places) -> Result<Vec<Match>, TooLarge>;

    fn any_cost(&mut self, target: &Tree, known: Known) -> Result<Option<i64>, TooLarge> {
        self.cost(target, known)
    }

    fn outermost(&mut self, target: &Tree, limit: i64) -> Result<Option<Match>, TooLarge> {
        Ok(self.explain(target, limit, Places::BEST)?.pop())
    }

    fn takes_packs(&self) -> bool {
        false
    }

    fn costs_in_pack(&mut self, _pack: &TargetPack) -> Option<Vec<i64>> {
        None
    }

    fn work(&self) -> Work {
        Work::default()
    }
}

impl Scorer {
    /// Prepares `query`, in time linear in its size.
    pub fn new(query: &Tree, setup: &Setup) -> Scorer {
        Scorer((setup.measure.description().prepare)(query, setup))
    }

    /// The exact cost, or `None` if it is above `known.limit`.
    pub fn cost(&mut self, target: &Tree, known: Known) -> Result<Option<i64>, TooLarge> {
        self.0.cost(target, known)
    }

    /// The cost of some mapping within `known.limit`, or `None` if there is none. That can be far quicker to find
    /// than the least cost.
    pub fn any_cost(&mut self, target: &Tree, known: Known) -> Result<Option<i64>, TooLarge> {
        self.0.any_cost(target, known)
    }

    /// Whether it is worth making packs for [`costs_in_pack`](Self::costs_in_pack).
    pub fn takes_packs(&self) -> bool {
        self.0.takes_packs()
    }

    /// The exact cost for each tree of `pack`; `None` if they are better compared singly.
    pub fn costs_in_pack(&mut self, pack: &TargetPack) -> Option<Vec<i64>> {
        self.0.costs_in_pack(pack)
    }

    /// The matches that cost at most `limit`, best first. Measures of whole trees have at most one.
    pub fn explain(&mut self, target: &Tree, limit: i64, places: Places) -> Result<Vec<Match>, TooLarge> {
        self.0.explain(target, limit, places)
    }

    /// The best match, if it costs at most `limit`. Its mapping and regions may lack whatever lies below a pair
    /// that has neither root, which makes it quicker to find.
    pub fn outermost(&mut self, target: &Tree, limit: i64) -> Result<Option<Match>, TooLarge> {
        self.0.outermost(target, limit)
    }

    /// What has been computed so far.
    pub fn work(&self) -> Work {
        self.0.work()
    }
}

impl Match {
    /// A match in which all nodes take part.
    pub fn whole(cost: i64, mapping: Mapping) -> Match {
        Match {
            cost,
            mapping,
            query_region: None,
            target_region: None,
            cut: Vec::new(),
            alignment: None,
            rooting: None,
        }
    }
}

impl Places {
    /// The best place alone.
    pub const BEST: Places = Places::Apart(1);

    fn most(self) -> usize {
        match self {
            Places::Apart(most) => most,
            Places::All => usize::MAX,
        }
    }
}

/// `nodes`, one of which is above all others, and the nodes between them, in rising order.
fn connected(tree: &Tree, nodes: impl Iterator<Item = u32>) -> Vec<u32> {
    let mut given: Vec<u32> = nodes.collect();
    given.sort_unstable();
    let (Some(&first), Some(&top)) = (given.first(), given.last()) else { return given };
    let holds_one = |&node: &u32| {
        let last_given = given[given.partition_point(|&other| other <= node) - 1];
        tree.leftmost(node as usize) <= last_given as usize
    };
    (first..=top).filter(holds_one).collect()
}
