//! Several readers and writers, and indexes that are copied or read-only.

use std::fs;
use std::thread;

use dendrex_index::{Collection, Error, OnClash, Writer};
use dendrex_trees::Kind;

use crate::support::{add, export, files, place, records, remove, verify};

#[test]
fn a_second_writer_is_refused_until_the_first_is_done() {
    for make_folder in [false, true] {
        let (_parent, path) = place();
        if make_folder {
            fs::create_dir(&path).unwrap();
        }
        let model = records(Kind::Tree, 8);
        for half in model.chunks(4) {
            let mut first = Writer::open_or_create(&path, OnClash::KeepBoth).unwrap().with_segment_bytes(100);
            half.iter().for_each(|record| first.add(record.clone()).unwrap());
            assert!(
                matches!(Writer::open_or_create(&path, OnClash::KeepBoth), Err(Error::Busy(busy)) if busy == path)
            );
            first.commit().unwrap();
        }
        verify(&Collection::open(&path).unwrap(), &model).unwrap();
    }
}

#[test]
fn racing_writers_lose_no_commit() {
    for round in 0..20 {
        let (_parent, path) = place();
        if round % 2 == 0 {
            fs::create_dir(&path).unwrap();
        }
        let model = records(Kind::Tree, 4);
        thread::scope(|scope| {
            for record in &model {
                scope.spawn(|| {
                    let mut writer = loop {
                        match Writer::open_or_create(&path, OnClash::KeepBoth) {
                            Err(Error::Busy(_)) => thread::sleep(std::time::Duration::from_micros(200)),
                            other => break other.unwrap(),
                        }
                    };
                    writer.add(record.clone()).unwrap();
                    writer.commit().unwrap();
                });
            }
        });
        assert_eq!(Collection::open(&path).unwrap().len(), model.len());
    }
}

#[test]
fn an_open_collection_outlives_its_files() {
    let (_parent, path) = place();
    let model = records(Kind::Rna, 40);
    add(&path, &model);
    let early = Collection::open(&path).unwrap();
    remove(&path, &["r_0"]);
    Writer::open(&path).and_then(Writer::compact).unwrap();
    // Windows may keep a mapped file until a later write.
    assert!(cfg!(windows) || !path.join("dendrex-000001.catalogue").exists());
    verify(&early, &model).unwrap();
}

#[test]
fn readers_see_whole_states_during_writes_and_compactions() {
    let (_parent, path) = place();
    let model = records(Kind::Rna, 64);
    add(&path, &model[..4]);
    thread::scope(|scope| {
        // Each commit slides a window of four records along the list.
        let writing = scope.spawn(|| {
            for step in 0..25 {
                let mut writer = Writer::open(&path).unwrap();
                writer.remove([&model[step].name]).unwrap();
                writer.add(model[step + 4].clone()).unwrap();
                writer.commit().unwrap();
                remove(&path, &[&model[step + 4].name]);
                Writer::open(&path).and_then(Writer::compact).unwrap();
                add(&path, &model[step + 4..step + 5]);
            }
        });
        while !writing.is_finished() {
            let seen = export(&Collection::open(&path).unwrap()).unwrap();
            assert!((3..=4).contains(&seen.len()) && model.windows(seen.len()).any(|window| window == seen));
        }
    });
}

#[test]
fn a_copy_is_read_without_a_write_and_can_grow() {
    let ((parent, path), (_other, copy)) = (place(), place());
    let model = records(Kind::Rna, 30);
    add(&path, &model[..20]);
    fs::create_dir(&copy).unwrap();
    for (name, bytes) in files(&path).into_iter().filter(|(name, _)| name != "dendrex.lock") {
        fs::write(copy.join(name), bytes).unwrap();
    }
    drop(parent);

    // Permissions do not bind root, so the folder's time of change is the witness.
    let state = || (files(&copy), copy.metadata().unwrap().modified().unwrap());
    let before = state();
    let writable = copy.metadata().unwrap().permissions();
    let mut read_only = writable.clone();
    read_only.set_readonly(true);
    fs::set_permissions(&copy, read_only).unwrap();
    verify(&Collection::open(&copy).unwrap(), &model[..20]).unwrap();
    fs::set_permissions(&copy, writable).unwrap();
    assert!(state() == before);

    add(&copy, &model);
    verify(&Collection::open(&copy).unwrap(), &model).unwrap();
}
