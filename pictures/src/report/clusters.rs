//! The page of `dedup`.

use std::cmp::Reverse;

use dendrex_trees::Record;

use super::page::{self, LARGEST_DRAWN, MOST_PICTURE_BYTES, MOST_ROWS};
use crate::drawing::Painter;
use crate::markup::{Text, counted, grouped, put};

const MOST_PICTURES: usize = 48;
const MOST_MEMBERS: usize = 200;

/// A representative and the records that it stands for.
#[derive(Clone, Debug)]
pub struct Cluster<'a> {
    /// The record that is kept.
    pub representative: &'a Record,
    /// The names of all records of the cluster, the representative's included.
    pub members: Vec<&'a str>,
}

/// A page with a chart of cluster sizes, a sortable table and drawings of the largest clusters'
/// representatives. It says what it leaves out.
#[derive(Clone, Copy, Debug)]
pub struct ClustersReport<'a> {
    /// The page's heading.
    pub title: &'a str,
    /// Names and values that describe the run.
    pub facts: &'a [(String, String)],
    /// All clusters. Those of equal size keep this order.
    pub clusters: &'a [Cluster<'a>],
}

impl ClustersReport<'_> {
    /// The page.
    pub fn html(&self) -> String {
        let mut clusters: Vec<&Cluster> = self.clusters.iter().collect();
        clusters.sort_by_key(|cluster| Reverse(cluster.members.len()));
        let records = clusters.iter().map(|cluster| cluster.members.len()).sum();
        let mut main =
            page::note(&format!("{} in {}.", counted(records, "record"), counted(clusters.len(), "cluster")));
        if !clusters.is_empty() {
            let (gallery, drawn) = gallery(&clusters);
            put!(main, "<h2>Cluster sizes</h2>\n{}", chart(&clusters));
            put!(main, "<h2>Clusters</h2>\n{}", table(&clusters, &drawn));
            put!(main, "<h2>Representatives</h2>\n{gallery}");
        }
        page::page(self.title, self.facts, &main)
    }
}

/// Bars for the clusters, and the records in them, of sizes 1, 2, 3–4, 5–8 and so on.
fn chart(clusters: &[&Cluster]) -> String {
    let mut bins: Vec<[usize; 2]> = Vec::new();
    for size in clusters.iter().map(|cluster| cluster.members.len()) {
        let bin = size.next_power_of_two().ilog2() as usize;
        bins.resize(bins.len().max(bin + 1), [0, 0]);
        bins[bin] = [bins[bin][0] + 1, bins[bin][1] + size];
    }
    let most = [0, 1].map(|series| bins.iter().map(|bin| bin[series]).fold(1, usize::max));
    let mut html = String::from("<div class=\"chart\"><b>size</b><b>clusters</b><b>records in them</b>\n");
    for (bin, counts) in bins.iter().enumerate() {
        let largest = 1 << bin;
        let smallest = if bin < 2 { String::new() } else { grouped(largest / 2 + 1) + "–" };
        put!(html, "<span>{smallest}{}</span>", grouped(largest));
        for (&count, most) in counts.iter().zip(most) {
            let share = count as f64 / most as f64;
            let bar =
                if count > 0 { format!(r#"<i style="--share:{share:.4}"></i>"#) } else { String::new() };
            put!(html, "<div>{bar}{}</div>", grouped(count));
        }
        html.push('\n');
    }
    html + "</div>\n"
}

fn table(clusters: &[&Cluster], drawn: &[usize]) -> String {
    let mut rows = String::new();
    for (number, Cluster { representative, members }) in (1..).zip(clusters.iter().take(MOST_ROWS)) {
        match drawn.contains(&number) {
            true => put!(rows, r##"<tr><td><a href="#cluster-{number}">{number}</a></td>"##),
            false => put!(rows, "<tr><td>{number}</td>"),
        }
        let name = Text(&representative.name);
        let length = representative.body.length();
        let mut list = members[..members.len().min(MOST_MEMBERS)].join(", ");
        if members.len() > MOST_MEMBERS {
            put!(list, " and {} more", grouped(members.len() - MOST_MEMBERS));
        }
        put!(rows, "<td>{name}</td><td>{}</td><td>{length}</td><td>", members.len());
        match members[..] {
            [first, _, _, _, ..] => {
                put!(rows, "<details><summary>{}, …</summary>{}</details>", Text(first), Text(&list))
            }
            _ => put!(rows, "{}", Text(&list)),
        }
        rows.push_str("</td></tr>\n");
    }
    let length = clusters[0].representative.body.kind().positions();
    let table = page::table(["cluster", "representative", "size", length, "members"], &rows);
    match clusters.len() > MOST_ROWS {
        true => page::note(&format!("The table lists the largest {}.", grouped(MOST_ROWS))) + &table,
        false => table,
    }
}

/// The drawings, and the numbers of the clusters that have one.
fn gallery(clusters: &[&Cluster]) -> (String, Vec<usize>) {
    let mut painter = Painter::default();
    let mut figures = String::new();
    let mut drawn = Vec::new();
    for (number, Cluster { representative, members }) in (1..).zip(clusters.iter().take(MOST_PICTURES)) {
        if representative.body.length() <= LARGEST_DRAWN && figures.len() < MOST_PICTURE_BYTES {
            let name = Text(&representative.name);
            let size = counted(members.len(), "record");
            let picture = page::picture(&painter.record(representative), "single");
            put!(figures, r#"<figure id="cluster-{number}"><figcaption><b>{name}</b> {size}</figcaption>"#);
            put!(figures, "{picture}</figure>\n");
            drawn.push(number);
        }
    }
    let mut html = String::new();
    if drawn.len() < clusters.len() {
        html = page::note(&format!("Drawn for {} of the largest clusters.", drawn.len()));
    }
    (format!("{html}<div class=\"gallery\">\n{figures}</div>\n"), drawn)
}
