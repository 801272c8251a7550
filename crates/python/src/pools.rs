//! Threads of our own. Rayon's global pool has no threads in a forked child, where work that is
//! sent to it never ends, so every job runs in one of these pools.
//!
//! A call has its pool to itself. In a shared pool, a thread that waits for one job may pick up
//! another, and the first could then neither end nor be stopped until the second had.

use std::cell::RefCell;
use std::sync::{Mutex, MutexGuard, PoisonError};

use lacunary::transform::kernel::HeldCaches;
use lacunary::{Options, Simd};
use pyo3::exceptions::PyMemoryError;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::failure::Result;

/// Enough for a few threads that call in a loop. Starting a pool takes about 0.1 ms.
const MOST_IDLE_POOLS: usize = 8;

/// The most recently used last.
static IDLE: Mutex<Vec<Pool>> = Mutex::new(Vec::new());

thread_local! {
    /// Held by the thread that forks, from just before until just after.
    static HELD: RefCell<Option<HeldCaches>> = const { RefCell::new(None) };
}

/// A fork needs the GIL, so while this lock is only taken with the GIL, no child inherits it held.
fn idle(_: Python<'_>) -> MutexGuard<'static, Vec<Pool>> {
    IDLE.lock().unwrap_or_else(PoisonError::into_inner)
}

pub(crate) struct Pool {
    pub(crate) threads: ThreadPool,
    /// The number that was asked for. 0 is one for each core.
    size: usize,
    process: u32,
}

impl Pool {
    pub(crate) fn take(py: Python<'_>, size: usize) -> Result<Self> {
        let process = std::process::id();
        let mut idle = idle(py);
        // Dropping a parent's pool would wake threads that are not here, through locks they held.
        idle.extract_if(.., |pool| pool.process != process).for_each(std::mem::forget);
        if let Some(at) = idle.iter().rposition(|pool| pool.size == size) {
            return Ok(idle.remove(at));
        }
        let builder = ThreadPoolBuilder::new().num_threads(size);
        let threads = builder.thread_name(|_| "lacunary".to_owned()).build();
        let threads = threads.map_err(|error| {
            PyMemoryError::new_err(format!("could not start the threads: {error}; lower `threads`"))
        })?;
        Ok(Self { threads, size, process })
    }

    /// Keeps a pool that has no work left for a later call.
    pub(crate) fn give_back(self, py: Python<'_>) {
        let mut idle = idle(py);
        if idle.len() == MOST_IDLE_POOLS {
            idle.remove(0);
        }
        idle.push(self);
    }
}

/// Sees that a child inherits none of the library's shared state half made.
pub(crate) fn prepare_for_forks(module: &Bound<'_, PyModule>) -> PyResult<()> {
    // Both are worked out once for the process, behind a lock.
    Simd::detect();
    Options::new().memory_budget();

    let py = module.py();
    let Some(register) = py.import("os")?.getattr_opt("register_at_fork")? else { return Ok(()) };
    let hooks = PyDict::new(py);
    hooks.set_item("before", wrap_pyfunction!(before_fork, module)?)?;
    hooks.set_item("after_in_parent", wrap_pyfunction!(after_fork_in_parent, module)?)?;
    hooks.set_item("after_in_child", wrap_pyfunction!(after_fork_in_child, module)?)?;
    register.call((), Some(&hooks)).map(drop)
}

#[pyfunction]
fn before_fork(py: Python<'_>) {
    // Another thread that is about to fork may hold the locks, and be waiting for the GIL.
    py.detach(|| HELD.set(Some(HeldCaches::lock())));
}

#[pyfunction]
fn after_fork_in_parent() {
    HELD.set(None);
}

#[pyfunction]
fn after_fork_in_child() {
    if let Some(caches) = HELD.take() {
        caches.release_in_child();
    }
}
