//! `dendrex convert`.

use std::ffi::OsString;
use std::path::PathBuf;

use clap::ValueHint;
use dendrex::{Engine, Error, ErrorKind, Format, Input, Kind, ReadOptions, Record, Result, View};

use crate::options::Reading;
use crate::options::values::{Formats, choice};
use crate::output::{Guard, Sink, chosen_format, write_records};
use crate::{inputs, usage};

const EXAMPLES: &str = "\
Examples:
  dendrex convert family.sto --to dbn
  dendrex convert '((..((...))..))' --to bracket --view hit
  dendrex convert rnas.idx --output everything.json.gz
  dendrex convert rnas.idx --where 'size:<100' --to ct";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Convert {
    /// Files, folders, - for standard input, indexes, or structures typed in place
    #[arg(required = true, value_name = "INPUT", value_hint = ValueHint::AnyPath)]
    inputs: Vec<OsString>,

    /// The format to write; json keeps everything [default: by the extension of --output; or dbn for RNA and
    /// bracket for other trees]
    #[arg(long, value_name = "FORMAT", value_parser = Formats { written: true })]
    to: Option<Format>,

    /// Write to this file instead of standard output; .gz and .zst compress
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,

    /// Write only the records that meet a condition, such as 'name:tRNA AND length:>70'
    #[arg(long = "where", value_name = "QUERY", allow_hyphen_values = true)]
    filter: Option<String>,

    /// Write each record as the tree that a comparison in this view would see
    #[arg(long, value_parser = choice(View::ALL, View::name))]
    view: Option<View>,

    /// Write each record as a plain tree with sorted children
    #[arg(long)]
    sort_children: bool,

    #[command(flatten)]
    reading: Reading,
}

impl Convert {
    pub fn run(&self, engine: &Engine) -> Result<()> {
        let format = chosen_format(self.to, self.output.as_deref());
        self.refuse_slips(format)?;
        let mut sink = Guard::new(&self.inputs).sink(self.output.as_deref())?;
        let mut records = self.records(engine)?.map(|record| self.viewed(record?)).peekable();
        let is_rna = matches!(records.peek(), Some(Ok(first)) if first.kind() == Kind::Rna);
        let usual = if is_rna { "dbn" } else { "bracket" }.parse()?;
        write_records(&mut sink, format.unwrap_or(usual), records)?;
        Sink::finish([sink])
    }

    fn refuse_slips(&self, format: Option<Format>) -> Result<()> {
        if let ([_, last], None) = (&self.inputs[..], &self.output)
            && Format::for_path(last).is_some()
            && let Err(error) = Input::argument(last)
        {
            return Err(Error::new(error.kind(), format!("{error}; to write it, put --output before it")));
        }
        if let Some(format) = format.filter(|_| self.view.is_some() || self.sort_children)
            && Record::parse("{plain}")?.to_text(format).is_err()
        {
            return Err(usage(format!(
                "--view and --sort-children make plain trees, which {format} cannot hold; use --to bracket"
            )));
        }
        Ok(())
    }

    fn records(&self, engine: &Engine) -> Result<Box<dyn Iterator<Item = Result<Record>> + Send>> {
        let arguments: Vec<_> = self.inputs.iter().collect();
        let noting = |_, options: ReadOptions| options.warn_of_unread(true);
        let Some(query) = &self.filter else {
            return inputs::stream_with(engine, &arguments, &self.reading, noting);
        };
        let mut chosen = Vec::new();
        for collection in inputs::read_with(engine, &arguments, &self.reading, noting)? {
            chosen.extend(collection.matching(query)?.into_iter().map(|number| (collection, number)));
        }
        if chosen.is_empty() {
            inputs::warn_of_no_match(query);
        }
        Ok(Box::new(chosen.into_iter().map(|(collection, number)| collection.get(number))))
    }

    fn viewed(&self, record: Record) -> Result<Record> {
        if record.is_bare() && (self.view.is_some() || self.sort_children) {
            let message = format!("{:?} is a sequence without a structure, so it has no tree", record.name());
            return Err(Error::new(ErrorKind::Input, message));
        }
        match self.view {
            Some(view) if !view.suits(record.kind()) => {
                let (wanted, found) = match record.kind() {
                    Kind::Rna => ("plain trees", "an RNA"),
                    _ => ("RNA", "a plain tree"),
                };
                let name = record.name();
                Err(Error::new(
                    ErrorKind::Input,
                    format!("the view {view} is made from {wanted}, and {name:?} is {found}"),
                ))
            }
            None if !self.sort_children => Ok(record),
            view => Ok(record.to_tree(view.unwrap_or(View::Bases), self.sort_children)),
        }
    }
}
