/// How a dense product is computed. Times are for lengths n ≥ m and values of a few words.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Algorithm {
    /// The fastest for the sizes at hand.
    #[default]
    Auto,
    /// Every pair: O(nm).
    Schoolbook,
    /// Three half-length products: O(n·m^0.585). Not for XOR.
    Karatsuba,
    /// Five third-length products: O(n·m^0.465). Not for XOR.
    Toom3,
    /// The NTT, or for XOR the Walsh transform: O(n log m).
    Transform,
}
