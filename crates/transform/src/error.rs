use crate::algorithm::Algorithm;

/// Why a transform or a product was refused.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The modulus is zero.
    #[error("the modulus must not be zero")]
    ZeroModulus,
    /// The operation needs an odd modulus.
    #[error("the modulus {0} is even")]
    EvenModulus(u64),
    /// The operation needs a prime modulus.
    #[error("the modulus {0} is not prime")]
    NotPrime(u64),
    /// The operation needs a length that is a power of two.
    #[error("the length {0} is not a power of two")]
    NotPowerOfTwo(usize),
    /// The length does not divide the modulus less one.
    #[error("there is no root of unity of order {len} modulo {modulus}")]
    NoRootOfUnity {
        /// The length of the transform.
        len: usize,
        /// The prime.
        modulus: u64,
    },
    /// A slice has the wrong length.
    #[error("expected {expected} values, found {found}")]
    LengthMismatch {
        /// The length that the operation needs.
        expected: usize,
        /// The length that was given.
        found: usize,
    },
    /// A cyclic product has length zero.
    #[error("the length of a cyclic product must not be zero")]
    ZeroLength,
    /// The result is longer than any transform or allocation can be.
    #[error("the result is too long")]
    TooLong,
    /// An exact result does not fit the type that must hold it.
    #[error("the result does not fit its integer type")]
    Overflow,
    /// An inverse transform of integers has a fractional result.
    #[error("the result is not a vector of integers")]
    NotIntegral,
    /// The divisor is zero, or a series to invert has no constant term.
    #[error("division by zero")]
    DivisionByZero,
    /// The forced algorithm cannot compute this kind of product.
    #[error("the {0:?} algorithm does not apply to this product")]
    AlgorithmDoesNotApply(Algorithm),
    /// Positions are not in increasing order.
    #[error("the positions do not increase")]
    NotIncreasing,
    /// The watcher asked for the product to stop.
    #[error("cancelled")]
    Cancelled,
    /// Text is not a decimal integer.
    #[error("not a decimal integer")]
    NotDecimal,
    /// Text is not an integer in this radix, or the radix is not from 2 to 36.
    #[error("not an integer in radix {0}")]
    NotInRadix(u32),
}
