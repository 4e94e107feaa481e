//! A `.catalogue` file that this version cannot use is rebuilt. Making one needs the crate's private parts.

use std::fs;
use std::path::Path;

use dendrex_trees::{Body, Record, random};

use crate::files::MANIFEST;
use crate::manifest::Manifest;
use crate::{Collection, OnClash, Writer, check};

fn build(path: &Path, name: &str, trees: u64) -> Manifest {
    let mut writer = Writer::open_or_create(path, OnClash::KeepBoth).unwrap();
    for seed in 0..trees {
        let tree = random::tree(&mut fastrand::Rng::with_seed(seed), 20, 3);
        writer.add(Record::new(format!("{name} {seed}"), Body::Tree(tree))).unwrap();
    }
    writer.commit().unwrap();
    Manifest::read(path).unwrap()
}

/// The index must answer rightly for three records called `right`, before and after one compaction renews it.
fn assert_is_rebuilt(path: &Path, manifest: &Manifest) {
    fs::write(path.join(MANIFEST), manifest.to_bytes()).unwrap();
    for is_outdated in [true, false] {
        let collection = Collection::open(path).unwrap();
        assert_eq!(collection.matching("right").unwrap().len(), 3);
        let seeds = collection.seeds().unwrap();
        assert_eq!((seeds.trees(), seeds.frequency(u64::MAX).unwrap()), (3, 0));
        check(path, |_| {}).unwrap();
        assert_eq!(Writer::open(path).and_then(Writer::compact).unwrap(), is_outdated);
    }
}

#[test]
fn a_catalogue_of_another_scheme_is_rebuilt() {
    let parent = tempfile::tempdir().unwrap();
    let path = parent.path().join("index");
    let other = parent.path().join("other");
    let mut manifest = build(&path, "right", 3);
    // A catalogue that would give wrong answers if it were used.
    let wrong = build(&other, "wrong", 2).segments.remove(0).catalogue;
    fs::copy(other.join(&wrong.name), path.join(&wrong.name)).unwrap();
    manifest.segments[0].catalogue = wrong;
    fs::write(path.join(MANIFEST), manifest.to_bytes()).unwrap();
    assert!(check(&path, |_| {}).unwrap_err().to_string().contains("other records"));
    manifest.segments[0].catalogue_scheme += 1;
    assert_is_rebuilt(&path, &manifest);

    let mut manifest = Manifest::read(&path).unwrap();
    manifest.segments[0].seed_scheme += 1;
    assert_is_rebuilt(&path, &manifest);
}

#[test]
fn a_catalogue_of_another_tantivy_is_rebuilt() {
    let version = |digit: u32| format!("\"index_format_version\":{digit}").into_bytes();
    // A term dictionary ends with its version, and then with its type.
    let dictionary = |version: u32, kind: u32| [version, kind].map(u32::to_le_bytes).concat();
    let changes = [
        (version(tantivy::INDEX_FORMAT_VERSION), version(0)),
        (dictionary(1, 1), dictionary(1, 2)),
        (dictionary(1, 1), dictionary(2, 1)),
    ];
    for (old, new) in changes {
        let parent = tempfile::tempdir().unwrap();
        let mut manifest = build(parent.path(), "right", 3);
        manifest.segments[0].catalogue.alter(parent.path(), |bytes| {
            let places: Vec<usize> = (0..bytes.len()).filter(|&at| bytes[at..].starts_with(&old)).collect();
            assert!(!places.is_empty());
            places.into_iter().for_each(|at| bytes[at..][..new.len()].copy_from_slice(&new));
        });
        assert_is_rebuilt(parent.path(), &manifest);
    }
}
