/// Why a search or a distance was refused.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The pattern or query has no symbols.
    #[error("the pattern is empty")]
    EmptyPattern,
    /// The pattern has over 2^28 symbols.
    #[error("the pattern has more than 2^28 symbols")]
    PatternTooLong,
    /// [`Strategy::WildcardSum`](crate::Strategy::WildcardSum) was asked to count mismatches.
    #[error("the wildcard sum only finds exact matches")]
    ExactOnly,
    /// An input or a result is infinite or not a number.
    #[error("a value is not finite")]
    NotFinite,
    /// The dense product underneath was refused.
    #[error(transparent)]
    Transform(#[from] lacunary_transform::Error),
}
