//! How large the powers of a base are.

use lacunary_transform::Int;
use num_traits::{One, Zero};

use super::census::Census;
use super::face::Face;
use super::termwise::log_magnitude;
use crate::counting::multisets;
use crate::job::Context;
use crate::product::algebra::Algebra;
use crate::product::factors::{Size, Sketch};
use crate::product::rule::Rule;
use crate::storage::SparseVec;

/// A power with fewer terms than this is not worth a census, if it fits.
const FEW_TERMS: f64 = 20_000.0;
/// The pairs that a census compares for each term: to choose a way, and to refuse the job.
const PAIRS_TO_PLAN: f64 = 16.0;
const PAIRS_TO_REFUSE: f64 = 512.0;
/// A census draws central indices more often than outer ones, so it undercounts by about this.
const UNDERCOUNT: f64 = 4.0;
/// Where values can cancel, this share of the indices is taken to keep a term.
const SURVIVING_SHARE: f64 = 0.5;
/// A modulus is searched for prime factors up to here.
const TRIAL_LIMIT: u64 = 1 << 10;

#[derive(Clone, Debug)]
pub(super) struct Growth {
    base: Sketch,
    /// The terms grow no faster than the exponent to this power.
    degree: f64,
    /// If only a part is wanted, the bits of a face and that face, which limit the terms and their values.
    face: Option<(f64, Face)>,
    /// A low estimate of the result's size, or 0 if nothing is known.
    pub(super) least_bytes: f64,
}

impl Growth {
    /// From upper bounds alone.
    pub(super) fn bounded(algebra: &Algebra, base: &SparseVec) -> Self {
        Self {
            base: Sketch::new(base, algebra),
            degree: f64::INFINITY,
            face: None,
            least_bytes: 0.0,
        }
    }

    /// For a normalised base of several terms, and an exponent above 1.
    pub(super) fn measured(
        algebra: &Algebra,
        base: &SparseVec,
        exponent: u64,
        context: &mut Context<'_>,
    ) -> Self {
        let mut growth = Self::bounded(algebra, base);
        let most = growth.size(exponent as f64);
        let may_not_fit = context.afford(most.bytes()).is_err();
        if most.terms < FEW_TERMS && !may_not_fit {
            return growth;
        }
        let mut least_terms = 1.0;
        let term_bytes = least_term_bytes(algebra, base, exponent);
        if let Some(is_xor) = census_group(&algebra.rule, base, exponent) {
            let pairs = most.terms * if may_not_fit { PAIRS_TO_REFUSE } else { PAIRS_TO_PLAN };
            // Past the budget, the count matters only to a stream, and then only roughly.
            let pairs = pairs.min(PAIRS_TO_REFUSE * context.budget().free() as f64 / term_bytes);
            let census =
                Census::take(&base.support, exponent, is_xor, pairs.max(8.0), &mut context.rng);
            let gain = UNDERCOUNT * census.likely() / base.len() as f64;
            growth.degree = gain.log(exponent as f64).max(1.0);
            least_terms = census.least();
        }
        if matches!(algebra.rule, Rule::Sum) {
            // A line has more indices than the exponent, and independent points have all there can be.
            least_terms = least_terms.max(exponent as f64);
            if are_plainly_independent(base) {
                least_terms = least_terms.max(most.terms);
            }
        }
        growth.least_bytes = term_bytes * surviving_share(algebra, base, exponent) * least_terms;
        growth
    }

    /// The same for the terms that have few factors off a face.
    pub(super) fn near(self, face: Option<Face>) -> Self {
        let face = face.filter(|face| !face.values.is_empty()).map(|face| (face.bits(), face));
        Self { face, ..self }
    }

    /// The share of the last product that is wanted.
    pub(super) fn last_share(&self) -> f64 {
        self.base.last_share
    }

    /// The predicted size of a power.
    pub(super) fn size(&self, exponent: f64) -> Size {
        let base = self.base.size();
        let mut size = self.base.power(exponent).size();
        size.terms = size.terms.min(base.terms * exponent.powf(self.degree));
        if let Some((bits, face)) = &self.face {
            // Each free factor is any term, in any place.
            let free_bits = face.free * (base.bits + exponent.log2());
            size.bits = size.bits.min(bits * exponent + free_bits);
            let on_the_face = multisets(face.values.len() as f64, exponent);
            size.terms = size.terms.min(on_the_face * multisets(base.terms, face.free));
        }
        size
    }
}

/// Whether a census is under XOR, or `None` if sums may wrap, which it cannot see.
fn census_group(rule: &Rule, base: &SparseVec, exponent: u64) -> Option<bool> {
    let Rule::Cyclic(periods) = rule else { return Some(matches!(rule, Rule::Xor)) };
    let mut columns = base.support.layout.axes().zip(periods.iter().cycle());
    columns
        .all(|(axis, period)| &(&axis.stride * &axis.extent) * exponent < *period)
        .then_some(false)
}

/// Whether every term but one has a variable of its own.
fn are_plainly_independent(base: &SparseVec) -> bool {
    if base.len() > base.dims() + 1 {
        return false;
    }
    let mut has_own_variable = vec![false; base.len()];
    for column in &base.support.layout.columns {
        let keys = base.support.keys.view().iter().enumerate();
        let mut users = keys.filter(|(_, key)| !column.field(key).is_zero());
        if let (Some((term, _)), None) = (users.next(), users.next()) {
            has_own_variable[term] = true;
        }
    }
    has_own_variable.iter().filter(|&&has| !has).count() <= 1
}

/// A low estimate of the bytes of a typical term.
fn least_term_bytes(algebra: &Algebra, base: &SparseVec, exponent: u64) -> f64 {
    let key_bytes = base.support.layout.bytes(1);
    if algebra.modulus.is_some() {
        return key_bytes + 8.0;
    }
    let terms = base.len() as f64;
    // A typical term takes each of the base's values equally often, in very many orders.
    let mean_bits = base.values.iter().map(|value| log_magnitude(&value)).sum::<f64>() / terms;
    let order_bits = (terms.min(exponent as f64).log2() - 1.0).max(0.5);
    // At worst, all but one of the corners have the smallest values.
    let corners = terms.min(base.dims() as f64 + 1.0);
    key_bytes + (exponent as f64 * (mean_bits + order_bits) / corners / 8.0).max(8.0)
}

/// A low estimate of the share of a power's indices whose values are not zero.
fn surviving_share(algebra: &Algebra, base: &SparseVec, exponent: u64) -> f64 {
    let is_sum = matches!(algebra.rule, Rule::Sum);
    let can_cancel =
        algebra.modulus.is_some() || base.values.iter().any(|value| value.is_negative());
    match &algebra.modulus {
        _ if !can_cancel => 1.0,
        // In a finite group, nearly everything can cancel.
        _ if !is_sum => 0.0,
        Some(modulus) if may_collapse(modulus, base, exponent) => 0.0,
        _ => SURVIVING_SHARE,
    }
}

/// Whether the modulus may divide most values. Small primes divide most multinomial coefficients,
/// but no prime power above exponent^(terms − 1) divides any.
fn may_collapse(modulus: &Int, base: &SparseVec, exponent: u64) -> bool {
    if base.values.iter().any(|value| !value.gcd(modulus).is_one()) {
        return true;
    }
    if log_magnitude(modulus) > (base.len() - 1) as f64 * (exponent as f64).log2() {
        return false;
    }
    let mut rest = modulus.clone();
    for divisor in 2..=exponent.min(TRIAL_LIMIT) {
        while (&rest % divisor).is_zero() {
            rest /= divisor;
        }
    }
    rest <= Int::from(exponent)
}
