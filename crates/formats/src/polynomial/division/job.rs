//! The checks on a division, and the choice of a way to do it.

use std::sync::Arc;
use std::time::Instant;

use lacunary_field::Modulus;
use lacunary_field::is_prime;
use lacunary_sparse::{Hint, Int, Method, Options, Setting};

use super::terms::{Outcome, Task, Terms};
use super::{arrays, heap};
use crate::Error;
use crate::error::{Result, excerpt};
use crate::polynomial::effort::Effort;
use crate::polynomial::laurent::Polynomial;
use crate::polynomial::ring::Ring;

// Rough times on one core, in nanoseconds. Only their ratios matter.
/// One product through the heap.
const HEAP_STEP_TIME: f64 = 60.0;
/// One product in the schoolbook's array.
const SCHOOLBOOK_STEP_TIME: f64 = 3.0;
/// Newton's iteration, for each coefficient.
const NEWTON_TIME: f64 = 250.0;
/// The heap may spend this share of an array's time on finding that the quotient is sparse.
const TRIAL_SHARE: f64 = 0.25;

/// Division with remainder in one variable modulo a prime, ready to run.
///
/// [`Method::Direct`] is long division, whose time follows the terms of the quotient times those
/// of the divisor, whatever the degrees. [`Method::Dense`] is Newton's iteration, in O(n log n)
/// time for degree n. [`Method::Auto`] starts with the first, and turns to the second if the
/// quotient proves dense.
///
/// ```
/// use lacunary_formats::{Polynomial, PolynomialDivision};
/// use lacunary_sparse::Options;
///
/// let p: Polynomial = "x^20000000 + 1".parse()?;
/// let q: Polynomial = "x^10000000 + 1".parse()?;
/// let ([quotient, remainder], _) = PolynomialDivision::new(&p, &q, 13).run(&Options::new())?;
/// assert_eq!(format!("{quotient}, {remainder}"), "x^10000000 + 12, 2");
/// # Ok::<(), lacunary_formats::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct PolynomialDivision<'a> {
    dividend: &'a Polynomial,
    divisor: &'a Polynomial,
    prime: Int,
}

impl<'a> PolynomialDivision<'a> {
    /// The q and r with `dividend` = q·`divisor` + r, where r has a lower degree than the divisor.
    /// Both are zero if the dividend is. The prime must be below 2^64.
    pub fn new(dividend: &'a Polynomial, divisor: &'a Polynomial, prime: impl Into<Int>) -> Self {
        Self { dividend, divisor, prime: prime.into() }
    }

    /// Computes the quotient and the remainder. The inputs count against the memory budget too.
    ///
    /// # Errors
    ///
    /// If the modulus is not a prime below 2^64 or divides a denominator; if the divisor is zero
    /// modulo it; if there is a second variable or a negative exponent; if the forced method is
    /// neither direct nor dense; or if the job passes the budget or is cancelled.
    pub fn run(&self, options: &Options) -> Result<([Polynomial; 2], Effort)> {
        options.checkpoint(0.0)?;
        let start = Instant::now();
        let ring = Arc::new(self.ring()?);
        // The inputs are held as they came, and again as lists.
        let held = 2 * (self.dividend.expansion.bytes() + self.divisor.expansion.bytes());
        options.afford(held)?;
        let task = Task {
            prime: self.field()?,
            dividend: self.terms(self.dividend, &ring, options)?,
            divisor: self.terms(self.divisor, &ring, options)?,
            options,
            held,
        };
        if task.divisor.len() == 0 {
            return Err(Error::invalid("division by zero"));
        }
        let (Outcome { quotient, remainder }, method) = divide(&task)?;
        let lengths = [quotient.len().max(task.dividend.len()), task.divisor.len()];
        let quotient = Polynomial { expansion: quotient.into_expansion()?, ring: ring.clone() };
        let remainder = Polynomial { expansion: remainder.into_expansion()?, ring };
        Ok(([quotient, remainder], Effort::of_job(method, lengths, start.elapsed())))
    }

    fn field(&self) -> Result<Modulus> {
        match u64::try_from(&self.prime) {
            Ok(prime) if is_prime(prime) => Ok(Modulus::new(prime)),
            Err(_) if !self.prime.is_negative() => {
                Err(Error::limit("the prime of a division must be below 2^64"))
            }
            _ => Err(Error::invalid(format!("the modulus {} is not prime", self.prime))),
        }
    }

    fn ring(&self) -> Result<Ring> {
        let used = self.dividend.used_variables().chain(self.divisor.used_variables());
        let uses_caret = self.dividend.ring.uses_caret || self.divisor.ring.uses_caret;
        let ring = Ring::new(used.map(|(_, name)| name.clone()).collect(), uses_caret)?;
        if let [first, second, ..] = ring.variables() {
            return Err(Error::invalid(format!(
                "a division takes one variable, and here are {} and {}",
                excerpt(first),
                excerpt(second)
            )));
        }
        Ok(ring)
    }

    fn terms(&self, polynomial: &Polynomial, ring: &Ring, options: &Options) -> Result<Terms> {
        let expansion = polynomial.in_ring(ring, options)?.into_owned();
        let terms = Terms::new(&expansion.modulo(&self.prime)?);
        if terms.order().is_negative() {
            return Err(Error::invalid("a division takes no negative exponent"));
        }
        Ok(terms)
    }
}

/// A way that holds every coefficient, and its time if the quotient is dense.
struct ArrayWay {
    divide: fn(&Task<'_>) -> Result<Outcome>,
    method: Method,
    time: f64,
}

/// The quicker of the array ways that fit the budget and the forced method.
fn best_array_way(task: &Task<'_>) -> Option<ArrayWay> {
    let len = task.dividend.dense_len() as f64;
    let quotient_len = (len + 1.0 - task.divisor.dense_len() as f64).max(0.0);
    let mut ways = Vec::new();
    if task.afford(arrays::schoolbook_bytes(task)).is_ok() {
        let time = SCHOOLBOOK_STEP_TIME * (len + quotient_len * task.divisor.len() as f64);
        ways.push(ArrayWay { divide: arrays::schoolbook, method: Method::Direct, time });
    }
    if task.options.chosen_method() == Method::Auto
        && task.afford(arrays::newton_bytes(task)).is_ok()
    {
        let time = NEWTON_TIME * len;
        ways.push(ArrayWay { divide: arrays::newton, method: Method::Dense, time });
    }
    ways.into_iter().min_by(|a, b| a.time.total_cmp(&b.time))
}

fn divide(task: &Task<'_>) -> Result<(Outcome, Method)> {
    match task.options.chosen_method() {
        Method::Auto | Method::Direct => {}
        Method::Dense => return Ok((arrays::newton(task)?, Method::Dense)),
        other => {
            let methods = [Method::Auto, Method::Direct, Method::Dense];
            let settings = methods.map(|method| Setting::named("method").set_to(method));
            return Err(Error::invalid(format!("the {other} method does not divide"))
                .with_hint(Hint::new("use {}, {} or {}", settings)));
        }
    }
    // The size of the quotient cannot be known beforehand, so the heap is tried for a while.
    let Some(fallback) = best_array_way(task) else {
        let outcome = heap::divide(task, u64::MAX)?;
        return Ok((outcome.expect("no division takes 2^64 steps"), Method::Direct));
    };
    let most_steps = TRIAL_SHARE * fallback.time / HEAP_STEP_TIME;
    match heap::divide(task, most_steps as u64) {
        Ok(Some(outcome)) => Ok((outcome, Method::Direct)),
        Err(error) if error.kind() != crate::ErrorKind::Limit => Err(error),
        _ => Ok(((fallback.divide)(task)?, fallback.method)),
    }
}
