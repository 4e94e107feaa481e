//! Which query meets which target in a comparison.

use std::collections::HashMap;

use crate::{Collection, Engine, Error, Result};

/// The numbers of a query and of its target.
pub(crate) type Pair = [usize; 2];

/// Pairs record 0 with record 0, and so on, and warns if the names of a pair differ.
pub(crate) fn by_place(engine: &Engine, queries: &Collection, targets: &Collection) -> Result<Vec<Pair>> {
    let Some(pairs) = in_order(queries.len(), targets.len()) else {
        return Err(Error::input(format!(
            "cannot pair {} records with {}: give equally many, or one on either side, or use --by-name; \
             search and matrix compare each with each",
            queries.len(),
            targets.len()
        )));
    };
    // A lone record has no other partner that it could have been meant for.
    if queries.len() > 1 && targets.len() > 1 {
        warn_of_different_names(engine, &names(queries)?, &names(targets)?);
    }
    Ok(pairs)
}

/// Pairs the records that share a name, in the order of the queries, and warns of those without a partner.
pub(crate) fn by_name(engine: &Engine, queries: &Collection, targets: &Collection) -> Result<Vec<Pair>> {
    let query_names = names(queries)?;
    let target_names = names(targets)?;
    let queries_by_name = numbers_by_name(&query_names);
    let targets_by_name = numbers_by_name(&target_names);
    let mut pairs = Vec::new();
    for (number, name) in query_names.iter().enumerate() {
        let queries = &queries_by_name[name];
        // All records of a name are paired when its first query comes.
        let Some(targets) = targets_by_name.get(name).filter(|_| queries[0] == number) else { continue };
        let Some(places) = in_order(queries.len(), targets.len()) else {
            return Err(Error::input(format!(
                "cannot pair by name: {} queries and {} targets are called {name:?}",
                queries.len(),
                targets.len()
            )));
        };
        if queries.len() > 1 && targets.len() > 1 {
            engine.warn(&format!(
                "{} records on each side are called {name:?}; they pair in order",
                queries.len()
            ));
        }
        pairs.extend(places.into_iter().map(|[query, target]| [queries[query], targets[target]]));
    }
    pairs.sort_unstable();
    warn_of_unpaired(engine, "queries", &query_names, &targets_by_name);
    warn_of_unpaired(engine, "targets", &target_names, &queries_by_name);
    Ok(pairs)
}

/// The pairs of two lists of these lengths: place by place, or a lone item with all of the other list.
fn in_order(queries: usize, targets: usize) -> Option<Vec<Pair>> {
    if queries == 1 {
        Some((0..targets).map(|target| [0, target]).collect())
    } else if targets == 1 {
        Some((0..queries).map(|query| [query, 0]).collect())
    } else if queries == targets {
        Some((0..queries).map(|place| [place, place]).collect())
    } else {
        None
    }
}

fn names(records: &Collection) -> Result<Vec<&str>> {
    (0..records.len()).map(|number| records.name(number)).collect()
}

fn numbers_by_name<'a>(names: &[&'a str]) -> HashMap<&'a str, Vec<usize>> {
    let mut numbers: HashMap<&str, Vec<usize>> = HashMap::new();
    for (number, name) in names.iter().enumerate() {
        numbers.entry(name).or_default().push(number);
    }
    numbers
}

fn warn_of_different_names(engine: &Engine, queries: &[&str], targets: &[&str]) {
    let differs = |&place: &usize| {
        // The readers call a record without a name FILE:N, which says nothing about its partner.
        let is_nameless = |name: &str| name.ends_with(&format!(":{}", place + 1));
        queries[place] != targets[place] && !is_nameless(queries[place]) && !is_nameless(targets[place])
    };
    let mut differing = (0..queries.len()).filter(differs);
    if let Some(first) = differing.next() {
        engine.warn(&format!(
            "the names differ in {} of {} pairs, first {:?} and {:?}; records are paired by place unless \
             --by-name is given",
            1 + differing.count(),
            queries.len(),
            queries[first],
            targets[first]
        ));
    }
}

fn warn_of_unpaired(engine: &Engine, side: &str, names: &[&str], others: &HashMap<&str, Vec<usize>>) {
    let unpaired = names.iter().filter(|&name| !others.contains_key(name));
    let quoted: Vec<String> = unpaired.map(|name| format!("{name:?}")).collect();
    if !quoted.is_empty() {
        engine.warn(&format!(
            "no partner for {} of {} {side}: {}",
            quoted.len(),
            names.len(),
            quoted.join(", ")
        ));
    }
}
