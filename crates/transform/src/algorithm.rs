use lacunary_field::Simd;

/// Up to this length of the shorter input, the schoolbook product beats transforms. It is from the
/// `products` benchmark for equal lengths, in which Karatsuba and Toom-3 never lead.
const SCHOOLBOOK_LEN: usize = 48;
/// Transforms pay sooner in blocks, or against scalar code.
const LOWER_SCHOOLBOOK_LEN: usize = 20;
/// Inputs whose lengths differ by more than this factor count as going by blocks.
const LOPSIDED_RATIO: usize = 4;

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
impl Algorithm {
    /// What runs for a linear or cyclic product of these lengths.
    pub(crate) fn resolved(self, long: usize, short: usize, simd: Simd) -> Self {
        if self != Self::Auto {
            return self;
        }
        let pays_sooner = simd == Simd::SCALAR || long > short.saturating_mul(LOPSIDED_RATIO);
        let crossover = if pays_sooner { LOWER_SCHOOLBOOK_LEN } else { SCHOOLBOOK_LEN };
        if short <= crossover { Self::Schoolbook } else { Self::Transform }
    }
}
