//! Prints the three nearest targets of each query, and how the best one differs from it.
//!
//! `cargo run --example nearest -- examples/queries.dbn examples/rnas.dbn`

use dendrex::{Collection, Engine, Method, Search};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [queries, targets] = &arguments[..] else { return Err("usage: nearest QUERIES TARGETS".into()) };
    let queries = Collection::open(queries)?;
    let targets = Collection::open(targets)?;

    let search = Search::new(Method::default()).top(3);
    Engine::new().search(&search, &queries, &targets, |answer| {
        println!("{}", queries.name(answer.query)?);
        let hits = answer.into_hits()?;
        for hit in &hits {
            let distance = hit.distance().expect("the default method gives distances");
            println!("  {} at distance {distance}", hit.target_name()?);
        }
        if let Some(best) = hits.first() {
            println!("{}", best.detail()?.text(80)?);
        }
        Ok(())
    })?;
    Ok(())
}
