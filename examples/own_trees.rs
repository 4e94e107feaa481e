//! Compares two formulas under costs of its own, and prints the edit script.
//!
//! `cargo run --example own_trees`

use dendrex::{Method, Record, Table};

fn main() -> dendrex::Result<()> {
    let before = Record::parse("{add{x}{mul{2}{y}}}")?;
    let after = Record::parse("{sub{x}{mul{2}{neg{y}}}}")?;

    // Changing a sign is a small edit; all others keep the cost 1.
    let method = Method::default().costs(Table::from_text("add sub 0.25"));
    let hit = method.compare(&before, &after)?;
    println!("distance {}", hit.distance().expect("costs give a distance"));
    for edit in hit.detail()?.script() {
        println!("  {edit}");
    }
    Ok(())
}
