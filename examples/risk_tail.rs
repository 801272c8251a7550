//! The far tail of the total loss on a thousand loans, each with its own size and risk of default.
//! An FFT's rounding would swamp every chance below about 1e-16.

use lacunary::float::{FloatVec, MultiProduct};
use lacunary::{Error, Options};

/// The chance that a loan defaults, from 0.1% to 5%, and its size, from 10,000 to 1,000,000.
fn loan(number: u32) -> (f64, u32) {
    let risk = f64::from(1 + number * 37 % 50) / 1000.0;
    (risk, 1000 * (10 + number * 7919 % 991))
}

/// The chance of each total loss.
fn losses() -> Result<FloatVec, Error> {
    let loans = (0..1000).map(loan);
    let outcomes = loans.map(|(risk, size)| FloatVec::from_terms([(0, 1.0 - risk), (size, risk)]));
    let outcomes = outcomes.collect::<Result<Vec<_>, _>>()?;
    Ok(MultiProduct::new(&outcomes).run(&Options::new())?.0)
}

/// The chance of losing `amount` or more. The smallest chances are added first.
fn tail(losses: &FloatVec, amount: u32) -> f64 {
    let large = losses.terms().rev().take_while(|(loss, _)| loss.get(0) >= Some(amount.into()));
    large.map(|(_, chance)| chance).sum()
}

fn main() -> Result<(), Error> {
    let losses = losses()?;
    for millions in [20, 30, 50, 100, 200] {
        let chance = tail(&losses, millions * 1_000_000);
        println!("the chance of losing {millions} million or more is {chance:.12e}");
    }
    Ok(())
}

/// Weighting each loss by e^(loss/size) gives a sum whose value is known, and which the far tail
/// dominates.
#[test]
fn the_tail_has_the_right_exponential_moment() {
    const SIZE: f64 = 350_000.0;
    let losses = losses().unwrap();
    let weighted = losses.terms().map(|(loss, chance)| {
        (chance.ln() + f64::from(loss.to_vec::<u32>().unwrap()[0]) / SIZE).exp()
    });
    let loans = (0..1000).map(loan);
    let expected = loans.map(|(risk, size)| 1.0 - risk + risk * (f64::from(size) / SIZE).exp());
    assert!((weighted.sum::<f64>() / expected.product::<f64>() - 1.0).abs() < 1e-11);
    assert!((tail(&losses, 0) - 1.0).abs() < 1e-11);
}
