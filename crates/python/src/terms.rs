//! A vector of any of the library's three kinds of value.

use std::borrow::Cow;

use lacunary::float::{ComplexVec, FloatVec};
use lacunary::{IntVec, PointSet, SparseVec};

use crate::arrays::{Table, Values};
use crate::failure::Result;
use crate::runner::Work;

/// Each kind takes in those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Kind {
    Integers,
    Floats,
    Complex,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Terms {
    Integers(SparseVec),
    Floats(FloatVec),
    Complex(ComplexVec),
}

/// The operands of one job, all of the widest kind among them.
pub(crate) enum Alike<'a> {
    Integers(Vec<&'a SparseVec>),
    Floats(Vec<Cow<'a, FloatVec>>),
    Complex(Vec<Cow<'a, ComplexVec>>),
}

impl Terms {
    pub(crate) fn from_columns(columns: Vec<IntVec>, values: Values) -> Result<Self> {
        Ok(match values {
            Values::Integers(values) => Self::Integers(SparseVec::from_columns(columns, values)?),
            Values::Floats(values) => Self::Floats(FloatVec::from_columns(columns, &values)?),
            Values::Complex(values) => Self::Complex(FloatVec::from_columns(columns, &values)?),
        })
    }

    pub(crate) fn from_dense(values: Values) -> Result<Self> {
        Ok(match values {
            Values::Integers(values) => Self::Integers(SparseVec::from_dense(values)),
            Values::Floats(values) => Self::Floats(FloatVec::from_dense(&values)?),
            Values::Complex(values) => Self::Complex(FloatVec::from_dense(&values)?),
        })
    }

    pub(crate) fn kind(&self) -> Kind {
        match self {
            Self::Integers(_) => Kind::Integers,
            Self::Floats(_) => Kind::Floats,
            Self::Complex(_) => Kind::Complex,
        }
    }

    pub(crate) fn support(&self) -> &PointSet {
        match self {
            Self::Integers(vector) => vector.support(),
            Self::Floats(vector) => vector.support(),
            Self::Complex(vector) => vector.support(),
        }
    }

    pub(crate) fn value_words(&self) -> usize {
        match self {
            Self::Integers(vector) => vector.values().limb_count(),
            Self::Floats(vector) => vector.len(),
            Self::Complex(vector) => 2 * vector.len(),
        }
    }

    /// The words of the unpacked indices and the values, which is the work of one pass over them.
    pub(crate) fn words(&self) -> Work {
        let support = self.support();
        Work((support.len() * Table::Points(support).row_words() + self.value_words()) as u64)
    }

    fn as_floats(&self) -> Result<Cow<'_, FloatVec>> {
        match self {
            Self::Integers(vector) => Ok(Cow::Owned(vector.try_into()?)),
            Self::Floats(vector) => Ok(Cow::Borrowed(vector)),
            Self::Complex(_) => unreachable!("no operand is given a narrower kind"),
        }
    }

    fn as_complex(&self) -> Result<Cow<'_, ComplexVec>> {
        match self {
            Self::Complex(vector) => Ok(Cow::Borrowed(vector)),
            _ => Ok(Cow::Owned(self.as_floats()?.into_owned().into())),
        }
    }
}

impl<'a> Alike<'a> {
    /// Beside floats, an integer becomes the nearest double.
    pub(crate) fn new(operands: impl Iterator<Item = &'a Terms> + Clone) -> Result<Self> {
        Ok(match operands.clone().map(Terms::kind).max().unwrap_or(Kind::Integers) {
            Kind::Complex => Self::Complex(operands.map(Terms::as_complex).collect::<Result<_>>()?),
            Kind::Floats => Self::Floats(operands.map(Terms::as_floats).collect::<Result<_>>()?),
            Kind::Integers => Self::Integers(
                operands
                    .filter_map(|terms| match terms {
                        Terms::Integers(vector) => Some(vector),
                        _ => None,
                    })
                    .collect(),
            ),
        })
    }
}
