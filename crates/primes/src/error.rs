/// Why no prime was found.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// Two indices are equal, so nothing separates them.
    #[error("the indices are not distinct")]
    RepeatedIndex,
    /// The candidates ran past 2^64.
    #[error("no prime that fits a word separates the indices")]
    NoPrime,
    /// The product of all differences would have over 2^32 bits.
    #[error("the indices are too many for the product tree")]
    TooLarge,
}
