//! Sums of products, each in the narrowest type that the bound on the values allows. Partial sums
//! may wrap, since the final ones fit.

use lacunary_transform::internal::limbs;
use num_traits::Zero;

use crate::{Int, IntVec};

pub(super) trait Arithmetic: 'static {
    type Factor: Clone + Send + Sync;
    type Sum: Send;
    /// Values on their way out.
    type Output;
    /// Limbs for each output, if that is fixed.
    const WIDTH: Option<usize>;

    fn zero() -> Self::Sum;
    fn factor(limbs: &[u64]) -> Self::Factor;
    fn product(a: &Self::Factor, b: &Self::Factor) -> Self::Sum;
    fn add_product(sum: &mut Self::Sum, a: &Self::Factor, b: &Self::Factor);
    /// Appends the sum unless it is zero, and says whether it did.
    fn emit(sum: &Self::Sum, output: &mut Self::Output) -> bool;
    /// An empty output, in the memory of an old one.
    fn recycle(old: IntVec) -> Self::Output;
    fn finish(output: Self::Output) -> IntVec;
}

macro_rules! fixed_width {
    ($width:expr, $zero:expr, |$sum:ident| $limbs:expr) => {
        type Output = Vec<u64>;
        const WIDTH: Option<usize> = Some($width);

        #[inline(always)]
        fn emit($sum: &Self::Sum, output: &mut Vec<u64>) -> bool {
            let value: [u64; $width] = $limbs;
            let is_term = value.is_empty() || value.iter().fold(0, |all, limb| all | limb) != 0;
            if is_term {
                output.extend_from_slice(&value);
            }
            is_term
        }

        #[inline(always)]
        fn zero() -> Self::Sum {
            $zero
        }

        fn recycle(old: IntVec) -> Vec<u64> {
            old.into_buffer()
        }

        fn finish(output: Vec<u64>) -> IntVec {
            IntVec::from_limbs(usize::max($width, 1), output)
        }
    };
}

/// No values: for sumsets.
pub(super) struct Unit;

impl Arithmetic for Unit {
    type Factor = ();
    type Sum = ();
    fixed_width!(0, (), |_sum| []);

    fn factor(_: &[u64]) {}
    fn product((): &(), (): &()) {}
    fn add_product((): &mut (), (): &(), (): &()) {}
}

/// Sums of one word.
pub(super) struct Word;

impl Arithmetic for Word {
    type Factor = u64;
    type Sum = u64;
    fixed_width!(1, 0, |sum| [*sum]);

    fn factor(limbs: &[u64]) -> u64 {
        limbs[0]
    }

    #[inline(always)]
    fn product(a: &u64, b: &u64) -> u64 {
        a.wrapping_mul(*b)
    }

    #[inline(always)]
    fn add_product(sum: &mut u64, a: &u64, b: &u64) {
        *sum = sum.wrapping_add(Self::product(a, b));
    }
}

/// Factors of one word, and sums of two.
pub(super) struct Double;

impl Arithmetic for Double {
    type Factor = i64;
    type Sum = [u64; 2];
    fixed_width!(2, [0; 2], |sum| *sum);

    fn factor(limbs: &[u64]) -> i64 {
        limbs[0] as i64
    }

    #[inline(always)]
    fn product(a: &i64, b: &i64) -> [u64; 2] {
        let product = i128::from(*a) * i128::from(*b);
        [product as u64, (product >> 64) as u64]
    }

    #[inline(always)]
    fn add_product(sum: &mut [u64; 2], a: &i64, b: &i64) {
        let total = limbs::low_i128(sum).wrapping_add(i128::from(*a) * i128::from(*b));
        *sum = [total as u64, (total >> 64) as u64];
    }
}

/// Factors and sums of N words.
pub(super) struct Limbs<const N: usize>;

impl<const N: usize> Arithmetic for Limbs<N> {
    type Factor = [u64; N];
    type Sum = [u64; N];
    fixed_width!(N, [0; N], |sum| *sum);

    fn factor(value: &[u64]) -> [u64; N] {
        let mut factor = [0; N];
        limbs::copy_signed(&mut factor, value);
        factor
    }

    #[inline(always)]
    fn product(a: &[u64; N], b: &[u64; N]) -> [u64; N] {
        let mut product = [0; N];
        Self::add_product(&mut product, a, b);
        product
    }

    #[inline(always)]
    fn add_product(sum: &mut [u64; N], a: &[u64; N], b: &[u64; N]) {
        for (place, &a) in a.iter().enumerate() {
            let mut carry = 0;
            for (limb, &b) in sum[place..].iter_mut().zip(b) {
                (*limb, carry) = a.carrying_mul_add(b, *limb, carry);
            }
        }
    }
}

/// Any size.
pub(super) struct Big;

impl Arithmetic for Big {
    type Factor = Int;
    type Sum = Int;
    type Output = IntVec;
    const WIDTH: Option<usize> = None;

    fn zero() -> Int {
        Int::ZERO
    }

    fn factor(limbs: &[u64]) -> Int {
        Int::from_limbs(limbs)
    }

    fn product(a: &Int, b: &Int) -> Int {
        a * b
    }

    fn add_product(sum: &mut Int, a: &Int, b: &Int) {
        *sum += &(a * b);
    }

    fn emit(sum: &Int, output: &mut IntVec) -> bool {
        if !sum.is_zero() {
            sum.with_limbs(|limbs| output.push_limbs(limbs));
        }
        !sum.is_zero()
    }

    fn recycle(_: IntVec) -> IntVec {
        IntVec::new()
    }

    fn finish(output: IntVec) -> IntVec {
        output
    }
}
