//! What the system will still give. Rust ends the process when an allocation fails, so every
//! large need is tried first.

use std::hint::black_box;

use lacunary::Options;
use pyo3::exceptions::PyMemoryError;
use pyo3::prelude::*;

/// Smaller needs are not worth a system call.
const LEAST_TRIED_BYTES: u64 = 1 << 20;

/// Whether the allocator would hand out so much. The pages are never touched, so this is quick.
fn is_available(bytes: u64) -> bool {
    let Ok(bytes) = usize::try_from(bytes) else { return false };
    let mut block = Vec::<u8>::new();
    let is_granted = block.try_reserve_exact(bytes).is_ok();
    // Otherwise the compiler may drop the allocation, and assume that it succeeded.
    black_box(&mut block);
    is_granted
}

/// Raises `MemoryError` unless the system has room for so much more.
pub(crate) fn require(bytes: u64) -> PyResult<()> {
    if bytes < LEAST_TRIED_BYTES {
        return Ok(());
    }
    // Linux promises more than a container has. Only there does the default budget know better.
    let is_past_container = cfg!(target_os = "linux") && bytes > Options::new().memory_budget();
    if !is_past_container && is_available(bytes) {
        return Ok(());
    }
    let megabytes = bytes >> 20;
    Err(PyMemoryError::new_err(format!(
        "the call needs about {megabytes} MB more, which the system will not give"
    )))
}

/// The budget, or a smaller one if the system could not honour it.
///
/// A job plans from estimates, and may pass its budget by half. One that has been cut down is
/// therefore left twice its size.
pub(crate) fn honoured(budget: u64) -> u64 {
    // The default budget is three quarters of the memory, and must pass this test.
    let with_margin = budget.saturating_add(budget / 4);
    // Windows would set aside swap space for the whole trial.
    if cfg!(windows) || is_available(with_margin) {
        return budget;
    }
    let mut room = budget;
    while room > LEAST_TRIED_BYTES && !is_available(room) {
        room -= room / 4;
    }
    room / 2
}
