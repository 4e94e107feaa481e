//! `dendrex conserved`.

use dendrex_trees::random;
use fastrand::Rng;

use crate::run::Folder;

const FOOTER: &str =
    "{footer{nav{home}{about}{jobs}{press}}{legal{terms}{privacy}{cookies}}{social{feed}{mail}}}";
const LETTERS: &str = "GGCUCAGUACGAAAGUACUGAGCCAUUAGCGCAUCCGUUCGCGGAUGCGC";
const STRUCTURE: &str = "((((((((((....))))))))))....((((((((((..))))))))))";

fn flank(rng: &mut Rng, length: usize) -> String {
    String::from_utf8(random::rna(rng, length).sequence().unwrap().to_vec()).unwrap()
}

fn reverse_complement(letters: &str) -> String {
    letters.chars().rev().map(|letter| char::from(b"UGCA"["ACGU".find(letter).unwrap()])).collect()
}

/// Writes four folded records, and a bare one that has their region on its other strand. Gives their letters by name.
fn write_rnas(folder: &Folder) -> Vec<(String, String)> {
    let mut rng = Rng::with_seed(1);
    let mut records = Vec::new();
    let mut folded = String::new();
    for number in 0..4 {
        let letters = flank(&mut rng, 20) + LETTERS + &flank(&mut rng, 30);
        folded += &format!("><b>{number}\n{letters}\n{}{STRUCTURE}{}\n", ".".repeat(20), ".".repeat(30));
        records.push((format!("<b>{number}"), letters));
    }
    let bare = flank(&mut rng, 20) + &reverse_complement(LETTERS) + &flank(&mut rng, 60);
    folder.write("set/folded.dbn", folded);
    folder.write("set/plain.fa", format!(">bare\n{bare}\n"));
    records.push(("bare".to_owned(), bare));
    records
}

#[test]
fn a_region_of_rna_has_rows_an_alignment_and_a_page() {
    let folder = Folder::new();
    let records = write_rnas(&folder);
    let table = folder.ok("conserved set --alignment regions.sto --report regions.html");
    assert!(table.starts_with("region\tsupport\trecord\tstart\tend\tevalue\tstrand\n"), "{table}");
    let rows = folder.rows("conserved set");
    assert_eq!(rows.len(), 5);
    for row in rows {
        assert_eq!(row[..2], ["1", "5"]);
        assert!(row[3].parse::<u32>().unwrap().abs_diff(21) <= 8, "{row:?}");
        assert!(row[4].parse::<u32>().unwrap().abs_diff(70) <= 8, "{row:?}");
        assert_eq!(row[6] == "-", row[2] == "bare");
    }

    let alignment = folder.read("regions.sto");
    assert!(alignment.contains("#=GF ID region_1\n") && alignment.contains("#=GC SS_cons"), "{alignment}");
    for (name, letters) in &records {
        let line = alignment.lines().find_map(|line| line.strip_prefix(&format!("{name}/"))).unwrap();
        let (range, row) = line.split_once(' ').unwrap();
        let ends: Vec<usize> = range.split('-').map(|end| end.parse().unwrap()).collect();
        let named = match ends[..] {
            [from, to] if from < to => letters[from - 1..to].to_owned(),
            _ => reverse_complement(&letters[ends[1] - 1..ends[0]]),
        };
        assert_eq!(row.replace([' ', '-', '.'], "").to_uppercase(), named);
    }
    let page = folder.read("regions.html");
    assert!(page.contains("region_1") && page.contains("&lt;b&gt;0") && !page.contains("<b>0"));

    folder.ok("index set.idx set");
    assert_eq!(folder.ok("conserved set.idx --threads 3"), table);
    assert_eq!(folder.ok("conserved set --threads 1"), table);
}

#[test]
fn a_region_of_plain_trees_may_have_holes() {
    let folder = Folder::new();
    let with_note = FOOTER.replace("{legal", "{note}{legal");
    let pages = [FOOTER, FOOTER, FOOTER, &with_note].into_iter().enumerate();
    let pages: String =
        pages.map(|(number, footer)| format!("{{page{number}{{text{number}}}{footer}}}\n")).collect();
    folder.write("pages.bracket", pages);
    let rows = folder.rows("conserved pages.bracket --ranges --report pages.html");
    let mut places: Vec<String> =
        rows.iter().map(|row| format!("{} {} {} {}", row[2], row[3], row[4], row[6])).collect();
    places.sort();
    assert_eq!(places[2..], ["pages.bracket:3 3 15 3-15", "pages.bracket:4 3 16 3-8,10-16"]);
    assert!(folder.read("pages.html").contains("privacy"));
    folder.fails("conserved pages.bracket --alignment pages.sto", 1, &["--alignment needs RNA"]);
    folder.fails("conserved pages.bracket --max-memory 1", 1, &["record number", "--max-memory"]);
}

#[test]
fn sets_that_can_have_no_region_are_refused() {
    let folder = Folder::new();
    folder.write("one.bracket", FOOTER);
    folder.write("two.bracket", "{a{b}}\n{c}\n");
    folder.write("shapes.dbn", "((...))\n(((...)))\n");
    folder.fails("conserved one.bracket", 1, &["at least two records", "only one"]);
    folder.fails("conserved shapes.dbn", 1, &["with a sequence", "--measure local"]);
    folder.fails("conserved two.bracket --min-support 3", 1, &["only 2 records"]);
    folder.fails("conserved two.bracket --min-support 1", 2, &["at least 2"]);
    assert!(folder.rows("conserved two.bracket").is_empty());
}
