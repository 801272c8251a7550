//! An axis's title and ticks, in the file's own units.

use lacunary_sparse::Int;
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{FromPrimitive, Signed, ToPrimitive, Zero};

use super::canvas::Canvas;
use super::text::{shortened, text_width};
use crate::Rational;

/// The least pixels between two ticks of numbers, across and down.
const NUMBER_GAPS: [f64; 2] = [64.0, 28.0];
/// The pixels between two labels side by side, and those that a row of words takes.
const LABEL_GAP: f64 = 16.0;
const WORD_HEIGHT: f64 = 14.0;
/// Longer words are cut short.
const MAX_WORD_LETTERS: usize = 24;
/// Labels of more digits count from the first tick, whose value goes in the title.
const MAX_DIGITS: usize = 13;
/// A spacing of 10 to a power outside this range is labelled with an exponent.
const PLAIN_EXPONENTS: std::ops::RangeInclusive<i64> = -8..=8;
/// A tick is placed to within one unit of the coordinates over this.
const SUBDIVISIONS: u32 = 1024;

#[derive(Clone, Debug)]
pub(super) struct Tick {
    /// From the canvas's origin.
    pub(super) distance: f64,
    pub(super) label: String,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Ruler {
    pub(super) title: String,
    pub(super) ticks: Vec<Tick>,
}

impl Ruler {
    /// For a column in which coordinate i stands for `words[i]`. Where they would overlap, only
    /// every so many are labelled.
    pub(super) fn of_words(
        canvas: &Canvas,
        column: usize,
        title: String,
        words: &[String],
    ) -> Self {
        let axis = canvas.axes[column];
        let codes = words.iter().enumerate().filter_map(|(code, word)| {
            let distance = canvas.origin.distance(column, Some(code.into()));
            (axis.least..=axis.most).contains(&distance).then_some((distance, word))
        });
        let widths = codes.clone().map(|(_, word)| text_width(&shortened(word, MAX_WORD_LETTERS)));
        let room = if column == 0 { widths.fold(0.0, f64::max) + LABEL_GAP } else { WORD_HEIGHT };
        let every = (room / canvas.scale[column]).ceil().max(1.0) as usize;
        let ticks = codes
            .step_by(every)
            .map(|(distance, word)| Tick { distance, label: shortened(word, MAX_WORD_LETTERS) });
        Self { title, ticks: ticks.collect() }
    }

    /// For a column of numbers over `denominator`, with ticks at the multiples of the closest
    /// spacing whose labels do not overlap. The text must have the column.
    pub(super) fn of_numbers(
        canvas: &Canvas,
        column: usize,
        title: String,
        denominator: &Int,
    ) -> Self {
        let axis = canvas.axes[column];
        let origin = BigInt::from(&canvas.origin.0[column]);
        let ends = [axis.least, axis.most].map(|end| &origin + whole(end));
        let line = NumberLine { origin, denominator: denominator.into(), ends };
        let least_units = (NUMBER_GAPS[column] / canvas.scale[column]).max(1.0);
        for spacing in line.spacings_from(least_units) {
            let ruler = line.ruler(&spacing, &title);
            let widest = ruler.ticks.iter().map(|tick| text_width(&tick.label)).fold(0.0, f64::max);
            let gap = match &ruler.ticks[..] {
                [] => break,
                [_] => f64::INFINITY,
                [first, second, ..] => (second.distance - first.distance) * canvas.scale[column],
            };
            if column == 1 || gap >= widest + LABEL_GAP {
                return ruler;
            }
        }
        // No round number lies among the values.
        let least = Rational::lowest(line.ends[0].clone().into(), denominator.clone());
        Self { title, ticks: vec![Tick { distance: axis.least, label: least.to_string() }] }
    }
}

fn whole(value: f64) -> BigInt {
    BigInt::from_f64(value.ceil()).unwrap_or_default()
}

/// A column's coordinates, exactly.
struct NumberLine {
    origin: BigInt,
    denominator: BigInt,
    ends: [BigInt; 2],
}

/// A gap between ticks of `digit` × 10^`exponent` in the file's units, which is `units` / `parts`
/// in the coordinates.
struct Spacing {
    digit: u8,
    exponent: i64,
    units: BigInt,
    parts: BigInt,
}

impl NumberLine {
    /// The round spacings of at least this many units of the coordinates, in increasing order.
    fn spacings_from(&self, least_units: f64) -> impl Iterator<Item = Spacing> {
        let denominator_digits = self.denominator.bits() as f64 * std::f64::consts::LOG10_2;
        let first = (least_units.log10() - denominator_digits).floor() as i64;
        let round = (first..).flat_map(|exponent| [1, 2, 5].map(|digit| (digit, exponent)));
        let spacings = round.map(|(digit, exponent)| Spacing {
            digit,
            exponent,
            units: &self.denominator * digit * power_of_ten(exponent),
            parts: power_of_ten(-exponent),
        });
        let least_units = whole(least_units);
        spacings.skip_while(move |spacing| spacing.units < &least_units * &spacing.parts)
    }

    fn ruler(&self, spacing: &Spacing, title: &str) -> Ruler {
        let Spacing { digit, exponent, units, parts } = spacing;
        let first = Integer::div_ceil(&(&self.ends[0] * parts), units);
        let last = Integer::div_floor(&(&self.ends[1] * parts), units);
        let is_long = [&first, &last].iter().any(|end| end.abs().to_string().len() > MAX_DIGITS);
        let base = if is_long { first.clone() } else { BigInt::ZERO };
        let mut ruler = Ruler { title: title.to_owned(), ticks: Vec::new() };
        if is_long {
            let sign = if base.is_negative() { '+' } else { '−' };
            ruler.title += &format!(" {sign} {}", decimal(base.abs() * digit, *exponent));
        }
        let mut multiple = first;
        while multiple <= last {
            let fine = (&multiple * units - &self.origin * parts) * SUBDIVISIONS / parts;
            ruler.ticks.push(Tick {
                distance: fine.to_f64().unwrap_or(0.0) / f64::from(SUBDIVISIONS),
                label: decimal((&multiple - &base) * digit, *exponent),
            });
            multiple += 1;
        }
        ruler
    }
}

/// One for a negative exponent.
fn power_of_ten(exponent: i64) -> BigInt {
    num_traits::pow(BigInt::from(10), exponent.max(0) as usize)
}

/// `digits` × 10^`exponent`, exactly.
fn decimal(digits: BigInt, exponent: i64) -> String {
    if !PLAIN_EXPONENTS.contains(&exponent) && !digits.is_zero() {
        return format!("{digits}e{exponent}");
    }
    let sign = if digits.is_negative() { "-" } else { "" };
    let (units, rest) = (digits.abs() * power_of_ten(exponent)).div_rem(&power_of_ten(-exponent));
    if rest.is_zero() {
        return format!("{sign}{units}");
    }
    let fraction = format!("{rest:0>places$}", places = -exponent as usize);
    format!("{sign}{units}.{}", fraction.trim_end_matches('0'))
}
