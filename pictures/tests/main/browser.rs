//! A report in headless Chromium, driven by `browser.js`.

use std::process::Command;

use dendrex_pictures::{HitsReport, Layout, alignment_text};

use crate::cases::{Case, MARKUP};

/// Opens `page` with `script` added, and gives the document as it is afterwards.
fn run(page: &str, script: &str) -> String {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("report.html");
    std::fs::write(&file, page.replace("</body>", &format!("<script>{script}</script></body>"))).unwrap();
    let is_root = Command::new("id").arg("-u").output().is_ok_and(|id| id.stdout == b"0\n");
    let output = Command::new("chromium")
        .args(["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"])
        .args(["--disable-background-networking", "--disable-component-update"])
        // Chromium refuses to start as root with its sandbox on.
        .args(is_root.then_some("--no-sandbox"))
        .arg(format!("--user-data-dir={}", folder.path().join("profile").display()))
        .args(["--window-size=1300,1000", "--virtual-time-budget=10000", "--dump-dom"])
        .arg(format!("file://{}", file.display()))
        .output()
        .expect("chromium is on PATH");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

#[test]
#[ignore = "needs Chromium"]
fn the_page_sorts_shows_partners_switches_to_arcs_and_keeps_markup_as_text() {
    let (hairpins, markup) = (Case::hairpins(), Case::full_of_markup());
    let alignment = alignment_text(&hairpins.comparison(), 80).unwrap();
    let mut report = HitsReport::new(MARKUP, vec!["target".into(), "evalue".into()], Layout::Loops);
    report.add_fact(MARKUP, MARKUP);
    for (name, evalue) in [("t10", "10"), ("t9", ""), ("t2", "9"), ("t1", "2e-30")] {
        report.add_hit(&[name.into(), evalue.into()], Some((&hairpins.comparison(), &alignment)));
    }
    report.add_hit(&[MARKUP.into(), "0.5".into()], Some((&markup.comparison(), MARKUP)));

    let document = run(&report.html(), include_str!("browser.js"));
    let (_, findings) = document.rsplit_once("<output>").expect("the script ran to its end");
    let findings: Vec<&str> = findings.split_once("</output>").unwrap().0.lines().collect();
    let markup = MARKUP.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
    let expected = [
        "by evalue: 4 5 3 1 2",
        "reversed: 1 3 5 4 2",
        "by target: 5 4 3 2 1",
        "shown: loops",
        "hover: 2 lit in the query, 2 in the target, GC (2, 10) is renamed to AU (2, 11)",
        "away: 0 lit, tooltip hidden",
        "enlarged: true false",
        "shown: arcs",
        "hover: 2 lit in the query, 2 in the target, GC (2, 10) is renamed to AU (2, 11)",
        "clicked row: #hit-5",
        "pictures for print: 9",
        "elements from markup: 0",
        &format!("title: {markup}"),
        &format!("cell: {markup}"),
        &format!("script: {markup}"),
        "loaded: 0",
    ];
    assert_eq!(findings, expected);
}
