//! Symbols for the classes of quotiented trees. Each distinct pair of classes is scored once.

use dendrex_trees::{Label, Quotient, Tree};
use rustc_hash::FxHashMap;

use crate::kernel::{Kernel, Operand, Recurrence, Request, Start, Weights};
use crate::symbols::{Alphabet, BARRED, GainKind, Gains, SymbolCosts, true_pairs};
use crate::{Mapping, Setup, TooLarge};

/// The members of a class, in postorder.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Class {
    symbols: Vec<u32>,
    form: Form,
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Form {
    /// Each member is the parent of the one before.
    Path,
    /// No member is above another.
    Run,
    /// Any other forest, under an added root.
    Forest(Tree),
}

struct QueryClass {
    class: Class,
    delete: i64,
    /// Made when first needed.
    kernel: Option<Box<Kernel>>,
}

/// The classes of one query and of the targets that it has met. Symbols count from 1 on both sides.
pub(super) struct Classes {
    setup: Setup,
    alphabet: Alphabet,
    query: Vec<QueryClass>,
    /// The query's label symbols are below this.
    query_labels: u32,
    targets: FxHashMap<Class, u32>,
    inserts: Vec<i64>,
    /// For each target class, its cost against each query class.
    renames: Vec<i64>,
    /// For each member of the class being scored, its gain against each label of the query.
    gains: Vec<i64>,
    row: Vec<i64>,
}

impl Class {
    fn of(tree: &Tree, labels: &[u32], quotient: &Quotient, class: usize) -> Class {
        let members = &quotient.members[class];
        let above_previous = |pair: &[u32]| tree.leftmost(pair[1] as usize) <= pair[0] as usize;
        let form = match members.windows(2).filter(|pair| above_previous(pair)).count() {
            0 => Form::Run,
            links if links + 1 == members.len() => Form::Path,
            _ => Form::Forest(quotient.support(tree, class)),
        };
        Class { symbols: members.iter().map(|&node| labels[node as usize]).collect(), form }
    }

    /// The class as a tree whose added root pairs with nothing.
    fn rooted(&self) -> (Tree, Vec<u32>) {
        let nodes = self.symbols.len() as u32;
        let shape = |leftmost: Vec<u32>| {
            Tree::from_postorder(vec![Label::EMPTY; leftmost.len()], leftmost).expect("a path or a star")
        };
        let shape = match &self.form {
            Form::Path => shape(vec![0; nodes as usize + 1]),
            Form::Run => shape((0..nodes).chain([0]).collect()),
            Form::Forest(tree) => tree.clone(),
        };
        (shape, self.symbols.iter().copied().chain([BARRED]).collect())
    }
}

impl Classes {
    /// The classes of `query`, and the symbol of each.
    pub fn new(query: &Tree, quotient: &Quotient, setup: &Setup) -> (Classes, Vec<u32>) {
        let (alphabet, labels) = Alphabet::new(query, &setup.costs);
        let mut distinct = Vec::new();
        let mut known = FxHashMap::default();
        let mut symbol = |class: Class| {
            *known.entry(class).or_insert_with_key(|class| {
                let delete = class.symbols.iter().map(|&label| alphabet.delete(label)).sum();
                distinct.push(QueryClass { class: class.clone(), delete, kernel: None });
                distinct.len() as u32
            })
        };
        let symbols = (0..quotient.shape.len())
            .map(|class| symbol(Class::of(query, &labels, quotient, class)))
            .collect();
        let classes = Classes {
            setup: setup.clone(),
            query: distinct,
            query_labels: labels.iter().max().map_or(0, |label| label + 1),
            targets: FxHashMap::default(),
            inserts: Vec::new(),
            renames: Vec::new(),
            gains: Vec::new(),
            row: Vec::new(),
            alphabet,
        };
        (classes, symbols)
    }

    /// The bytes of the scores kept so far.
    pub fn bytes(&self) -> usize {
        size_of_val(&self.renames[..]) + self.targets.len() * 2 * size_of::<Class>()
    }

    /// The symbol of each class of `target`; new classes are scored.
    pub fn encode(
        &mut self,
        target: &Tree,
        quotient: &Quotient,
        query_nodes: usize,
    ) -> Result<Vec<u32>, TooLarge> {
        let scores = (self.query.len() * quotient.shape.len() * size_of::<i64>()) as u64;
        self.setup.settings.budget.allow(scores, query_nodes, target.len())?;
        let mut labels = Vec::new();
        self.alphabet.encode(target, &mut labels);
        let classes = (0..quotient.shape.len()).map(|class| Class::of(target, &labels, quotient, class));
        classes.map(|class| self.targets.get(&class).copied().map_or_else(|| self.add(class), Ok)).collect()
    }

    fn add(&mut self, target: Class) -> Result<u32, TooLarge> {
        let insert = target.symbols.iter().map(|&label| self.alphabet.insert(label)).sum();
        let short = target.symbols.len() * self.query_labels as usize <= 1 << 12;
        if short {
            let query_labels: Vec<u32> = (0..self.query_labels).collect();
            self.gains.clear();
            for &label in &target.symbols {
                Gains(&self.alphabet, GainKind::Saving).gains(label, &query_labels, &mut self.gains);
            }
        }
        // A refused pair must leave no partial row behind.
        self.renames.truncate(self.inserts.len() * self.query.len());
        for number in 0..self.query.len() {
            let gain = match short.then(|| self.gain_as_strings(number, &target)).flatten() {
                Some(gain) => gain,
                None => self.with_kernel(number, &target, |kernel, request| kernel.best(request))?,
            };
            self.renames.push(self.query[number].delete + insert - gain);
        }
        self.inserts.push(insert);
        self.targets.insert(target, self.inserts.len() as u32);
        Ok(self.inserts.len() as u32)
    }

    /// Two paths, or two runs, map like strings; a path and a run share at most one pair.
    fn gain_as_strings(&mut self, number: usize, target: &Class) -> Option<i64> {
        let query = &self.query[number].class;
        let members = self.gains.chunks_exact(self.query_labels as usize);
        match (&query.form, &target.form) {
            (Form::Forest(_), _) | (_, Form::Forest(_)) => None,
            (Form::Path, Form::Path) | (Form::Run, Form::Run) => {
                self.row.clear();
                self.row.resize(query.symbols.len(), 0);
                for gains in members {
                    let mut diagonal = 0;
                    let mut left = 0;
                    for (above, &label) in self.row.iter_mut().zip(&query.symbols) {
                        left = (diagonal + gains[label as usize]).max(*above).max(left);
                        diagonal = std::mem::replace(above, left);
                    }
                }
                self.row.last().copied()
            }
            _ => members.flat_map(|gains| query.symbols.iter().map(|&label| gains[label as usize])).max(),
        }
    }

    fn with_kernel<T>(
        &mut self,
        number: usize,
        target: &Class,
        run: impl FnOnce(&mut Kernel, Request<'_>) -> T,
    ) -> T {
        let QueryClass { class, kernel, .. } = &mut self.query[number];
        let kernel = kernel.get_or_insert_with(|| {
            let (shape, symbols) = class.rooted();
            let operand = Operand { shape: &shape, symbols: &symbols, gaps: &[] };
            Box::new(Kernel::new(operand, Recurrence::Plain, self.setup.settings.budget, self.setup.machine))
        });
        let (shape, symbols) = target.rooted();
        let request = Request {
            target: Operand { shape: &shape, symbols: &symbols, gaps: &[] },
            weights: &Gains(&self.alphabet, GainKind::Saving),
            route: kernel.route(&shape),
            likely_gain: 0,
        };
        run(kernel, request)
    }

    /// For each pair of a query class's symbol and a class of `target`, the best mapping between their
    /// members, as places among those.
    pub fn member_pairs(
        &mut self,
        target: &Tree,
        quotient: &Quotient,
        classes: impl Iterator<Item = (u32, usize)>,
    ) -> Result<Vec<Mapping>, TooLarge> {
        let mut labels = Vec::new();
        self.alphabet.encode(target, &mut labels);
        let mapping = |(symbol, class): (u32, usize)| {
            let number = symbol as usize - 1;
            let target = Class::of(target, &labels, quotient, class);
            let pairs = self
                .with_kernel(number, &target, |kernel, request| kernel.trace(request, Start::Anywhere))?
                .pairs;
            Ok(Mapping::new(true_pairs(
                &pairs,
                &self.alphabet,
                &self.query[number].class.rooted().1,
                &target.rooted().1,
            )))
        };
        classes.map(mapping).collect()
    }
}

impl SymbolCosts for Classes {
    fn delete(&self, query: u32) -> i64 {
        self.query[query as usize - 1].delete
    }

    fn insert(&self, target: u32) -> i64 {
        self.inserts[target as usize - 1]
    }

    fn rename(&self, query: u32, target: u32) -> i64 {
        self.renames[(target as usize - 1) * self.query.len() + query as usize - 1]
    }
}
