//! The base of a power.

use lacunary_sparse::{Int, Power};

use super::factors::{Factors, MAX_LIST_LEN};
use super::zero_fill::ZeroFill;
use crate::error::{Error, Result};
use crate::rational::denominator_power;

/// One input and the exponent to raise it to, from [`Inputs::into_power`](crate::Inputs::into_power).
///
/// ```
/// use lacunary_formats::{Contents, Inputs, Source, TableReader, write_rows};
/// use lacunary_sparse::Options;
///
/// let options = Options::new();
/// let mut inputs = Inputs::new(Contents::Terms, &options, |_| {});
/// inputs.add(Source::from_bytes("coin", "0,0.5\n1,0.5\n".into())?, &TableReader::new())?;
/// let raised = inputs.into_power(2)?;
/// let (heads, _) = raised.power().run(&options)?;
/// let mut text = Vec::new();
/// write_rows(&mut text, heads.support(), Some(heads.values()), raised.denominators())?;
/// assert_eq!(text, b"0,0.25\n1,0.5\n2,0.25\n");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Raised {
    /// It has one vector.
    base: Factors,
    exponent: u64,
    denominators: Vec<Int>,
    fill: Option<ZeroFill>,
}

impl Raised {
    /// The job, with the XOR, the periods and the modulus that the input was read for.
    pub fn power(&self) -> Power<'_> {
        let Factors { vectors, xor, periods, modulus, .. } = &self.base;
        let mut power = Power::new(&vectors[0], self.exponent);
        if *xor {
            power = power.xor();
        }
        if !periods.is_empty() {
            power = power.cyclic(periods);
        }
        if let Some(modulus) = modulus {
            power = power.modulo(modulus);
        }
        power
    }

    /// What each index column of the power is to be divided by, and last what its values are.
    pub fn denominators(&self) -> &[Int] {
        &self.denominators
    }

    /// What makes a list of the power. It is `None` unless the input was a list. The list is as long
    /// as the convolution of so many copies would be, and with none it has at least the value 1.
    pub fn fill(&self) -> Option<ZeroFill> {
        self.fill.clone()
    }

    pub(super) fn new(base: Factors, exponent: &Int) -> Result<Self> {
        let [vector] = &base.vectors[..] else {
            return Err(Error::invalid("a power takes one input"));
        };
        if exponent.is_negative() {
            return Err(Error::invalid("the exponent must not be negative"));
        }
        let exponent = u64::try_from(exponent)
            .map_err(|_| Error::limit("the exponent passes the limit of 2^64 - 1"))?;
        let mut denominators = base.denominators.clone();
        let of_values = denominators.pop().unwrap_or(Int::ONE);
        // An empty input has no denominators, but its power 0 has a row.
        denominators.resize(vector.dims(), Int::ONE);
        denominators.push(denominator_power(&of_values, exponent)?);
        let fill = fill(&base, exponent)?;
        Ok(Self { base, exponent, denominators, fill })
    }
}

fn fill(base: &Factors, exponent: u64) -> Result<Option<ZeroFill>> {
    let Some(&[len]) = base.lengths.as_deref() else { return Ok(None) };
    let keeps_length = base.xor || len == 0;
    if !base.periods.is_empty() || keeps_length && (len > 0 || exponent > 0) {
        return Ok(base.convolution_fill());
    }
    let last = i128::from(len - 1) * i128::from(exponent);
    if last >= MAX_LIST_LEN.into() {
        let error = Error::limit("the power would be a list of more than 2^32 values");
        return Err(error.suggesting("for its terms alone leave out {}", ["dense"]));
    }
    Ok(Some(ZeroFill::new(0..last as i64 + 1)))
}
