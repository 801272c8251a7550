/// How the positions of two values combine.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Shape {
    Linear,
    /// Modulo a length that neither input exceeds.
    Cyclic(usize),
    Xor,
}

impl Shape {
    /// The length of the product of two non-empty inputs.
    pub(crate) fn len(self, a: usize, b: usize) -> usize {
        match self {
            Self::Linear => a + b - 1,
            Self::Cyclic(len) => len,
            Self::Xor => a.max(b).next_power_of_two(),
        }
    }
}
