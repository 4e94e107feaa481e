//! Costs and scores by label, from a user's table.

use dendrex_trees::Label;
use rustc_hash::FxHashMap;

use super::table_text::{self, Key, TableCause, TableEntry, TableError};
use super::{CostError, CostRule, Costs, Decimal, Uniform, Unit};

/// The cost of a forbidden rename, until the labels are known.
const FORBIDDEN: i64 = i64::MAX;

#[derive(Debug)]
struct CostTable {
    /// Holds the reverse of each of its keys too.
    entries: FxHashMap<(Key, Key), i64>,
    defaults: Costs,
    /// This table's units in one unit of `defaults`.
    scale: i64,
}

impl Costs {
    /// Reads a table of costs, or of scores if `defaults` are scores. `defaults` apply to whatever it leaves out.
    ///
    /// The table is a square matrix under a header row, or a list of `from to value` lines. `-` is the gap, `*`
    /// any other label, and `* =` any label against itself. An entry holds both ways unless its reverse is listed.
    ///
    /// ```
    /// use dendrex_measures::Costs;
    /// use dendrex_trees::Label;
    ///
    /// let costs = Costs::from_table("GC AU 0.5\nGC - 2", &Costs::default()).unwrap();
    /// let rename = costs.rename(Label::new("AU"), Label::new("GC"));
    /// assert_eq!(costs.value(rename).to_string(), "0.5");
    /// ```
    pub fn from_table(text: &str, defaults: &Costs) -> Result<Costs, TableError> {
        let lines = table_text::lines(text)?;
        let listed = table_text::entries(&lines)?;
        let read =
            |entry: &TableEntry| cost_of(entry, defaults.scores).map_err(|cause| entry.line.error(cause));
        let costs = listed.iter().map(read).collect::<Result<Vec<_>, _>>()?;
        let unit = common_unit(&listed, &costs, defaults)?;

        let mut entries = FxHashMap::default();
        for (entry, cost) in listed.iter().zip(costs) {
            let units = cost.map_or(FORBIDDEN, |cost| unit.count(cost));
            // An entry may be repeated, but only with the same value.
            let (first, line) = *entries.entry(entry.keys).or_insert((units, entry.line.number));
            if first != units {
                return Err(entry.line.error(TableCause::Conflict(line)));
            }
        }
        for entry in &listed {
            let value = entries[&entry.keys];
            entries.entry((entry.keys.1, entry.keys.0)).or_insert(value);
        }
        let entries = entries.into_iter().map(|(keys, (units, _))| (keys, units)).collect();
        let table = CostTable { entries, defaults: defaults.clone(), scale: unit.count(defaults.unit.0) };
        Ok(Costs::from_rule(table, unit, defaults.scores))
    }
}

/// An entry's cost or negated score, or `None` if it forbids a rename.
fn cost_of(entry: &TableEntry, scores: bool) -> Result<Option<Decimal>, TableCause> {
    let magnitude = entry.value.trim_start_matches(['-', '+']);
    if ["inf", "infinity"].iter().any(|word| magnitude.eq_ignore_ascii_case(word)) {
        let is_rename = entry.keys.0 != Key::Gap && entry.keys.1 != Key::Gap;
        let forbids = is_rename && entry.value.starts_with('-') == scores;
        return if forbids { Ok(None) } else { Err(TableCause::Infinite) };
    }
    match entry.value.parse::<Decimal>()? {
        score if scores => Ok(Some(-score)),
        cost if cost.is_negative() => Err(CostError::Negative(cost).into()),
        cost => Ok(Some(cost)),
    }
}

/// The unit of the table and its defaults together. If there is none, the largest entry takes the blame.
fn common_unit(
    listed: &[TableEntry],
    costs: &[Option<Decimal>],
    defaults: &Costs,
) -> Result<Unit, TableError> {
    let Uniform { delete, insert, rename, keep } = defaults.floor;
    let fallbacks = [1, delete, insert, rename, keep].map(|units| defaults.value(units));
    Unit::of(costs.iter().flatten().copied().chain(fallbacks)).map_err(|error| {
        let largest = (0..costs.len()).max_by_key(|&entry| costs[entry].map(|cost| cost.max(-cost)));
        listed[largest.unwrap_or(0)].line.error(error)
    })
}

impl CostTable {
    fn get(&self, from: Key, to: Key) -> Option<i64> {
        self.entries.get(&(from, to)).copied()
    }

    /// The least of the entries that `covers` picks, and of the default unless `catch_all` is listed.
    fn least(&self, catch_all: (Key, Key), default: i64, covers: impl Fn(Key, Key) -> bool) -> i64 {
        let unlisted = self.get(catch_all.0, catch_all.1).unwrap_or(default * self.scale);
        let listed = self.entries.iter().filter(|((from, to), _)| covers(*from, *to));
        listed.map(|(_, &units)| units).fold(unlisted, i64::min)
    }
}

impl CostRule for CostTable {
    fn delete(&self, label: Label) -> i64 {
        (self.get(Key::Label(label), Key::Gap).or_else(|| self.get(Key::Any, Key::Gap)))
            .unwrap_or_else(|| self.defaults.delete(label) * self.scale)
    }

    fn insert(&self, label: Label) -> i64 {
        (self.get(Key::Gap, Key::Label(label)).or_else(|| self.get(Key::Gap, Key::Any)))
            .unwrap_or_else(|| self.defaults.insert(label) * self.scale)
    }

    fn rename(&self, from: Label, to: Label) -> i64 {
        let row = Key::Label(from);
        let column = Key::Label(to);
        let wildcard = || {
            if from == to {
                return self.get(Key::Same, Key::Same);
            }
            // Of two wildcards the dearer holds, which keeps a symmetric table symmetric.
            self.get(row, Key::Any).max(self.get(Key::Any, column)).or_else(|| self.get(Key::Any, Key::Any))
        };
        match self.get(row, column).or_else(wildcard) {
            // It need only lose to a deletion and an insertion.
            Some(FORBIDDEN) => self.delete(from) + self.insert(to) + 1,
            Some(units) => units,
            None => self.defaults.rename(from, to) * self.scale,
        }
    }

    fn floor(&self) -> Uniform {
        let defaults = self.defaults.floor;
        let delete = self.least((Key::Any, Key::Gap), defaults.delete, |_, to| to == Key::Gap);
        let insert = self.least((Key::Gap, Key::Any), defaults.insert, |from, _| from == Key::Gap);
        let keeps = |from, to| from == to && from != Key::Any;
        let renames = |from, to| from != Key::Gap && to != Key::Gap && !keeps(from, to);
        let mapped = |catch_all: Key, default: i64, covers: &dyn Fn(Key, Key) -> bool| {
            let least = self.least((catch_all, catch_all), default, covers);
            let forbids =
                self.entries.iter().any(|(keys, &units)| units == FORBIDDEN && covers(keys.0, keys.1));
            if forbids { least.min(delete + insert + 1) } else { least }
        };
        let rename = mapped(Key::Any, defaults.rename, &renames);
        Uniform { delete, insert, rename, keep: mapped(Key::Same, defaults.keep, &keeps) }
    }

    fn is_symmetric(&self) -> bool {
        let hides_default_gaps = self.defaults.rule.is_none() && self.get(Key::Any, Key::Gap).is_some();
        (hides_default_gaps || self.defaults.is_symmetric())
            && self.entries.iter().all(|(&(from, to), &units)| self.get(to, from) == Some(units))
    }
}
