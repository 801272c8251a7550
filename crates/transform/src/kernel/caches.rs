//! What the whole process shares, and how to fork while other threads use it.

use std::sync::{Arc, MutexGuard, PoisonError};

use super::crt::FOUND;
use super::plan::{PlanWord, Tables};

/// The locks of every cache, to be held across a fork.
///
/// A child has only the thread that forked it, so a lock that another thread held at that moment
/// would stay locked for good.
#[derive(Debug)]
pub struct HeldCaches {
    _primes: MutexGuard<'static, Vec<u64>>,
    narrow_tables: MutexGuard<'static, Vec<Arc<Tables<u32>>>>,
    wide_tables: MutexGuard<'static, Vec<Arc<Tables<u64>>>>,
}

impl HeldCaches {
    /// Waits for the locks. In the parent, dropping the value gives them back.
    pub fn lock() -> Self {
        Self {
            _primes: FOUND.lock().unwrap_or_else(PoisonError::into_inner),
            narrow_tables: u32::cache().lock().unwrap_or_else(PoisonError::into_inner),
            wide_tables: u64::cache().lock().unwrap_or_else(PoisonError::into_inner),
        }
    }

    /// Gives the locks back, and forgets the tables, which a lost thread may have been filling in.
    pub fn release_in_child(mut self) {
        self.narrow_tables.clear();
        self.wide_tables.clear();
    }
}
