//! `dendrex info`.

use std::ffi::OsString;

use clap::ValueHint;
use dendrex::{Engine, Result, Value};

use crate::inputs;
use crate::options::{Reading, Style};
use crate::output::{Sink, Table, put_object};

const EXAMPLES: &str = "\
Examples:
  dendrex info rnas.idx
  dendrex info rnas.dbn.gz --format json";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Info {
    /// An index, or any other input
    #[arg(value_hint = ValueHint::AnyPath)]
    db: OsString,

    /// The output format [default: table on a terminal, otherwise tsv]
    #[arg(long)]
    format: Option<InfoStyle>,

    /// Leave out the line of headings
    #[arg(long)]
    no_header: bool,

    #[command(flatten)]
    reading: Reading,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum InfoStyle {
    Table,
    Tsv,
    Csv,
    #[value(alias = "jsonl")]
    Json,
}

impl Info {
    pub fn run(&self, engine: &Engine) -> Result<()> {
        let figures = figures(&inputs::read(engine, &[&self.db], &self.reading)?[0].info()?);
        let style = match self.format {
            None => None,
            Some(InfoStyle::Table) => Some(Style::Table),
            Some(InfoStyle::Tsv) => Some(Style::Tsv),
            Some(InfoStyle::Csv) => Some(Style::Csv),
            Some(InfoStyle::Json) => {
                let mut object = String::new();
                put_object(&mut object, figures.iter().map(|(key, value)| (*key, value)));
                return Sink::print(object);
            }
        };
        let headings = ["key", "value"].map(str::to_owned).into();
        let mut table = Table::new(Sink::standard_output(), style, headings, self.no_header)?;
        figures
            .into_iter()
            .try_for_each(|(key, value)| table.row(&[Value::Text(key.into()), value], None))?;
        Sink::finish([table.into_sink()?])
    }
}

fn figures(info: &dendrex::Info) -> Vec<(&'static str, Value<'static>)> {
    let count = |count: usize| Value::Integer(count as u64);
    let (smallest, largest) = info.sizes.unzip();
    let mut figures = vec![
        ("kind", info.kind.map_or(Value::Missing, |kind| Value::Text(kind.name().into()))),
        ("records", count(info.records)),
        ("distinct_trees", count(info.distinct_trees)),
        ("without_sequence", count(info.without_sequence)),
        ("nodes", Value::Integer(info.nodes)),
        ("length", Value::Integer(info.length)),
        ("smallest", smallest.map_or(Value::Missing, count)),
        ("largest", largest.map_or(Value::Missing, count)),
    ];
    if info.bare > 0 {
        figures.push(("without_structure", count(info.bare)));
    }
    let is_index = info.bytes > 0;
    if is_index {
        figures.extend([
            ("removed", count(info.removed)),
            ("segments", count(info.segments)),
            ("bytes", Value::Integer(info.bytes)),
            ("format_version", Value::Integer(info.format_version)),
        ]);
    }
    figures
}
