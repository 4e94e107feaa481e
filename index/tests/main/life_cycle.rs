//! Adding, replacing, removing and compacting, against a plain list.

use std::fs;
use std::sync::{Arc, Mutex};

use dendrex_index::{Collection, Error, OnClash, Writer, check};
use dendrex_trees::{Kind, Record};
use fastrand::Rng;

use crate::support::{add, body, export, files, place, record, records, remove, verify};

/// The records in order, each with whether it is live. Replaced ones stay listed until the write ends.
struct Model(Vec<(Record, bool)>);

impl Model {
    fn add(&mut self, record: &Record, on_clash: OnClash) {
        if self.0.iter().all(|(other, _)| other != record) {
            self.0.push((record.clone(), true));
        }
        if on_clash == OnClash::Replace {
            let namesakes = self.0.iter_mut().filter(|(other, _)| other.name == record.name);
            namesakes.for_each(|(other, live)| *live = other == record);
        }
    }

    fn live(self) -> Vec<Record> {
        self.0.into_iter().filter_map(|(record, live)| live.then_some(record)).collect()
    }
}

#[test]
fn random_operations_agree_with_a_plain_list() {
    for seed in 0..16 {
        let rng = &mut Rng::with_seed(seed);
        let kind = [Kind::Rna, Kind::Tree][rng.usize(..2)];
        let names = [2, 12, 60][rng.usize(..3)];
        let (_parent, path) = place();
        let mut committed = Vec::new();
        add(&path, &[]);
        for _ in 0..10 {
            let on_clash = if rng.bool() { OnClash::KeepBoth } else { OnClash::Replace };
            let segment_bytes = [700, 3000, 1 << 20][rng.usize(..3)];
            let mut writer =
                Writer::open_or_create(&path, on_clash).unwrap().with_segment_bytes(segment_bytes);
            let mut model = Model(committed.iter().cloned().map(|record| (record, true)).collect());
            let mut given = 0;
            let removals = rng.f64() * rng.f64();
            for _ in 0..rng.usize(..30) {
                let record = record(rng, kind, names, 6);
                if rng.f64() < removals {
                    model.0.retain(|(other, _)| other.name != record.name);
                    writer.remove([&record.name]).unwrap();
                } else {
                    model.add(&record, on_clash);
                    writer.add(record).unwrap();
                    given += 1;
                }
            }
            if rng.u8(..6) > 0 {
                let summary = writer.commit().unwrap();
                committed = model.live();
                assert_eq!(summary.records, committed.len());
                assert_eq!(summary.added + summary.unchanged + summary.replaced, given);
            } else {
                drop(writer);
            }
            if rng.u8(..5) == 0 {
                Writer::open(&path).and_then(Writer::compact).unwrap();
            }
            verify(&Collection::open(&path).unwrap(), &committed).unwrap();
            let info = check(&path, |_| {}).unwrap();
            assert_eq!(
                info.bytes as usize,
                files(&path).values().map(Vec::len).sum::<usize>(),
                "no file is left over"
            );
        }
    }
}

#[test]
fn the_same_input_twice_changes_no_byte() {
    let rng = &mut Rng::with_seed(1);
    let input: Vec<Record> = (0..80).map(|_| record(rng, Kind::Rna, 15, 5)).collect();
    for on_clash in [OnClash::KeepBoth, OnClash::Replace] {
        let (_parent, path) = place();
        let write = || {
            let mut writer = Writer::open_or_create(&path, on_clash).unwrap();
            input.iter().for_each(|record| writer.add(record.clone()).unwrap());
            writer.commit().unwrap()
        };
        assert!(write().changed);
        let before = files(&path);
        let again = write();
        assert_eq!((again.changed, again.unchanged, again.clashes.len()), (false, input.len(), 0));
        assert!(files(&path) == before);
    }
}

#[test]
fn summaries_tell_what_happened() {
    let (_parent, path) = place();
    let named = |name: &str, seed| Record::new(name, body(Kind::Tree, seed));
    add(&path, &[named("a", 1), named("b", 1)]);
    let summary = add(&path, &[named("a", 1), named("a", 2), named("a", 3), named("c", 1)]);
    assert_eq!((summary.added, summary.unchanged, summary.clashes), (3, 1, vec!["a".to_owned()]));

    let mut writer = Writer::open_or_create(&path, OnClash::Replace).unwrap();
    [named("a", 4), named("b", 1), named("d", 1)].into_iter().for_each(|record| writer.add(record).unwrap());
    let summary = writer.commit().unwrap();
    assert_eq!((summary.added, summary.unchanged, summary.replaced, summary.records), (1, 1, 1, 4));

    let summary = remove(&path, &["c", "c", "z"]);
    assert_eq!((summary.removed, summary.not_found), (1, vec!["z".to_owned()]));
    assert_eq!(
        export(&Collection::open(&path).unwrap()).unwrap(),
        [named("b", 1), named("a", 4), named("d", 1)]
    );
    assert!(!remove(&path, &["c"]).changed);
}

#[test]
fn names_with_one_hash_stay_apart() {
    let (_parent, path) = place();
    let model = ["plumless", "buckeroo"].map(|name| Record::new(name, body(Kind::Tree, 1)));
    assert_eq!(crc32fast::hash(b"plumless"), crc32fast::hash(b"buckeroo"));
    assert_eq!(add(&path, &model).added, 2);
    assert_eq!(remove(&path, &["plumless"]).removed, 1);
    verify(&Collection::open(&path).unwrap(), &model[1..]).unwrap();
}

#[test]
fn records_are_recognised_once_they_are_packed() {
    let (_parent, path) = place();
    let rng = &mut Rng::with_seed(1);
    let large = |name| Record::new(name, dendrex_trees::Body::Rna(dendrex_trees::random::rna(rng, 400_000)));
    let mut model = records(Kind::Rna, 30);
    model.extend(["large", "larger"].map(large));
    let mut writer = Writer::open_or_create(&path, OnClash::KeepBoth).unwrap();
    model.iter().chain(&model[..30]).for_each(|record| writer.add(record.clone()).unwrap());
    assert_eq!(writer.commit().unwrap().unchanged, 30);
    assert!(export(&Collection::open(&path).unwrap()).unwrap() == model);
}

#[test]
fn compaction_gives_the_files_of_an_index_built_at_once() {
    let ((_parent, grown), (_other, whole)) = (place(), place());
    let model = records(Kind::Rna, 900);
    model.chunks(700).for_each(|chunk| _ = add(&grown, chunk));
    remove(&grown, &["r_0"]);
    add(&whole, &model[1..]);
    assert_eq!(Collection::open(&grown).unwrap().info().unwrap().segments, 2);
    let stages = Arc::new(Mutex::new(Vec::new()));
    let log = stages.clone();
    assert!(
        Writer::open(&grown)
            .unwrap()
            .with_progress(move |progress| log.lock().unwrap().push(progress))
            .compact()
            .unwrap()
    );
    assert!(stages.lock().unwrap().iter().any(|progress| (progress.done, progress.total) == (899, 899)));
    let data = |path| files(path).into_iter().filter(|(name, _)| name != "meta.json").map(|(_, bytes)| bytes);
    assert!(data(&grown).eq(data(&whole)));
    assert!(!Writer::open(&grown).and_then(Writer::compact).unwrap());
}

#[test]
fn small_additions_leave_few_segments_and_the_large_one_alone() {
    let (_parent, path) = place();
    let model = records(Kind::Tree, 3000);
    add(&path, &model[..2400]);
    let large = fs::read(path.join("dendrex-000001.trees")).unwrap();
    model[2400..].chunks(20).for_each(|chunk| _ = add(&path, chunk));
    assert!(Collection::open(&path).unwrap().info().unwrap().segments <= 3);
    assert!(fs::read(path.join("dendrex-000001.trees")).unwrap() == large);
}

#[test]
fn kinds_do_not_mix_until_the_index_is_empty() {
    let (_parent, path) = place();
    let rna = Record::new("rna", body(Kind::Rna, 1));
    let tree = Record::new("tree", body(Kind::Tree, 1));
    add(&path, &[rna]);
    assert!(matches!(Writer::open(&path).unwrap().add(tree.clone()), Err(Error::MixedKinds { .. })));
    remove(&path, &["rna"]);
    assert_eq!(add(&path, &[tree]).records, 1);
}

#[test]
fn a_dropped_writer_leaves_nothing() {
    let (parent, path) = place();
    let abandon = || {
        let mut writer = Writer::open_or_create(&path, OnClash::KeepBoth).unwrap().with_segment_bytes(500);
        records(Kind::Rna, 20).into_iter().for_each(|record| writer.add(record).unwrap());
    };
    abandon();
    assert_eq!(fs::read_dir(parent.path()).unwrap().count(), 0);
    fs::create_dir(&path).unwrap();
    abandon();
    assert!(files(&path).is_empty());
    add(&path, &records(Kind::Rna, 3));
    let before = files(&path);
    abandon();
    assert!(files(&path) == before);
}
