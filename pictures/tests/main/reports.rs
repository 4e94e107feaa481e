//! What the pages hold. `browser` tests how they behave.

use dendrex_pictures::{Cluster, ClustersReport, HitsReport, Layout};

use crate::cases::{Case, MARKUP};

#[test]
fn a_long_list_of_hits_is_cut_short_and_says_so() {
    let (case, mut wanted) = (Case::trees(["{a}", "{b}"], &[(0, 0)]), 0);
    let mut report = HitsReport::new("search", vec!["distance".into()], Layout::Loops);
    for _ in 0..12_345 {
        wanted += usize::from(report.wants_picture());
        report.add_hit(&["1".into()], Some((&case.comparison(), "rename")));
    }
    let html = report.html();
    assert!(
        html.contains(
            "12,345 hits. The table lists the first 10,000. Pictures and alignments stop after 500"
        )
    );
    assert_eq!(
        [wanted, html.matches("class=\"picture").count(), html.matches("<tr><td>").count()],
        [500, 500, 10_000]
    );
}

#[test]
fn a_huge_tree_is_listed_but_not_drawn() {
    let case = Case::trees([&format!("{{r{}}}", "{a}".repeat(20_000)), "{r}"], &[]);
    let mut report = HitsReport::new("compare", Vec::new(), Layout::Loops);
    report.add_hit(&[], Some((&case.comparison(), "the script")));
    let html = report.html();
    assert!(html.contains("Not drawn") && html.contains("the script") && !html.contains("<svg"));
}

#[test]
fn empty_reports_say_so() {
    assert!(HitsReport::new("search", Vec::new(), Layout::Arcs).html().contains("No hits."));
    assert!(
        ClustersReport { title: "dedup", facts: &[], clusters: &[] }
            .html()
            .contains("0 records in 0 clusters.")
    );
}

#[test]
fn clusters_are_charted_by_size_and_listed_largest_first() {
    let case = Case::hairpins();
    let clusters =
        [1, 3, 1, 4, 300].map(|size| Cluster { representative: &case.records[0], members: vec!["m"; size] });
    let html = ClustersReport { title: "dedup", facts: &[], clusters: &clusters }.html();
    let text: Vec<&str> = html.split('<').filter_map(|piece| Some(piece.split_once('>')?.1.trim())).collect();
    let text = text.into_iter().filter(|piece| !piece.is_empty()).collect::<Vec<_>>().join("|");
    for expected in [
        "309 records in 5 clusters.",
        "records in them|1|2|2|2|0|0|3–4|2|7|5–8|0|0|",
        "|257–512|1|300|",
        "members|1|first|300|11|",
        "m and 100 more|2|first|4|11|",
    ] {
        assert!(text.contains(expected), "{expected}");
    }
    assert_eq!(html.matches("<svg").count(), 5);
}

#[test]
fn markup_stays_text() {
    let case = Case::full_of_markup();
    let mut hits = HitsReport::new(MARKUP, vec![MARKUP.into()], Layout::Loops);
    hits.add_fact(MARKUP, MARKUP);
    hits.add_hit(&[MARKUP.into()], Some((&case.comparison(), &case.records[0].name)));
    let clusters =
        [1, 5].map(|size| Cluster { representative: &case.records[0], members: vec![MARKUP; size] });
    let facts = [(MARKUP.into(), MARKUP.into())];
    for html in [hits.html(), ClustersReport { title: MARKUP, facts: &facts, clusters: &clusters }.html()] {
        assert!(html.contains("&lt;b id=&quot;escaped&quot;&gt;&amp;amp;"));
        assert!(
            !html.contains("<b id") && !html.contains("<i>") && !html.contains(['\u{1b}', '\0', '\u{202e}'])
        );
    }
}
