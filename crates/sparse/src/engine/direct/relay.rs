//! Makes numbered pieces on several threads, and consumes them in order on whichever is free.
//!
//! These are plain threads: a rayon worker that waited here could hold up the very piece that it
//! waits for, once the consumer itself uses rayon.

use std::collections::BTreeMap;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

use crate::error::{Error, Result};
use crate::plan::PIECES_AHEAD;

/// Fills a used piece with the one of the given number. Numbers only increase.
pub(super) type Worker<'a, P> = Box<dyn FnMut(usize, &mut P) + 'a>;
type Consumer<'a, P> = &'a mut (dyn FnMut(usize, &mut P) -> Result<()> + Send);

struct State<'a, P> {
    started: usize,
    consumed: usize,
    ready: BTreeMap<usize, P>,
    spare: Vec<P>,
    /// Absent while a thread is using it.
    consumer: Option<Consumer<'a, P>>,
    failure: Option<Error>,
}

struct Relay<'a, P> {
    state: Mutex<State<'a, P>>,
    changed: Condvar,
}

impl<'a, P: Default> Relay<'a, P> {
    fn lock(&self) -> MutexGuard<'_, State<'a, P>> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn work(&self, pieces: usize, window: usize, mut make: Worker<'_, P>) {
        let _guard = WakeOnExit(self);
        let mut state = self.lock();
        while state.failure.is_none() {
            let next = state.consumed;
            if state.consumer.is_some()
                && let Some(mut piece) = state.ready.remove(&next)
                && let Some(consumer) = state.consumer.take()
            {
                drop(state);
                let outcome = consumer(next, &mut piece);
                state = self.lock();
                state.failure = state.failure.take().or(outcome.err());
                state.consumer = Some(consumer);
                state.consumed = next + 1;
                state.spare.push(piece);
                self.changed.notify_all();
            } else if state.started == pieces {
                return;
            } else if state.started < next + window {
                let number = state.started;
                let mut piece = state.spare.pop().unwrap_or_default();
                state.started += 1;
                drop(state);
                make(number, &mut piece);
                state = self.lock();
                state.ready.insert(number, piece);
            } else {
                state = self.changed.wait(state).unwrap_or_else(PoisonError::into_inner);
            }
        }
    }
}

/// Stops the other threads if a caller's closure panics, so that the panic can spread.
struct WakeOnExit<'r, 'a, P: Default>(&'r Relay<'a, P>);

impl<P: Default> Drop for WakeOnExit<'_, '_, P> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            self.0.lock().failure = Some(Error::Cancelled);
            self.0.changed.notify_all();
        }
    }
}

pub(super) fn in_order<'w, P: Default + Send>(
    pieces: usize,
    threads: usize,
    worker: &(dyn Fn() -> Worker<'w, P> + Sync),
    consumer: Consumer<'_, P>,
) -> Result<()> {
    if threads == 1 {
        let mut make = worker();
        let mut piece = P::default();
        return (0..pieces).try_for_each(|number| {
            make(number, &mut piece);
            consumer(number, &mut piece)
        });
    }
    let state = State {
        started: 0,
        consumed: 0,
        ready: BTreeMap::new(),
        spare: Vec::new(),
        consumer: Some(consumer),
        failure: None,
    };
    let relay = Relay { state: Mutex::new(state), changed: Condvar::new() };
    let work = || relay.work(pieces, PIECES_AHEAD * threads, worker());
    std::thread::scope(|scope| {
        // If the system refuses a thread, those that did start do its share.
        (1..threads).for_each(|_| drop(std::thread::Builder::new().spawn_scoped(scope, work)));
        work();
    });
    relay.lock().failure.take().map_or(Ok(()), Err)
}
