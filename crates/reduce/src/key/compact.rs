//! Dropping items from a vector, in place and in order.

/// Keeps the items whose flag is `wanted`.
pub fn keep<T>(items: &mut Vec<T>, flags: &[bool], wanted: bool) {
    let mut len = 0;
    // With no branch on the flags, which are often as good as random.
    for (at, &flag) in flags.iter().enumerate() {
        items.swap(len, at);
        len += usize::from(flag == wanted);
    }
    items.truncate(len);
}

/// Keeps only the runs, each given by its start and length.
pub fn close_gaps<T: Default>(items: &mut Vec<T>, runs: impl Iterator<Item = (usize, usize)>) {
    let mut end = 0;
    for (start, len) in runs {
        let (run, gap) = (&mut items[end..start + len], start - end);
        if gap > 0 {
            (0..len).for_each(|at| run[at] = std::mem::take(&mut run[at + gap]));
        }
        end += len;
    }
    items.truncate(end);
}
