//! Each thread's memory for the kernel. Fresh memory for each query would cost as much time as the kernel itself.

use std::cell::Cell;

use dendrex_homology::Workspace;

/// A larger workspace is freed after each use. Only the alignment of a very long query needs one.
const MOST_KEPT_BYTES: usize = 256 << 20;

/// Lends `work` this thread's workspace.
pub(crate) fn with_workspace<T>(work: impl FnOnce(&mut Workspace) -> T) -> T {
    thread_local!(static WORKSPACE: Cell<Workspace> = Cell::default());
    let mut workspace = WORKSPACE.take();
    let result = work(&mut workspace);
    if workspace.bytes() <= MOST_KEPT_BYTES {
        WORKSPACE.set(workspace);
    }
    result
}
