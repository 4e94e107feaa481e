//! A page of hits.

use std::fmt;

use dendrex_pictures::HitsReport;

use crate::{Column, Hit, Layout, Method, Result};

const ALIGNMENT_WIDTH: usize = 120;

/// One self-contained HTML page: a sortable table of hits, and a picture and an alignment for each of the first.
///
/// ```
/// use dendrex::{Collection, Column, Layout, Method, Report, Search};
///
/// let rnas = Collection::parse("((...))\n(((...)))\n")?;
/// let method = Method::default();
/// let mut report = Report::new("Hairpins", &method, Column::defaults(&method, rnas.kind()), Layout::Loops);
/// for hit in Search::new(method).run(&rnas, &rnas)? {
///     report.add(&hit)?;
/// }
/// assert!(report.html().contains("<svg"));
/// # Ok::<(), dendrex::Error>(())
/// ```
pub struct Report {
    page: HitsReport,
    columns: Vec<Column>,
}

impl Report {
    /// A page with no hits yet. It draws RNA in every layout, and shows `layout` first.
    pub fn new(title: &str, method: &Method, columns: Vec<Column>, layout: Layout) -> Report {
        let headings = columns.iter().map(|column| column.name().to_owned()).collect();
        let mut page = HitsReport::new(title, headings, layout.inner());
        method.facts().into_iter().for_each(|(name, value)| page.add_fact(name, value));
        Report { page, columns }
    }

    /// Adds a line to the head of the page, such as a remark on what the search left out.
    pub fn add_fact(&mut self, name: &str, value: &str) {
        self.page.add_fact(name, value);
    }

    /// Adds a hit. Only those that are drawn need their [`Hit::detail`].
    ///
    /// # Errors
    /// As [`Hit::detail`].
    pub fn add(&mut self, hit: &Hit) -> Result<()> {
        let cells = self.columns.iter().map(|column| Ok(column.of(hit)?.to_string()));
        let cells = cells.collect::<Result<Vec<_>>>()?;
        if !self.page.wants_picture() {
            self.page.add_hit(&cells, None);
            return Ok(());
        }
        let detail = hit.detail()?;
        let text = detail.text(ALIGNMENT_WIDTH)?;
        detail.with_comparison(|comparison| self.page.add_hit(&cells, Some((comparison, &text))))
    }

    /// The page.
    pub fn html(&self) -> String {
        self.page.html()
    }
}

impl fmt::Debug for Report {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Report").field("columns", &self.columns).finish_non_exhaustive()
    }
}
