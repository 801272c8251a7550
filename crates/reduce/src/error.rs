/// Why there is no result.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The field's size must be a prime of at least 5.
    #[error("{0} is not a prime of at least 5")]
    BadPrime(u64),
    /// A degree or a number of bits is outside its documented range.
    #[error("{found} is not from {least} to {most}")]
    OutOfRange {
        /// What was given.
        found: u32,
        /// The smallest that is allowed.
        least: u32,
        /// The largest that is allowed.
        most: u32,
    },
    /// An index has more digits than the encoder has room for.
    #[error("the index {0} is too large for the encoder")]
    IndexTooLarge(u128),
    /// A mask must have its top bit set, and none above it.
    #[error("the mask {mask:#b} does not have exactly {bits} bits")]
    BadMask {
        /// What was given.
        mask: u64,
        /// The width of an index.
        bits: u32,
    },
    /// No field that fits a word is large enough.
    #[error("the text is too large to encode")]
    TextTooLarge,
    /// There is not one value for each key.
    #[error("there must be as many values as keys")]
    LengthMismatch,
    /// Keys must be distinct and in increasing order.
    #[error("the keys must be distinct and in increasing order")]
    NotIncreasing,
    /// A text has no points.
    #[error("the text is empty")]
    EmptyText,
    /// A pattern must be given as offsets from its first point.
    #[error("the first offset of a pattern must be 0")]
    NoOrigin,
    /// The assignments are not those of a deterministic table of this text.
    #[error("the assignments do not cover the text")]
    BadAssignments,
    /// The text is not that of a seed.
    #[error("a seed is a whole number below 2^64, or 0x and up to 64 hexadecimal digits")]
    BadSeed,
    /// The watcher said to stop.
    #[error("cancelled")]
    Cancelled,
    /// The work would need this many bytes, which is over the budget.
    #[error("the work needs about {0} bytes, which is over the budget")]
    MemoryLimit(u64),
    /// The keys or values are too wide, or the terms too many.
    #[error("the keys or values are too wide, or the terms too many")]
    TooLarge,
    /// The engine ran out of attempts, or of the buckets that it was allowed.
    #[error("no attempt passed its checks")]
    GaveUp,
}

impl Error {
    pub(crate) fn unless_within(found: u32, least: u32, most: u32) -> Result<(), Self> {
        if (least..=most).contains(&found) {
            Ok(())
        } else {
            Err(Self::OutOfRange { found, least, most })
        }
    }
}
