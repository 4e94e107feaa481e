//! Parts with no near pair between them.

use dendrex_queries::{Clusters, Linkage};

use crate::error::Cause;
use crate::{Collection, Engine, Near, Result, Stats};

/// The outcome of [`Engine::split`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Split {
    /// For each record, the number of its part.
    pub parts: Vec<usize>,
    /// For each part, its number of records.
    pub sizes: Vec<usize>,
    /// The records of the largest connected component, which no split can part.
    pub largest_component: usize,
    /// What the filters removed.
    pub stats: Stats,
}

impl Engine {
    /// Deals whole connected components of near records to parts, as close to `shares` as they allow.
    ///
    /// The shares must add up to 1. It warns when a large component puts them out of reach.
    ///
    /// ```
    /// use dendrex::{Collection, Engine, Method, Near};
    ///
    /// let trees = Collection::parse("{a{b}}\n{x{y}{z}}\n{a{c}}\n{x{y}{y}}\n")?;
    /// let near = Near::new(Method::default()).max_distance(1.0);
    /// let split = Engine::new().split(&near, &trees, &[0.5, 0.5], 0)?;
    /// assert_eq!((split.parts[0], split.parts[1]), (split.parts[2], split.parts[3]));
    /// assert_eq!(split.sizes, [2, 2]);
    /// # Ok::<(), dendrex::Error>(())
    /// ```
    ///
    /// # Errors
    /// `ErrorKind::Usage` if the settings contradict each other; `ErrorKind::Input` if they do not suit the
    /// records; `ErrorKind::Index` if an index is damaged; `ErrorKind::Cancelled` if the observer asks to stop.
    /// `ErrorKind::TooLarge` if a pair needs more memory than the method allows.
    pub fn split(&self, near: &Near, records: &Collection, shares: &[f64], seed: u64) -> Result<Split> {
        // Wrong shares are refused before the long work.
        self.deal(Vec::new(), shares, seed)?;

        let nearness = near.nearness()?;
        let method = self.prepare(&near.method, [records, records])?;
        let (components, stats) = self.watch("clustering", records.len(), |watch| {
            dendrex_queries::cluster(&records.inner, &method, nearness, Linkage::Components, watch)
        })?;
        Ok(Split { stats: Stats(stats), ..self.deal(components.representative, shares, seed)? })
    }

    /// The second half of [`split`](Self::split), given the earliest record of each record's component. It is for
    /// the Python package's shards, and is not part of the stable interface.
    #[doc(hidden)]
    pub fn deal(&self, components: Vec<u32>, shares: &[f64], seed: u64) -> Result<Split> {
        let records = components.len();
        let components = Clusters { representative: components, distance: Vec::new() };
        let split = dendrex_queries::split(&components, shares, seed).map_err(Cause::lift)?;
        if !split.reachable {
            self.warn(&format!(
                "the shares cannot be reached: {} of {} records are linked by near pairs and must stay together; \
                 a tighter threshold would link fewer",
                split.largest_component,
                records
            ));
        }
        Ok(Split {
            parts: split.part.into_iter().map(|part| part as usize).collect(),
            sizes: split.sizes,
            largest_component: split.largest_component,
            stats: Stats(dendrex_queries::Stats::default()),
        })
    }
}
