//! Verifies every byte of an index, and that its parts agree with each other.

use std::path::Path;

use dendrex_measures::bounds::sketch::{self, BLOCK, CODES};
use dendrex_trees::Tree;
use rayon::prelude::*;

use crate::files::MANIFEST;
use crate::progress::Report;
use crate::segment::{Segment, TreesFile};
use crate::snapshot::Snapshot;
use crate::table::{ShapeView, TreeAddress, leaf_count};
use crate::totals::Totals;
use crate::{BATCH, Collection, Error, Info, Progress, Result, TreeTable};

/// Verifies every checksum, unpacks every record, and computes every signature and sketch again.
/// The error names the first file found to be wrong. Nothing is written, and writers may run meanwhile.
pub fn check(path: impl AsRef<Path>, report: impl Fn(Progress) + Send + Sync) -> Result<Info> {
    let snapshot = Snapshot::open(path.as_ref())?;
    for segment in &snapshot.segments {
        segment.trees.storage.verify()?;
        segment.catalogue.verify()?;
    }
    for segment in &snapshot.segments {
        for table in segment.trees.tables() {
            check_table(&segment.trees, table, &report)?;
            check_addresses(&segment.trees, table)?;
        }
        if let Some(shapes) = segment.shapes(ShapeView::Full)? {
            check_table(&segment.trees, &shapes, &report)?;
            check_shapes(&segment.trees, &shapes)?;
        }
        if check_records(segment, &report)? != segment.entry.live {
            return Err(Error::damaged(
                &snapshot.folder.join(MANIFEST),
                "its totals are not those of the records",
            ));
        }
        check_catalogue(segment)?;
    }
    Collection::from_snapshot(snapshot).info()
}

fn require(file: &TreesFile, holds: bool, otherwise: &str) -> Result<()> {
    if holds { Ok(()) } else { Err(file.storage.damaged(otherwise)) }
}

fn check_table(file: &TreesFile, table: &TreeTable, report: Report) -> Result<()> {
    let runs = table.size_runs();
    require(file, runs.is_sorted_by(|a, b| a.size < b.size), "its trees are out of order")?;
    for run in runs {
        let sizes = table.sizes(run.trees.clone())?;
        require(
            file,
            sizes.iter().all(|&size| size as usize == run.size),
            "its sizes are not those of its runs",
        )?;
    }
    for start in (0..table.len()).step_by(BATCH) {
        let done = table.len().min(start + BATCH);
        let checks: Vec<_> = (start..done)
            .into_par_iter()
            .step_by(BLOCK)
            .map(|first| check_block(file, table, first))
            .collect();
        checks.into_iter().collect::<Result<()>>()?;
        report(Progress { stage: "checking trees", done, total: table.len() });
    }
    Ok(())
}

fn check_block(file: &TreesFile, table: &TreeTable, first: usize) -> Result<()> {
    let range = first..table.len().min(first + BLOCK);
    let trees: Vec<Tree> = range.clone().map(|tree| table.tree(tree)).collect::<Result<_>>()?;
    for &label in trees.iter().flat_map(Tree::labels) {
        require(
            file,
            table.code(label)?.is_some_and(|code| usize::from(code) < CODES),
            "a label has no code",
        )?;
    }
    let code = |label| table.code(label).ok().flatten().unwrap_or_default();
    let bytes = |words| bytemuck::cast_slice::<_, u8>(words);
    let words = sketch::block(&trees, code);
    let agree = trees.iter().map(|tree| tree.len() as u32).eq(table.sizes(range.clone())?.iter().copied())
        && trees.iter().map(leaf_count).eq(table.leaves(range.clone())?.iter().copied())
        && trees
            .iter()
            .map(|tree| sketch::counts(tree, code))
            .eq(table.counts(range.clone())?.iter().copied())
        && words.iter().map(|words| bytes(words)).eq(table.block(first / BLOCK)?.map(bytes));
    require(file, agree, "its signatures are not those of its trees")
}

fn check_addresses(file: &TreesFile, table: &TreeTable) -> Result<()> {
    for tree in 0..table.len() {
        let positions = table.positions(tree)?;
        let mut agree = positions.is_sorted_by(|a, b| a < b);
        for &position in positions {
            agree &= file.address(position)? == TreeAddress::new(table.shape_only(), tree);
        }
        require(file, agree, "a tree lists a record that is not its own")?;
    }
    Ok(())
}

/// Each record with a structure must be listed once, under its own shape.
fn check_shapes(file: &TreesFile, shapes: &TreeTable) -> Result<()> {
    let check_shape = |tree: usize| {
        let shape = shapes.tree(tree)?;
        let positions = shapes.positions(tree)?;
        let mut agree = positions.is_sorted_by(|a, b| a < b);
        for &position in positions {
            let body = file.record(position)?.body;
            agree &= !body.is_bare() && ShapeView::Full.viewpoint().tree(&body) == shape;
        }
        require(file, agree, "a shape lists a record that is not its own").map(|()| positions.len())
    };
    let listed: Vec<Result<usize>> = (0..shapes.len()).into_par_iter().map(check_shape).collect();
    let listed = listed.into_iter().sum::<Result<usize>>()?;
    require(file, listed == records_in_tables(file)?, "its shapes do not list all its records")
}

fn records_in_tables(file: &TreesFile) -> Result<usize> {
    let mut listed = 0;
    for table in file.tables() {
        for tree in 0..table.len() {
            listed += table.positions(tree)?.len();
        }
    }
    Ok(listed)
}

/// Gives the totals of the live records.
fn check_records(segment: &Segment, report: Report) -> Result<Totals> {
    let file = &segment.trees;
    let mut listed = records_in_tables(file)?;
    for position in 0..file.len() {
        listed += usize::from(file.address(position)? == TreeAddress::BARE);
    }
    require(file, listed == file.len() as usize, "its trees do not list all its records")?;
    require(file, file.names_agree()?, "its table of names is not that of its records")?;
    let mut live = Totals::default();
    let mut position = 0;
    for batch in file.batches(|_| true) {
        for record in batch? {
            if segment.numbering.number(position).is_some() {
                live += Totals::of(&record.body);
            }
            position += 1;
        }
        report(Progress { stage: "checking records", done: position as usize, total: listed });
    }
    Ok(live)
}

/// A catalogue of another scheme is never used, so it needs no more than its checksums.
fn check_catalogue(segment: &Segment) -> Result<()> {
    let records_agree =
        segment.stored_catalogue()?.is_none_or(|records| records.documents() == segment.trees.len());
    let trees_agree = segment.stored_seeds()?.is_none_or(|tables| {
        let documents =
            tables.iter().map(|parts| parts.iter().map(|part| part.documents() as usize).sum::<usize>());
        documents.eq(segment.trees.tables().map(|table| table.len()))
    });
    if records_agree && trees_agree {
        Ok(())
    } else {
        Err(segment.catalogue.damaged("it describes other records"))
    }
}
