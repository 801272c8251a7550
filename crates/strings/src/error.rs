use lacunary_sparse::{Hint, Method, Setting};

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
    /// [`Strategy::WildcardSum`](crate::Strategy::WildcardSum) was asked to match classes.
    #[error("the wildcard sum does not take classes")]
    SumWithClasses,
    /// On the reverse strand, a symbol of a pattern would turn into the wildcard.
    #[error("the wildcard is the complement of one of the pattern's letters")]
    WildcardIsComplement,
    /// A [`Panel`](crate::Panel) has over 2^30 patterns.
    #[error("there are more than 2^30 patterns")]
    TooManyPatterns,
    /// An input or a result is infinite or not a number.
    #[error("a value is not finite")]
    NotFinite,
    /// The dense product underneath was refused.
    #[error(transparent)]
    Transform(#[from] lacunary_transform::Error),
    /// The forced method is not [`Method::Direct`] or [`Method::Dense`].
    #[error("the {0} method is for sparse data")]
    SparseMethod(Method),
    /// The options stopped the job: it passed the budget, was cancelled, or had no threads.
    #[error(transparent)]
    Stopped(#[from] lacunary_sparse::Error),
}

impl Error {
    /// The setting that would let the job run, if there is one.
    pub fn hint(&self) -> Option<Hint> {
        match self {
            Self::Stopped(error) => error.hint(),
            Self::SparseMethod(_) => {
                Some(Hint::new("set {} to auto, direct or dense", [Setting::named("method")]))
            }
            Self::ExactOnly => {
                let settings =
                    [Setting::named("strategy"), Setting::named("max_mismatches").set_to(0)];
                Some(Hint::new("choose another {}, or use {}", settings))
            }
            Self::SumWithClasses => {
                Some(Hint::new("choose another {}", [Setting::named("strategy")]))
            }
            Self::WildcardIsComplement => {
                Some(Hint::new("give {} a character such as N or ?", [Setting::named("wildcard")]))
            }
            _ => None,
        }
    }

    /// Whether the job is sound, and was refused only for its size.
    pub fn is_limit(&self) -> bool {
        match self {
            Self::Stopped(error) => error.is_limit(),
            _ => matches!(
                self,
                Self::PatternTooLong
                    | Self::TooManyPatterns
                    | Self::Transform(lacunary_transform::Error::TooLong)
            ),
        }
    }
}
