//! Locks that outlast a panic.

use std::sync::{Mutex, MutexGuard, PoisonError};

/// Rayon passes a panic on to the caller, so another thread's need not be reported again.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
