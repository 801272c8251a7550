//! The result of arithmetic between an integer and a primitive.

use std::cmp::Ordering;
use std::{fmt, ops};

use super::convert::Primitive;
use super::scalar::Int;

/// The value of a sum, difference or product of a borrowed [`Int`] and a primitive on its right.
///
/// It goes on to combine and compare with any integer, which an `Int` itself cannot do without
/// making `x == 9.into()` ambiguous. It dereferences to an `Int`, and becomes one with `into`.
///
/// ```
/// use lacunary_transform::Int;
///
/// let x = Int::from(-7);
/// assert!(&x * 3 + 1 == -20);
/// assert_eq!((&x * 3 + 1).abs(), 20.into());
/// let y: Int = (&x * 3 + 1).into();
/// assert_eq!(y, 1 + 3 * &x);
/// ```
#[derive(Clone)]
pub struct IntExpr(Int);

impl From<IntExpr> for Int {
    #[inline]
    fn from(expression: IntExpr) -> Self {
        expression.0
    }
}

impl ops::Deref for IntExpr {
    type Target = Int;

    fn deref(&self) -> &Int {
        &self.0
    }
}

/// An operator with an expression on either side.
macro_rules! operator {
    ($trait:ident, $method:ident) => {
        impl<T: Into<Int>> ops::$trait<T> for IntExpr {
            type Output = Self;

            #[inline]
            fn $method(self, other: T) -> Self {
                Self(<Int as ops::$trait<Int>>::$method(self.0, other.into()))
            }
        }

        operator!($trait, $method; &Int, i8, i16, i32, i64, i128, isize, u8, u16, u32, u64, u128, usize);
    };
    ($trait:ident, $method:ident; $($left:ty),*) => {$(
        impl ops::$trait<IntExpr> for $left {
            type Output = IntExpr;

            #[inline]
            fn $method(self, other: IntExpr) -> IntExpr {
                IntExpr(ops::$trait::$method(self, other.0))
            }
        }
    )*};
}

operator!(Add, add);
operator!(Sub, sub);
operator!(Mul, mul);
operator!(Div, div);
operator!(Rem, rem);

/// An operator that starts an expression, and the assignment that takes one.
macro_rules! start {
    ($trait:ident, $method:ident, $assign_trait:ident, $assign:ident) => {
        impl<P: Primitive> ops::$trait<P> for &Int {
            type Output = IntExpr;

            #[inline]
            fn $method(self, other: P) -> IntExpr {
                IntExpr(<&Int as ops::$trait<&Int>>::$method(self, &other.into()))
            }
        }

        impl ops::$assign_trait<IntExpr> for Int {
            #[inline]
            fn $assign(&mut self, other: IntExpr) {
                ops::$assign_trait::$assign(self, other.0);
            }
        }
    };
}

start!(Add, add, AddAssign, add_assign);
start!(Sub, sub, SubAssign, sub_assign);
start!(Mul, mul, MulAssign, mul_assign);

impl ops::Neg for IntExpr {
    type Output = Self;

    fn neg(self) -> Self {
        Self(-self.0)
    }
}

impl<T: Into<Int> + Clone> PartialEq<T> for IntExpr {
    fn eq(&self, other: &T) -> bool {
        self.0 == other.clone().into()
    }
}

impl<T: Into<Int> + Clone> PartialOrd<T> for IntExpr {
    fn partial_cmp(&self, other: &T) -> Option<Ordering> {
        Some(self.0.cmp(&other.clone().into()))
    }
}

impl fmt::Display for IntExpr {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&self.0, formatter)
    }
}

impl fmt::Debug for IntExpr {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(&self.0, formatter)
    }
}
