//! `Int` against `num-bigint`, on both sides of the width of an `i128`.

use lacunary_transform::{Error, Int};
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Euclid, Num, Signed, ToPrimitive, Zero};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

/// Values near zero and near powers of two, and values of any bits.
fn value() -> impl Strategy<Value = BigInt> {
    let exponent = prop::sample::select(vec![0_u32, 1, 63, 64, 126, 127, 128, 129, 300]);
    let edge = (exponent, -2..=2_i32, prop_oneof![Just(1), Just(-1)]).prop_map(
        |(exponent, offset, sign): (u32, i32, i32)| (BigInt::from(sign) << exponent) + offset,
    );
    let bytes = prop::collection::vec(any::<u8>(), 0..40);
    prop_oneof![edge, bytes.prop_map(|bytes| BigInt::from_signed_bytes_le(&bytes))]
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 2000, rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default()
    })]

    #[test]
    fn division_agrees(a in value(), b in value()) {
        let x = Int::from(&a);
        let y = Int::from(&b);
        prop_assert_eq!(x.gcd(&y), a.gcd(&b).into());
        prop_assert_eq!(x.lcm(&y), a.lcm(&b).into());
        prop_assert_eq!(x.is_multiple_of(&y), a.is_multiple_of(&b));
        if b.is_zero() {
            prop_assert_eq!((x.checked_div(&y), x.checked_rem(&y)), (None, None));
            prop_assert_eq!(x.div_mod_floor(&y), Err(Error::DivisionByZero));
        } else {
            prop_assert_eq!(&x / &y, (&a / &b).into());
            prop_assert_eq!(&x % &y, (&a % &b).into());
            prop_assert_eq!(x.div_floor(&y), a.div_floor(&b).into());
            prop_assert_eq!(x.mod_floor(&y), a.mod_floor(&b).into());
            prop_assert_eq!(x.div_euclid(&y), a.div_euclid(&b).into());
            prop_assert_eq!(x.rem_euclid(&y), a.rem_euclid(&b).into());
        }
    }

    #[test]
    fn primitives_agree(a in value(), small: i64, large: u128, shift in 0..200_u32) {
        let x = Int::from(&a);
        prop_assert_eq!(large - &x * small, Int::from(large - &a * small));
        prop_assert_eq!(&x < small, a < small.into());
        prop_assert_eq!(&x << shift, (&a << shift).into());
        prop_assert_eq!(&x >> shift, (&a >> shift).into());
        prop_assert_eq!(x.pow(shift % 9), a.pow(shift % 9).into());
        prop_assert_eq!(x.abs(), a.abs().into());
        prop_assert_eq!(x.signum(), a.signum().into());
        prop_assert_eq!(x.is_odd(), a.is_odd());
        prop_assert_eq!(x.to_f64(), a.to_f64());
        let radix = 2 + shift % 35;
        prop_assert_eq!(Int::from_str_radix(&a.to_str_radix(radix), radix), Ok(x));
    }

    #[test]
    fn products_of_many_agree(factors in prop::collection::vec(value(), 0..12)) {
        let product: Int = factors.iter().map(Int::from).product();
        prop_assert_eq!(product, factors.iter().product::<BigInt>().into());
    }
}

#[test]
fn bad_digits_and_radixes_are_refused() {
    for (text, radix) in
        [("12", 2), ("", 16), ("-", 16), ("1_0", 16), ("-+1", 16), ("0", 1), ("1", 37)]
    {
        assert_eq!(Int::from_str_radix(text, radix), Err(Error::NotInRadix(radix)));
    }
}

/// Each of these compiles only while the operator has no other impl that could apply.
#[test]
fn the_other_operand_needs_no_type() {
    let mut x = Int::from(5) * 2.into() + 1.into() - [Int::ONE].into_iter().sum();
    x += &1.into();
    assert_eq!(&x * &2.into(), 22.into());
    assert!(x > 10.into() && x == 11.into());
    assert_eq!([1, 2].into_iter().map(|term| term.into()).sum::<Int>(), 3.into());
    assert_eq!((&x * 3).bits(), 6);
}

#[test]
fn an_expression_goes_on_with_any_integer() {
    let mut x = Int::from(-7);
    assert!(&x * 3 + 1 == -20 && (&x - 1) / 3 % 5 < -1);
    assert_eq!(&x * 2 + &x * 3 - &x, Int::from(-28));
    assert_eq!(100 - -(&x + 1) * u128::MAX, Int::from(100) - 6 * Int::from(u128::MAX));
    x += &x * 2;
    assert_eq!((&x + 0).to_string(), "-21");
}

#[cfg(feature = "serde")]
#[test]
fn json_keeps_every_digit() {
    use lacunary_transform::IntVec;

    let values = IntVec::from([Int::from(-7), Int::ONE << 53, Int::from(10).pow(40)]);
    let json = serde_json::to_string(&values).unwrap();
    assert_eq!(json, format!(r#"[-7,"9007199254740992","1{}"]"#, "0".repeat(40)));
    assert_eq!(serde_json::from_str::<IntVec>(&json).unwrap(), values);
    assert_eq!(serde_json::from_str::<Int>("18446744073709551615").unwrap(), u64::MAX.into());
    for rounded in ["1.5", "1e3", "100000000000000000000000000001", r#""1.0""#] {
        assert!(serde_json::from_str::<Int>(rounded).is_err(), "{rounded}");
    }
}
