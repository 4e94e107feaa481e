//! `dendrex search`.

use std::ffi::OsString;

use clap::ValueHint;
use dendrex::{Engine, Quantity, Result};

use crate::options::values::{choice, count, number};
use crate::options::{Comparing, Display, Reading, Selection, given, rehearse, warn_unless_local};
use crate::output::{Guard, HitPrinter};
use crate::{console, inputs};

const EXAMPLES: &str = "\
Examples:
  dendrex search queries.dbn rnas.idx --top 5
  dendrex search queries.dbn rnas.dbn.gz --min-similarity 0.9 --show
  dendrex search queries.dbn rnas.idx --measure homology --max-evalue 0.001 --report hits.html
  dendrex search '((((....))))' rnas.idx --measure subtree --max-distance 0 --all-occurrences
  RNAfold --noPS < new.fa | dendrex search - rnas.idx --where 'size:<200'";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Search {
    /// A file, a folder, - for standard input, an index, or a structure typed in place
    #[arg(value_hint = ValueHint::AnyPath)]
    queries: OsString,

    /// An index, or any other input
    #[arg(value_hint = ValueHint::AnyPath)]
    target: OsString,

    /// The most targets for each query, or "all" [default: 10, or all under a threshold]
    #[arg(long, value_name = "K", value_parser = top, help_heading = "Hits")]
    top: Option<Top>,

    /// What orders the hits [default: distance or score; evalue for local measures]
    #[arg(long, value_name = "BY", value_parser = choice(Quantity::ALL, Quantity::name), help_heading = "Hits")]
    rank: Option<Quantity>,

    /// Only targets whose name, description, metadata or size match, in tantivy's query syntax
    #[arg(long = "where", value_name = "QUERY", allow_hyphen_values = true, help_heading = "Hits")]
    filter: Option<String>,

    /// For local measures: how many candidates seeds pick; more is slower and misses less [default: 1]
    #[arg(long, value_name = "X", value_parser = number, allow_hyphen_values = true, help_heading = "Hits")]
    sensitivity: Option<f64>,

    #[command(flatten)]
    selection: Selection,
    #[command(flatten)]
    comparing: Comparing,
    #[command(flatten)]
    display: Display,
    #[command(flatten)]
    reading: Reading,
}

#[derive(Clone, Copy)]
enum Top {
    Best(usize),
    All,
}

fn top(text: &str) -> std::result::Result<Top, &'static str> {
    match text {
        "all" => Ok(Top::All),
        _ => count(text).map(Top::Best).map_err(|_| "expected a whole number from 1, or \"all\""),
    }
}

impl Search {
    pub fn run(&self, engine: &Engine) -> Result<()> {
        let method = self.comparing.method()?;
        let arguments = [&self.queries, &self.target];
        let search = self.search(&method)?;
        let mut guard = Guard::new(arguments.into_iter().chain(self.comparing.tables()));
        let outputs = HitPrinter::open(&self.display, &mut guard)?;
        let sides = inputs::read(engine, &arguments, &self.reading)?;
        let queries = &sides[0];
        let targets = &sides[1];
        let reading = console::elapsed();

        let mut printer = outputs.start("dendrex search", &method, queries, targets)?;
        let search = search.detail(printer.needs_detail());
        let mut has_hits = false;
        let stats = engine.search(&search, queries, targets, |answer| {
            has_hits |= !answer.hits.is_empty();
            printer.print(&answer)
        })?;
        if let Some(query) = self.filter.as_deref().filter(|_| !has_hits)
            && targets.matching(query)?.is_empty()
        {
            inputs::warn_of_no_match(query);
        }
        if stats.is_heuristic() {
            printer.remark("candidates", "chosen by seeds");
        }
        let outcome = printer.finish(None);
        self.comparing.tell(&stats, reading);
        outcome
    }

    fn search(&self, method: &dendrex::Method) -> Result<dendrex::Search> {
        if self.sensitivity.is_some() {
            warn_unless_local("--sensitivity", method);
        }
        let search = given(self.selection.search(method), self.top, |search, top| match top {
            Top::Best(targets) => search.top(targets),
            Top::All => search.all(),
        });
        let search = given(search, self.rank, dendrex::Search::rank);
        let search = given(search, self.sensitivity, dendrex::Search::sensitivity);
        rehearse(|engine, none| engine.search(&search, none, none, |_| Ok(())))?;
        Ok(given(search, self.filter.as_deref(), dendrex::Search::matching))
    }
}
