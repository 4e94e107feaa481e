//! A tree's shape, vertically reduced or not, as read from the left and from the right.

use std::ops::Range;

use dendrex_trees::Tree;

/// Indexes what is read from the left: postorder.
pub const LEFT: usize = 0;
/// Indexes what is read from the right: the postorder of the mirrored tree.
pub const RIGHT: usize = 1;

/// A tree whose nodes are non-branching paths of another. A node is its postorder number.
pub struct Shape {
    /// The nodes from the [`LEFT`] and from the [`RIGHT`].
    pub orders: [Order; 2],
    /// Node `k` stands for the original nodes `bounds[k]..bounds[k + 1]`.
    bounds: Vec<u32>,
    parents: Vec<u32>,
    heavy_leaves: Vec<u32>,
}

/// The nodes in one postorder. A node's number in that order is its place.
pub struct Order {
    /// What stands at each place.
    pub entries: Vec<Entry>,
    places: Vec<u32>,
}

/// A node at its place in an [`Order`].
#[derive(Clone, Copy, Default)]
pub struct Entry {
    /// The node.
    pub node: u32,
    /// The first place of its subtree.
    pub start: u32,
    /// The highest original node that it stands for.
    pub top: u32,
    /// Whether it is the root or has a sibling before it.
    pub is_keyroot: bool,
    /// Whether it stands for more than one original node.
    pub is_chain: bool,
}

/// A path from a subtree's root down to a leaf, and the function that solves it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Path {
    /// Whether it lies in the target rather than the query.
    pub in_target: bool,
    /// The side that it keeps to, or `None` for an inner path, which is free to turn.
    pub side: Option<usize>,
    /// Where it ends.
    pub leaf: usize,
}

impl Order {
    /// The place of `node`.
    #[inline]
    pub fn place(&self, node: usize) -> usize {
        self.places[node] as usize
    }

    /// The places of the subtree of `node`.
    #[inline]
    pub fn subtree(&self, node: usize) -> Range<usize> {
        let place = self.place(node);
        self.entries[place].start as usize..place + 1
    }

    /// The first leaf of the subtree of `node`.
    #[inline]
    pub fn first_leaf(&self, node: usize) -> usize {
        self.entries[self.subtree(node).start].node as usize
    }
}

impl Shape {
    /// The shape of `tree`, in which each node that `absorbs` becomes one with its only child.
    pub fn new(tree: &Tree, absorbs: impl Fn(usize) -> bool) -> Shape {
        let mut bounds = Vec::new();
        let mut owners = Vec::with_capacity(tree.len());
        let mut starts = Vec::new();
        for node in 0..tree.len() {
            let first = tree.leftmost(node);
            if first == node || tree.leftmost(node - 1) != first || !absorbs(node) {
                starts.push(if first == node { bounds.len() as u32 } else { owners[first] });
                bounds.push(node as u32);
            }
            owners.push(bounds.len() as u32 - 1);
        }
        bounds.push(tree.len() as u32);

        let count = starts.len();
        let size = |node: usize| node as u32 + 1 - starts[node];
        let mut parents = vec![count as u32 - 1; count];
        let mut heavy_leaves: Vec<u32> = (0..count as u32).collect();
        for node in 0..count {
            let mut end = node;
            let mut heaviest = 0;
            while end > starts[node] as usize {
                parents[end - 1] = node as u32;
                if size(end - 1) >= heaviest {
                    heaviest = size(end - 1);
                    heavy_leaves[node] = heavy_leaves[end - 1];
                }
                end = starts[end - 1] as usize;
            }
        }
        // The mirrored postorder is the preorder backwards, and a preorder rank is a depth plus the nodes to the left.
        let mut depths = vec![0; count];
        for node in (0..count - 1).rev() {
            depths[node] = depths[parents[node] as usize] + 1;
        }

        let order = |places: Vec<u32>| {
            let start = |node: usize| places[node] + 1 - size(node);
            let mut entries = vec![Entry::default(); count];
            for node in 0..count {
                let is_keyroot = node == count - 1 || start(node) != start(parents[node] as usize);
                let top = bounds[node + 1] - 1;
                entries[places[node] as usize] = Entry {
                    node: node as u32,
                    start: start(node),
                    top,
                    is_keyroot,
                    is_chain: top > bounds[node],
                };
            }
            Order { entries, places }
        };
        let mirrored = (0..count).map(|node| count as u32 - 1 - depths[node] - starts[node]).collect();
        let orders = [order((0..count as u32).collect()), order(mirrored)];
        Shape { orders, bounds, parents, heavy_leaves }
    }

    /// The number of nodes.
    #[inline]
    pub fn len(&self) -> usize {
        self.parents.len()
    }

    /// The root.
    #[inline]
    pub fn root(&self) -> usize {
        self.len() - 1
    }

    /// The nodes of the subtree of `node`.
    #[inline]
    pub fn subtree(&self, node: usize) -> Range<usize> {
        self.orders[LEFT].entries[node].start as usize..node + 1
    }

    /// The number of nodes in the subtree of `node`.
    #[inline]
    pub fn size(&self, node: usize) -> usize {
        self.subtree(node).len()
    }

    /// The original nodes that `node` stands for, from the lowest up.
    #[inline]
    pub fn chain(&self, node: usize) -> Range<usize> {
        self.bounds[node] as usize..self.bounds[node + 1] as usize
    }

    /// The highest original node that `node` stands for.
    #[inline]
    pub fn top(&self, node: usize) -> usize {
        self.bounds[node + 1] as usize - 1
    }

    /// The parent of `node`. The root is its own.
    #[inline]
    pub fn parent(&self, node: usize) -> usize {
        self.parents[node] as usize
    }

    /// The children of `node`, from the last to the first.
    #[inline]
    pub fn children(&self, node: usize) -> impl Iterator<Item = usize> + '_ {
        let first = self.subtree(node).start;
        let mut end = node;
        std::iter::from_fn(move || {
            let child = (end > first).then(|| end - 1)?;
            end = self.subtree(child).start;
            Some(child)
        })
    }

    /// The leaf that is reached from `node` by always going to the largest child.
    #[inline]
    pub fn heavy_leaf(&self, node: usize) -> usize {
        self.heavy_leaves[node] as usize
    }

    /// The nodes from `leaf` up to its ancestor `top`, without `top`.
    pub fn climb(&self, leaf: usize, top: usize) -> impl Iterator<Item = usize> + '_ {
        std::iter::successors(Some(leaf), |&node| Some(self.parent(node)))
            .take_while(move |&node| node != top)
    }

    /// The roots of the subtrees that hang off the path from `top` down to `leaf`.
    pub fn hanging(&self, leaf: usize, top: usize) -> impl Iterator<Item = usize> + '_ {
        self.climb(leaf, top)
            .flat_map(|node| self.children(self.parent(node)).filter(move |&sibling| sibling != node))
    }

    /// The most keyroots above any node, itself included, from either side.
    pub fn nesting(&self) -> usize {
        let deepest = |order: &Order| {
            let mut open = 0;
            let depths = order.entries.iter().enumerate().map(|(place, entry)| {
                let depth = open + usize::from(entry.start as usize == place);
                open = depth - usize::from(entry.is_keyroot);
                depth
            });
            depths.max().unwrap_or(0)
        };
        deepest(&self.orders[LEFT]).max(deepest(&self.orders[RIGHT]))
    }
}
