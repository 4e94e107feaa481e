//! Tests of the index through its public interface.

mod catalogue;
mod compatibility;
mod damage;
mod life_cycle;
mod sharing;
mod support;
mod tables;
