//! What counts as a near-duplicate, and every pair of them.

use dendrex_queries::Nearness;

use crate::method::costs::{least_similarity, optional_decimal};
use crate::results::hit::TaskContext;
use crate::{Answer, Collection, Engine, Method, Result, Stats};

/// When two records count as near. At least one threshold must be set; both are inclusive.
///
/// Under uneven costs a distance depends on its direction, and two records are near if either direction is.
///
/// The measure must be `Edit`, `Align` or `Unrooted`, with costs. [`Engine::pairs`] has an example.
#[derive(Clone, Debug)]
#[must_use]
pub struct Near {
    pub(crate) method: Method,
    max_distance: Option<f64>,
    min_similarity: Option<f64>,
    exhaustive: bool,
}

impl Near {
    /// Nearness under `method`, with no threshold yet.
    pub fn new(method: Method) -> Near {
        Near { method, max_distance: None, min_similarity: None, exhaustive: false }
    }

    /// At this distance or less.
    pub fn max_distance(self, distance: f64) -> Near {
        Near { max_distance: Some(distance), ..self }
    }

    /// Of this similarity or more. It is cut to nine decimal places.
    pub fn min_similarity(self, similarity: f64) -> Near {
        Near { min_similarity: Some(similarity), ..self }
    }

    /// Scores every pair, with no filter. The results are the same.
    pub fn exhaustive(self, exhaustive: bool) -> Near {
        Near { exhaustive, ..self }
    }

    pub(crate) fn nearness(&self) -> Result<Nearness> {
        Ok(Nearness {
            max_distance: optional_decimal("--max-distance", self.max_distance)?,
            min_similarity: self.min_similarity.map(least_similarity).transpose()?,
            exhaustive: self.exhaustive,
        })
    }

    pub(crate) fn facts(&self) -> Vec<(String, String)> {
        let thresholds = [("max distance", self.max_distance), ("min similarity", self.min_similarity)];
        let given =
            thresholds.into_iter().filter_map(|(name, value)| Some((name.to_owned(), value?.to_string())));
        self.method.facts().into_iter().chain(given).collect()
    }
}

impl Engine {
    /// Finds every near pair within `records` once. The earlier record is the query, unless only the distance
    /// from the later one is near. With `other`, it finds every pair that is near from `records` to `other`.
    ///
    /// Calls `each` for the records in order, with their hits by rising target.
    ///
    /// ```
    /// use dendrex::{Collection, Engine, Method, Near};
    ///
    /// let trees = Collection::parse("{a{b}}\n{x{y}{z}}\n{a{c}}\n")?;
    /// let mut pairs = Vec::new();
    /// Engine::new().pairs(&Near::new(Method::default()).max_distance(1.0), &trees, None, |answer| {
    ///     pairs.extend(answer.into_hits()?.iter().map(|hit| (hit.query(), hit.target())));
    ///     Ok(())
    /// })?;
    /// assert_eq!(pairs, [(0, 2)]);
    /// # Ok::<(), dendrex::Error>(())
    /// ```
    ///
    /// # Errors
    /// `ErrorKind::Usage` if the settings contradict each other; `ErrorKind::Input` if they do not suit the
    /// records; `ErrorKind::Index` if an index is damaged; `ErrorKind::Cancelled` if the observer asks to stop.
    /// An error from `each` is passed on.
    pub fn pairs(
        &self,
        near: &Near,
        records: &Collection,
        other: Option<&Collection>,
        mut each: impl FnMut(Answer) -> Result<()> + Send,
    ) -> Result<Stats> {
        let nearness = near.nearness()?;
        let context = TaskContext::new(self, &near.method, records, other.unwrap_or(records))?;
        let other = other.map(|other| &*other.inner);
        self.stream("joining", records.len(), |watch, outlet| {
            dendrex_queries::pairs(
                &records.inner,
                other,
                &context.method,
                nearness,
                watch,
                &mut |query, found| outlet.pass(each(context.answer(query, found))),
            )
        })
    }
}
