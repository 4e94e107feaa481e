//! The views `knots`, `topology` and `syntax`, and the columns that score base pairs.

use crate::run::Folder;

const KNOTTED: &str = ">plain\nGGACCAACCAGG\n((.....))...\n>knot\nGGACCAACCAGG\n((.[[..)).]]\n\
                       >dimer\nGGACC&AACCAGG\n((...&..))...\n";

#[test]
fn dedup_names_the_view_that_would_keep_a_knot() {
    let folder = Folder::new();
    folder.write("rnas", KNOTTED);
    let plain = folder.run("dedup rnas --max-distance 0");
    assert_eq!(plain.stdout.matches('>').count(), 1);
    assert_eq!(plain.stderr.matches("--view knots").count(), 1, "{plain:?}");
    let knots = folder.run("dedup rnas --max-distance 0 --view knots");
    assert_eq!(knots.stdout, KNOTTED);
    folder.write("twins", ">a\n((.[[..)).]]\n>b\n((.[[..)).]]\n");
    assert!(!folder.run("dedup twins --max-distance 0").stderr.contains("--view knots"));
}

#[test]
fn an_index_gives_the_views_that_its_file_does() {
    let cases = [
        (KNOTTED, "knots", ["0", "4", "1"]),
        (">a\nGACAC\n([)].\n>b\n([)].\n>c\n(.)..\n", "knots --costs rnadistance", ["0", "0", "2"]),
        ("((a,b_c)9,d,e);\n(('b c',a),(e,d));\n((a,d),b_c,e);\n", "topology", ["0", "0", "3"]),
        ("<p>br<br/></p>\n<p>hr<br/></p>\n<p>br<hr/></p>\n", "syntax", ["0", "0", "1"]),
    ];
    for (text, view, distances) in cases {
        let folder = Folder::new();
        folder.write("file", text);
        folder.ok("index index file");
        for input in ["file", "index"] {
            assert_eq!(folder.rows(&format!("matrix {input} --view {view}"))[0][1..], distances, "{view}");
            let search =
                format!("search file {input} --view {view} --top all --columns qnumber,tnumber,distance");
            for hit in folder.rows(&search).iter().filter(|hit| hit[0] == "1") {
                assert_eq!(hit[2], distances[hit[1].parse::<usize>().unwrap() - 1], "{search}");
            }
        }
    }
}

#[test]
fn every_measure_shows_its_hits_in_these_views() {
    let folder = Folder::new();
    folder.write("knots", KNOTTED);
    folder.write("topology", "((a,b)x,(c,(d)));\n(e,a,(b,c));\n");
    folder.write("syntax", "(S (N a) (V b))\n(S (V c) (NP))\n");
    for view in ["knots", "topology", "syntax"] {
        for measure in dendrex::Measure::ALL.iter().filter(|measure| measure.name() != "homology") {
            let shown =
                folder.ok(&format!("search {view} {view} --view {view} -m {measure} --show --report r.html"));
            assert!(shown.lines().count() > 2, "{view} {measure}");
        }
    }
    folder.fails("matrix knots --view topology", 1, &["made from plain trees"]);
    folder.fails("convert syntax --view knots", 1, &["made from RNA"]);
}

#[test]
fn base_pairs_are_scored_with_their_pseudoknots() {
    let folder = Folder::new();
    folder.write("predicted", "((.[...))..]\n............\n(..)\n");
    let scores = folder.rows("compare predicted '((.[[..)).]]' --columns pair_distance,precision,recall,f1");
    assert_eq!(scores, [["1", "1", "0.75", "0.857143"], ["4", "0", "0", "0"], ["", "", "", ""]]);
}
