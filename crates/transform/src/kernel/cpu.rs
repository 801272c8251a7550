use lacunary_field::Simd;

/// The fewest words that repay a hand-off to another thread.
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

    /// Calls `work` with the number and contents of each chunk.
    pub fn for_chunks<T: Send>(
        self,
        items: &mut [T],
        chunk: usize,
        work: impl Fn(usize, &mut [T]) + Send + Sync,
    ) {
        use rayon::prelude::*;
        if self.forks(items.len()) {
            items.par_chunks_mut(chunk).enumerate().for_each(|(at, items)| work(at, items));
        } else {
            items.chunks_mut(chunk).enumerate().for_each(|(at, items)| work(at, items));
        }
    }
}
