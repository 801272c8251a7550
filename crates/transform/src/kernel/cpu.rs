use lacunary_field::Simd;
use rayon::prelude::*;

/// The fewest words that repay a hand-off to another thread, which takes some microseconds.
const FORK_WORDS: usize = 1 << 15;

/// What a kernel may use: an instruction set, and the current rayon pool or one thread.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cpu {
    /// The instruction set.
    pub simd: Simd,
    /// Whether large jobs fork.
    pub threaded: bool,
}

impl Default for Cpu {
    fn default() -> Self {
        Self { simd: Simd::detect(), threaded: true }
    }
}

impl Cpu {
    /// Kernels on this instruction set, which share large jobs among threads if `threaded`.
    pub fn new(simd: Simd, threaded: bool) -> Self {
        Self { simd, threaded }
    }

    /// The same instruction set, on the calling thread alone.
    #[must_use]
    pub fn single_threaded(self) -> Self {
        Self { threaded: false, ..self }
    }

    /// How many threads share a large job.
    pub fn threads(self) -> usize {
        if self.threaded { rayon::current_num_threads() } else { 1 }
    }

    /// Whether a job on this many words should be shared.
    #[inline]
    pub fn forks(self, words: usize) -> bool {
        self.threaded && words >= 2 * FORK_WORDS && rayon::current_num_threads() > 1
    }

    /// Runs both halves of a job on this many words.
    pub fn join<A: Send, B: Send>(
        self,
        words: usize,
        left: impl FnOnce() -> A + Send,
        right: impl FnOnce() -> B + Send,
    ) -> (A, B) {
        if self.forks(words) { rayon::join(left, right) } else { (left(), right()) }
    }

    /// Maps independent tasks that together touch this many words.
    pub fn map<T: Send, R: Send>(
        self,
        words: usize,
        tasks: impl IntoIterator<Item = T>,
        work: impl Fn(T) -> R + Send + Sync,
    ) -> Vec<R> {
        if self.forks(words) {
            tasks.into_iter().collect::<Vec<_>>().into_par_iter().map(work).collect()
        } else {
            tasks.into_iter().map(work).collect()
        }
    }

    /// Calls `work` with the number and contents of each chunk. The length `chunk` is not zero.
    pub fn for_chunks<T: Send>(
        self,
        items: &mut [T],
        chunk: usize,
        work: impl Fn(usize, &mut [T]) + Send + Sync,
    ) {
        if self.forks(items.len()) {
            items.par_chunks_mut(chunk).enumerate().for_each(|(at, items)| work(at, items));
        } else {
            items.chunks_mut(chunk).enumerate().for_each(|(at, items)| work(at, items));
        }
    }
}

/// Calls an `#[inline(always)]` closure with `count`, as a constant if that is small, so that its
/// loops of that length unroll.
// Hidden because it only steers the compiler, and which counts are small follows our own kernels.
#[doc(hidden)]
#[inline(always)]
pub fn with_small_constant<R>(count: usize, work: impl FnOnce(usize) -> R) -> R {
    match count {
        1 => work(1),
        2 => work(2),
        3 => work(3),
        4 => work(4),
        5 => work(5),
        _ => work(count),
    }
}
