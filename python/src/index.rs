//! Changing an index.

use std::path::PathBuf;
use std::sync::mpsc::{self, SyncSender};
use std::{io, mem};

use dendrex::{Error, ErrorKind, Record, Result};
use pyo3::prelude::*;
use rayon::ThreadPoolBuilder;

use crate::collection::Source;
use crate::job;

/// Records pass from the reader to the writer in batches of about this many positions, a few at a time.
const BATCH_POSITIONS: usize = 1 << 16;
const WAITING_BATCHES: usize = 4;

/// Gives the numbers of records added, replaced and unchanged.
#[pyfunction]
pub fn add(
    py: Python<'_>,
    path: PathBuf,
    sources: Vec<PyRef<'_, Source>>,
    replace: bool,
    threads: Option<usize>,
) -> PyResult<(usize, usize, usize)> {
    let origins: Vec<_> = sources.iter().map(|source| source.0.clone()).collect();
    job::run_to_rest(py, threads, move |listener| {
        let engine = listener.engine();
        let mut writer = engine.index(path, replace)?;
        let records = origins.into_iter().flat_map(|origin| origin.records(&engine));
        if rayon::current_num_threads() == 1 {
            writer.add_all(records)?;
        } else {
            // On a plain thread a reader would use rayon's global pool, whose threads a forked child lacks.
            let reader = ThreadPoolBuilder::new().num_threads(1).build().map_err(io::Error::other)?;
            // The scope passes on a panic of the reader, which must not pass for the end of the input.
            reader.in_place_scope(|scope| {
                let (sender, batches) = mpsc::sync_channel(WAITING_BATCHES);
                scope.spawn(move |_| read_ahead(records, &sender));
                writer.add_all(batches.into_iter().flatten())
            })?;
        }
        writer.commit().map(|changes| (changes.added, changes.replaced, changes.unchanged))
    })
}

fn read_ahead(records: impl Iterator<Item = Result<Record>>, sender: &SyncSender<Vec<Result<Record>>>) {
    let mut batch = Vec::new();
    let mut positions = 0;
    for record in records {
        let length = record.as_ref().ok().map(Record::length);
        batch.push(record);
        let Some(length) = length else { break };
        positions += length + 1;
        if positions >= BATCH_POSITIONS {
            positions = 0;
            if sender.send(mem::take(&mut batch)).is_err() {
                return;
            }
        }
    }
    // The writer has an error of its own if it no longer listens.
    drop(sender.send(batch));
}

/// Gives the number of records removed.
#[pyfunction]
pub fn remove(py: Python<'_>, path: PathBuf, names: Vec<String>, ignore_missing: bool) -> PyResult<usize> {
    job::run_to_rest(py, None, move |listener| {
        let mut writer = listener.engine().alter(&path)?;
        for name in writer.remove(&names)? {
            let message = format!("{} has no record named {name:?}", path.display());
            if !ignore_missing {
                return Err(Error::new(ErrorKind::Input, format!("{message}, so nothing was removed")));
            }
            dendrex::Observer::warn(listener, &message);
        }
        Ok(writer.commit()?.removed)
    })
}

#[pyfunction]
pub fn compact(py: Python<'_>, path: PathBuf, threads: Option<usize>) -> PyResult<bool> {
    job::run_to_rest(py, threads, move |listener| listener.engine().compact(path))
}

#[pyfunction]
pub fn check(py: Python<'_>, path: PathBuf, threads: Option<usize>) -> PyResult<()> {
    job::run(py, threads, move |listener| listener.engine().check(path).map(drop))
}
