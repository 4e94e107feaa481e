//! Nothing is decided silently: repeated options, the pairing of records, and the instruction set.

use crate::run::{Folder, Outcome, cells};

#[test]
fn a_dropped_value_of_a_repeated_option_is_warned_of() {
    let folder = Folder::new();
    let outcome = folder.run("compare {a} {b} --rename 2 --rename=0.5 --columns distance");
    assert_eq!(outcome.stdout, "distance\n0.5\n");
    assert_eq!(
        outcome.stderr,
        "warning: --rename is repeated: only the last value counts, \"0.5\", not \"2\"\n"
    );
    for (line, option) in [
        ("compare {a} {b} -m align --measure edit", "--measure"),
        ("--threads 1 compare {a} {b} --threads 2", "--threads"),
        ("convert {a} --where size:1 --where size:<5", "--where"),
    ] {
        assert!(folder.run(line).stderr.contains(&format!("{option} is repeated")), "{line}");
    }
    let harmless = "compare {a} {b} -m edit -m edit --show --show --columns query --columns distance";
    assert_eq!(folder.run(harmless).stderr, "");
}

#[test]
fn two_columns_serve_two_inputs() {
    let folder = Folder::new();
    folder.write("t.csv", "id,known,guess\nh,((....)),(......)\n");
    let columns = "--structure-column known --structure-column guess";
    let outcome = folder.run(&format!("compare t.csv t.csv {columns} --columns qstructure,tstructure"));
    assert_eq!(cells(&outcome.stdout)[1], ["((....))", "(......)"]);
    assert_eq!(outcome.stderr, "");

    let outcome = folder.run(&format!("convert t.csv {columns} --to dbn"));
    assert!(outcome.stdout.contains("(......)") && outcome.stderr.contains("not \"known\""), "{outcome:?}");
}

#[test]
fn records_pair_by_name_and_the_others_are_reported() {
    let folder = Folder::new();
    folder.write("guesses", "p:{x}\nq:{y}\nr:{z}\np:{w}\n");
    folder.write("known", "s:{v}\nq:{y}\np:{x}\n");
    let outcome = folder.run("compare guesses known --by-name --columns qnumber,tnumber,distance");
    assert_eq!(cells(&outcome.stdout)[1..], [["1", "3", "0"], ["2", "2", "0"], ["4", "3", "1"]]);
    assert_eq!(
        outcome.stderr,
        "warning: no partner for 1 of 4 queries: \"r\"\nwarning: no partner for 1 of 3 targets: \"s\"\n"
    );
    folder.write("thrice", "p:{x}\np:{y}\np:{z}\n");
    folder.fails("compare guesses thrice --by-name --no-header", 1, &["2 queries and 3 targets"]);
}

#[test]
fn different_names_are_warned_of() {
    let folder = Folder::new();
    folder.write("known", "a:{x}\nb:{y}\n");
    folder.write("shuffled", "b:{y}\na:{x}\n");
    folder.write("others", "a:{y}\nc:{x}\n");
    folder.write("nameless", "{y}\n{x}\n");
    let warns = |other| folder.run(&format!("compare known {other}")).stderr.contains("the names differ");
    assert_eq!(
        ["shuffled", "others", "known", "nameless", "{x}"].map(warns),
        [true, true, false, false, false]
    );
}

#[test]
fn the_instruction_set_is_checked_and_named() {
    let folder = Folder::new();
    let under = |name| Outcome::of(folder.command("compare {a} {b} --stats").env("DENDREX_VECTORS", name));
    let stats = under("portable").stderr;
    assert!(stats.lines().any(|line| line.starts_with("instructions") && line.ends_with(" portable")));

    let misspelt = under("avx3");
    assert_eq!(misspelt.status, Some(2));
    assert!(misspelt.stdout.is_empty() && misspelt.stderr.contains("avx512, avx2"), "{misspelt:?}");

    let foreign = under(if cfg!(target_arch = "aarch64") { "avx2" } else { "neon" });
    assert!(foreign.status == Some(0) && foreign.stderr.contains("this CPU lacks"), "{foreign:?}");
}
