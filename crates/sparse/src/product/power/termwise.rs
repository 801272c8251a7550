//! The parts of a power that take each term by itself.

use std::borrow::Cow;

use lacunary_transform::{Int, IntVec};
use num_traits::One;

use crate::error::Result;
use crate::job::Context;
use crate::product::algebra::Algebra;
use crate::product::rule::{Rule, one_for_each};
use crate::storage::SparseVec;
use crate::value::{Piece, Residues};

/// Squaring an integer takes this many bytes for each bit of the result, with its transforms.
const NUMBER_BYTES_PER_BIT: f64 = 1.0;

/// The same vector with its indices wrapped and its residues nearest zero, so that its terms are
/// the ones that count.
pub(super) fn normalised<'a>(
    algebra: &Algebra,
    base: &'a SparseVec,
    context: &Context<'_>,
) -> Result<Cow<'a, SparseVec>> {
    let mut base = Cow::Borrowed(base);
    if matches!(algebra.rule, Rule::Cyclic(_)) {
        base = Cow::Owned(stretched(&algebra.rule, &base, &Int::ONE, context)?);
    }
    if let Some(modulus) = &algebra.modulus {
        context.afford(base.bytes())?;
        let values = Residues::new(modulus.clone())?.centred(&base.values);
        let mut piece = Piece { keys: base.support.keys.clone(), values };
        piece.drop_zeros();
        base = Cow::Owned(SparseVec::from_piece(base.support.layout.clone(), piece));
    }
    Ok(base)
}

/// The vector with each index combined with itself a positive number of times. Terms that then
/// meet add up.
pub(super) fn stretched(
    rule: &Rule,
    vector: &SparseVec,
    times: &Int,
    context: &Context<'_>,
) -> Result<SparseVec> {
    context.afford(vector.bytes())?;
    let dims = vector.dims();
    match rule {
        Rule::Xor if (times % 2_u8).is_one() => Ok(vector.clone()),
        Rule::Xor => {
            let sum: Int = vector.values.iter().sum();
            Ok(SparseVec::from_rows(vec![IntVec::from([0]); dims], [sum].into()))
        }
        Rule::Cyclic(periods) => {
            let periods = one_for_each(periods, dims)?;
            context.afford(vector.support.rebuilding_bytes(|column| periods[column].bits()))?;
            let columns =
                vector.support.columns().into_iter().zip(&periods).map(|(column, period)| {
                    column
                        .iter()
                        .map(|coordinate| residue(&(&coordinate * times), period))
                        .collect()
                });
            Ok(SparseVec::from_rows(columns.collect(), vector.values.clone()))
        }
        _ => vector.clone().scaled_indices(&vec![times.clone(); dims]),
    }
}

fn residue(value: &Int, modulus: &Int) -> Int {
    value.div_mod_floor(modulus).unwrap_or_default().1
}

/// A power of one value, and its least residue if there is a modulus.
pub(super) fn value_power(
    value: &Int,
    exponent: u64,
    modulus: Option<&Int>,
    context: &Context<'_>,
) -> Result<Int> {
    if modulus.is_none() {
        context.afford(NUMBER_BYTES_PER_BIT * log_magnitude(value) * exponent as f64)?;
    }
    let mut power = Int::ONE;
    for bit in (0..u64::BITS - exponent.leading_zeros()).rev() {
        context.report((exponent >> bit >> 1) as f64 / exponent as f64)?;
        power = &power * &power;
        if exponent >> bit & 1 == 1 {
            power *= value;
        }
        if let Some(modulus) = modulus {
            power = residue(&power, modulus);
        }
    }
    Ok(power)
}

/// log₂ of the magnitude of an integer that is not zero.
pub(super) fn log_magnitude(value: &Int) -> f64 {
    let dropped = value.bits().saturating_sub(64);
    let top = u64::try_from(&(value.abs() >> dropped)).unwrap_or(u64::MAX);
    (top as f64).log2() + dropped as f64
}
