use std::fmt;

/// The name of an instruction set, which this CPU may or may not have. Wider sets compare greater.
///
/// It prints and parses as `scalar`, `avx2` or `avx512`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum InstructionSet {
    /// Portable code, for every CPU.
    Scalar,
    /// x86-64 with AVX2, FMA, BMI2 and carry-less multiply.
    Avx2,
    /// x86-64 with AVX-512 F, BW, CD, DQ, VL and IFMA.
    Avx512,
}

impl InstructionSet {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Scalar => "scalar",
            Self::Avx2 => "avx2",
            Self::Avx512 => "avx512",
        }
    }
}

impl fmt::Display for InstructionSet {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.name())
    }
}
