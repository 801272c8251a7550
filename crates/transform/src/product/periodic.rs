//! Products of arrays that wrap round along every axis.

use super::cost::product_bits;
use super::scattered::{Scattered, non_zero_of_full, non_zero_of_residues};
use super::split;
use super::torus_route::Route;
use super::watched::Watched;
use crate::algorithm::Algorithm;
use crate::error::Error;
use crate::int::IntVec;
use crate::job::operand::Operand;
use crate::job::shape::Shape;
use crate::kernel::crt::{Crt, primes_for_bits};
use crate::torus::layout::Layout;
use crate::torus::product::{Torus, primes};

impl Watched<'_> {
    /// The product of two arrays that wrap round along every axis.
    ///
    /// # Errors
    ///
    /// [`Error::Cancelled`], or as
    /// [`Multiplier::torus_convolve`](crate::Multiplier::torus_convolve).
    pub fn torus_convolve(
        &self,
        a: &IntVec,
        b: &IntVec,
        periods: &[usize],
    ) -> Result<IntVec, Error> {
        let (cells, route) = self.route(periods)?;
        if let Some(found) = [a.len(), b.len()].into_iter().find(|&len| len != cells) {
            return Err(Error::LengthMismatch { expected: cells, found });
        }
        let layout = match route {
            Route::Flat(shape) => return self.integer_product(a, b, shape),
            Route::Axes(layout) => layout,
        };
        let bits = product_bits(a, b);
        if primes_for_bits(bits) > split::MAX_PRIMES {
            // The limbs of a value are one more axis, long enough that nothing wraps along it.
            return split::product(a, b, Shape::Cyclic(cells), |a, b, _| {
                self.torus_convolve(a, b, &[periods, &[a.len() / cells]].concat())
            });
        }
        let inputs: &[&IntVec] = if std::ptr::eq(a, b) { &[a] } else { &[a, b] };
        self.modulo_each(&layout, inputs, bits, |crt, residues| crt.integers(residues, bits))
    }

    /// As [`Watched::convolve_scattered`], for [`Watched::torus_convolve`].
    ///
    /// # Errors
    ///
    /// As [`Watched::torus_convolve`], with [`Error::LengthMismatch`] for a position past the last
    /// cell.
    pub fn torus_convolve_scattered(
        &self,
        a: Scattered<'_>,
        b: Scattered<'_>,
        periods: &[usize],
    ) -> Result<(Vec<u64>, IntVec), Error> {
        let (cells, route) = self.route(periods)?;
        let found = a.len().max(b.len());
        if found > cells {
            return Err(Error::LengthMismatch { expected: cells, found });
        }
        let layout = match route {
            Route::Flat(shape) => return self.scattered_product(a, b, shape),
            Route::Axes(layout) => layout,
        };
        let bits = product_bits(a.values, b.values);
        if primes_for_bits(bits) > split::MAX_PRIMES {
            let full = self.torus_convolve(&a.in_full(cells), &b.in_full(cells), periods)?;
            return Ok(non_zero_of_full(&full));
        }
        let inputs: &[&Scattered<'_>] = if a.is_same(&b) { &[&a] } else { &[&a, &b] };
        self.modulo_each(&layout, inputs, bits, |crt, residues| {
            non_zero_of_residues(crt, residues, bits, self.cpu)
        })
    }

    fn route(&self, periods: &[usize]) -> Result<(usize, Route), Error> {
        match self.algorithm {
            Algorithm::Auto | Algorithm::Transform => Route::choose(periods),
            forced => Err(Error::AlgorithmDoesNotApply(forced)),
        }
    }

    /// Calls `finish` with the product's residues modulo enough primes for `bits`.
    fn modulo_each<R>(
        &self,
        layout: &Layout,
        inputs: &[&impl Operand],
        bits: u64,
        finish: impl FnOnce(&Crt, &[&[u64]]) -> R,
    ) -> Result<R, Error> {
        self.progress.report(0.0)?;
        let crt = primes(layout, primes_for_bits(bits), self.cpu)?;
        let mut torus = Torus::new(layout);
        let mut residues = Vec::new();
        for (at, ring) in crt.rings().iter().enumerate() {
            residues.push(torus.multiply(
                ring,
                inputs,
                self.progress.step(at, crt.rings().len()),
            )?);
        }
        drop(torus);
        Ok(finish(&crt, &residues.iter().map(Vec::as_slice).collect::<Vec<_>>()))
    }
}
