//! Real and complex values, as doubles or with the extra precision that is carried between steps.

use std::fmt::Debug;
use std::ops::{Neg, Range};

use num_complex::{Complex, Complex64};

use super::accumulator::ExactSum;
use super::leading::leading_sum;
use super::wide::Wide;

/// The values that a [`FloatVec`](super::FloatVec) can hold: `f64` and [`Complex64`]. No other type
/// can implement it.
#[expect(private_bounds, reason = "the bound seals the trait")]
pub trait Scalar: Copy + Debug + PartialEq + Send + Sync + 'static + Value<Real = f64> {}

impl Scalar for f64 {}
impl Scalar for Complex64 {}

/// A carried value's exponent is at most this far from zero, so that sums of two stay exact.
const MAX_CARRIED_EXPONENT: i64 = 1 << 28;

/// A binary floating-point format.
pub(crate) trait Real:
    Copy + Default + PartialEq + Send + Sync + Neg<Output = Self>
{
    fn to_wide(self) -> Wide;
    fn from_wide(value: Wide) -> Self;
    /// Whether the value can be a factor or a result.
    fn is_in_range(self) -> bool;
    /// The product of two values other than zero, rounded once.
    fn times(self, other: Self) -> Self;
    /// The sum of some products, rounded once. `sum` is working space.
    fn sum_of(products: impl Iterator<Item = [Self; 2]> + Clone, sum: &mut ExactSum) -> Self;
}

impl Real for f64 {
    #[inline(always)]
    fn to_wide(self) -> Wide {
        self.into()
    }

    #[inline(always)]
    fn from_wide(value: Wide) -> Self {
        value.to_double()
    }

    #[inline(always)]
    fn is_in_range(self) -> bool {
        self.is_finite()
    }

    #[inline(always)]
    fn times(self, other: Self) -> Self {
        self * other
    }

    #[inline(always)]
    fn sum_of(products: impl Iterator<Item = [Self; 2]> + Clone, sum: &mut ExactSum) -> Self {
        leading_sum(products.clone()).unwrap_or_else(|| {
            products.for_each(|[a, b]| sum.add_product(a, b));
            sum.take()
        })
    }
}

impl Real for Wide {
    #[inline(always)]
    fn to_wide(self) -> Self {
        self
    }

    #[inline(always)]
    fn from_wide(value: Self) -> Self {
        value
    }

    #[inline(always)]
    fn is_in_range(self) -> bool {
        self.exponent().abs() <= MAX_CARRIED_EXPONENT
    }

    #[inline(always)]
    fn times(self, other: Self) -> Self {
        self.times(other)
    }

    #[inline(always)]
    fn sum_of(products: impl Iterator<Item = [Self; 2]> + Clone, sum: &mut ExactSum) -> Self {
        products.for_each(|[a, b]| sum.add_wide_product(a, b));
        sum.take_wide()
    }
}

/// A real number, or a real and an imaginary *component*. The default is zero.
pub(crate) trait Value: Copy + Default + PartialEq + Send + Sync + 'static {
    type Real: Real;
    /// The same kind of number, with extra precision.
    type Carried: Value<Real = Wide>;
    const COMPONENTS: usize;

    fn component(self, at: usize) -> Self::Real;
    fn from_components(component: impl FnMut(usize) -> Self::Real) -> Self;

    #[inline(always)]
    fn components(self) -> impl Iterator<Item = Self::Real> {
        (0..Self::COMPONENTS).map(move |at| self.component(at))
    }

    #[inline(always)]
    fn vanishes(self) -> bool {
        self == Self::default()
    }

    /// The same number in another format, after `change` of each component.
    #[inline(always)]
    fn convert<U: Value>(self, change: impl Fn(Wide) -> Wide) -> U {
        U::from_components(|at| Real::from_wide(change(self.component(at).to_wide())))
    }

    /// One product, with each component rounded once.
    #[inline(always)]
    fn product(a: Self, b: Self, sum: &mut ExactSum) -> Self {
        if Self::COMPONENTS == 1 {
            return Self::from_components(|_| a.component(0).times(b.component(0)));
        }
        Self::dot(std::iter::once([a, b]), sum)
    }

    /// The sum of some products, with each component rounded once.
    #[inline(always)]
    fn dot(pairs: impl Iterator<Item = [Self; 2]> + Clone, sum: &mut ExactSum) -> Self {
        Self::from_components(|at| {
            let by_real = pairs.clone().map(|[a, b]| [a.component(0), b.component(at)]);
            if Self::COMPONENTS == 1 {
                return Real::sum_of(by_real, sum);
            }
            let by_imaginary = pairs.clone().map(|[a, b]| {
                [a.component(1), if at == 0 { -b.component(1) } else { b.component(0) }]
            });
            Real::sum_of(by_real.chain(by_imaginary), sum)
        })
    }

    /// The magnitude, to within 2^-51 of itself. It is the same on every machine, which a
    /// library's `hypot` need not be.
    #[inline]
    fn magnitude(self) -> Wide {
        let mut parts = self.components().map(Real::to_wide).filter(|part| !part.is_zero());
        let first = parts.next().unwrap_or_default();
        let Some(second) = parts.next() else {
            return if first.is_negative() { -first } else { first };
        };
        let scale = first.exponent().max(second.exponent());
        let [x, y] = [first, second].map(|part| part.scaled(-scale).to_double());
        Wide::from((x * x + y * y).sqrt()).scaled(scale)
    }
}

impl<R: Real + 'static> Value for R {
    type Real = R;
    type Carried = Wide;
    const COMPONENTS: usize = 1;

    #[inline(always)]
    fn component(self, _: usize) -> R {
        self
    }

    #[inline(always)]
    fn from_components(mut component: impl FnMut(usize) -> R) -> R {
        component(0)
    }
}

impl<R: Real + 'static> Value for Complex<R> {
    type Real = R;
    type Carried = Complex<Wide>;
    const COMPONENTS: usize = 2;

    #[inline(always)]
    fn component(self, at: usize) -> R {
        if at == 0 { self.re } else { self.im }
    }

    #[inline(always)]
    fn from_components(mut component: impl FnMut(usize) -> R) -> Self {
        Self { re: component(0), im: component(1) }
    }
}

/// Whether no component is infinite or NaN.
#[inline(always)]
pub(super) fn is_finite<T: Scalar>(value: T) -> bool {
    value.components().all(f64::is_finite)
}

/// The least and the greatest [`Wide::exponent`] of the components of some values, not all zero.
pub(super) fn exponents<V: Value>(values: &[V]) -> [i64; 2] {
    let mut ends = [i64::MAX, i64::MIN];
    for part in values.iter().flat_map(|value| value.components()).map(Real::to_wide) {
        if !part.is_zero() {
            ends = [ends[0].min(part.exponent()), ends[1].max(part.exponent())];
        }
    }
    ends
}

/// The powers of two that an [`ExactSum`] needs, for products of values with these exponents.
pub(super) fn product_powers([a, b]: [[i64; 2]; 2]) -> Range<i64> {
    a[0] + b[0] - 2 * i64::from(u128::BITS)..a[1] + b[1]
}
