//! The default scores for RNA, in every view.

use dendrex_measures::Costs;
use dendrex_trees::{Body, Kind, Label, Rna, View, Viewpoint, random};
use fastrand::Rng;

#[test]
fn floors_hold_and_every_node_matches_itself_best() {
    let mut rng = Rng::with_seed(1);
    let shape = random::rna(&mut rng, 300);
    let letters: Vec<u8> = (0..300).map(|_| b"ACGUACGUNHPS"[rng.usize(..12)]).collect();
    let body = Body::Rna(Rna::new(Some(&letters), 300, &shape.nested_pairs().collect::<Vec<_>>()).unwrap());
    for view in View::ALL.into_iter().filter(|view| view.suits(Kind::Rna)) {
        let costs = Costs::rna_preset(view);
        let tree = Viewpoint { view, ..Viewpoint::default() }.tree(&body);
        let floor = costs.floor();
        assert_eq!((costs.check_local(), costs.is_rna_preset()), (Ok(()), view == View::Bases));
        for &from in tree.labels() {
            let keep = costs.rename(from, from);
            assert!(costs.delete(from) >= floor.delete && costs.insert(from) >= floor.insert);
            assert!(keep >= floor.keep && (keep < 0 || from == Label::ROOT), "{view}: {from:?}");
            for &to in tree.labels().iter().filter(|&&to| to != from) {
                let rename = costs.rename(from, to);
                assert!(
                    rename >= floor.rename.max(keep) && rename == costs.rename(to, from),
                    "{from:?} {to:?}"
                );
            }
        }
    }
}

#[test]
fn a_table_on_top_of_the_preset_is_not_the_preset() {
    assert!(!Costs::from_table("GC AU 3", &Costs::rna_preset(View::Bases)).unwrap().is_rna_preset());
}
