//! Which text of a JSON value belongs to which of the records inside it.

use super::syntax::JsonValue;
use crate::formats::shared::ownership::{Owners, Ownership};

/// Gives the values of `container` to the records from the number `first` on, one each.
pub(super) fn claim_each(container: JsonValue, first: usize, ownership: &mut Ownership) {
    let records = (first..).map(|record| record..record + 1);
    claim_values(container.inside().zip(records), ownership);
}

/// Gives the next records the values that hold them. `holders` has the number of each record's value, rising.
///
/// A list or an object can lose such a value only if all of its values hold records.
pub(super) fn claim_holders(root: JsonValue, holders: &[usize], ownership: &mut Ownership) {
    let first = ownership.next_record();
    let owners = |value: JsonValue| {
        let before = |number: usize| first + holders.partition_point(|&holder| holder < number);
        before(value.number())..before(value.end())
    };
    for container in [root].into_iter().chain(root.all_below()).filter(|&value| owners(value).len() > 1) {
        if container.inside().all(|value| !owners(value).is_empty()) {
            claim_values(container.inside().map(|value| (value, owners(value))), ownership);
        }
    }
}

/// A comma stays only if the value after it does, and some value before it.
fn claim_values<'a>(values: impl Iterator<Item = (JsonValue<'a>, Owners)>, ownership: &mut Ownership) {
    let mut first_owner = None;
    let mut previous_end = None;
    for (value, owners) in values {
        let span = value.span();
        let first = *first_owner.get_or_insert(owners.start);
        if let Some(end) = previous_end.replace(span.end) {
            ownership.claim(end..span.start, owners.clone());
            ownership.claim(end..span.start, first..owners.start);
        }
        ownership.claim(span, owners);
    }
}
