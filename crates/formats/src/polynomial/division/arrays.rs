//! The two ways of dividing that hold every coefficient up to the degree.

use lacunary_transform::{Algorithm, Multiplier};

use super::terms::{Outcome, STEPS_PER_CHECKPOINT, TERM_BYTES, Task, Terms};
use crate::Error;
use crate::error::Result;

/// The working memory of Newton's iteration, for each coefficient.
const NEWTON_BYTES: u64 = 200;

pub(super) fn schoolbook_bytes(task: &Task<'_>) -> u64 {
    longest(task).saturating_mul(8 + TERM_BYTES)
}

pub(super) fn newton_bytes(task: &Task<'_>) -> u64 {
    longest(task).saturating_mul(NEWTON_BYTES)
}

fn longest(task: &Task<'_>) -> u64 {
    task.dividend.dense_len().max(task.divisor.dense_len()) as u64
}

/// Long division in place, in O(n + qm) time for degree n and q and m terms.
pub(super) fn schoolbook(task: &Task<'_>) -> Result<Outcome> {
    task.afford(schoolbook_bytes(task))?;
    let prime = &task.prime;
    let degree = task.divisor.dense_len() - 1;
    let lower_terms: Vec<_> = task.divisor.places().skip(1).collect();
    let leading_inverse = task.leading_inverse();
    let mut rest = task.dividend.to_dense();
    let mut steps = STEPS_PER_CHECKPOINT;
    for top in (degree..rest.len()).rev() {
        if steps >= STEPS_PER_CHECKPOINT {
            steps = 0;
            task.options.checkpoint(1.0 - (top - degree) as f64 / (rest.len() - degree) as f64)?;
        }
        if rest[top] == 0 {
            continue;
        }
        // The quotient's coefficient takes the place that it clears.
        rest[top] = prime.mul(rest[top], leading_inverse);
        let factor = prime.neg(rest[top]);
        let window = &mut rest[top - degree..top];
        for &(exponent, residue) in &lower_terms {
            window[exponent] = prime.mul_add(factor, residue, window[exponent]);
        }
        steps += task.divisor.len() as u64;
    }
    let (remainder, quotient) = rest.split_at(degree.min(rest.len()));
    Ok(Outcome { quotient: Terms::from_dense(quotient), remainder: Terms::from_dense(remainder) })
}

/// Newton's iteration on transforms, in O(n log n) time for degree n.
pub(super) fn newton(task: &Task<'_>) -> Result<Outcome> {
    task.afford(newton_bytes(task))?;
    let multiplier = Multiplier::new()
        .algorithm(Algorithm::Transform)
        .simd(task.options.instruction_set())
        .threaded(task.options.thread_count() > 1);
    let dividend = task.dividend.to_dense();
    let divisor = task.divisor.to_dense();
    let prime = task.prime.get();
    let watch = |done| task.options.checkpoint(done).is_ok();
    let outcome =
        task.options.install(|| multiplier.watched(&watch).div_rem(&dividend, &divisor, prime))?;
    task.options.checkpoint(1.0)?;
    // It was not cancelled and its inputs are sound, which leaves only the length to be refused.
    let (quotient, remainder) = outcome.map_err(|error| Error::limit(error.to_string()))?;
    Ok(Outcome { quotient: Terms::from_dense(&quotient), remainder: Terms::from_dense(&remainder) })
}
