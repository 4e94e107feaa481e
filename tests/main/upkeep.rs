//! `index`, `info`, `remove`, `compact` and `check`.

use crate::run::Folder;

fn figure(folder: &Folder, key: &str) -> u64 {
    let info: serde_json::Value = serde_json::from_str(&folder.ok("info db --format json")).unwrap();
    info[key].as_u64().unwrap()
}

#[test]
fn an_index_grows_shrinks_and_gives_its_records_back() {
    let folder = Folder::new();
    folder.ok("index db examples/rnas.dbn");
    assert!(
        folder
            .run("index db examples/rnas.dbn examples/queries.dbn")
            .stderr
            .contains("2 added, 0 replaced, 60 unchanged")
    );
    assert_eq!(figure(&folder, "records"), 62);

    assert_eq!(folder.pipe("new_tRNA\r\n", "remove db new_hammerhead --names -").status, Some(0));
    assert_eq!(figure(&folder, "records"), 60);
    folder.ok("compact db");
    assert_eq!(["records", "removed", "segments"].map(|key| figure(&folder, key)), [60, 0, 1]);
    assert_eq!(folder.ok("check db"), "db: ok, 60 records\n");
    assert_eq!(folder.ok("convert db --to json"), folder.ok("convert examples/rnas.dbn --to json"));
    assert_eq!(folder.ok("convert db --where name:tRNA_3").matches('>').count(), 1);
}

#[test]
fn a_reused_name_is_kept_apart_unless_it_replaces() {
    let folder = Folder::new();
    folder.pipe(">a\n((...))\n", "index db -");
    let outcome = folder.pipe(">a\n(....)\n", "index db -");
    assert!(outcome.stderr.contains("share a name") && outcome.stderr.contains("\"a\""), "{outcome:?}");
    assert_eq!(figure(&folder, "records"), 2);
    folder.pipe(">a\n(.....)\n", "index db - --replace");
    assert_eq!(folder.rows("search ((...)) db --columns tstructure"), [["(.....)"]]);
}

#[test]
fn a_failed_write_leaves_the_index_as_it_was() {
    let folder = Folder::new();
    folder.ok("index db examples/queries.dbn");
    let before = folder.list("db");
    folder.write("bad", "((...))\n((...)\n");
    for threads in [1, 2] {
        folder.fails(&format!("index db examples/rnas.dbn bad --threads {threads}"), 1, &["bad:2"]);
    }
    folder.fails("index db examples/sentences.ptb", 1, &["cannot be mixed"]);
    folder.fails("remove db new_tRNA absent", 1, &["\"absent\"", "nothing was removed"]);
    folder.fails("index examples {a}", 1, &["something other"]);
    assert_eq!((folder.list("db"), figure(&folder, "records")), (before, 2));
}

#[test]
fn an_emptied_index_has_no_hits() {
    let folder = Folder::new();
    folder.ok("index db examples/queries.dbn");
    folder.ok("remove db new_tRNA new_hammerhead absent --ignore-missing");
    for command in [
        "search ((...)) db",
        "search db ((...))",
        "pairs db --max-distance 1",
        "split db --max-distance 1",
        "matrix db",
    ] {
        assert!(folder.rows(command).is_empty(), "{command}");
    }
    assert_eq!(folder.ok("dedup db --max-distance 1") + &folder.ok("convert db"), "");
}
