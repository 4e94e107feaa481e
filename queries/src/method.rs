//! How two records are compared.

use dendrex_measures::strategy::Algorithm;
use dendrex_measures::{Budget, Costs, Measure, Setup};
use dendrex_trees::{ClassRule, Kind, View, Viewpoint};

use crate::{Error, Result};

/// A measure with its settings, before it is known whether the records are RNA.
#[derive(Clone, Debug, Default)]
pub struct Method {
    /// What to compute.
    pub measure: Measure,
    /// Costs or scores; `None` for the measure's default on this kind of record.
    pub costs: Option<Costs>,
    /// The tree made from an RNA.
    pub view: View,
    /// Whether children are put in a canonical order first.
    pub sort_children: bool,
    /// For `edit` and `global`: the decomposition.
    pub algorithm: Algorithm,
    /// Whether a decomposition treats non-branching paths as single nodes; `None` leaves it open.
    pub compression: Option<bool>,
    /// For `align`: look only in the band that holds every alignment with this many blanks.
    pub max_blanks: Option<u32>,
    /// The memory that one pair may take.
    pub budget: Budget,
}

/// A [`Method`] for one kind of record.
pub(crate) struct Context {
    pub setup: Setup,
    viewpoint: Viewpoint,
}

impl Method {
    /// The settings for records of this kind, or why the method does not suit them.
    pub fn setup(&self, kind: Kind) -> Result<Setup> {
        let (measure, rna) = (self.measure, kind == Kind::Rna);
        let costs = match &self.costs {
            Some(costs) => costs.clone(),
            None if !measure.needs_scores() => Costs::default(),
            None if rna => Costs::rna_preset(self.view),
            None => Costs::uniform_scores(1.into(), (-1).into(), (-1).into()).expect("small whole numbers"),
        };
        self.check(&costs).map_err(Error::Usage)?;
        if !rna && measure == Measure::Homology {
            return Err(Error::Unsuitable(
                "homology needs RNA structures; for other trees use --measure local".to_owned(),
            ));
        }
        if !rna && self.view != View::Bases {
            return Err(Error::Unsuitable(format!(
                "the view {} is made from RNA, and these are plain trees",
                self.view
            )));
        }
        let by_base = rna && matches!(self.view, View::Bases | View::Full);
        Ok(Setup {
            rna,
            classes: if by_base { ClassRule::StacksAndRuns } else { ClassRule::Paths },
            algorithm: self.algorithm,
            compression: self.compression,
            max_blanks: self.max_blanks,
            budget: self.budget,
            ..Setup::new(measure, costs)
        })
    }

    fn check(&self, costs: &Costs) -> std::result::Result<(), String> {
        let measure = self.measure;
        if measure.needs_scores() && !costs.are_scores() {
            Err(format!(
                "the measure {measure} takes scores (--match, --mismatch, --gap, --scores), not costs"
            ))
        } else if costs.are_scores() && !measure.needs_scores() && measure != Measure::Align {
            Err(format!(
                "the measure {measure} takes costs (--insert, --delete, --rename, --costs), not scores"
            ))
        } else if self.max_blanks.is_some() && measure != Measure::Align {
            Err(format!("--max-blanks applies to the measure align, not {measure}"))
        } else if (self.algorithm != Algorithm::Auto || self.compression.is_some())
            && !matches!(measure, Measure::Edit | Measure::Global)
        {
            Err(format!("--algorithm and --compression apply to the measures edit and global, not {measure}"))
        } else if measure == Measure::Homology && (self.view != View::Bases || self.sort_children) {
            Err("homology reads the sequence, so it takes neither another --view nor --sort-children; \
                 use --measure local"
                .to_owned())
        } else if measure.is_local() {
            costs.check_local().map_err(|error| error.to_string())
        } else {
            Ok(())
        }
    }
}

impl Context {
    /// For records of these kinds, which must all be the same.
    pub fn new(method: &Method, kinds: impl IntoIterator<Item = Kind>) -> Result<Context> {
        let mut kinds = kinds.into_iter();
        // With no records at all, RNA is the kind that refuses no method.
        let query = kinds.next().unwrap_or(Kind::Rna);
        if let Some(target) = kinds.find(|&kind| kind != query) {
            return Err(Error::MixedKinds { query, target });
        }
        let viewpoint =
            Viewpoint { view: method.view, shape_only: false, sort_children: method.sort_children };
        Ok(Context { setup: method.setup(query)?, viewpoint })
    }

    /// The same with transposed costs. Its lower bounds hold for the distance from a target to the query.
    pub fn transposed(&self) -> Context {
        let costs = crate::transposed::transposed(&self.setup.costs);
        Context { setup: Setup { costs, ..self.setup.clone() }, viewpoint: self.viewpoint }
    }

    /// `by_shape` is for pairs in which either RNA has no sequence.
    pub fn viewpoint(&self, by_shape: bool) -> Viewpoint {
        Viewpoint { shape_only: by_shape && self.viewpoint.view == View::Bases, ..self.viewpoint }
    }
}
