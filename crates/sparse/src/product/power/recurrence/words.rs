//! The recurrence while every sum fits two words, and every factor of one fits a word.

use lacunary_transform::{Int, IntVec, limbs};

use super::values::{Equation, Pair, Values};

struct Row {
    value: i64,
    weight: i64,
}

pub(super) struct Words {
    first: i64,
    exponent: i64,
    rows: Vec<Row>,
    values: Vec<i128>,
    weights: Vec<i64>,
}

fn low(value: &Int) -> i128 {
    value.with_limbs(limbs::low_i128)
}

impl Words {
    pub(super) fn new(equation: &Equation, start: &Int) -> Self {
        let rows = equation.rows.iter();
        let rows =
            rows.map(|row| Row { value: low(&row.value) as i64, weight: low(&row.weight) as i64 });
        Self {
            first: low(&equation.first) as i64,
            exponent: equation.exponent as i64,
            rows: rows.collect(),
            values: vec![low(start)],
            weights: vec![0],
        }
    }
}

impl Values for Words {
    #[inline(always)]
    fn next(&mut self, pairs: &[Pair], output: &mut IntVec) -> bool {
        let mut sum = 0;
        for pair in pairs {
            let row = &self.rows[pair.row];
            let factor = row.value * (self.exponent * row.weight - self.weights[pair.term]);
            sum += i128::from(factor) * self.values[pair.term];
        }
        if sum == 0 {
            return false;
        }
        let weight = self.weights[pairs[0].term] + self.rows[pairs[0].row].weight;
        let value = sum / i128::from(self.first * weight);
        self.values.push(value);
        self.weights.push(weight);
        output.push_limbs(&[value as u64, (value >> 64) as u64]);
        true
    }

    fn forget(&mut self, terms: usize) {
        self.values.drain(..terms);
        self.weights.drain(..terms);
    }

    fn bytes(&self) -> usize {
        size_of_val(&self.values[..]) + size_of_val(&self.weights[..])
    }
}
