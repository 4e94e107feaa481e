//! Random records, and the comparison of a collection with the plain list that it should hold.

use std::collections::{BTreeMap, HashSet};
use std::fs;
use std::path::{Path, PathBuf};

use dendrex_index::{Collection, OnClash, Result, Summary, Writer, seeds};
use dendrex_measures::bounds::sketch::{self, BLOCK};
use dendrex_trees::{Body, Join, Kind, Label, Record, Rna, Tree, TreeBuilder, Viewpoint, random};
use fastrand::Rng;
use tempfile::TempDir;

/// A place for an index that does not exist yet.
pub fn place() -> (TempDir, PathBuf) {
    // Syncing a real disk would take most of the suite's time.
    let parent = tempfile::tempdir_in("/dev/shm").or_else(|_| tempfile::tempdir()).unwrap();
    let path = parent.path().join("db");
    (parent, path)
}

pub fn add(path: &Path, records: &[Record]) -> Summary {
    let mut writer = Writer::open_or_create(path, OnClash::KeepBoth).unwrap();
    records.iter().for_each(|record| writer.add(record.clone()).unwrap());
    writer.commit().unwrap()
}

pub fn remove(path: &Path, names: &[&str]) -> Summary {
    let mut writer = Writer::open(path).unwrap();
    writer.remove(names).unwrap();
    writer.commit().unwrap()
}

pub fn export(collection: &Collection) -> Result<Vec<Record>> {
    collection.records().map(|record| Ok(record?.into_owned())).collect()
}

pub fn files(folder: &Path) -> BTreeMap<String, Vec<u8>> {
    let entries = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap());
    entries.map(|entry| (entry.file_name().into_string().unwrap(), fs::read(entry.path()).unwrap())).collect()
}

/// The same seed gives the same structure. Some have classes, pseudoknots, several strands or no sequence.
pub fn body(kind: Kind, seed: u64) -> Body {
    let rng = &mut Rng::with_seed(seed);
    let size = rng.usize(1..90);
    if kind == Kind::Tree {
        let alphabet = [2, 16, 3000][rng.usize(..3)];
        let tree = random::tree(rng, size, alphabet);
        let joins = (0..size).map(|_| [Join::New, Join::Parent, Join::Sibling][rng.usize(..3)]).collect();
        return Body::Tree(if rng.u8(..4) == 0 { tree.with_joins(joins) } else { tree });
    }
    let plain = random::rna(rng, size);
    let mut pairs: Vec<(u32, u32)> = plain.nested_pairs().collect();
    let mut free: Vec<u32> =
        (0..size as u32).filter(|&base| plain.partner(base as usize).is_none()).collect();
    rng.shuffle(&mut free);
    pairs.extend(free.chunks_exact(2).take(rng.usize(..3)).map(|two| (two[0], two[1])));
    let mut letters = plain.sequence().unwrap().to_vec();
    (0..rng.usize(..3)).for_each(|_| letters[rng.usize(..size)] = rng.uppercase() as u8);
    let rna = Rna::new((rng.u8(..5) > 0).then_some(&letters), size, &pairs).unwrap();
    Body::Rna(rna.with_strand_starts((0..rng.usize(..3)).map(|_| rng.u32(..size as u32)).collect()))
}

/// A path of `depth` nodes, with `before` leaves on its left and `after` on its right, and `below` under it.
pub fn broom(before: usize, depth: usize, below: usize, after: usize) -> Tree {
    let mut builder = TreeBuilder::default();
    let label = Label::new("x");
    builder.open(label);
    for (opens, leaves, closes) in [(0, before, 0), (depth, below, depth), (0, after, 1)] {
        (0..opens).for_each(|_| builder.open(label));
        (0..leaves).for_each(|_| _ = builder.leaf(label));
        (0..closes).for_each(|_| _ = builder.close());
    }
    builder.finish().unwrap()
}

/// One of `names` names with one of `bodies` structures.
pub fn record(rng: &mut Rng, kind: Kind, names: usize, bodies: u64) -> Record {
    let mut record = Record::new(format!("r_{}", rng.usize(..names)), body(kind, rng.u64(..bodies)));
    if rng.u8(..4) == 0 {
        record.description = "a\ttab, é and \0".to_owned();
        record.metadata = vec![("colour".to_owned(), "red".to_owned()), (String::new(), String::new())];
    }
    record
}

/// Records named `r_0`, `r_1`, ... of which some share a structure.
pub fn records(kind: Kind, count: usize) -> Vec<Record> {
    let mut rng = Rng::with_seed(count as u64);
    let named =
        |number| Record { name: format!("r_{number}"), ..record(&mut rng, kind, 1, 2 * count as u64) };
    (0..count).map(named).collect()
}

/// Panics unless everything that `collection` says is true of `model`; an error is passed on.
pub fn verify(collection: &Collection, model: &[Record]) -> Result<()> {
    assert_eq!(export(collection)?, model);
    assert_eq!(collection.kind(), model.first().map(|record| record.body.kind()));
    for (number, record) in (0..).zip(model) {
        assert_eq!(collection.name(number)?, record.name);
    }
    let nodes = |record: &Record| match &record.body {
        Body::Sequence(_) => 0,
        body => Viewpoint::default().tree(body).len(),
    };
    let length = |record: &Record| match &record.body {
        Body::Rna(rna) => rna.len(),
        Body::Sequence(sequence) => sequence.len(),
        Body::Tree(tree) => tree.len(),
    };
    assert_eq!(collection.total_nodes() as usize, model.iter().map(nodes).sum::<usize>());
    assert_eq!(collection.total_length() as usize, model.iter().map(length).sum::<usize>());
    assert_eq!(
        collection.without_sequence(),
        model.iter().filter(|record| record.body.is_shape_only()).count()
    );
    verify_tables(collection, model, Viewpoint::default())?;
    verify_seeds(collection)?;
    let wanted = |record: &Record| {
        record.name.starts_with("r_1") || nodes(record) > 40 && !record.description.is_empty()
    };
    let expected: Vec<u32> =
        (0..).zip(model).filter(|(_, record)| wanted(record)).map(|(number, _)| number).collect();
    assert_eq!(
        collection.matching("name:r_1* OR (size:>40 AND \"a tab\")")?.iter().collect::<Vec<_>>(),
        expected
    );
    Ok(())
}

pub fn verify_tables(collection: &Collection, model: &[Record], viewpoint: Viewpoint) -> Result<()> {
    let mut seen = Vec::new();
    for table in collection.tables(viewpoint)?.iter() {
        let trees: Vec<Tree> = (0..table.len()).map(|tree| table.tree(tree)).collect::<Result<_>>()?;
        assert_eq!(trees.iter().collect::<HashSet<_>>().len(), trees.len());
        assert!(trees.is_sorted_by_key(Tree::len));
        for &label in trees.iter().flat_map(Tree::labels) {
            assert!(table.code(label)?.is_some());
        }
        assert_eq!(table.code(Label::new("in no tree"))?, None);
        let code = |label| table.code(label).unwrap().unwrap();
        for (number, tree) in trees.iter().enumerate() {
            let one = number..number + 1;
            assert_eq!([table.size(number), table.sizes(one.clone())?[0] as usize], [tree.len(); 2]);
            assert_eq!(
                table.leaves(one.clone())?[0] as usize,
                (0..tree.len()).filter(|&node| tree.is_leaf(node)).count()
            );
            assert_eq!(table.counts(one)?, [sketch::counts(tree, code)]);
            assert!(table.records(number)?.is_sorted());
            for record in table.records(number)? {
                let body = &model[record as usize].body;
                assert_eq!(*tree, viewpoint.tree(body));
                assert!(viewpoint != Viewpoint::default() || table.shape_only() == body.is_shape_only());
                seen.push(record);
            }
        }
        for (number, block) in trees.chunks(BLOCK).enumerate() {
            for (stored, fresh) in table.block(number)?.into_iter().zip(sketch::block(block, code)) {
                assert!(viewpoint != Viewpoint::default() || stored.as_ptr().addr() % 64 == 0);
                assert!(bytemuck::cast_slice::<_, u8>(stored) == bytemuck::cast_slice::<_, u8>(&fresh));
            }
        }
        for (low, high) in [(0, usize::MAX), (10, 30), (20, 20), (30, 10), (0, 0), (usize::MAX, usize::MAX)] {
            let inside = (0..trees.len()).filter(|&tree| (low..=high).contains(&trees[tree].len()));
            assert!(table.size_range(low..=high).eq(inside));
        }
    }
    for (record, letters) in collection.bare_records()? {
        assert!(model[record as usize].body.is_bare());
        assert_eq!(Some(letters), model[record as usize].body.letters());
        seen.push(record);
    }
    seen.sort_unstable();
    assert!(seen.into_iter().eq(0..model.len() as u32));
    Ok(())
}

fn verify_seeds(collection: &Collection) -> Result<()> {
    let mut postings: BTreeMap<u64, Vec<(usize, usize)>> = BTreeMap::from([(u64::MAX, Vec::new())]);
    let tables = collection.tables(Viewpoint::default())?;
    for (number, table) in tables.iter().enumerate() {
        for tree in 0..table.len() {
            let unpacked = table.tree(tree)?;
            let kind = collection.kind().unwrap();
            // A seed outside the sample must not be stored either.
            for term in seeds::query_terms(&unpacked, kind) {
                postings.entry(term).or_default();
            }
            for term in seeds::terms(&unpacked, kind) {
                postings.entry(term).or_default().push((number, tree));
            }
        }
    }
    let index = collection.seeds()?;
    assert_eq!(index.trees(), tables.iter().map(|table| table.len()).sum::<usize>());
    for (term, expected) in postings {
        let mut found = Vec::new();
        index.for_each(term, |table, tree| found.push((table, tree)))?;
        assert_eq!((index.frequency(term)?, &found), (expected.len(), &expected));
    }
    Ok(())
}
