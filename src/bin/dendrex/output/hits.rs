//! The hits of `search`, `compare` and `pairs`: their table, `--show` and `--report`.

use dendrex::{Answer, Collection, Column, Error, ErrorKind, Method, Report, Result};

use super::{Guard, Sink, Table};
use crate::console;
use crate::options::Display;

pub struct HitPrinter {
    table: Table,
    columns: Vec<Column>,
    /// The width of `--show`, if that is on.
    show: Option<usize>,
    report: Option<(Report, Sink)>,
    needs_detail: bool,
    refused: usize,
}

/// The outputs of a [`HitPrinter`]. They are opened first, so that a wrong path costs no reading.
pub struct HitOutputs<'a> {
    display: &'a Display,
    rows: Sink,
    report: Option<Sink>,
}

impl HitPrinter {
    pub fn open<'a>(display: &'a Display, guard: &mut Guard) -> Result<HitOutputs<'a>> {
        let report = guard.optional_sink(display.report.as_deref())?;
        report.iter().for_each(|report| report.declare("html"));
        let rows = guard.sink(display.table.output.as_deref())?;
        Ok(HitOutputs { display, rows, report })
    }

    /// Whether every hit's detail will be read.
    pub fn needs_detail(&self) -> bool {
        self.needs_detail
    }

    pub fn print(&mut self, answer: &Answer) -> Result<()> {
        let mut cells = Vec::new();
        for hit in &answer.hits {
            cells.clear();
            for column in &self.columns {
                cells.push(column.of(hit)?);
            }
            let shown = self.show.map(|width| hit.detail()?.text(width)).transpose()?;
            self.table.row(&cells, shown.as_deref())?;
            self.report.iter_mut().try_for_each(|(report, _)| report.add(hit))?;
        }
        answer.refused.iter().for_each(console::error);
        self.refused += answer.refused.len();
        if answer.hits.is_empty() { Ok(()) } else { self.table.pause() }
    }

    /// Adds a line to the head of the report.
    pub fn remark(&mut self, name: &str, value: &str) {
        self.report.iter_mut().for_each(|(report, _)| report.add_fact(name, value));
    }

    /// Completes the outputs, and `other` with them. Refused pairs then make the command fail.
    pub fn finish(mut self, other: Option<Sink>) -> Result<()> {
        let refused = self.refused;
        if refused > 0 {
            self.remark("pairs too large to score", &refused.to_string());
        }
        let report =
            self.report.map(|(report, mut sink)| sink.write(report.html()).map(|()| sink)).transpose()?;
        Sink::finish([self.table.into_sink()?].into_iter().chain(report).chain(other))?;
        if refused > 0 {
            let pairs = if refused == 1 { "1 pair was".to_owned() } else { format!("{refused} pairs were") };
            return Err(Error::new(
                ErrorKind::TooLarge,
                format!("{pairs} too large to score, so hits may be missing"),
            ));
        }
        Ok(())
    }
}

impl HitOutputs<'_> {
    /// `title` heads the report.
    pub fn start(
        self,
        title: &str,
        method: &Method,
        queries: &Collection,
        targets: &Collection,
    ) -> Result<HitPrinter> {
        let HitOutputs { display, rows, report } = self;
        let named = display.columns.iter().map(|name| Column::new(name.trim(), queries, targets));
        let mut columns = named.collect::<Result<Vec<_>>>()?;
        if columns.is_empty() {
            columns = Column::defaults(method, targets.kind());
        }
        for column in columns.iter().filter(|column| !column.applies_to(method)) {
            console::warn(format_args!(
                "the column {} is empty under the measure {}",
                column.name(),
                method.measure()
            ));
        }
        let headings = columns.iter().map(|column| column.name().to_owned()).collect();
        Ok(HitPrinter {
            table: Table::new(rows, display.table.style(), headings, display.table.no_header)?,
            show: display.show.then_some(display.width),
            report: report.map(|sink| (Report::new(title, method, columns.clone(), display.layout), sink)),
            needs_detail: display.show || columns.iter().any(|column| column.needs_detail(method)),
            columns,
            refused: 0,
        })
    }
}
