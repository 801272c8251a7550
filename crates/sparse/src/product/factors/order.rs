//! The order in which to multiply many factors.
//!
//! Joining the two smallest again and again gives a balanced tree, which is quasi-linear. But where
//! the terms multiply quickly, two halves cost more to join than it costs to take one half's
//! factors into the other one by one. Each join takes the cheaper of the two ways.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::cost::{Size, part_nanoseconds, product_nanoseconds};
use super::sketch::Sketch;
use crate::method::Method;

/// Taking factors one by one holds two vectors of nearly the full size, and working space.
const CHAIN_COPIES: f64 = 3.0;

#[derive(Clone, Debug, PartialEq)]
pub(in crate::product) struct Order {
    /// The operands of each product. The factors are numbered first, and then these products.
    pub(super) steps: Vec<[usize; 2]>,
    pub(in crate::product) nanoseconds: f64,
}

impl Order {
    /// Each group of factors is multiplied by itself first. There is at least one factor.
    pub(super) fn new(
        factors: &[Sketch],
        groups: &[Vec<usize>],
        method: Method,
        max_bytes: f64,
    ) -> Self {
        let mut planner = Planner { factors, method, max_bytes, joins: Vec::new() };
        let mut products = Vec::new();
        for group in groups {
            let leaves = group.iter().map(|&at| Subtree::leaf(at, &factors[at]));
            products.extend(planner.join_all(leaves.collect()));
        }
        let nanoseconds = planner.join_all(products).map_or(0.0, |root| root.nanoseconds);
        Self { steps: planner.steps(), nanoseconds }
    }
}

/// The product of some of the factors.
struct Subtree {
    /// Its number among the factors and then the joins.
    node: usize,
    factors: Vec<usize>,
    sketch: Sketch,
    size: Size,
    nanoseconds: f64,
}

impl Subtree {
    fn leaf(node: usize, sketch: &Sketch) -> Self {
        let size = sketch.size();
        Self { node, factors: vec![node], sketch: sketch.clone(), size, nanoseconds: 0.0 }
    }
}

/// One node, times each of some others in turn.
struct Join {
    start: usize,
    others: Vec<usize>,
}

struct Planner<'a> {
    factors: &'a [Sketch],
    method: Method,
    max_bytes: f64,
    joins: Vec<Join>,
}

impl Planner<'_> {
    /// Joins the two smallest until one is left. Of equal ones, the oldest go first.
    fn join_all(&mut self, subtrees: Vec<Subtree>) -> Option<Subtree> {
        let mut queue: BinaryHeap<_> =
            subtrees.iter().enumerate().map(|(at, subtree)| rank(subtree, at)).collect();
        let mut subtrees: Vec<Option<Subtree>> = subtrees.into_iter().map(Some).collect();
        loop {
            let Reverse((_, first)) = queue.pop()?;
            let smaller = subtrees[first].take()?;
            let Some(Reverse((_, second))) = queue.pop() else { return Some(smaller) };
            let joined = self.join(subtrees[second].take()?, smaller);
            queue.push(rank(&joined, subtrees.len()));
            subtrees.push(Some(joined));
        }
    }

    fn join(&mut self, larger: Subtree, smaller: Subtree) -> Subtree {
        let mut sketch = larger.sketch.clone();
        sketch.multiply(&smaller.sketch);
        let size = sketch.size();
        let mut others = vec![smaller.node];
        let joined = larger.factors.len() + smaller.factors.len();
        let mut nanoseconds =
            smaller.nanoseconds + self.step([larger.size, smaller.size], size, joined);
        if smaller.factors.len() > 1
            && CHAIN_COPIES * size.bytes() <= self.max_bytes
            && let Some(chain) = self.one_by_one(&larger, &smaller.factors, nanoseconds)
        {
            others.clone_from(&smaller.factors);
            nanoseconds = chain;
        }
        let node = self.factors.len() + self.joins.len();
        self.joins.push(Join { start: larger.node, others });
        let mut factors = larger.factors;
        factors.extend(smaller.factors);
        Subtree { node, factors, sketch, size, nanoseconds: larger.nanoseconds + nanoseconds }
    }

    /// The time of the product that brings so many of the factors together.
    fn step(&self, operands: [Size; 2], product: Size, joined: usize) -> f64 {
        let share = if joined == self.factors.len() { self.factors[0].last_share } else { 1.0 };
        part_nanoseconds(operands, product_nanoseconds(operands, product, self.method), share)
    }

    /// The time to multiply by each factor in turn, if that is less than `to_beat`.
    fn one_by_one(&self, start: &Subtree, factors: &[usize], to_beat: f64) -> Option<f64> {
        let mut sketch = start.sketch.clone();
        let mut size = start.size;
        let mut nanoseconds = 0.0;
        for (done, &factor) in factors.iter().enumerate() {
            let operands = [size, self.factors[factor].size()];
            sketch.multiply(&self.factors[factor]);
            size = sketch.size();
            let step = self.step(operands, size, start.factors.len() + done + 1);
            // The later steps are larger, unless the last makes only a part.
            let left = factors.len() - done - usize::from(sketch.last_share < 1.0);
            if nanoseconds + step * left.max(1) as f64 >= to_beat {
                return None;
            }
            nanoseconds += step;
        }
        Some(nanoseconds)
    }

    /// The products of the joins that the last one needs.
    fn steps(&self) -> Vec<[usize; 2]> {
        let leaves = self.factors.len();
        let mut is_needed = vec![false; leaves + self.joins.len()];
        is_needed[leaves + self.joins.len() - 1] = true;
        for (at, join) in self.joins.iter().enumerate().rev() {
            if is_needed[leaves + at] {
                is_needed[join.start] = true;
                join.others.iter().for_each(|&other| is_needed[other] = true);
            }
        }
        let mut operand_of: Vec<usize> = (0..is_needed.len()).collect();
        let mut steps = Vec::new();
        for (join, node) in self.joins.iter().zip(leaves..).filter(|(_, node)| is_needed[*node]) {
            operand_of[node] = operand_of[join.start];
            for &other in &join.others {
                steps.push([operand_of[node], operand_of[other]]);
                operand_of[node] = leaves + steps.len() - 1;
            }
        }
        steps
    }
}

/// Positive floats sort as their bits do.
fn rank(subtree: &Subtree, age: usize) -> Reverse<(u64, usize)> {
    Reverse((subtree.size.bytes().to_bits(), age))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::product::algebra::Algebra;
    use crate::storage::SparseVec;

    /// The most products that any of so many copies of a factor passes through.
    fn depth(factor: &SparseVec, copies: usize, max_bytes: f64) -> usize {
        let sketch = Sketch::new(factor, &Algebra::default().modulo(1_000_003.into()));
        let group = (0..copies).collect();
        let order = Order::new(&vec![sketch; copies], &[group], Method::Auto, max_bytes);
        assert_eq!(order.steps.len(), copies - 1);
        let mut depths = vec![0; copies];
        for [a, b] in order.steps {
            depths.push(depths[a].max(depths[b]) + 1);
        }
        depths[depths.len() - 1]
    }

    fn linear_form() -> SparseVec {
        (0..7)
            .map(|at| (std::array::from_fn::<_, 6, _>(|column| u8::from(column == at)), 1))
            .collect()
    }

    #[test]
    fn linear_factors_in_one_variable_make_a_shallow_tree() {
        assert!(depth(&SparseVec::from_terms([(0, 5), (1, 1)]), 20_000, 1e9) < 40);
    }

    #[test]
    fn short_factors_in_many_variables_go_one_by_one() {
        assert!(depth(&linear_form(), 24, 1e9) > 16);
    }

    #[test]
    fn a_product_that_barely_fits_is_made_from_halves() {
        assert!(depth(&linear_form(), 24, 1e6) < 16);
    }
}
