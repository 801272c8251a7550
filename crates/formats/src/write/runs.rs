//! Formatting rows in parallel, with a bounded amount of text in memory.

use std::io::{self, Write};
use std::ops::Range;

use lacunary_sparse::IntVec;
use rayon::prelude::*;

/// The words of the numbers that are formatted between two writes, however many threads there are.
/// A word prints as about 20 bytes.
const BATCH_WORDS: usize = 1 << 18;
/// One thread's task. A shorter one would not repay its scheduling.
pub(super) const MAX_RUN_WORDS: usize = 1 << 15;
const MIN_RUN_WORDS: usize = 1 << 10;
const RUNS_PER_THREAD: usize = 4;
/// A buffer that a long number has stretched past this much for each word of a run is let go.
const KEPT_BYTES_PER_WORD: usize = 48;

/// Formats runs of rows on the current rayon pool, and writes them in order.
pub(crate) fn write_in_runs(
    out: &mut dyn Write,
    rows: usize,
    words_per_row: usize,
    format: impl Fn(Range<usize>, &mut Vec<u8>) + Sync,
) -> io::Result<()> {
    write_uneven_runs(out, rows, words_per_row, None, format)
}

/// The same for rows that each have one of `values` too, whose sizes may differ widely.
pub(super) fn write_uneven_runs(
    out: &mut dyn Write,
    rows: usize,
    words_per_row: usize,
    values: Option<&IntVec>,
    format: impl Fn(Range<usize>, &mut Vec<u8>) + Sync,
) -> io::Result<()> {
    let even_width = values.map_or(Some(0), |values| Some(values.fixed()?.0));
    let uneven = values.filter(|_| even_width.is_none());
    let row_words = (words_per_row + even_width.unwrap_or(0)).max(1);
    let run_words = (BATCH_WORDS / (RUNS_PER_THREAD * rayon::current_num_threads()))
        .clamp(MIN_RUN_WORDS, MAX_RUN_WORDS);
    let mut buffers: Vec<Vec<u8>> = Vec::new();
    let mut next = 0;
    while next < rows {
        let mut runs = Vec::new();
        let mut batch_words = 0;
        while next < rows && batch_words < BATCH_WORDS {
            let start = next;
            let mut words = 0;
            while next < rows && words < run_words {
                let step = if uneven.is_some() { 1 } else { run_words.div_ceil(row_words) };
                words += step * row_words + uneven.map_or(0, |values| values.limbs(next).len());
                next = rows.min(next + step);
            }
            runs.push(start..next);
            batch_words += words;
        }
        buffers.resize(runs.len(), Vec::new());
        if let [run] = &runs[..] {
            format(run.clone(), &mut buffers[0]);
        } else {
            buffers.par_iter_mut().zip(runs).for_each(|(buffer, run)| format(run, buffer));
        }
        for buffer in &mut buffers {
            out.write_all(buffer)?;
            buffer.clear();
            buffer.shrink_to(KEPT_BYTES_PER_WORD * run_words);
        }
    }
    Ok(())
}
