//! How the caller asked for indices to combine. Here that setting becomes a type.

use lacunary_transform::Int;

use super::delivery::Delivery;
use super::operand::{Operand, Terms};
use super::{cyclic, shifted};
use crate::error::{Error, Result};
use crate::group::{Addition, Xor};
use crate::job::Context;
use crate::part::Region;
use crate::value::ValueKind;

#[derive(Clone, Debug, Default)]
pub(crate) enum Rule {
    #[default]
    Sum,
    Xor,
    /// One period for each column, or one for all.
    Cyclic(Vec<Int>),
    /// Both XOR and periods were asked for.
    Conflict,
}

impl Rule {
    pub(crate) fn xor(self) -> Self {
        if matches!(self, Self::Sum | Self::Xor) { Self::Xor } else { Self::Conflict }
    }

    pub(crate) fn cyclic(self, periods: impl IntoIterator<Item: Into<Int>>) -> Self {
        match self {
            Self::Sum | Self::Cyclic(_) => {
                Self::Cyclic(periods.into_iter().map(Into::into).collect())
            }
            Self::Xor | Self::Conflict => Self::Conflict,
        }
    }

    pub(crate) fn multiply<V: ValueKind>(
        &self,
        kind: &V,
        operands: [Operand<'_, V::List>; 2],
        region: &Region,
        context: &mut Context<'_>,
        delivery: Delivery<'_, V::List>,
    ) -> Result<Terms<V::List>> {
        context.require_product_method()?;
        let dims = operands[0].support.common_dims(operands[1].support)?;
        match self {
            Self::Sum => shifted::multiply(Addition, kind, operands, region, context, delivery),
            Self::Xor => shifted::multiply(Xor, kind, operands, region, context, delivery),
            Self::Cyclic(periods) => cyclic::multiply(
                &one_for_each(periods, dims)?,
                kind,
                operands,
                region,
                context,
                delivery,
            ),
            Self::Conflict => {
                Err(Error::Incompatible("a product cannot be both cyclic and under XOR"))
            }
        }
    }
}

/// The period of each column.
pub(crate) fn one_for_each(periods: &[Int], dims: usize) -> Result<Vec<Int>> {
    match periods {
        _ if periods.iter().any(|period| *period <= Int::ZERO) => Err(Error::NotPositive("period")),
        [period] => Ok(vec![period.clone(); dims]),
        _ if periods.len() == dims => Ok(periods.to_vec()),
        _ => Err(Error::LengthMismatch { expected: dims, found: periods.len() }),
    }
}
