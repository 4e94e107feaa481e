//! Streams a file into an index, with warnings, and lists the records that match a query.
//!
//! `cargo run --example build_index -- rnas.idx examples/rnas.dbn 'size>60'`

use dendrex::{Collection, Engine, Input, Observer, ReadOptions};

struct PrintWarnings;

impl Observer for PrintWarnings {
    fn warn(&self, message: &str) {
        eprintln!("warning: {message}");
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [folder, file, query] = &arguments[..] else { return Err("usage: build_index DB FILE QUERY".into()) };

    let engine = Engine::new().observer(PrintWarnings);
    let records = engine.records(Input::path(file), &ReadOptions::new().skip_invalid(true))?;
    let mut writer = engine.index(folder, false)?;
    writer.add_all(records)?;
    let changes = writer.commit()?;
    println!("{} added, {} unchanged", changes.added, changes.unchanged);

    let index = Collection::open_index(folder)?;
    for number in index.matching(query)? {
        println!("{}", index.name(number)?);
    }
    Ok(())
}
