/// Why an encoder refused its arguments.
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
