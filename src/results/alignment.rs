//! A query and its hits, aligned to each other.

use std::fmt;

use dendrex_pictures::{Family, Row};
use dendrex_trees::{Body, Rna};

use super::detail::loci;
use crate::{Error, Hit, Quantity, Record, Result, Value};

/// Every row of an alignment is as long as its query, which a chromosome must therefore not be.
pub(super) const LONGEST_BARE_QUERY: usize = 100_000;

/// A query and its [significant](crate::Search::include_evalue) hits as one alignment. It displays as Stockholm.
///
/// The consensus structure is the query's. A bare query takes the one that its best hit gives it.
///
/// ```
/// use dendrex::{Alignment, Collection, Search};
///
/// let queries = Collection::parse(">query\nGGGAAACCC\n(((...)))\n")?;
/// let targets = Collection::parse(">target\nGGGAAUACCC\n(((....)))\n")?;
/// let hits = Search::default().run(&queries, &targets)?;
/// let stockholm = Alignment::new(&queries.get(0)?, &hits)?.to_string();
/// assert!(stockholm.contains("target/1-10  GGGAAuACCC\n#=GC SS_cons (((....)))"));
/// # Ok::<(), dendrex::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Alignment(Family);

impl Alignment {
    /// The alignment of `query` and those of its `hits` that are significant.
    ///
    /// # Errors
    /// `ErrorKind::Input` if the query is a plain tree, or a bare sequence of more than 100,000 nucleotides;
    /// `ErrorKind::Usage` if a hit is another query's; otherwise as [`Hit::detail`].
    pub fn new(query: &Record, hits: &[Hit]) -> Result<Alignment> {
        for of_one_query in hits.chunk_by(|a, b| a.query() == b.query()) {
            let hit = &of_one_query[0];
            if *hit.context.queries.borrow(hit.query())? != query.0 {
                return Err(Error::usage(format!("not all of these hits are those of {:?}", query.name())));
            }
        }
        let significant: Vec<&Hit> = hits.iter().filter(|hit| hit.is_significant()).collect();
        family(&query.0, &significant).map(Alignment)
    }
}

impl fmt::Display for Alignment {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.0.stockholm())
    }
}

pub(super) fn family(query: &dendrex_trees::Record, hits: &[&Hit]) -> Result<Family> {
    let name = query.name.clone();
    let reference = match &query.body {
        Body::Rna(rna) => rna.clone(),
        Body::Sequence(sequence) if sequence.len() <= LONGEST_BARE_QUERY => {
            let pairs = hits.first().map(|best| implied_pairs(best)).transpose()?.unwrap_or_default();
            Rna::new(Some(sequence.letters()), sequence.len(), &pairs).expect("the pairs lie in the sequence")
        }
        Body::Sequence(_) => {
            return Err(Error::input(format!(
                "{name:?} is too long to align hits to: it has over {LONGEST_BARE_QUERY} nucleotides; \
                 search with the structures as the queries instead"
            )));
        }
        Body::Tree(_) => {
            return Err(Error::input(format!("an alignment needs RNA, and {name:?} is a plain tree")));
        }
    };
    Ok(Family { reference_name: name.clone(), name, reference, rows: rows(hits)? })
}

pub(super) fn rows(hits: &[&Hit]) -> Result<Vec<Row>> {
    hits.iter().map(|hit| row(hit)).collect()
}

/// The target of `hit`, aligned to the whole query as it was given.
fn row(hit: &Hit) -> Result<Row> {
    let describe = |quantity| Some(format!("{quantity} {}", Value::Number(quantity, hit.get(quantity)?)));
    let facts = [Quantity::Distance, Quantity::Score, Quantity::Evalue].into_iter().filter_map(describe);
    let note = facts.collect::<Vec<_>>().join(", ");
    hit.detail()?.with_comparison(|comparison| Row::of(comparison, note))
}

/// The pairs that `hit` gives a bare query, from 0 in the whole query.
fn implied_pairs(hit: &Hit) -> Result<Vec<(u32, u32)>> {
    let detail = &hit.detail()?.inner;
    let Some((folded, locus)) = detail.query_locus.as_ref().zip(loci(detail)[0]) else {
        return Ok(Vec::new());
    };
    // On the other strand, a G-U pair is a C facing an A.
    let holds_on_plus_strand = |&(five, three): &(u32, u32)| {
        let letters = [five, three].map(|position| folded.rna.letter(position as usize));
        !locus.is_minus || !matches!(&letters, b"GU" | b"UG")
    };
    let in_query = |offset: u32| locus.position(offset as usize) as u32 - 1;
    let pairs = folded.rna.nested_pairs().filter(holds_on_plus_strand);
    Ok(pairs.map(|(five, three)| (in_query(five), in_query(three))).collect())
}
