//! The base of a power.

use lacunary_sparse::{Int, Power};

use super::factors::Factors;
use super::setup::in_ring;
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
        in_ring!(Power::new(&self.base.vectors[0], self.exponent), self.base.setup)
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
        let exponent = checked_exponent(exponent, base.vectors.len())?;
        let mut denominators = base.denominators.clone();
        let of_values = denominators.pop().unwrap_or(Int::ONE);
        // An empty input has no denominators, but its power 0 has a row.
        denominators.resize(base.vectors[0].dims(), Int::ONE);
        denominators.push(denominator_power(&of_values, exponent)?);
        let fill = base.setup.power_list(exponent).as_ref().map(ZeroFill::bounded).transpose()?;
        Ok(Self { base, exponent, denominators, fill })
    }
}

/// The exponent of a power that was given this many inputs.
pub(super) fn checked_exponent(exponent: &Int, inputs: usize) -> Result<u64> {
    if inputs != 1 {
        return Err(Error::invalid("a power takes one input"));
    }
    if exponent.is_negative() {
        return Err(Error::invalid("the exponent must not be negative"));
    }
    u64::try_from(exponent).map_err(|_| Error::limit("the exponent passes the limit of 2^64 - 1"))
}
