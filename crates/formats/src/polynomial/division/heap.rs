//! Long division that visits only the exponents which occur.
//!
//! Each lower term of the divisor must be multiplied by each term of the quotient. A heap holds
//! its next such product, so q and m terms take O(qm log m) time and O(q + m) memory.

use std::collections::BinaryHeap;

use lacunary_sparse::Int;
use num_traits::Zero;

use super::terms::{Outcome, STEPS_PER_CHECKPOINT, TERM_BYTES, Task};
use crate::error::Result;

/// Ordered by its exponent first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct PendingProduct {
    exponent: Int,
    divisor_term: usize,
    quotient_term: usize,
}

struct Division<'a> {
    task: &'a Task<'a>,
    outcome: Outcome,
    pending: BinaryHeap<PendingProduct>,
    /// The terms of the divisor that have met every term of the quotient so far.
    waiting: Vec<usize>,
    /// How many terms of the dividend have been brought down.
    brought_down: usize,
    steps: u64,
    term_bytes: u64,
}

/// Gives `None` once it has taken more than `most_steps` products.
pub(super) fn divide(task: &Task<'_>, most_steps: u64) -> Result<Option<Outcome>> {
    let mut division = Division::new(task);
    let degree = task.divisor.degree();
    let leading_inverse = task.leading_inverse();
    let mut foreseen_at = 0;
    let mut next_checkpoint = 0;
    while let Some((exponent, residue)) = division.next_term() {
        if division.steps > most_steps {
            return Ok(None);
        }
        if division.steps >= next_checkpoint {
            next_checkpoint = division.steps + STEPS_PER_CHECKPOINT;
            task.options.checkpoint(1.0 - share(&exponent, &task.dividend.degree()))?;
        }
        if residue == 0 {
            continue;
        }
        if exponent < degree {
            division.afford(1)?;
            division.outcome.remainder.push(exponent, residue);
            continue;
        }
        let mut more_terms = 1;
        if foreseen_at < division.brought_down {
            foreseen_at = division.brought_down;
            more_terms = division.certain_terms(&exponent).saturating_add(1);
        }
        division.afford(more_terms)?;
        division.extend_quotient(&exponent - &degree, task.prime.mul(residue, leading_inverse));
    }
    Ok(Some(division.outcome))
}

/// About `part` / `whole`, for a progress bar.
fn share(part: &Int, whole: &Int) -> f64 {
    const STEPS: u32 = 1000;
    let steps = (part * &Int::from(STEPS)).floor(&(whole + &Int::ONE));
    f64::from(u32::try_from(&steps).unwrap_or(STEPS)) / f64::from(STEPS)
}

impl<'a> Division<'a> {
    fn new(task: &'a Task<'a>) -> Self {
        Self {
            task,
            outcome: Outcome::default(),
            pending: BinaryHeap::new(),
            waiting: (1..task.divisor.len()).collect(),
            brought_down: 0,
            steps: 0,
            // A long exponent is held three times while the result is packed.
            term_bytes: TERM_BYTES + 3 * 8 * (task.dividend.degree().bits() / 64),
        }
    }

    /// The highest exponent that is left, and its coefficient, which may be zero.
    fn next_term(&mut self) -> Option<(Int, u64)> {
        let Task { dividend, divisor, prime, .. } = self.task;
        let own = dividend.exponent(self.brought_down);
        let highest_product = self.pending.peek().map(|product| &product.exponent);
        let exponent = own.as_ref().max(highest_product)?.clone();
        let mut residue = 0;
        if own.as_ref() == Some(&exponent) {
            residue = dividend.residues[self.brought_down];
            self.brought_down += 1;
            self.steps += 1;
        }
        while self.pending.peek().is_some_and(|product| product.exponent == exponent) {
            let PendingProduct { divisor_term, quotient_term, .. } = self.pending.pop()?;
            let factor = self.outcome.quotient.residues[quotient_term];
            residue = prime.sub(residue, prime.mul(factor, divisor.residues[divisor_term]));
            self.schedule(divisor_term, quotient_term + 1);
            self.steps += 1;
        }
        Some((exponent, residue))
    }

    fn schedule(&mut self, divisor_term: usize, quotient_term: usize) {
        let Some(exponent) = self.outcome.quotient.exponent(quotient_term) else {
            return self.waiting.push(divisor_term);
        };
        let exponent = exponent + self.task.divisor.exponent(divisor_term).unwrap_or_default();
        self.pending.push(PendingProduct { exponent, divisor_term, quotient_term });
    }

    fn extend_quotient(&mut self, exponent: Int, residue: u64) {
        let newest = self.outcome.quotient.len();
        self.outcome.quotient.push(exponent, residue);
        while let Some(divisor_term) = self.waiting.pop() {
            self.schedule(divisor_term, newest);
        }
    }

    /// How many more terms the quotient must have after the one that clears this exponent.
    ///
    /// That term's product with the divisor's lowest lies one width of the divisor further down.
    /// Short of the dividend's next term, only a later term of the quotient can clear it.
    fn certain_terms(&self, exponent: &Int) -> u64 {
        let Task { dividend, divisor, .. } = self.task;
        let width = divisor.degree() - divisor.order();
        if width.is_zero() {
            return 0;
        }
        let above_next = dividend.exponent(self.brought_down).map(|next| next + Int::ONE);
        let lowest = above_next.unwrap_or_default().max(divisor.degree());
        u64::try_from(&(exponent - &lowest).floor(&width)).unwrap_or(u64::MAX)
    }

    fn afford(&self, more_terms: u64) -> Result<()> {
        let Outcome { quotient, remainder } = &self.outcome;
        let terms = (quotient.len() + remainder.len() + self.pending.capacity()) as u64;
        self.task.afford(terms.saturating_add(more_terms).saturating_mul(self.term_bytes))
    }
}
