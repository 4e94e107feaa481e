//! The distinct structures of a segment's RNA, without their letters.
//!
//! The view `full` and a query without a sequence see the same trees under different labels, so one stored table
//! serves both. It has no blocks, which would be most of its size: they are made when a search needs them.

use std::sync::Arc;

use dendrex_trees::{Label, Part, Record, View, Viewpoint};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::builder::{Sketches, TableBuilder, TreeAddress};
use super::dictionary::{Dictionary, Interned};
use super::{ColumnsLayout, Numbering, TreeTable};
use crate::Result;
use crate::progress::Report;
use crate::storage::{Output, Storage};

/// The viewpoints that a table of shapes serves.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum ShapeView {
    Full,
    /// The view `bases`, with `N` for every letter.
    UnknownLetters,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct ShapesLayout(ColumnsLayout);

/// The table of shapes of a list of records.
pub(crate) struct ShapesBuilder {
    table: TableBuilder,
    /// Each record's tree.
    addresses: Vec<TreeAddress>,
}

impl ShapeView {
    pub fn of(viewpoint: Viewpoint) -> Option<ShapeView> {
        [ShapeView::Full, ShapeView::UnknownLetters].into_iter().find(|view| view.viewpoint() == viewpoint)
    }

    pub fn viewpoint(self) -> Viewpoint {
        match self {
            ShapeView::Full => Viewpoint { view: View::Full, ..Viewpoint::default() },
            ShapeView::UnknownLetters => Viewpoint { shape_only: true, ..Viewpoint::default() },
        }
    }

    /// An unpaired base, a pair and the root. Their places here are their ranks and their codes.
    fn labels(self) -> Vec<Label> {
        match self {
            ShapeView::Full => vec![Part::Unpaired.label(), Part::Paired.label(), Label::ROOT],
            ShapeView::UnknownLetters => vec![Label::base(b'N'), Label::pair(b'N', b'N'), Label::ROOT],
        }
    }

    fn dictionary(self) -> Interned {
        Interned::new(self.labels(), &[0, 1, 2])
    }
}

impl ShapesLayout {
    pub fn open(&self, storage: &Arc<Storage>, view: ShapeView, numbering: Numbering) -> Result<TreeTable> {
        let dictionary = Dictionary::Interned(view.dictionary());
        let shape_only = view == ShapeView::UnknownLetters;
        TreeTable::new(storage, &self.0, Sketches::Counts, dictionary, shape_only, numbering)
    }
}

impl ShapesBuilder {
    pub fn new() -> ShapesBuilder {
        ShapesBuilder { table: TableBuilder::with_labels(ShapeView::Full.labels()), addresses: Vec::new() }
    }

    /// Appends records. Those without a structure are in no table.
    pub fn add(&mut self, records: &[Record]) {
        let is_folded = |record: &&Record| record.body.rna().is_some();
        let shape = |record: &Record| ShapeView::Full.viewpoint().tree(&record.body);
        let trees: Vec<_> = records.par_iter().filter(is_folded).map(shape).collect();
        let mut numbers = self.table.add(&trees).into_iter();
        for record in records {
            let number = if is_folded(&record) { numbers.next() } else { None };
            self.addresses.push(number.map_or(TreeAddress::BARE, |number| TreeAddress::new(false, number)));
        }
    }

    /// The bytes of the packed trees.
    pub fn bytes(&self) -> usize {
        self.table.bytes()
    }

    /// Writes the table, if it has any trees.
    pub fn write(mut self, output: &mut impl Output, report: Report) -> Result<Option<ShapesLayout>> {
        if self.table.bytes() == 0 {
            return Ok(None);
        }
        let dictionary = ShapeView::Full.dictionary();
        let columns = self.table.write_columns(
            output,
            &dictionary,
            Sketches::Counts,
            false,
            &mut self.addresses,
            report,
        )?;
        Ok(Some(ShapesLayout(columns)))
    }
}
