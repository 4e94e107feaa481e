//! Damaged files give errors that name them; folders that are not ours are left alone.

use std::fs;
use std::path::Path;

use dendrex_index::{Collection, Error, OnClash, Writer, check};
use dendrex_trees::{Kind, Record};

use crate::support::{add, files, place, records, remove, verify};

/// An index with a file of each type, and its records.
fn build(path: &Path, kind: Kind, count: usize) -> Vec<Record> {
    let mut model = records(kind, count);
    add(path, &model);
    remove(path, &[&model.remove(1).name]);
    model
}

fn data_files(path: &Path) -> Vec<(String, Vec<u8>)> {
    let found: Vec<_> = files(path).into_iter().filter(|(name, _)| name != "dendrex.lock").collect();
    assert_eq!(found.len(), 4);
    found
}

#[track_caller]
fn assert_names(error: Option<Error>, name: &str) {
    let message = error.unwrap_or_else(|| panic!("damage to {name} went unnoticed")).to_string();
    assert!(message.contains(name), "{message:?} does not name {name}");
}

#[test]
fn an_altered_byte_gives_an_error_or_the_right_answer() {
    let mut rng = fastrand::Rng::with_seed(1);
    for kind in [Kind::Rna, Kind::Tree] {
        let (_parent, path) = place();
        let model = build(&path, kind, 100);
        for (name, bytes) in data_files(&path) {
            let ends = [0, bytes.len() - 5, bytes.len() - 1];
            for offset in (0..bytes.len())
                .step_by(2048)
                .map(|start| rng.usize(start..bytes.len().min(start + 2048)))
                .chain(ends)
                .collect::<Vec<_>>()
            {
                let mut altered = bytes.clone();
                altered[offset] ^= 1 << rng.u8(..8);
                fs::write(path.join(&name), altered).unwrap();
                if let Err(error) = Collection::open(&path).and_then(|collection| verify(&collection, &model))
                {
                    assert_names(Some(error), &name);
                }
                assert_names(check(&path, |_| {}).err(), &name);
            }
            fs::write(path.join(&name), bytes).unwrap();
        }
        verify(&Collection::open(&path).unwrap(), &model).unwrap();
    }
}

#[test]
fn every_byte_of_a_small_index_is_protected() {
    let (_parent, path) = place();
    build(&path, Kind::Tree, 2);
    for (name, bytes) in data_files(&path) {
        for offset in 0..bytes.len() {
            let mut altered = bytes.clone();
            altered[offset] ^= 1 << (offset % 8);
            fs::write(path.join(&name), altered).unwrap();
            assert_names(check(&path, |_| {}).err(), &name);
        }
        fs::write(path.join(&name), bytes).unwrap();
    }
}

#[test]
fn a_short_long_or_missing_file_is_caught_at_once_and_stops_writers() {
    let (_parent, path) = place();
    build(&path, Kind::Rna, 20);
    for (name, bytes) in data_files(&path) {
        let longer = [&bytes[..], b"\n"].concat();
        for replacement in
            [Some(&longer[..]), Some(&bytes[..bytes.len() - 1]), Some(&bytes[..9]), Some(&[]), None]
        {
            replacement
                .map_or_else(|| fs::remove_file(path.join(&name)), |new| fs::write(path.join(&name), new))
                .unwrap();
            let before = files(&path);
            assert!(Collection::is_index(&path));
            assert_names(Collection::open(&path).err(), &name);
            assert_names(Writer::open_or_create(&path, OnClash::KeepBoth).err(), &name);
            assert_names(Writer::open(&path).and_then(Writer::compact).err(), &name);
            assert!(files(&path) == before);
        }
        fs::write(path.join(&name), bytes).unwrap();
    }
}

#[test]
fn a_sound_file_of_another_index_is_noticed() {
    let ((_parent, path), (_other, other)) = (place(), place());
    let mut model = records(Kind::Rna, 5);
    add(&path, &model);
    model[0].name = "x_0".to_owned();
    add(&other, &model);
    let name = "dendrex-000001.trees";
    assert_eq!(files(&path)[name].len(), files(&other)[name].len());
    fs::copy(other.join(name), path.join(name)).unwrap();
    assert_names(Collection::open(&path).err(), name);
}

#[test]
fn opening_leaves_most_of_a_file_unread_and_compaction_does_not_copy_damage() {
    let (_parent, path) = place();
    build(&path, Kind::Rna, 1000);
    let name = "dendrex-000001.trees";
    let mut bytes = files(&path).remove(name).unwrap();
    let record = bytes.windows(5).position(|window| window == b"r_500").unwrap();
    bytes[record] = b'x';
    fs::write(path.join(name), bytes).unwrap();
    let collection = Collection::open(&path).unwrap();
    assert_eq!(collection.name(0).unwrap(), "r_0");
    assert_names(collection.name(499).err(), name);
    let before = files(&path);
    assert_names(Writer::open(&path).and_then(Writer::compact).err(), name);
    assert!(files(&path) == before);
}

#[test]
fn a_newer_format_is_refused_by_name() {
    let (_parent, path) = place();
    build(&path, Kind::Rna, 3);
    fs::write(path.join("meta.json"), r#"{"format": "dendrex index", "version": 27, "unheard of": []}"#)
        .unwrap();
    let before = files(&path);
    assert!(Collection::is_index(&path));
    assert_names(Collection::open(&path).err(), "format version 27");
    assert_names(Writer::open_or_create(&path, OnClash::KeepBoth).err(), "format version 27");
    assert!(files(&path) == before);
}

#[test]
fn a_foreign_folder_or_file_is_left_alone() {
    for name in ["notes.txt", "meta.json", "000001.trees", ".hidden"] {
        let (_parent, path) = place();
        fs::create_dir(&path).unwrap();
        fs::write(path.join(name), "{\"segments\": []}").unwrap();
        let before = files(&path);
        for foreign in [path.clone(), path.join(name)] {
            assert!(!Collection::is_index(&foreign));
            assert!(matches!(Writer::open_or_create(&foreign, OnClash::KeepBoth), Err(Error::Occupied(_))));
            assert!(matches!(Writer::open(&foreign), Err(Error::NotAnIndex(_))));
            assert!(matches!(Collection::open(&foreign), Err(Error::NotAnIndex(_))));
        }
        assert!(files(&path) == before);
    }
}

#[test]
fn a_write_clears_leftovers_and_keeps_what_the_user_put_there() {
    let (_parent, path) = place();
    build(&path, Kind::Rna, 3);
    fs::write(path.join("notes.txt"), "mine").unwrap();
    let before = files(&path);
    for name in ["dendrex-000003.trees", "dendrex-000009.catalogue", "dendrex.next"] {
        fs::write(path.join(name), "half").unwrap();
    }
    check(&path, |_| {}).unwrap();
    add(&path, &[]);
    assert!(files(&path) == before);
}
