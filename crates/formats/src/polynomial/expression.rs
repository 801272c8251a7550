//! What the parser builds: a value, or where only a part is wanted, work that is still to do.

use lacunary_sparse::Int;
use num_traits::Zero;

use super::algebra::{Factors, Value, checked_exponent};
use super::deferred::Deferred;
use super::expansion::Expansion;
use super::sum::Sum;
use super::work::Work;
use crate::error::Result;
use crate::selection::Limits;

pub(super) enum Expression {
    Ready(Value),
    Deferred(Box<Deferred>),
}

impl From<Deferred> for Expression {
    fn from(deferred: Deferred) -> Self {
        Self::Deferred(Box::new(deferred))
    }
}

impl Expression {
    /// Those that the work does not count already.
    pub(super) fn bytes(&self) -> u64 {
        match self {
            Self::Ready(value) => value.bytes(),
            Self::Deferred(_) => 0,
        }
    }

    /// With all its terms, as a divisor or an exponent needs them.
    pub(super) fn into_whole(self, work: &mut Work<'_>) -> Result<Value> {
        match self {
            Self::Ready(value) => Ok(value),
            Self::Deferred(deferred) => {
                deferred.expand(&Limits::whole(), work).map(Value::Polynomial)
            }
        }
    }

    pub(super) fn into_deferred(self, work: &mut Work<'_>) -> Result<Deferred> {
        match self {
            Self::Ready(value) => Deferred::known(value.expanded(work)?, work),
            Self::Deferred(deferred) => Ok(*deferred),
        }
    }

    pub(super) fn negated(self) -> Self {
        match self {
            Self::Ready(value) => Self::Ready(value.negated()),
            Self::Deferred(mut deferred) => {
                deferred.negate();
                Self::Deferred(deferred)
            }
        }
    }

    #[inline(never)]
    pub(super) fn reciprocal(self, work: &mut Work<'_>) -> Result<Self> {
        self.into_whole(work)?.reciprocal(work).map(Self::Ready)
    }

    pub(super) fn power(self, exponent: &Int, work: &mut Work<'_>) -> Result<Self> {
        if !self.may_wait(work) || exponent.is_negative() {
            return self.into_whole(work)?.power(exponent, work).map(Self::Ready);
        }
        if exponent.is_zero() {
            self.into_deferred(work)?.discard(work);
            return Ok(Self::Ready(Expansion::constant(Int::ONE, work.dims)?.into()));
        }
        Ok(self.into_deferred(work)?.power(checked_exponent(exponent)?, work)?.into())
    }

    /// Whether a product or a power of it could gain by waiting.
    fn may_wait(&self, work: &Work<'_>) -> bool {
        !work.limits.is_whole() && !matches!(self, Self::Ready(Value::Monomial(_)))
    }
}

/// The summands of one sum as they arrive.
pub(super) struct Summands {
    ready: Sum,
    deferred: Vec<Deferred>,
}

impl Summands {
    pub(super) fn new(dims: usize) -> Self {
        Self { ready: Sum::new(dims), deferred: Vec::new() }
    }

    pub(super) fn push(&mut self, summand: Expression, work: &mut Work<'_>) -> Result<()> {
        match summand {
            Expression::Ready(value) => self.ready.add(value, work)?,
            Expression::Deferred(deferred) => self.deferred.push(*deferred),
        }
        Ok(())
    }

    #[inline(never)]
    pub(super) fn finish(mut self, work: &mut Work<'_>) -> Result<Expression> {
        let has_ready = !self.ready.is_empty();
        let ready = Expression::Ready(self.ready.into_value(work)?);
        if self.deferred.is_empty() {
            return Ok(ready);
        }
        if has_ready {
            self.deferred.push(ready.into_deferred(work)?);
        }
        Ok(Deferred::sum(self.deferred, work)?.into())
    }
}

/// The factors of one product as they arrive.
#[derive(Default)]
pub(super) struct Multiplicands {
    /// `None` until one comes.
    ready: Option<Factors>,
    /// Whether a polynomial is among those. One alone is only moved and scaled, so it need not wait.
    has_polynomial: bool,
    deferred: Vec<Deferred>,
}

impl Multiplicands {
    #[inline(never)]
    pub(super) fn push(&mut self, factor: Expression, work: &mut Work<'_>) -> Result<()> {
        let is_deferred = matches!(factor, Expression::Deferred(_));
        if factor.may_wait(work) && (is_deferred || self.has_polynomial) {
            self.deferred.push(factor.into_deferred(work)?);
            return Ok(());
        }
        let value = factor.into_whole(work)?;
        self.has_polynomial |= matches!(value, Value::Polynomial(_));
        self.ready.get_or_insert_default().push(value, work)
    }

    #[inline(never)]
    pub(super) fn finish(mut self, work: &mut Work<'_>) -> Result<Expression> {
        if let Some(factors) = self.ready {
            let ready = Expression::Ready(factors.finish(work)?);
            if self.deferred.is_empty() {
                return Ok(ready);
            }
            self.deferred.push(ready.into_deferred(work)?);
        }
        Ok(Deferred::product(self.deferred, work)?.into())
    }
}
