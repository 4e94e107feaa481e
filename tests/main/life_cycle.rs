//! An index is grown, changed and exported through the real binary.

use crate::indexing::{assert_fails, rnas};
use crate::run::Folder;

#[test]
fn a_grown_index_answers_as_one_built_at_once() {
    let folder = Folder::new();
    folder.write("first.dbn", rnas(0..600, 0));
    folder.write("second.dbn", rnas(590..640, 0));
    folder.write("fixed.dbn", rnas(3..6, 1));
    // Equal trees under new names make ties between segments.
    let copies = rnas(0..3, 0).replace(">r_", ">copy_");
    folder.write("copies.dbn", &copies);
    for write in [
        "index db first.dbn",
        "index db second.dbn",
        "index db fixed.dbn copies.dbn --replace",
        "remove db r_1 r_639",
    ] {
        folder.ok(write);
    }
    let expected = [rnas(0..1, 0), rnas(2..3, 0), rnas(6..639, 0), rnas(3..6, 1), copies].concat();
    folder.write("all.dbn", &expected);
    folder.ok("index whole all.dbn");
    folder.write("queries.dbn", rnas(0..5, 0));
    assert_eq!((folder.figure("segments"), folder.figure("removed")), (2, 5));

    let answers = |target: &str| {
        let options = [
            "--top 4",
            "--max-distance 30 --where name:r_6*",
            "--view full --top 3",
            "--measure subtree --top 2",
        ];
        let searches = options.map(|options| folder.ok(&format!("search queries.dbn {target} {options}")));
        searches.concat() + &folder.ok(&format!("pairs {target} --max-distance 3"))
    };
    let right = answers("all.dbn");
    assert!(right.contains("copy_0"));
    assert_eq!(answers("whole"), right);
    for _ in ["before compaction", "after"] {
        assert_eq!(answers("db"), right);
        assert_eq!(folder.export().unwrap(), expected);
        folder.ok("check db");
        folder.ok("compact db");
    }
    assert_eq!((folder.figure("segments"), folder.figure("removed")), (1, 0));
    assert_eq!(folder.figure("distinct_trees"), folder.figure("records") - 2);
}

#[test]
fn the_same_input_twice_changes_nothing() {
    let folder = Folder::new();
    folder.write("input.dbn", rnas(0..20, 0));
    folder.ok("index db input.dbn");
    let before = folder.files();
    for again in ["index db input.dbn", "index db input.dbn --replace", "compact db"] {
        folder.ok(again);
        assert!(folder.files() == before, "{again}");
    }
}

#[test]
fn a_reused_name_is_kept_apart_unless_it_replaces() {
    let folder = Folder::new();
    (0..3).for_each(|variant| folder.write(&format!("{variant}.dbn"), rnas(7..8, variant)));
    folder.ok("index db 0.dbn");
    let clash = folder.run("index db 1.dbn");
    assert!(clash.status == Some(0) && clash.stderr.contains("r_7") && clash.stderr.contains("--replace"));
    assert_eq!(folder.export().unwrap(), rnas(7..8, 0) + &rnas(7..8, 1));
    folder.ok("index db 2.dbn --replace");
    assert_eq!(folder.export().unwrap(), rnas(7..8, 2));
}

#[test]
fn export_gives_records_as_they_were_given() {
    let folder = Folder::new();
    folder.write("knot.dbn", ">knot of two stems\nGGGGAACCAACCCCAAGG\n((((..[[..))))..]]\n");
    folder.write("table.csv", "name,sequence,structure,host\nsmall,GGGAAACCC,(((...))),Ölbaum\n");
    folder.write("shape.dbn", ">shape\n((...))\n");
    folder.ok("index db knot.dbn table.csv shape.dbn");
    let given = folder.ok("convert knot.dbn table.csv shape.dbn --to json");
    assert!(["of two stems", "[[", "Ölbaum", "GGGAAACCC"].iter().all(|part| given.contains(part)), "{given}");
    assert_eq!(folder.ok("convert db --to json"), given);
}

#[test]
fn bad_input_leaves_the_index_as_it_was() {
    let folder = Folder::new();
    folder.write("good.dbn", rnas(0..5, 0));
    folder.write("unbalanced.dbn", rnas(5..9, 0) + ">bad\nGGGAAACC\n(((...))\n");
    folder.write("empty.dbn", "");
    folder.write("plain.tree", "{a{b}}\n");
    let inputs = folder.list("");
    assert_fails(&folder.run("index db good.dbn unbalanced.dbn"), "unbalanced.dbn");
    assert_eq!(folder.list(""), inputs);

    folder.ok("index db good.dbn");
    let before = folder.files();
    for (bad, expected) in
        [("unbalanced.dbn", "unbalanced.dbn"), ("empty.dbn", "empty.dbn"), ("plain.tree", "plain trees")]
    {
        for threads in [1, 2] {
            assert_fails(&folder.run(&format!("index db {bad} --threads {threads}")), expected);
            assert!(folder.files() == before);
        }
    }
    folder.fails("remove db r_1 absent", 1, &["\"absent\"", "nothing was removed"]);
    assert!(folder.files() == before);
}

#[test]
fn each_step_tells_what_it_did() {
    let folder = Folder::new();
    folder.ok("index db examples/rnas.dbn");
    assert!(
        folder
            .run("index db examples/rnas.dbn examples/queries.dbn")
            .stderr
            .contains("2 added, 0 replaced, 60 unchanged")
    );
    assert_eq!(folder.figure("records"), 62);

    assert_eq!(folder.pipe("new_tRNA\r\n", "remove db new_hammerhead --names -").status, Some(0));
    assert_eq!(folder.figure("records"), 60);
    folder.ok("compact db");
    assert_eq!(["records", "removed", "segments"].map(|key| folder.figure(key)), [60, 0, 1]);
    assert_eq!(folder.ok("check db"), "db: ok, 60 records\n");
    assert_eq!(folder.ok("convert db --to json"), folder.ok("convert examples/rnas.dbn --to json"));
    assert_eq!(folder.ok("convert db --where name:tRNA_3").matches('>').count(), 1);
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
