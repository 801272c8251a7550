//! The FLINT peer. In every `unsafe` block, each pointer is to a live value that FLINT has
//! initialised, or to a slice of the length that is passed with it.

use std::ops::RangeInclusive;

use flint3_sys::*;
use lacunary::{Int, SparseVec};
use num_bigint::BigUint;

use crate::timing::best_of;

unsafe extern "C" {
    static flint_version: std::ffi::c_char;
    /// Exists only in a build with `fft_small`, so no other build links.
    fn get_default_mpn_ctx() -> *const std::ffi::c_void;
}

pub fn build() -> String {
    // SAFETY: the version is a static C string, and the call has no preconditions.
    let (version, context) =
        unsafe { (std::ffi::CStr::from_ptr(&raw const flint_version), get_default_mpn_ctx()) };
    format!(
        "FLINT {}, {} fft_small",
        version.to_string_lossy(),
        if context.is_null() { "without" } else { "with" }
    )
}

pub fn set_threads(threads: usize) {
    // SAFETY: no FLINT job is running.
    unsafe { flint_set_num_threads(threads as i32) }
}

struct Integer(fmpz);

impl Integer {
    fn new(value: &Int) -> Self {
        let mut integer = Self(0);
        // SAFETY: see the module. Zero is an initialised `fmpz`.
        value.with_limbs(|limbs| unsafe {
            fmpz_set_signed_ui_array(&mut integer.0, limbs.as_ptr(), limbs.len() as i64)
        });
        integer
    }
}

impl Drop for Integer {
    fn drop(&mut self) {
        // SAFETY: see the module.
        unsafe { fmpz_clear(&mut self.0) }
    }
}

struct Polynomial<'a>(fmpz_mpoly_struct, &'a fmpz_mpoly_ctx_struct);

impl<'a> Polynomial<'a> {
    fn new(vector: &SparseVec, context: &'a fmpz_mpoly_ctx_struct) -> Self {
        let mut polynomial = Self(Default::default(), context);
        // SAFETY: see the module. FLINT's order is ours reversed, so the terms go in sorted.
        unsafe {
            fmpz_mpoly_init(&mut polynomial.0, context);
            for (index, value) in vector.terms().rev() {
                let value = Integer::new(&value);
                if let Some(words) = index.to_vec::<u64>() {
                    fmpz_mpoly_push_term_fmpz_ui(
                        &mut polynomial.0,
                        &value.0,
                        words.as_ptr(),
                        context,
                    );
                    continue;
                }
                let mut exponents: Vec<_> = index.coordinates().map(|x| Integer::new(&x)).collect();
                let pointers: Vec<_> =
                    exponents.iter_mut().map(|exponent| &raw mut exponent.0).collect();
                fmpz_mpoly_push_term_fmpz_fmpz(
                    &mut polynomial.0,
                    &value.0,
                    pointers.as_ptr(),
                    context,
                );
            }
        }
        polynomial
    }

    fn product(a: &Polynomial<'_>, b: &Polynomial<'_>, context: &'a fmpz_mpoly_ctx_struct) -> Self {
        let mut product = Self::new(&SparseVec::default(), context);
        // SAFETY: see the module.
        unsafe { fmpz_mpoly_mul(&mut product.0, &a.0, &b.0, context) };
        product
    }

    fn sum(terms: impl Iterator<Item = Self>, context: &'a fmpz_mpoly_ctx_struct) -> Self {
        let mut sum = Self::new(&SparseVec::default(), context);
        for term in terms {
            let place = &raw mut sum.0;
            // SAFETY: see the module. FLINT lets a result be one of its operands.
            unsafe { fmpz_mpoly_add(place, place, &term.0, context) };
        }
        sum
    }

    fn is_equal_to(&self, other: &Self) -> bool {
        // SAFETY: see the module.
        unsafe { fmpz_mpoly_equal(&self.0, &other.0, self.1) != 0 }
    }
}

impl Drop for Polynomial<'_> {
    fn drop(&mut self) {
        // SAFETY: see the module.
        unsafe { fmpz_mpoly_clear(&mut self.0, self.1) }
    }
}

/// The time of `fmpz_mpoly_mul`, if its result is `expected`.
pub fn sparse_product(inputs: &[SparseVec; 2], expected: &SparseVec) -> Option<f64> {
    // SAFETY: see the module.
    time_over_integers(inputs, expected, |out, [a, b]| unsafe {
        fmpz_mpoly_mul(out, &a.0, &b.0, a.1)
    })
}

/// The time of `fmpz_mpoly_pow_ui` on the first input, if its result is `expected`.
pub fn sparse_power(inputs: &[SparseVec; 2], exponent: u64, expected: &SparseVec) -> Option<f64> {
    // SAFETY: see the module.
    time_over_integers(inputs, expected, |out, [base, _]| unsafe {
        fmpz_mpoly_pow_ui(out, &base.0, exponent, base.1);
    })
}

/// The time of the product up to a total degree, made degree by degree, if it is `expected`. The
/// factors are split by degree off the clock.
pub fn truncated_product(
    inputs: &[SparseVec; 2],
    degree: u64,
    expected: &SparseVec,
) -> Option<f64> {
    let context = context_for(expected);
    let of_degrees = |vector: &SparseVec, degrees: RangeInclusive<u64>| {
        let terms =
            vector.terms().filter_map(|(index, value)| Some((index.to_vec::<u64>()?, value)));
        let terms = terms.filter(|(index, _)| degrees.contains(&index.iter().sum()));
        Polynomial::new(&terms.collect(), &context)
    };
    let ours: Vec<_> = (0..=degree).map(|own| of_degrees(&inputs[0], own..=own)).collect();
    let theirs: Vec<_> = (0..=degree).map(|own| of_degrees(&inputs[1], own..=own)).collect();
    let up_to: Vec<_> = (0..=degree).map(|own| of_degrees(&inputs[1], 0..=own)).collect();
    // Either each degree meets all that it may at once, or the result is made one degree at a time.
    let at_once: Vec<_> = ours.iter().zip(up_to.iter().rev()).collect();
    let by_layers =
        (1..=ours.len()).map(|len| ours[..len].iter().zip(theirs[..len].iter().rev()).collect());
    let expected = Polynomial::new(expected, &context);
    let mut best = f64::INFINITY;
    for layers in [vec![at_once], by_layers.collect()] {
        let (result, seconds) = best_of(|| {
            let products = |pairs: &Vec<(&Polynomial<'_>, &Polynomial<'_>)>| {
                Polynomial::sum(
                    pairs.iter().rev().map(|(a, b)| Polynomial::product(a, b, &context)),
                    &context,
                )
            };
            Polynomial::sum(layers.iter().map(products), &context)
        });
        best = best.min(result.is_equal_to(&expected).then_some(seconds)?);
    }
    Some(best)
}

/// It owns no memory.
fn context_for(vector: &SparseVec) -> fmpz_mpoly_ctx_struct {
    let mut context = fmpz_mpoly_ctx_struct::default();
    // SAFETY: see the module.
    unsafe { fmpz_mpoly_ctx_init(&mut context, vector.dims() as i64, ordering_t_ORD_LEX) };
    context
}

fn time_over_integers(
    inputs: &[SparseVec; 2],
    expected: &SparseVec,
    work: impl Fn(&mut fmpz_mpoly_struct, &[Polynomial<'_>; 2]),
) -> Option<f64> {
    let context = context_for(expected);
    let inputs = inputs.each_ref().map(|input| Polynomial::new(input, &context));
    let zero = SparseVec::default();
    let (result, seconds) = best_of(|| {
        let mut result = Polynomial::new(&zero, &context);
        work(&mut result.0, &inputs);
        result
    });
    result.is_equal_to(&Polynomial::new(expected, &context)).then_some(seconds)
}

struct ModularPolynomial<'a>(nmod_mpoly_struct, &'a nmod_mpoly_ctx_struct);

impl<'a> ModularPolynomial<'a> {
    /// `None` unless the exponents and the values are words.
    fn new(vector: &SparseVec, context: &'a nmod_mpoly_ctx_struct) -> Option<Self> {
        let mut polynomial = Self(Default::default(), context);
        // SAFETY: see the module.
        unsafe { nmod_mpoly_init(&mut polynomial.0, context) };
        for (index, value) in vector.terms().rev() {
            let exponents = index.to_vec::<u64>()?;
            // SAFETY: see the module.
            unsafe {
                nmod_mpoly_push_term_ui_ui(
                    &mut polynomial.0,
                    value.try_into().ok()?,
                    exponents.as_ptr(),
                    context,
                )
            };
        }
        Some(polynomial)
    }
}

impl Drop for ModularPolynomial<'_> {
    fn drop(&mut self) {
        // SAFETY: see the module.
        unsafe { nmod_mpoly_clear(&mut self.0, self.1) }
    }
}

/// The time of `nmod_mpoly_mul`, if its result is `expected`.
pub fn sparse_modular_product(
    inputs: &[SparseVec; 2],
    modulus: u64,
    expected: &SparseVec,
) -> Option<f64> {
    let mut context = nmod_mpoly_ctx_struct::default();
    // SAFETY: see the module. The context owns no memory.
    unsafe {
        nmod_mpoly_ctx_init(&mut context, expected.dims() as i64, ordering_t_ORD_LEX, modulus)
    };
    let [a, b] = inputs
        .each_ref()
        .map(|input| ModularPolynomial::new(&input.clone().modulo(modulus).ok()?, &context));
    let factors = [a?, b?];
    let zero = SparseVec::default();
    let (product, seconds) = best_of(|| {
        let mut product = ModularPolynomial::new(&zero, &context)?;
        // SAFETY: see the module.
        unsafe { nmod_mpoly_mul(&mut product.0, &factors[0].0, &factors[1].0, &context) };
        Some(product)
    });
    let expected = ModularPolynomial::new(expected, &context)?;
    // SAFETY: see the module.
    (unsafe { nmod_mpoly_equal(&product?.0, &expected.0, &context) } != 0).then_some(seconds)
}

/// `nmod_poly_mul`, for reduced inputs of one length.
pub fn modular_product(a: &[u64], b: &[u64], modulus: u64) -> Vec<u64> {
    let (mut out, mut ring) = (vec![0; a.len() + b.len() - 1], nmod_t::default());
    // SAFETY: see the module.
    unsafe {
        nmod_init(&mut ring, modulus);
        _nmod_poly_mul(
            out.as_mut_ptr(),
            a.as_ptr(),
            a.len() as i64,
            b.as_ptr(),
            b.len() as i64,
            ring,
        );
    }
    out
}

/// The time of `fmpz_mul`, if its result is `expected`.
pub fn integer_product(a: &BigUint, b: &BigUint, expected: &BigUint) -> Option<f64> {
    let [a, b, expected] = [a, b, expected].map(|value| Integer::new(&value.into()));
    // SAFETY: see the module.
    unsafe {
        let (product, seconds) = best_of(|| {
            let mut product = Integer(0);
            fmpz_mul(&mut product.0, &a.0, &b.0);
            product
        });
        (fmpz_equal(&product.0, &expected.0) != 0).then_some(seconds)
    }
}
