//! Orders of work that depend on the factors' indices alone. Products that round at each step need
//! them, so that no option changes their result.
//!
//! Each step names its two operands. The factors are numbered first, and then the steps' products.

use super::cost::product_nanoseconds;
use super::least_size::groups;
use super::order::Order;
use super::sketch::Sketch;
use crate::method::Method;
use crate::product::algebra::Algebra;
use crate::product::rule::Rule;
use crate::storage::PointSet;

fn sketch(set: &PointSet, rule: &Rule) -> Sketch {
    Sketch::new(set, &Algebra { rule: rule.clone(), ..Algebra::default() })
}

/// For some non-empty factors.
pub(crate) fn steps_for_product(sets: &[&PointSet], rule: &Rule) -> Vec<[usize; 2]> {
    let sketches: Vec<Sketch> = sets.iter().map(|set| sketch(set, rule)).collect();
    Order::new(&sketches, &groups(sets), Method::Auto, f64::INFINITY).steps
}

/// For a positive power of a non-empty base. It follows the exponent's bits, and doubles each power
/// by a square or by products with the base, whichever is faster.
pub(crate) fn steps_for_power(base: &PointSet, exponent: u64, rule: &Rule) -> Vec<[usize; 2]> {
    let base = sketch(base, rule);
    let mut steps = Vec::new();
    for bit in (0..exponent.ilog2()).rev() {
        let reached = exponent >> (bit + 1);
        let mut by_base = exponent >> bit & 1;
        if is_faster_by_base(&base, reached) {
            by_base += reached;
        } else {
            steps.push([steps.len(); 2]);
        }
        (0..by_base).for_each(|_| steps.push([steps.len(), 0]));
    }
    steps
}

/// Whether products with the base double this power faster than its square does.
fn is_faster_by_base(base: &Sketch, reached: u64) -> bool {
    let square = nanoseconds(base, [reached as f64; 2]);
    // The first of those products is the smallest.
    if reached as f64 * nanoseconds(base, [reached as f64, 1.0]) >= square {
        return false;
    }
    (reached..2 * reached).map(|power| nanoseconds(base, [power as f64, 1.0])).sum::<f64>() < square
}

/// The time to multiply two powers.
fn nanoseconds(base: &Sketch, exponents: [f64; 2]) -> f64 {
    let product = base.power(exponents[0] + exponents[1]).size();
    product_nanoseconds(exponents.map(|own| base.power(own).size()), product, Method::Auto)
}
