//! The groups of options that several commands share.

mod display;
mod method;
mod reading;
mod selection;
pub mod values;

pub use display::{Display, Tabular};
pub use method::Comparing;
pub use reading::Reading;
pub use selection::{Nearness, Selection};

/// Calls the builder method `set` if the option was given.
pub fn given<B, T>(builder: B, option: Option<T>, set: impl FnOnce(B, T) -> B) -> B {
    match option {
        Some(value) => set(builder, value),
        None => builder,
    }
}
