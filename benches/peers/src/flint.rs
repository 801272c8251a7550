//! The FLINT peer. In every `unsafe` block, each pointer is to a live value that FLINT has
//! initialised, or to a slice of the length that is passed with it.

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
                let exponents: Vec<u64> =
                    index.to_vec().expect("FLINT takes exponents that are words");
                fmpz_mpoly_push_term_fmpz_ui(
                    &mut polynomial.0,
                    &Integer::new(&value).0,
                    exponents.as_ptr(),
                    context,
                );
            }
        }
        polynomial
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
    let mut context = fmpz_mpoly_ctx_struct::default();
    // SAFETY: see the module. The context owns no memory.
    unsafe {
        fmpz_mpoly_ctx_init(&mut context, expected.dims() as i64, ordering_t_ORD_LEX);
        let ([a, b], zero) =
            (inputs.each_ref().map(|input| Polynomial::new(input, &context)), SparseVec::default());
        let (product, seconds) = best_of(|| {
            let mut product = Polynomial::new(&zero, &context);
            fmpz_mpoly_mul(&mut product.0, &a.0, &b.0, &context);
            product
        });
        (fmpz_mpoly_equal(&product.0, &Polynomial::new(expected, &context).0, &context) != 0)
            .then_some(seconds)
    }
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
