//! Which hits `search` and `compare` print, and how.

use serde_json::{Value, json};

use crate::run::{Folder, cells};

const SEARCH: &str = "search examples/queries.dbn examples/rnas.dbn";

fn objects(lines: &str) -> Vec<Value> {
    lines.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

#[test]
fn top_is_ten_or_all_under_a_threshold() {
    let count = |options: &str| Folder::new().rows(&format!("{SEARCH} {options}")).len();
    let options =
        ["", "--top 3", "--top all", "--max-distance 999", "--min-similarity 0 --top 2", "--max-distance 0"];
    assert_eq!(options.map(count), [20, 6, 120, 120, 4, 0]);
}

#[test]
fn rank_by_similarity_favours_larger_trees() {
    let folder = Folder::new();
    folder.write("targets", "{a{b}}\n{a{b}{c}{d}}\n");
    assert_eq!(folder.rows("search {a{b}{c}} targets --columns tnumber"), [["1"], ["2"]]);
    assert_eq!(folder.rows("search {a{b}{c}} targets --columns tnumber --rank similarity"), [["2"], ["1"]]);
}

#[test]
fn the_ends_of_a_region_are_the_same_whether_or_not_its_ranges_are_traced() {
    let folder = Folder::new();
    for options in ["", "--view full", "--view hit", "--sort-children", "--match 1 --mismatch=-1 --gap=-3"] {
        let search =
            format!("{SEARCH} --measure local --top all {options} --columns score,qstart,qend,tstart,tend");
        let mut traced = folder.rows(&format!("{search},tranges"));
        traced.iter_mut().for_each(|row| row.truncate(5));
        assert_eq!(folder.rows(&search), traced, "{options}");
    }
}

#[test]
fn neither_threads_nor_an_index_nor_filters_change_a_byte() {
    let folder = Folder::new();
    folder.ok("index db examples/rnas.dbn");
    for measure in dendrex::Measure::ALL {
        let options = format!("--measure {measure} --top 2 --show");
        let plain = folder.ok(&format!("{SEARCH} {options} --threads 1 --exhaustive"));
        assert_eq!(
            folder.ok(&format!("search examples/queries.dbn db {options} --threads 3")),
            plain,
            "{measure}"
        );
    }
    for command in ["pairs", "dedup", "split"]
        .map(|name| format!("{name} --max-distance 12"))
        .into_iter()
        .chain(["matrix".into()])
    {
        let plain = folder.ok(&format!("{command} examples/rnas.dbn --threads 1"));
        assert_eq!(folder.ok(&format!("{command} db --threads 3")), plain, "{command}");
    }
}

#[test]
fn each_measure_has_its_default_columns() {
    let header = |options: &str| {
        cells(&Folder::new().ok(&format!("compare ((...)) (....) {options}")))[0][2..].join(" ")
    };
    assert_eq!(header(""), "distance similarity");
    assert_eq!(header("--measure align --gap -2"), "score");
    assert_eq!(header("--measure unrooted"), "distance similarity rotation");
    assert_eq!(header("--measure subtree-cut"), "distance tstart tend cut");
    assert_eq!(header("--measure local"), "score evalue qstart qend tstart tend");
}

#[test]
fn scores_that_are_not_given_are_one_and_minus_one() {
    let score =
        |options: &str| Folder::new().rows(&format!("compare --measure global {options}"))[0][2].clone();
    assert_eq!(score("{a{b}{c}{d}} {a{x}{c}}"), "0");
    assert_eq!(score("{a{b}{c}{d}} {a{x}{c}} --gap -2.5 --mismatch -.25"), "-0.75");
    let rnas = "'GGAAACC ((...))' 'GGAACC ((..))'";
    assert_eq!(score(&format!("{rnas} --match 2")), "9");
    assert_eq!(score(rnas), score(&format!("{rnas} --scores rna")));
    assert_ne!(score(rnas), score(&format!("{rnas} --match 1")));
}

#[test]
fn tables_of_costs_and_scores_are_read_from_files() {
    let folder = Folder::new();
    folder.write("table", "\u{feff}b x 0.25\r\n");
    let utf16: Vec<u8> = "\u{feff}b x 0.25\r\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
    folder.write("wide", utf16);
    assert_eq!(folder.rows("compare {a{b}{c}} {a{x}} --costs table --delete 3")[0][2], "3.25");
    assert_eq!(folder.rows("compare {a{b}} {a{x}} --scores wide --measure global")[0][2], "1.25");
}

#[test]
fn json_lines_are_typed() {
    let columns = "query,distance,similarity,score,tstart,tranges,cut,mapping,script,tsize,tstructure";
    let compare = format!(
        "compare {{b{{c}}{{e}}}} {{a{{b{{c}}{{d{{y}}}}}}}} --measure subtree-prune --columns {columns}"
    );
    let node = |side, position, label| json!({"side": side, "position": position, "label": label});
    let mut found = objects(&Folder::new().ok(&format!("{compare} --format jsonl"))).remove(0);
    assert!(found["similarity"].take().is_f64());
    let expected = json!({
        "query": "argument:1", "distance": 1, "similarity": null, "score": null, "tstart": 2, "tranges": [[2, 4]],
        "cut": [[5, 5]], "mapping": [[1, 2], [2, 3], [3, 4]], "tsize": 5, "tstructure": "{a{b{c}{d{y}}}}",
        "script": [{"operation": "rename", "node": node("query", 3, "e"), "to": node("target", 4, "d"), "value": 1}],
    });
    assert_eq!(found, expected);
}

#[test]
fn the_values_of_a_script_add_up_to_the_hit() {
    let folder = Folder::new();
    for measure in dendrex::Measure::ALL.iter().filter(|&&measure| measure != dendrex::Measure::Homology) {
        for inputs in
            ["examples/queries.dbn examples/transcripts.dbn", "examples/sentences.ptb examples/sentences.ptb"]
        {
            let options = format!("--measure {measure} --columns distance,score,script --format jsonl");
            let hits = objects(&folder.ok(&format!("search {inputs} {options}")));
            assert!(!hits.is_empty());
            for hit in hits {
                let sum: f64 = hit["script"]
                    .as_array()
                    .unwrap()
                    .iter()
                    .map(|edit| edit["value"].as_f64().unwrap())
                    .sum();
                let value = hit["distance"].as_f64().or(hit["score"].as_f64()).unwrap();
                assert!((sum - value).abs() < 1e-6, "{measure}: {sum} in {hit}");
            }
        }
    }
}

#[test]
fn metadata_are_columns_and_can_be_filtered() {
    let folder = Folder::new();
    folder.write("set.csv", "id,structure,organism,score\none,((...)),yeast,7\ntwo,(((...))),fly,8\n");
    let columns = "--columns target,organism,target.score,tlen,tsize,tnumber";
    assert_eq!(
        folder.rows(&format!("search ((...)) set.csv --where organism:fly {columns}")),
        [["two", "fly", "8", "9", "7", "2"]]
    );
    assert_eq!(folder.rows("search set.csv ((...)) --columns query.organism"), [["yeast"], ["fly"]]);
    folder.fails("search ((...)) set.csv --columns organsim", 2, &["organsim", "similarity", "organism"]);
}

#[test]
fn show_explains_each_kind_of_hit() {
    let shown = |arguments: &str| Folder::new().ok(&format!("compare {arguments} --show"));
    assert!(shown("'GGAAACC ((...))' 'GGAACC ((..))'").contains("GGAAACC"));
    assert!(shown("{a{b}{c}} {a{x{b}{c}}}").contains("insert t2 x as child 1 of q1, adopting 2 (1)"));
    assert!(shown("{a{b}} {a} --measure align").contains("aligned tree: {a|a{b|-}}"));
    assert!(shown("{a{b}} {a{b}{c{d}}} --measure subtree-cut").contains("cut from target: 3-4 {c{d}}"));
    assert!(shown("{r{a{b}}} {r{a}{b}} --measure unrooted").contains("target rooted at node"));
    assert!(shown("'GAAACUU (...)..' 'ACUUGAA .(..)..' --measure unrooted").contains("target rotated by 4"));
    assert!(shown("{a} {b} --measure local").contains("nothing matches"));
}

#[test]
fn an_aligned_table_lines_up_wide_letters() {
    let folder = Folder::new();
    folder.write("named.dbn", ">樹木\n((...))\n>longer-name\n(((...)))\n");
    let table = folder.ok("search ((...)) named.dbn --format table --columns target,distance");
    assert_eq!(table, "target       distance\n樹木                0\nlonger-name         1\n");
}

#[test]
fn names_stay_text() {
    let (folder, name) = (Folder::new(), "a\tb\nc\u{1b}[2J\u{9b}\u{202e}<script>\"");
    let plain = |text: &str| !text.contains(['\u{1b}', '\u{9b}', '\u{202e}']);
    let record = dendrex::Record::parse("{x\u{1b}}").unwrap().with_name(name).unwrap();
    folder.write("odd.json", record.to_text("json".parse().unwrap()).unwrap());

    let tsv = folder.ok("compare odd.json {y} --columns query,script,qstructure --report page.html");
    assert!(plain(&tsv) && cells(&tsv).iter().map(Vec::len).eq([3, 3]), "{tsv:?}");
    assert!(!folder.read("page.html").contains("<script>\""));
    let lines = folder.ok("compare odd.json {y} --format jsonl --show");
    assert!(plain(&lines) && objects(&lines)[0]["query"] == name, "{lines:?}");
    for command in
        ["compare odd.json {y} --show --format table", "matrix odd.json", "split odd.json --max-distance 1"]
    {
        let text = folder.ok(command);
        assert!(plain(&text) && text.contains(r"a\tb\nc"), "{text:?}");
    }
}

#[test]
fn a_lone_record_meets_all_of_the_other_side() {
    let folder = Folder::new();
    folder.write("three", "{a}\n{a{b}}\n{a{b}{c}}\n");
    let columns = "--columns qnumber,tnumber,distance";
    assert_eq!(
        folder.rows(&format!("compare {{a}} three {columns}")),
        [["1", "1", "0"], ["1", "2", "1"], ["1", "3", "2"]]
    );
    assert_eq!(
        folder.rows(&format!("compare three {{a}} {columns} --max-distance 1")),
        [["1", "1", "0"], ["2", "1", "1"]]
    );
    folder.fails("compare three examples/sentences.ptb", 1, &["3 records with 7"]);
}

#[test]
fn refused_targets_are_named_after_the_other_hits() {
    let (folder, mut rng) = (Folder::new(), fastrand::Rng::with_seed(1));
    let mut stars =
        |leaves| (0..leaves).map(|_| format!("{{{}{{a}}{{b}}}}", rng.lowercase())).collect::<String>();
    folder.write("query", format!("{{r{}}}", stars(300)));
    folder.write("targets", format!("{{r}}\n{{r{}}}\n", stars(3000)));
    let outcome = folder.run("search query targets --measure align --max-memory 300k --columns target");
    assert_eq!((outcome.status, &*outcome.stdout), (Some(1), "target\ntargets:1\n"), "{}", outcome.stderr);
    assert!(
        outcome.stderr.contains("\"targets:2\"") && outcome.stderr.contains("--max-memory"),
        "{outcome:?}"
    );
}

#[test]
fn remarks_go_to_standard_error() {
    let folder = Folder::new();
    for (arguments, remark) in [
        ("((..[[..))..]] ((....))", "2 pseudoknot pairs in 1 record"),
        ("'GGAAACC ((...))' ((...))", "no target has a sequence"),
        ("((...)) 'GGAAACC ((...))'", "no query has a sequence"),
        ("{a} {b} --database-size 9", "changes nothing"),
        ("{a} {b} --stats", "string bounds"),
        ("{a} {b} --columns query,evalue", "evalue is empty"),
    ] {
        let outcome = folder.run(&format!("compare {arguments}"));
        assert!(outcome.stderr.contains(remark) && cells(&outcome.stdout).len() == 2, "{outcome:?}");
    }
    assert_eq!(folder.run("compare ((...)) (....)").stderr, "");
    assert_eq!(folder.run(SEARCH).stderr, "");
}

#[test]
fn pictures_are_written_beside_the_table() {
    let folder = Folder::new();
    assert_eq!(
        folder.ok(&format!("{SEARCH} --top 2 --report hits.html")),
        folder.ok(&format!("{SEARCH} --top 2"))
    );
    assert_eq!(folder.read("hits.html").matches("<section id=\"hit-").count(), 4);
    folder.ok("compare ((...)) (....) --svg pair.svg --layout arcs");
    assert!(folder.read("pair.svg").contains("</svg>"));
    folder.fails("compare examples/queries.dbn ((...)) --svg many.svg", 2, &["single pair"]);
}

#[test]
fn a_search_says_when_seeds_chose_its_candidates() {
    let (folder, mut rng) = (Folder::new(), fastrand::Rng::with_seed(2));
    // Seeds are used from a million nodes on.
    let mut tree = || {
        let mut pair = || format!("{{{}{{{}}}}}", rng.u16(..500), rng.u16(..500));
        format!("{{r{}}}\n", (0..100).map(|_| pair()).collect::<String>())
    };
    let trees: Vec<String> = (0..5_200).map(|_| tree()).collect();
    folder.write("query", &trees[7]);
    folder.write("large", trees.concat());
    let search = "search query large --measure local --top 1 --columns tnumber --no-header";
    let outcome = folder.run(search);
    assert!(outcome.stdout == "8\n" && outcome.stderr.contains("chosen by seeds"), "{outcome:?}");
    assert_eq!(folder.run(&search.replace("large", "query")).stderr, "");
}

#[test]
fn a_similarity_with_all_its_digits_admits_its_own_hit() {
    let folder = Folder::new();
    let compare = "compare '{a{b}}' '{a}' --columns distance --min-similarity";
    assert_eq!(folder.rows(&format!("{compare} {}", 2.0 / 3.0)), [["1"]]);
    assert!(folder.rows(&format!("{compare} 0.666666667")).is_empty());
}

#[test]
fn a_filter_that_matches_nothing_is_warned_of() {
    let said = |command: &str| Folder::new().run(command).stderr;
    assert!(said(&format!("{SEARCH} --where size>500")).contains("no record matches"));
    assert_eq!(
        said("convert examples/rnas.dbn --where size:>500"),
        "warning: no record matches --where \"size:>500\"\n"
    );
    assert_eq!(said(&format!("{SEARCH} --where size:>50 --max-distance 0")), "");
}

#[test]
fn homology_shows_equal_letters_together_however_they_fold() {
    let folder = Folder::new();
    let letters = "GGGACUUCGGUCCCAAGAUCCGAAAGGAUC";
    folder.write("a.dbn", format!(">a\n{letters}\n(((((....)))))..(((((....)))))\n"));
    folder.write("b.dbn", format!(">b\n{letters}\n..(((....)))......(((....)))..\n"));
    let shown = folder.ok("compare a.dbn b.dbn --measure homology --show");
    assert_eq!(shown.matches(letters).count(), 2, "{shown}");
    assert!(shown.contains(&"|".repeat(letters.len())), "{shown}");
}
