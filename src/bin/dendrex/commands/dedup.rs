//! `dendrex dedup`.

use std::ffi::OsString;
use std::path::PathBuf;

use clap::ValueHint;
use dendrex::{Clusters, Collection, Engine, Format, Kind, Result, Value, printable};

use crate::options::values::Formats;
use crate::options::{Comparing, Nearness, Reading, Style, extension, given};
use crate::output::{Guard, Sink, Table, chosen_format, warn_of_unread_parts, write_records};
use crate::{console, inputs};

const EXAMPLES: &str = "\
No kept record is near another, and every dropped one is near the kept one that stands for it.

Examples:
  dendrex dedup rnas.dbn.gz --min-similarity 0.95 --output kept.dbn --clusters clusters.tsv
  dendrex dedup rnas.dbn --max-distance 10 --components --clusters rnas.clstr > kept.dbn
  dendrex dedup train.dbn --against test.dbn --min-similarity 0.8 --output clean.dbn";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Dedup {
    /// A file, a folder, - for standard input, or an index
    #[arg(value_hint = ValueHint::AnyPath)]
    input: OsString,

    /// Keep one record of each connected component, however far the others are from it
    #[arg(long)]
    components: bool,

    /// First drop every record that is near one of OTHER
    #[arg(long, value_name = "OTHER", value_hint = ValueHint::AnyPath)]
    against: Option<OsString>,

    /// Drop only what --against drops, and keep near-duplicates within INPUT
    #[arg(long, requires = "against", conflicts_with = "components")]
    only_against: bool,

    /// Write the kept records to this file instead of standard output; .gz and .zst compress
    #[arg(short, long, value_name = "FILE", help_heading = "Output")]
    output: Option<PathBuf>,

    /// The format of the kept records [default: by the extension of --output, or the input's]
    #[arg(long, value_name = "FORMAT", value_parser = Formats { written: true }, help_heading = "Output")]
    to: Option<Format>,

    /// Also list every record beside its representative
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    clusters: Option<PathBuf>,

    /// The format of --clusters; clstr is CD-HIT's [default: by the extension, or else tsv]
    #[arg(long, value_name = "FORMAT", requires = "clusters", help_heading = "Output")]
    cluster_format: Option<ClusterFormat>,

    /// Leave the line of headings out of --clusters
    #[arg(long, help_heading = "Output")]
    no_header: bool,

    /// Also write a page with the sizes of the clusters and pictures of the largest
    #[arg(long, value_name = "FILE.html", help_heading = "Output")]
    report: Option<PathBuf>,

    #[command(flatten)]
    nearness: Nearness,
    #[command(flatten)]
    comparing: Comparing,
    #[command(flatten)]
    reading: Reading,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum ClusterFormat {
    Tsv,
    Csv,
    Jsonl,
    Clstr,
}

impl Dedup {
    pub fn run(&self, engine: &Engine) -> Result<()> {
        let near = self.nearness.near(&self.comparing.method()?)?;
        let arguments: Vec<_> = [&self.input].into_iter().chain(&self.against).collect();
        let mut guard = Guard::new(arguments.iter().copied().chain(self.comparing.tables()));
        let list = guard.optional_sink(self.clusters.as_deref())?;
        let mut report = guard.optional_sink(self.report.as_deref())?;
        report.iter().for_each(|report| report.declare("html"));
        let mut kept = guard.sink(self.output.as_deref())?;
        let sides = inputs::read(engine, &arguments, &self.reading)?;
        let (records, reading) = (&sides[0], console::elapsed());

        let dedup = given(dendrex::Dedup::new(near), sides.get(1), dendrex::Dedup::against);
        let clusters =
            engine.dedup(&dedup.components(self.components).within(!self.only_against), records)?;

        let format =
            chosen_format(self.to, self.output.as_deref()).unwrap_or_else(|| records.natural_format());
        warn_of_unread_parts(records);
        write_records(&mut kept, format, clusters.kept().map(|number| records.get(number)))?;
        let list = list.map(|sink| self.write_clusters(sink, &clusters, records)).transpose()?;
        report.iter_mut().try_for_each(|sink| sink.write(clusters.html("dendrex dedup")?))?;
        Sink::finish([kept].into_iter().chain(list).chain(report))?;

        let outside = clusters.all().iter().filter(|cluster| cluster.outside);
        let near_other: usize = outside.map(|cluster| cluster.members.len()).sum();
        let rest =
            if self.against.is_some() { format!("; {near_other} near the other set") } else { String::new() };
        console::say(format_args!(
            "kept {} of {}{rest}",
            clusters.kept().count(),
            console::records(records.len())
        ));
        self.comparing.tell(clusters.stats(), reading);
        Ok(())
    }

    fn write_clusters(&self, sink: Sink, clusters: &Clusters, records: &Collection) -> Result<Sink> {
        let is_clstr = self.clusters.as_deref().and_then(extension).is_some_and(|named| named == "clstr");
        let style = match self.cluster_format {
            Some(ClusterFormat::Jsonl) => Style::Jsonl,
            Some(ClusterFormat::Tsv) => Style::Tsv,
            Some(ClusterFormat::Csv) => Style::Csv,
            None if !is_clstr => self.clusters.as_deref().and_then(Style::for_path).unwrap_or(Style::Tsv),
            _ => return write_clstr(sink, clusters, records),
        };
        let headings = ["representative", "member"].map(str::to_owned).into();
        let mut table = Table::new(sink, Some(style), headings, self.no_header)?;
        for cluster in clusters.all() {
            let representative = clusters.home(cluster).name(cluster.representative)?;
            for member in &cluster.members {
                let names = [representative, records.name(member.record)?];
                table.row(&names.map(|name| Value::Text(name.into())), None)?;
            }
        }
        table.into_sink()
    }
}

/// CD-HIT's format, with the similarity in the place of its identity. Its parsers want a figure for every member,
/// so one that was never compared with its representative has 0.00%.
fn write_clstr(mut sink: Sink, clusters: &Clusters, records: &Collection) -> Result<Sink> {
    sink.declare("clstr");
    for (number, cluster) in clusters.all().iter().enumerate() {
        sink.write(format!(">Cluster {number}\n"))?;
        let outside = cluster.outside.then(|| (clusters.home(cluster), cluster.representative, None));
        let members = cluster.members.iter().map(|member| {
            let is_representative = !cluster.outside && member.record == cluster.representative;
            (records, member.record, (!is_representative).then(|| member.similarity.unwrap_or(0.0)))
        });
        for (place, (home, record, similarity)) in outside.into_iter().chain(members).enumerate() {
            let record = home.get(record)?;
            let (unit, strand) = if record.kind() == Kind::Rna { ("nt", "+/") } else { ("aa", "") };
            let end = similarity.map_or("*".to_owned(), |share| format!("at {strand}{:.2}%", 100.0 * share));
            sink.write(format!(
                "{place}\t{}{unit}, >{}... {end}\n",
                record.length(),
                printable(record.name())
            ))?;
        }
    }
    Ok(sink)
}
