//! One query, prepared once and compared with many targets under any measure.

mod align;
mod classes;
mod edit;
mod local;
mod pattern;
mod quotient;
mod unrooted;

use dendrex_trees::Tree;

use crate::align::Alignment;
use crate::bounds::Known;
use crate::edit::Edit;
use crate::unrooted::{Rooting, Unrooted};
use crate::{Mapping, Measure, Setup, TooLarge, Work};

/// One query, ready to meet many targets. It keeps scratch memory, so each thread needs its own.
pub struct Scorer(Box<dyn Engine>);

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

/// One measure's way to answer a [`Scorer`].
trait Engine: Send {
    fn cost(&mut self, target: &Tree, known: Known) -> Result<Option<i64>, TooLarge>;
    fn explain(&mut self, target: &Tree, limit: i64, places: Places) -> Result<Vec<Match>, TooLarge>;

    fn work(&self) -> Work {
        Work::default()
    }
}

impl Scorer {
    /// Prepares `query`, in time linear in its size.
    pub fn new(query: &Tree, setup: &Setup) -> Scorer {
        Scorer(match setup.measure {
            Measure::Edit | Measure::Global => Box::new(Edit::new(query, setup)),
            Measure::Align => Box::new(align::Align { query: query.clone(), setup: setup.clone() }),
            Measure::Unrooted => {
                Box::new(Unrooted::new(query, &setup.costs, setup.rna, setup.budget).into_owned())
            }
            Measure::Subtree | Measure::SubtreeCut | Measure::SubtreePrune => {
                Box::new(pattern::Pattern::new(query, setup))
            }
            Measure::Local | Measure::Homology => Box::new(local::Local::new(query, setup)),
            Measure::QuotientGlobal | Measure::QuotientLocal => {
                Box::new(quotient::Quotiented::new(query, setup))
            }
        })
    }

    /// The exact cost, or `None` if it is above `known.limit`.
    pub fn cost(&mut self, target: &Tree, known: Known) -> Result<Option<i64>, TooLarge> {
        self.0.cost(target, known)
    }

    /// The matches that cost at most `limit`, best first. Measures of whole trees have at most one.
    pub fn explain(&mut self, target: &Tree, limit: i64, places: Places) -> Result<Vec<Match>, TooLarge> {
        self.0.explain(target, limit, places)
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
