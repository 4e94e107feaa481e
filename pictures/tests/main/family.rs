//! A reference with aligned rows: its Stockholm text, and what its pictures say.

use dendrex_pictures::{Family, HitsReport, Layout, Row};
use dendrex_trees::formats::parse_rna;

use crate::cases::{Case, MARKUP};

/// A row from its line of an alignment, with `-` for a deleted letter and inserted ones in lower case.
fn row(name: &str, line: &str) -> Row {
    let mut row =
        Row { name: name.to_owned(), letters: Vec::new(), columns: Vec::new(), note: String::new() };
    let mut position = 0;
    for letter in line.bytes() {
        if letter.is_ascii_uppercase() {
            row.columns.push((position, row.letters.len() as u32));
        }
        row.letters.extend((letter != b'-').then_some(letter.to_ascii_uppercase()));
        position += u32::from(!letter.is_ascii_lowercase());
    }
    row
}

fn family(reference: &str, rows: Vec<Row>) -> Family {
    let reference = parse_rna(reference).unwrap();
    Family { name: "a family".to_owned(), reference_name: "q".to_owned(), reference, rows }
}

fn page(family: &Family, weak_rows: &[Row]) -> String {
    let mut report = HitsReport::new("search", Vec::new(), Layout::Loops);
    report.add_family(family, weak_rows, "");
    report.html()
}

#[test]
fn stockholm_pads_insertions_spells_pseudoknots_and_keeps_names_apart() {
    let rows = vec![row("q", "ccGGAaaAC-CGUaa"), row("# two words", "--AuAXCC--"), row("nothing", "acgu")];
    let expected = "\
# STOCKHOLM 1.0
#=GF ID a_family

q            GGA..ACCCGU
2|q          GGAaaAC-CGU
_#_two_words --Au.ANCC--
#=GC SS_cons ((A....)).a
#=GC RF      GGA..ACCCGU
//
";
    assert_eq!(family("GGAACCCGU\n(([..)).]", rows).stockholm(), expected);
}

#[test]
fn a_pair_covaries_if_both_bases_change_and_nearly_all_rows_can_form_it() {
    // From the outside in: both change; only one does; both change, but two of five rows cannot pair.
    let lines = ["AGCAAAGUU", "GGGAAAACC", "GGGAAAACC", "GGGAAACCC"];
    let family = family("GGGAAACCC\n(((...)))", lines.map(|line| row("r", line)).into());
    let page = page(&family, &[row("weak", "UUUUUUUUU")]);
    assert!(page.contains("G (1) is kept by 3 of 4; its pair covaries: GC 4, AU 1<"));
    assert!(page.contains("G (2) is kept by 4 of 4<") && page.contains("G (3) is kept by 3 of 4<"));
    assert_eq!(page.matches("its pair covaries").count(), 2);
    assert!(page.contains("weak lies on 1–9") && page.contains("not significant"));
}

#[test]
fn a_row_is_made_of_a_comparison() {
    let row = Row::of(&Case::hairpins().comparison(), String::new());
    assert_eq!(row.name, "second/1-12");
    assert!(family("GGCAAAAUGCC\n((((...))))", vec![row]).stockholm().contains(" GACAuAAAUGUC\n"));
}

#[test]
fn markup_stays_text() {
    let rows = vec![Row { note: MARKUP.to_owned(), ..row(MARKUP, "GAC") }];
    let page = page(&Family { name: MARKUP.to_owned(), ..family("GAC\n(.)", rows) }, &[]);
    assert!(page.contains("&lt;b id=&quot;escaped&quot;&gt;") && !page.contains("<b id"));
}
