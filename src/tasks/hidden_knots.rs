//! Telling the user when `dedup` has dropped a record for a difference that its view cannot see.

use dendrex_trees::Rna;

use crate::{Clusters, Collection, Kind, Result, View, printable};

/// A warning about the first dropped record that differs from its representative only in pseudoknots or strands.
pub(super) fn warning(clusters: &Clusters, records: &Collection, view: View) -> Result<Option<String>> {
    if view == View::Knots || records.kind() != Some(Kind::Rna) {
        return Ok(None);
    }
    for cluster in clusters.all().iter().filter(|cluster| cluster.outside || cluster.members.len() > 1) {
        let kept = clusters.home(cluster).borrow(cluster.representative)?;
        for member in
            cluster.members.iter().filter(|member| member.distance.is_none_or(|distance| distance == 0.0))
        {
            let dropped = records.borrow(member.record)?;
            let rnas = kept.body.rna().zip(dropped.body.rna());
            if rnas.is_some_and(|(kept, dropped)| differ_only_in_knots(kept, dropped, view)) {
                return Ok(Some(format!(
                    "\"{}\" is dropped though its pseudoknots or strands differ from those of \"{}\", which the view \
                     {view} does not see; --view knots tells such records apart",
                    printable(&dropped.name),
                    printable(&kept.name)
                )));
            }
        }
    }
    Ok(None)
}

fn differ_only_in_knots(first: &Rna, second: &Rna, view: View) -> bool {
    let has_other_knots =
        first.pseudoknots() != second.pseudoknots() || first.strand_starts() != second.strand_starts();
    let compared_letters = first.sequence().zip(second.sequence()).filter(|_| view == View::Bases);
    has_other_knots
        && first.len() == second.len()
        && first.nested_pairs().eq(second.nested_pairs())
        && compared_letters.is_none_or(|(first, second)| first == second)
}
