//! End-to-end tests of the `dendrex` binary, and of the library front.

mod known_answers;
mod run;
