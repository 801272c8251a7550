//! The papers' methods for keys of any width. Keys past one word are first shortened by a map
//! that respects the group and keeps the text's keys apart.

use lacunary_field::internal::Modulus;
use lacunary_primes::{Search, separating_prime};
use lacunary_reduce::BinaryEncoder;
use lacunary_reduce::internal::{Encoding, Forecast, Group, Key, LinearMap, SingletonTable, Stop};
use num_bigint::BigUint;

use super::TextIndex;
use crate::Method;
use crate::error::Result;
use crate::job::context::Context;

/// Twice a separating prime must fit a word.
pub(super) const MAX_SEPARATOR: u64 = 1 << 62;

/// Whether the papers' method sees the true keys.
pub(super) fn is_exact<K: Key>(text: &[K]) -> bool {
    text[text.len() - 1].bits() <= 64
}

pub(super) fn forecast<G: Group, K: Key>(text: &[K]) -> Option<Forecast> {
    Some(
        Encoding::new(G::XOR, text.len(), text[text.len() - 1].low() as u64)
            .ok()?
            .forecast(text.len()),
    )
}

/// From the keys of one text to words.
pub(super) enum Shortening {
    None,
    /// Modulo a prime.
    Residue(Modulus),
    /// As a polynomial over a binary field, at one point.
    Evaluation(LinearMap<u64>),
}

impl Shortening {
    /// From the prime or the point that [`Shortening::separator`] found.
    pub(super) fn new<K: Key>(text: &[K], xor: bool, separator: u64) -> Self {
        let bits = text[text.len() - 1].bits();
        // The field has more points than all pairs of keys have collisions, if a word allows.
        let block = (2 * (text.len() as u64).bits() + bits.bits() + 1).min(62);
        match BinaryEncoder::new(block as u32) {
            _ if is_exact(text) => Self::None,
            Ok(encoder) if xor => Self::Evaluation(encoder.evaluation(separator, bits)),
            _ => Self::Residue(Modulus::new(separator.clamp(2, MAX_SEPARATOR))),
        }
    }

    /// The first prime or point, in a fixed order, that keeps the keys apart. Zero if none is needed.
    pub(super) fn separator<K: Key>(text: &[K], xor: bool) -> std::result::Result<u64, Stop> {
        if is_exact(text) {
            return Ok(0);
        }
        let found = if xor {
            let mut points = (1..1 << 20)
                .map(|step: u64| step.wrapping_mul(0x9e37_79b9_7f4a_7c15) % MAX_SEPARATOR);
            points.find(|&point| Self::new(text, xor, point).text(text).len() == text.len())
        } else {
            let keys: Vec<BigUint> =
                text.iter().map(|key| key.with_limbs(BigUint::from_limbs)).collect();
            separating_prime(&keys, (text.len() as u64).pow(2), Search::Scan).ok()
        };
        found.filter(|&separator| separator < MAX_SEPARATOR).ok_or(Stop::TooLarge)
    }

    fn apply<K: Key>(&self, key: &K) -> u64 {
        match self {
            Self::None => key.low() as u64,
            Self::Residue(prime) => key.residue(prime),
            Self::Evaluation(map) => map.apply(key),
        }
    }

    fn set<K: Key>(&self, keys: &[K]) -> Vec<u64> {
        let mut short: Vec<u64> = keys.iter().map(|key| self.apply(key)).collect();
        short.sort_unstable();
        short.dedup();
        short
    }

    /// The short text. Sums of residues wrap, so under addition it is there twice over.
    pub(super) fn text<K: Key>(&self, text: &[K]) -> Vec<u64> {
        let mut short = self.set(text);
        if let Self::Residue(prime) = self {
            short.extend(short.clone().into_iter().map(|key| key + prime.get()));
        }
        short
    }
}

/// For each candidate, whether it matches on the short keys.
pub(super) fn certify<G: Group, K: Key>(
    text: &[K],
    offsets: &[K],
    candidates: &[K],
    method: Method,
    index: Option<&TextIndex>,
    context: &mut Context<'_>,
) -> Result<Vec<bool>> {
    let separator =
        index.map_or_else(|| Shortening::separator(text, G::XOR), |index| Ok(index.separator));
    let shortening =
        Shortening::new(text, G::XOR, separator.map_err(|stop| context.explain(stop))?);
    let fresh;
    let table = match (method, index) {
        (Method::Deterministic, Some(index)) => index.table(|| shortening.text(text), context)?,
        _ => {
            let table = match method {
                Method::Deterministic => {
                    SingletonTable::deterministic(shortening.text(text), G::XOR, &context.run)
                }
                _ => SingletonTable::las_vegas(shortening.text(text), G::XOR, &mut context.run),
            };
            fresh = table.map_err(|stop| context.explain(stop))?;
            &fresh
        }
    };
    // Under XOR an offset can be wider than every text key, though it fits their columns.
    if offsets[offsets.len() - 1].bits() > text[text.len() - 1].bits() {
        return Ok(vec![false; candidates.len()]);
    }
    let matches = table
        .matches(&shortening.set(offsets), &mut context.run)
        .map_err(|stop| context.explain(stop))?;
    Ok(candidates
        .iter()
        .map(|candidate| matches.binary_search(&shortening.apply(candidate)).is_ok())
        .collect())
}
