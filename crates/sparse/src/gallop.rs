//! Searches whose answer is likely to be near the start.

use lacunary_reduce::key::Keys;

/// This many items are tried one by one, before the steps begin to double.
const NEAR: usize = 4;

/// The length of the prefix that passes, in time logarithmic in that length.
#[inline(always)]
pub(crate) fn gallop<T>(items: &[T], passes: impl Fn(&T) -> bool) -> usize {
    if let Some(at) = items.iter().take(NEAR).position(|item| !passes(item)) {
        return at;
    }
    let mut known = NEAR.min(items.len());
    while items.get(2 * known).is_some_and(&passes) {
        known *= 2;
    }
    known + items[known..items.len().min(2 * known)].partition_point(passes)
}

/// The position of the first key from `start` on that does not pass, or the end.
#[inline(always)]
pub(crate) fn gallop_keys(keys: Keys<'_>, start: usize, passes: impl Fn(&[u64]) -> bool) -> usize {
    if let Some(words) = keys.words() {
        return start + gallop(&words[start..], |&word| passes(&[word]));
    }
    let width = keys.width();
    let rest = &keys.limbs()[start * width..];
    // Positions are compared in limbs, since the number of keys would take a division.
    let passes_at = |at: usize| rest.get(at * width..(at + 1) * width).is_some_and(&passes);
    if let Some(at) = (0..NEAR).find(|&at| !passes_at(at)) {
        return start + at;
    }
    let mut unknown = NEAR..2 * NEAR;
    while passes_at(unknown.end) {
        unknown = unknown.end + 1..2 * unknown.end;
    }
    while !unknown.is_empty() {
        let middle = unknown.start.midpoint(unknown.end);
        unknown = if passes_at(middle) { middle + 1..unknown.end } else { unknown.start..middle };
    }
    start + unknown.start
}
