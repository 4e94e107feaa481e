//! `pairs`, `dedup` and `split`, held against the matrix of the same records.

use std::collections::HashMap;

use crate::run::{Folder, cells};

const RNAS: &str = "examples/rnas.dbn";
const NEAR: u32 = 12;

/// The names in order, and the distance of every two.
fn distances(folder: &Folder) -> (Vec<String>, HashMap<[String; 2], u32>) {
    let rows = folder.rows(&format!("matrix {RNAS}"));
    let names: Vec<String> = rows.iter().map(|row| row[0].clone()).collect();
    let mut distances = HashMap::new();
    for row in &rows {
        distances.extend(
            names
                .iter()
                .zip(&row[1..])
                .map(|(name, cell)| ([row[0].clone(), name.clone()], cell.parse::<u32>().unwrap())),
        );
    }
    (names, distances)
}

fn names(dbn: &str) -> Vec<String> {
    dbn.lines().filter_map(|line| line.strip_prefix('>')?.split(' ').next()).map(str::to_owned).collect()
}

#[test]
fn pairs_are_the_near_cells_above_the_diagonal() {
    let folder = Folder::new();
    let (names, distances) = distances(&folder);
    let mut expected = Vec::new();
    for (at, first) in names.iter().enumerate() {
        let cells =
            names[at + 1..].iter().map(|second| (second, distances[&[first.clone(), second.clone()]]));
        expected.extend(
            cells
                .filter(|cell| cell.1 <= NEAR)
                .map(|cell| [first.clone(), cell.0.clone(), cell.1.to_string()]),
        );
    }
    let options = format!("--max-distance {NEAR} --columns query,target,distance");
    assert!(expected.len() > 20);
    assert_eq!(folder.rows(&format!("pairs {RNAS} {options}")), expected);
    assert_eq!(
        folder.rows(&format!("pairs {RNAS} {RNAS} {options}")).len(),
        2 * expected.len() + names.len()
    );
}

#[test]
fn pairs_can_explain_their_hits() {
    let folder = Folder::new();
    folder.write("trees", "{a{b}}\n{x{y}{z}}\n{a{c}}\n");
    assert_eq!(folder.rows("pairs trees --max-distance 1 --columns script"), [["rename q2 b to t2 c (1)"]]);
}

#[test]
fn representatives_are_apart_and_cover_their_members() {
    let folder = Folder::new();
    let (all, distances) = distances(&folder);
    let kept = names(
        &folder.ok(&format!("dedup {RNAS} --max-distance {NEAR} --clusters clusters --report page.html")),
    );
    assert!(5 < kept.len() && kept.len() < all.len());
    for (at, first) in kept.iter().enumerate() {
        assert!(kept[..at].iter().all(|second| distances[&[first.clone(), second.clone()]] > NEAR));
    }
    let rows = cells(&folder.read("clusters"));
    assert_eq!(rows[0], ["representative", "member"]);
    assert!(
        rows[1..]
            .iter()
            .all(|row| kept.contains(&row[0]) && distances[&[row[0].clone(), row[1].clone()]] <= NEAR)
    );
    assert!(all.iter().all(|name| rows.iter().filter(|row| row[1] == *name).count() == 1));
    assert!(folder.read("page.html").contains(&format!("60 records in {} clusters", kept.len())));
}

#[test]
fn kept_records_are_whole() {
    let folder = Folder::new();
    let knot = ">knot from a virus\nGGGAACCAACCCAAGG\n(((..[[..)))..]]\n";
    folder.write("twice.dbn", format!("{knot}{}", knot.replace("knot", "copy")));
    assert_eq!(folder.ok("dedup twice.dbn --max-distance 0"), knot);
    folder.write(
        "set.csv",
        "name,structure,organism\none,((...)),yeast\ntwin,((...)),yeast\ntwo,((...)),fly\n",
    );
    let kept = folder.ok("dedup set.csv --max-distance 0");
    assert!(kept.contains(",yeast") && !kept.contains("fly"), "{kept}");
}

#[test]
fn components_follow_chains() {
    let folder = Folder::new();
    folder.write("chain", "{a}\n{a{b}}\n{a{b}{c}}\n{a{b}{c}{d}}\n");
    assert_eq!(folder.ok("dedup chain --max-distance 1").lines().count(), 2);
    assert_eq!(folder.ok("dedup chain --max-distance 1 --components").lines().count(), 1);
}

#[test]
fn against_drops_what_is_near_the_other_set() {
    let folder = Folder::new();
    folder.write("train", "{a{b}}\n{x{y}{z}}\n{x{y}{z}}\n");
    folder.write("test", "{p{q}{r}{s}}\n{a{c}}\n");
    let dedup = "dedup train --against test --max-distance 1";
    assert_eq!(folder.ok(&format!("{dedup} --clusters clusters --no-header")), "{x{y}{z}}\n");
    assert_eq!(folder.read("clusters"), "train:2\ttrain:2\ntrain:2\ttrain:3\ntest:2\ttrain:1\n");
    assert_eq!(folder.ok(&format!("{dedup} --only-against")), "{x{y}{z}}\n".repeat(2));
    assert_eq!(folder.ok("dedup test --against test --max-distance 0 --report empty.html"), "");
}

#[test]
fn clusters_in_the_format_of_cd_hit() {
    let folder = Folder::new();
    folder.write("set", ">a\n((...))\n>b\n((....))\n>c\n((...))\n");
    folder.ok("dedup set --max-distance 0 --clusters set.clstr");
    let expected = ">Cluster 0\n0\t7nt, >a... *\n1\t7nt, >c... at +/100.00%\n>Cluster 1\n0\t8nt, >b... *\n";
    assert_eq!(folder.read("set.clstr"), expected);
    folder.ok("dedup set --max-distance 0 --clusters other --cluster-format clstr");
    assert_eq!(folder.read("other"), expected);
}

#[test]
fn no_near_pair_crosses_parts() {
    let folder = Folder::new();
    let (all, distances) = distances(&folder);
    let split = format!("split {RNAS} --max-distance {NEAR} --parts train=0.6,valid=0.2,test=0.2");
    let rows = folder.rows(&format!("{split} --output-dir parts"));
    let parts: HashMap<&String, &String> = rows.iter().map(|row| (&row[0], &row[1])).collect();
    assert!(
        distances.iter().all(|([first, second], &distance)| distance > NEAR || parts[first] == parts[second])
    );
    for (part, size) in [("train", 36), ("valid", 12), ("test", 12)] {
        let members: Vec<String> = all.iter().filter(|name| parts[name] == part).cloned().collect();
        assert_eq!((members.len(), names(&folder.read(&format!("parts/{part}.dbn")))), (size, members));
    }
    assert_eq!(folder.rows(&format!("{split} --seed 0")), rows);
    assert_ne!(folder.rows(&format!("{split} --seed 1")), rows);
}

#[test]
fn a_treebank_stays_a_treebank() {
    let folder = Folder::new();
    let trees = "( (S (NP (NN rain)) (VBZ falls) (, ,)))\n(NP (DT) (NN))\n( (a))\n(b ())\n(c)\n";
    folder.write("bank", trees.repeat(2));
    assert_eq!(folder.ok("dedup bank --max-distance 0"), trees);
    folder.ok("split bank --max-distance 0 --output-dir parts");
    assert_eq!(folder.list("parts"), ["test.penn", "train.penn"]);
    folder.fails("convert '{a{two words}}' --to penn", 1, &["two words", "white space"]);
}

#[test]
fn kept_trees_keep_their_names() {
    let folder = Folder::new();
    folder.write("named", "one:{a{b}}\ntwo:{a{b}}\nthree:{c}\n");
    folder.ok("dedup named --max-distance 0 --output kept");
    assert_eq!(folder.rows("compare kept kept --columns query"), [["one"], ["three"]]);
}

#[test]
fn branch_lengths_are_not_dropped_silently() {
    let folder = Folder::new();
    folder.write("trees", "(a:0.1,b:0.2);\n");
    for command in ["dedup trees", "split trees --output-dir parts"] {
        assert!(
            folder.run(&format!("{command} --max-distance 0 --to newick")).stderr.contains("branch lengths")
        );
    }
}

#[test]
fn rotations_are_duplicates_or_the_view_is_warned_of() {
    let folder = Folder::new();
    folder.write("circles", "..((...))..\n((...))....\n.((....))..\n");
    let run = |view| folder.run(&format!("dedup circles --max-distance 0 --measure unrooted --view {view}"));
    assert_eq!(run("full").stderr, "kept 1 of 3 records\n");
    assert!(run("hit").stderr.contains("rotations are not at distance 0"));
}

#[test]
fn a_folder_is_written_in_a_format_that_suits_all_its_files() {
    let folder = Folder::new();
    let strands = ">duplex\nGG&CC\n((&))\n";
    folder.write("formats/a", strands.repeat(2));
    folder.write("formats/b", "1 G 3\n2 A 0\n3 C 1\n");
    assert!(folder.ok("dedup formats --max-distance 0").starts_with(strands));
    folder.write("tables/a", "name,structure,organism\none,((...)),yeast\ntwin,((...)),fly\n");
    folder.write("tables/b", "name,structure,batch\ntwo,(...),spring\n");
    let kept = folder.ok("dedup tables --max-distance 0");
    assert!(kept.contains("yeast") && kept.contains("spring"), "{kept}");
}
