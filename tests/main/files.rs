//! Output files appear whole or not at all, and never take the place of an input.

use std::fs;
use std::process::Stdio;

use crate::run::{Folder, Outcome};

#[test]
fn no_output_overwrites_an_input() {
    let folder = Folder::new();
    folder.write("costs", "A C 0.5\n");
    folder.ok("index db examples/rnas.dbn");
    let before =
        (folder.read("examples/rnas.dbn"), folder.list("examples"), folder.list("db"), folder.list(""));
    for command in [
        "convert examples/rnas.dbn --output examples/rnas.dbn",
        "convert examples/rnas.dbn --output db/../examples/./rnas.dbn",
        "convert examples --output examples/new.dbn",
        "convert db --output db/new.dbn",
        "search ((...)) examples/rnas.dbn --report examples/rnas.dbn",
        "matrix db --costs costs --output costs",
        "dedup db --against examples/rnas.dbn --max-distance 1 --clusters examples/rnas.dbn",
        "split examples/rnas.dbn --max-distance 1 --parts rnas=1 --output-dir examples",
        "split db --max-distance 1 --output-dir db/parts",
        "index examples/db examples",
    ] {
        folder.fails(command, 2, &["will not write"]);
    }
    folder.fails("dedup db --max-distance 1 --output same --clusters ./same", 2, &["two outputs"]);
    assert_eq!(
        (folder.read("examples/rnas.dbn"), folder.list("examples"), folder.list("db"), folder.list("")),
        before
    );
}

#[test]
#[cfg(unix)]
fn nor_through_links_or_standard_input() {
    use std::os::unix::fs::symlink;

    let folder = Folder::new();
    folder.write("trees", "{a}\n");
    fs::create_dir(folder.path("links")).unwrap();
    symlink("../trees", folder.path("links/inner")).unwrap();
    symlink("trees", folder.path("soft")).unwrap();
    symlink("links/absent", folder.path("dangling")).unwrap();
    fs::hard_link(folder.path("trees"), folder.path("hard")).unwrap();
    for (input, output) in
        [("trees", "soft"), ("soft", "trees"), ("trees", "hard"), ("links", "trees"), ("links", "dangling")]
    {
        folder.fails(&format!("convert {input} --to json --output {output}"), 2, &["will not write"]);
    }
    let redirected = fs::File::open(folder.path("trees")).unwrap();
    assert_eq!(
        Outcome::of(folder.command("convert - --to json --output trees").stdin(redirected)).status,
        Some(2)
    );
    assert_eq!(folder.read("trees"), "{a}\n");

    folder.ok("convert {b} --output soft");
    assert!(folder.path("soft").is_symlink() && folder.read("trees") == "{b}\n");
}

#[test]
fn a_failure_leaves_the_old_file_and_no_other() {
    let folder = Folder::new();
    folder.write("long", "{a{b}{c}}\n".repeat(20_000) + "{a\n");
    folder.write("out/old", "as it was");
    folder.fails("convert long --output out/old", 1, &["long:20001"]);
    folder.fails(
        "dedup examples/sentences.ptb --max-distance 1 --to ct --output out/a --clusters out/b",
        1,
        &["ct"],
    );
    folder.fails("convert {a} --output out/absent/new", 1, &["cannot write out/absent/new"]);
    assert_eq!(
        (folder.list("out"), folder.read("out/old")),
        (vec!["old".to_owned()], "as it was".to_owned())
    );
}

#[test]
fn the_extension_picks_the_format_and_the_compression() {
    let folder = Folder::new();
    let original = folder.ok("convert examples/rnas.dbn --to json");
    for (name, start) in
        [("all.json", &b"{"[..]), ("all.json.gz", b"\x1f\x8b"), ("all.json.zst", b"\x28\xb5")]
    {
        folder.ok(&format!("convert examples/rnas.dbn --output {name}"));
        assert!(fs::read(folder.path(name)).unwrap().starts_with(start), "{name}");
        assert_eq!(folder.ok(&format!("convert {name} --to json")), original);
    }
}

#[test]
fn a_closed_pipe_ends_quietly_but_completes_the_files() {
    let folder = Folder::new();
    let unread = |line: &str| {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        Outcome::of(folder.command(line).stdout(Stdio::from(writer)))
    };
    folder.write("many", "{a{b}{c}}\n".repeat(20_000));
    for line in
        ["convert many", "matrix many", "pairs many --max-distance 0", "info many", "completions bash", "man"]
    {
        let outcome = unread(line);
        assert_eq!((outcome.status, &*outcome.stderr), (Some(0), ""), "{line}");
    }
    assert_eq!(unread("dedup many --max-distance 0 --clusters clusters").status, Some(0));
    assert_eq!(folder.read("clusters").lines().count(), 20_001);
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_is_a_failure() {
    let full = fs::File::options().write(true).open("/dev/full").unwrap();
    let outcome = Outcome::of(Folder::new().command("compare {a} {b}").stdout(full));
    assert!(
        outcome.status == Some(1) && outcome.stderr.contains("cannot write standard output"),
        "{outcome:?}"
    );
}
