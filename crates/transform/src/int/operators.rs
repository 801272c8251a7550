//! Rust's operators.
//!
//! An owned `Int` has exactly one `Add`, `Sub`, `Mul`, `PartialEq`, `PartialOrd` and `Sum`. A second
//! one would stop programs such as `x * 2.into()` from compiling.

use std::cmp::Ordering;
use std::iter::{Product, Sum};
use std::ops;

use super::convert::Primitive;
use super::scalar::{Int, Repr};
use crate::bigint;

/// An operator between two borrowed values, on `i128` where the result fits.
macro_rules! ring_operator {
    ($trait:ident, $method:ident, $checked:ident, $large:expr) => {
        impl ops::$trait<&Int> for &Int {
            type Output = Int;

            #[inline]
            fn $method(self, other: &Int) -> Int {
                if let (Repr::Small(a), Repr::Small(b)) = (&self.0, &other.0)
                    && let Some(result) = i128::$checked(*a, *b)
                {
                    return result.into();
                }
                Int::from($large(&*self.big(), &*other.big()))
            }
        }
    };
}

ring_operator!(Add, add, checked_add, ops::Add::add);
ring_operator!(Sub, sub, checked_sub, ops::Sub::sub);
ring_operator!(Mul, mul, checked_mul, bigint::mul_signed);

impl ops::Div<&Int> for &Int {
    type Output = Int;

    fn div(self, divisor: &Int) -> Int {
        self.checked_div(divisor).expect("attempt to divide by zero")
    }
}

impl ops::Rem<&Int> for &Int {
    type Output = Int;

    fn rem(self, divisor: &Int) -> Int {
        self.checked_rem(divisor).expect("attempt to divide by zero")
    }
}

/// One form of an operator, which turns both operands into borrowed values.
macro_rules! form {
    ($trait:ident, $method:ident, $(<$primitive:ident>)? |$a:ident: $left:ty, $b:ident: $right:ty| $x:expr, $y:expr) => {
        impl$(<$primitive: Primitive>)? ops::$trait<$right> for $left {
            type Output = Int;

            #[inline]
            fn $method(self, $b: $right) -> Int {
                let $a = self;
                <&Int as ops::$trait<&Int>>::$method($x, $y)
            }
        }
    };
}

/// The forms that every operator has.
macro_rules! forms {
    ($trait:ident, $method:ident, $assign_trait:ident, $assign:ident) => {
        form!($trait, $method, |a: Int, b: Int| &a, &b);
        form!($trait, $method, |a: &Int, b: Int| a, &b);
        forms!($trait, $method; i8, i16, i32, i64, i128, isize, u8, u16, u32, u64, u128, usize);

        impl ops::$assign_trait<&Int> for Int {
            #[inline]
            fn $assign(&mut self, other: &Int) {
                *self = ops::$trait::$method(&*self, other);
            }
        }

        impl ops::$assign_trait<Int> for Int {
            #[inline]
            fn $assign(&mut self, other: Int) {
                *self = ops::$trait::$method(&*self, other);
            }
        }

        impl<P: Primitive> ops::$assign_trait<P> for Int {
            #[inline]
            fn $assign(&mut self, other: P) {
                *self = <&Int as ops::$trait<&Int>>::$method(self, &other.into());
            }
        }
    };
    ($trait:ident, $method:ident; $($type:ty),*) => {$(
        form!($trait, $method, |a: $type, b: Int| &a.into(), &b);
        form!($trait, $method, |a: $type, b: &Int| &a.into(), b);
    )*};
}

forms!(Add, add, AddAssign, add_assign);
forms!(Sub, sub, SubAssign, sub_assign);
forms!(Mul, mul, MulAssign, mul_assign);
forms!(Div, div, DivAssign, div_assign);
forms!(Rem, rem, RemAssign, rem_assign);
form!(Div, div, |a: Int, b: &Int| &a, b);
form!(Rem, rem, |a: Int, b: &Int| &a, b);
form!(Div, div, <P> |a: &Int, b: P| a, &b.into());
form!(Rem, rem, <P> |a: &Int, b: P| a, &b.into());
form!(Div, div, <P> |a: Int, b: P| &a, &b.into());
form!(Rem, rem, <P> |a: Int, b: P| &a, &b.into());

fn shift_amount(amount: impl Primitive) -> usize {
    amount.try_into().ok().expect("attempt to shift by a negative or huge amount")
}

impl<P: Primitive> ops::Shl<P> for &Int {
    type Output = Int;

    fn shl(self, amount: P) -> Int {
        let amount = shift_amount(amount);
        match self.0 {
            Repr::Small(value) if self.bits().saturating_add(amount as u64) < 128 => {
                (value << amount).into()
            }
            _ => (&*self.big() << amount).into(),
        }
    }
}

impl<P: Primitive> ops::Shr<P> for &Int {
    type Output = Int;

    fn shr(self, amount: P) -> Int {
        let amount = shift_amount(amount);
        match &self.0 {
            Repr::Small(value) => (value >> amount.min(127)).into(),
            Repr::Large(value) => (&**value >> amount).into(),
        }
    }
}

macro_rules! shift_forms {
    ($trait:ident, $method:ident, $assign_trait:ident, $assign:ident) => {
        impl<P: Primitive> ops::$trait<P> for Int {
            type Output = Int;

            fn $method(self, amount: P) -> Int {
                ops::$trait::$method(&self, amount)
            }
        }

        impl<P: Primitive> ops::$assign_trait<P> for Int {
            fn $assign(&mut self, amount: P) {
                *self = ops::$trait::$method(&*self, amount);
            }
        }
    };
}

shift_forms!(Shl, shl, ShlAssign, shl_assign);
shift_forms!(Shr, shr, ShrAssign, shr_assign);

impl ops::Neg for &Int {
    type Output = Int;

    #[inline]
    fn neg(self) -> Int {
        &Int::ZERO - self
    }
}

impl ops::Neg for Int {
    type Output = Int;

    #[inline]
    fn neg(self) -> Int {
        -&self
    }
}

macro_rules! comparisons {
    ($($type:ty),*) => {$(
        impl PartialEq<$type> for &Int {
            #[inline]
            fn eq(&self, other: &$type) -> bool {
                **self == Int::from(other)
            }
        }

        impl PartialOrd<$type> for &Int {
            #[inline]
            fn partial_cmp(&self, other: &$type) -> Option<Ordering> {
                Some(Int::cmp(self, &other.into()))
            }
        }
    )*};
}

comparisons!(i8, i16, i32, i64, i128, isize, u8, u16, u32, u64, u128, usize);

impl Sum for Int {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.fold(Self::ZERO, ops::Add::add)
    }
}

impl Product for Int {
    /// Multiplies partial products of like size, so that many factors take quasi-linear time.
    fn product<I: Iterator<Item = Self>>(factors: I) -> Self {
        let mut partials: Vec<Self> = Vec::new();
        for mut factor in factors {
            while let Some(partial) = partials.pop_if(|last| last.bits() <= 2 * factor.bits()) {
                factor *= partial;
            }
            partials.push(factor);
        }
        partials.into_iter().rfold(Self::ONE, ops::Mul::mul)
    }
}
