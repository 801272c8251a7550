//! Linear functions of a key's fields.

use lacunary_reduce::Cpu;
use lacunary_reduce::key::{self, Keys};
use lacunary_transform::Int;

use crate::group::field_range;
use crate::storage::{Axis, Column, Layout, PointSet};

/// Measures of up to this many bits are words, with room for sums and differences of a few.
pub(super) const WORD_BITS: u64 = 60;
/// Keys are taken this many at a time, so that each column finds them in the cache.
const RUN: usize = 1 << 10;

/// Σ weight × field, over some of a layout's columns. Under addition, the measure of a pair's key
/// is the sum of its two keys' measures.
#[derive(Clone, Debug)]
pub(crate) struct Measure {
    terms: Vec<(Column, Int)>,
    /// The same terms, if every measure fits a word.
    words: Option<Vec<WordTerm>>,
}

#[derive(Clone, Copy, Debug)]
struct WordTerm {
    shift: u64,
    mask: u64,
    weight: i64,
}

impl Measure {
    /// The measure of the fields, and the constant that makes it Σ weight × coordinate. A column
    /// that the layout lacks counts as 0.
    pub(crate) fn of_coordinates(weights: &[(usize, Int)], layout: &Layout) -> (Self, Int) {
        let mut constant = Int::ZERO;
        let mut terms = Vec::new();
        for (at, weight) in weights {
            let Some(column) = layout.columns.get(*at) else { continue };
            constant += &(weight * &column.axis.offset);
            if column.bits > 0 {
                terms.push((column.clone(), weight * &column.axis.stride));
            }
        }
        (Self::new(terms), constant)
    }

    /// One column's field.
    pub(crate) fn of_field(column: &Column) -> Self {
        Self::new(vec![(column.clone(), Int::ONE)])
    }

    fn new(terms: Vec<(Column, Int)>) -> Self {
        let spread: Int =
            terms.iter().map(|(column, weight)| &weight.abs() * &column.axis.extent).sum();
        let word_term = |(column, weight): &(Column, Int)| {
            let weight = i64::try_from(weight).ok()?;
            Some(WordTerm { shift: column.shift, mask: column.word_mask(), weight })
        };
        let words = (spread.bits() <= WORD_BITS).then(|| terms.iter().map(word_term).collect());
        Self { words: words.flatten(), terms }
    }

    /// The columns that count, each with its weight.
    pub(crate) fn terms(&self) -> &[(Column, Int)] {
        &self.terms
    }

    #[inline]
    pub(crate) fn of(&self, key: &[u64]) -> Int {
        match &self.words {
            Some(terms) => {
                let field = |term: &WordTerm| (key::window(key, term.shift) & term.mask) as i64;
                terms.iter().map(|term| term.weight * field(term)).sum::<i64>().into()
            }
            None => self.terms.iter().map(|(column, weight)| weight * &column.field(key)).sum(),
        }
    }

    /// Each key's measure, if they are words.
    pub(crate) fn words(&self, keys: Keys<'_>, cpu: Cpu) -> Option<Vec<i64>> {
        let terms = self.words.as_ref()?;
        let mut measures = vec![0; keys.len()];
        for (measures, keys) in measures.chunks_mut(RUN).zip(keys.chunks(RUN)) {
            add_measures(terms, keys, measures, cpu);
        }
        Some(measures)
    }

    /// The least and the greatest measure in the layout's box.
    pub(crate) fn box_range(&self) -> [Int; 2] {
        let mut range = [Int::ZERO; 2];
        for (column, weight) in &self.terms {
            range[usize::from(!weight.is_negative())] += &(weight * &column.axis.extent);
        }
        range
    }

    /// The least and the greatest measure among some keys, of which there is at least one.
    pub(crate) fn range(&self, keys: Keys<'_>, cpu: Cpu) -> [Int; 2] {
        let Some(terms) = &self.words else {
            let first = self.of(keys.get(0));
            let measures = keys.iter().map(|key| self.of(key));
            return measures.fold([first.clone(), first], |[least, most], measure| {
                [least.min(measure.clone()), most.max(measure)]
            });
        };
        let mut range = [i64::MAX, i64::MIN];
        let mut buffer = vec![0; keys.len().min(RUN)];
        for keys in keys.chunks(RUN) {
            let measures = &mut buffer[..keys.len()];
            measures.fill(0);
            add_measures(terms, keys, measures, cpu);
            let [least, most] = word_range(measures, cpu);
            range = [range[0].min(least), range[1].max(most)];
        }
        range.map(Int::from)
    }
}

/// The least and the greatest of some words.
pub(super) fn word_range(words: &[i64], cpu: Cpu) -> [i64; 2] {
    cpu.simd.vectorize(
        #[inline(always)]
        || {
            let mut least = i64::MAX;
            let mut most = i64::MIN;
            for &word in words {
                least = least.min(word);
                most = most.max(word);
            }
            [least, most]
        },
    )
}

fn add_measures(terms: &[WordTerm], keys: Keys<'_>, measures: &mut [i64], cpu: Cpu) {
    cpu.simd.vectorize(
        #[inline(always)]
        || {
            for &WordTerm { shift, mask, weight } in terms {
                match keys.words() {
                    // Vectors cannot multiply words, and the weight is nearly always 1.
                    Some(words) if weight == 1 => {
                        for (measure, word) in measures.iter_mut().zip(words) {
                            *measure += (word >> shift & mask) as i64;
                        }
                    }
                    _ => {
                        for (measure, key) in measures.iter_mut().zip(keys.iter()) {
                            *measure += weight * (key::window(key, shift) & mask) as i64;
                        }
                    }
                }
            }
        },
    );
}

/// Shrinks each axis to the coordinates that the set has. A part is stored in the box of the whole
/// product, which would otherwise double with every further product.
pub(crate) fn tighten(set: &mut PointSet, cpu: Cpu) {
    if set.is_empty() {
        return *set = PointSet::empty(set.dims());
    }
    let keys = set.keys.view();
    let layout = Layout::new(set.layout.columns.iter().map(|column| {
        let [least, most] = match column.bits {
            0 => return column.axis.clone(),
            // The top field is in the order of the keys.
            bits if column.shift + bits >= keys.last_bits() => {
                [0, keys.len() - 1].map(|at| column.field(keys.get(at)))
            }
            1..=64 => field_range(keys, column.shift, column.word_mask(), cpu.simd).map(Int::from),
            _ => Measure::of_field(column).range(keys, cpu),
        };
        let offset = column.axis.coordinate(&least);
        Axis { offset, stride: column.axis.stride.clone(), extent: most - least }
    }));
    if let std::borrow::Cow::Owned(keys) =
        set.repack(&layout, &layout.corner(), layout.width(), cpu)
    {
        set.keys = keys;
    }
    set.layout = layout;
}
