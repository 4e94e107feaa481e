//! End-to-end tests of the `dendrex` binary, and of the library front.

mod bad_input;
mod docs;
mod duplicates;
mod files;
mod hits;
mod known_answers;
mod library;
mod matrices;
mod reference;
mod run;
mod upkeep;
