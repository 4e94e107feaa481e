//! Evaluates a query in tantivy's syntax to a set of records.

use std::collections::BTreeSet;

use tantivy::query::{EnableScoring, Query};
use tantivy::query_grammar::{Occur, UserInputAst, UserInputLeaf};

use super::leaf::Key;
use super::{DESCRIPTION, KEYS, METADATA, NAME, Part, SIZE, plain_key, syntax};
use crate::{Error, RecordSet, Result};

/// The most fields that an error lists.
const MAX_LISTED: usize = 30;

/// Which of the `records` live records of `parts` match `text`.
pub(crate) fn matching(parts: &[Part], records: usize, text: &str) -> Result<RecordSet> {
    let mut search =
        Search { parts, records, text, keys: [NAME, DESCRIPTION, SIZE].map(str::to_owned).into() };
    let query = syntax::parse(text).map_err(|cause| search.error(cause))?;
    for part in parts {
        part.inverted.read(|reader| {
            let index = reader.inverted_index(KEYS)?;
            let mut terms = index.terms().stream()?;
            while terms.advance() {
                search.keys.insert(String::from_utf8_lossy(terms.key()).into_owned());
            }
            Ok(())
        })?;
    }
    search.evaluate(&query)
}

struct Search<'a> {
    parts: &'a [Part],
    records: usize,
    text: &'a str,
    /// The keys of all records, removed ones too.
    keys: BTreeSet<String>,
}

impl Search<'_> {
    fn error(&self, cause: impl Into<String>) -> Error {
        Error::Query { query: self.text.to_owned(), cause: cause.into() }
    }

    fn evaluate(&self, query: &UserInputAst) -> Result<RecordSet> {
        let clauses = match query {
            UserInputAst::Leaf(leaf) => return self.leaf(leaf),
            UserInputAst::Boost(query, _) => return self.evaluate(query),
            UserInputAst::Clause(clauses) => clauses,
        };
        let (mut all_of, mut any_of) = (RecordSet::all(self.records), None::<RecordSet>);
        for (occur, clause) in clauses {
            let found = self.evaluate(clause)?;
            match (occur, &mut any_of) {
                (Some(Occur::Must), _) => all_of.combine(&found, |kept, found| kept & found),
                (Some(Occur::MustNot), _) => all_of.combine(&found, |kept, found| kept & !found),
                (_, Some(any_of)) => any_of.combine(&found, |kept, found| kept | found),
                (_, None) => any_of = Some(found),
            }
        }
        // As in tantivy, optional clauses decide nothing beside a required one.
        if let Some(any_of) = any_of.filter(|_| clauses.iter().all(|clause| clause.0 != Some(Occur::Must))) {
            all_of.combine(&any_of, |kept, found| kept & found);
        }
        Ok(all_of)
    }

    fn leaf(&self, leaf: &UserInputLeaf) -> Result<RecordSet> {
        let field = match leaf {
            UserInputLeaf::All => return Ok(RecordSet::all(self.records)),
            UserInputLeaf::Range { field: None, .. } => {
                return Err(self.error("a range needs a field, as in size:>50"));
            }
            UserInputLeaf::Literal(literal) => literal.field_name.as_ref(),
            UserInputLeaf::Exists { field } => Some(field),
            UserInputLeaf::Range { field, .. }
            | UserInputLeaf::Set { field, .. }
            | UserInputLeaf::Regex { field, .. } => field.as_ref(),
        };
        let keys = match field {
            Some(field) => vec![self.key(field)?],
            None => self.keys.iter().map(|key| Key(key)).filter(|key| !key.is_numeric()).collect(),
        };
        let mut found = RecordSet::none(self.records);
        for key in keys {
            for query in key.queries(leaf).map_err(|cause| self.error(cause))? {
                self.collect(&*query, &mut found)?;
            }
        }
        Ok(found)
    }

    /// The key that a user's field name stands for.
    fn key(&self, field: &str) -> Result<Key<'_>> {
        let plain = plain_key(field);
        for key in [plain.clone(), format!("{METADATA}{plain}")].iter().filter_map(|key| self.keys.get(key)) {
            if self.is_in_use(key)? {
                return Ok(Key(key));
            }
        }
        let mut known = BTreeSet::new();
        for key in self.keys.iter().rev() {
            if known.len() < MAX_LISTED && self.is_in_use(key)? {
                known.insert(key.strip_prefix(METADATA).unwrap_or(key));
            }
        }
        let known: Vec<&str> = known.into_iter().collect();
        Err(self.error(format!("no record has a field {field:?}; the fields are {}", known.join(", "))))
    }

    /// Keys that only removed records have are unknown, as they will be after a compaction.
    fn is_in_use(&self, key: &str) -> Result<bool> {
        if [NAME, DESCRIPTION, SIZE].contains(&key) {
            return Ok(true);
        }
        let mut found = RecordSet::none(self.records);
        self.collect(&*Key(key).present(), &mut found)?;
        Ok(!found.is_empty())
    }

    fn collect(&self, query: &dyn Query, found: &mut RecordSet) -> Result<()> {
        for Part { inverted, numbering } in self.parts {
            inverted.read(|reader| {
                let weight = query.weight(EnableScoring::disabled_from_schema(reader.schema()))?;
                weight.for_each_no_score(reader, &mut |positions| {
                    let live = positions.iter().filter_map(|&position| numbering.number(position));
                    live.for_each(|record| found.insert(record));
                })
            })?;
        }
        Ok(())
    }
}
