use lacunary_sparse::Method;

use crate::error::Error;

/// How a search runs. Times are for a text of n symbols and a pattern of m.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Strategy {
    /// [`Strategy::Direct`] while that is cheap, and then the best of the others.
    #[default]
    Auto,
    /// SIMD comparison with early exit: O(nm) at worst.
    Direct,
    /// One correlation for each of the pattern's σ symbols: O(σ·n log m).
    PerSymbol,
    /// Correlations for the frequent symbols, and counting for the rare: O(n √(m log m)).
    Split,
    /// Clifford and Clifford's three correlations, for exact matches without classes: O(n log m).
    WildcardSum,
}

impl Strategy {
    /// What runs under a method. A strategy of that method's own kind stands.
    pub(crate) fn under(
        self,
        method: Method,
        max_mismatches: usize,
        has_classes: bool,
    ) -> Result<Self, Error> {
        match method {
            Method::Auto => Ok(self),
            Method::Direct => Ok(Self::Direct),
            Method::Dense if self.method() == Method::Dense => Ok(self),
            Method::Dense if has_classes => Ok(Self::PerSymbol),
            Method::Dense if max_mismatches == 0 => Ok(Self::WildcardSum),
            Method::Dense => Ok(Self::Split),
            sparse => Err(Error::SparseMethod(sparse)),
        }
    }

    /// The method that a search by this strategy starts with.
    pub(crate) fn method(self) -> Method {
        match self {
            Self::Auto | Self::Direct => Method::Direct,
            Self::PerSymbol | Self::Split | Self::WildcardSum => Method::Dense,
        }
    }
}
