//! How to treat each axis: a pure choice, by forecast time.

use num_integer::Integer;

use crate::kernel::cyclic::cyclic_buffer_len;

/// The columns in a panel, and the rows in a band of short axes: a whole number of any registers.
pub(super) const WIDTH: usize = 8;
/// A stage of radix r takes r/2 products a word, so an axis with a larger prime factor is padded.
const MAX_RADIX: usize = 256;
/// With no prime factor above this, padding an axis to twice its length cannot pay.
const CHEAP_RADIX: usize = 13;

// Nanoseconds for one word, fitted to tori of 10^4 to 5·10^6 cells on one core with AVX2.
/// A stage of radix 2 or 3 in all three transforms, and what each unit of a larger radix adds.
const STAGE_TIME: f64 = 1.0;
const RADIX_TIME: f64 = 0.55;
/// A layer of all three transforms of a long axis.
const LAYER_TIME: f64 = 0.7;
/// Moving a word into panels and bands, and back.
const MOVE_TIME: f64 = 14.0;
/// Not for a word, but for the calls that each row of a long axis makes.
const ROW_TIME: f64 = 1000.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Axis {
    pub(super) period: usize,
    /// The distance between neighbours in the caller's array.
    pub(super) stride: usize,
    /// The length of the transform: the period, or enough for the linear product.
    pub(super) len: usize,
}

/// The axes that run along a row of the matrix. They are never padded in it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Columns {
    /// Transformed by stages, eight rows at a time.
    Short(Vec<Axis>),
    /// Transformed one row at a time, by the kernel for long vectors.
    Long(Axis),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Layout {
    pub(super) rows: Vec<Axis>,
    pub(super) columns: Columns,
}

impl Axis {
    fn is_transformable(&self) -> bool {
        radices(self.len).all(|radix| radix <= MAX_RADIX)
    }

    fn padded(self) -> Self {
        Self { len: smooth_len(2 * self.period - 1), ..self }
    }

    fn time_per_word(&self) -> f64 {
        let large = radices(self.len).filter(|&radix| radix > 3).sum::<usize>();
        STAGE_TIME * radices(self.len).count() as f64 + RADIX_TIME * large as f64
    }
}

impl Columns {
    pub(super) fn axes(&self) -> &[Axis] {
        match self {
            Self::Short(axes) => axes,
            Self::Long(axis) => std::slice::from_ref(axis),
        }
    }
}

impl Layout {
    /// The fastest layout of a row-major array. There is a period, none is zero, and their product
    /// is at most 2^32.
    pub(crate) fn choose(periods: &[usize]) -> Self {
        let mut stride: usize = periods.iter().product();
        let mut axes = Vec::new();
        for &period in periods {
            stride /= period;
            axes.push(Axis { period, stride, len: period });
        }
        let mut candidates = Vec::new();
        for at in 0..axes.len() {
            let others = [&axes[..at], &axes[at + 1..]].concat();
            candidates.push(Self::padding_rows(others, Columns::Long(axes[at])));
            if axes[at..].iter().all(Axis::is_transformable) {
                let columns = Columns::Short(axes[at..].to_vec());
                candidates.push(Self::padding_rows(axes[..at].to_vec(), columns));
            }
        }
        let timed = candidates.into_iter().map(|layout| (layout.nanoseconds(), layout));
        timed.min_by(|a, b| a.0.total_cmp(&b.0)).expect("there is an axis").1
    }

    /// Pads each row axis that needs it, and then each that gains by it.
    fn padding_rows(mut rows: Vec<Axis>, columns: Columns) -> Self {
        for axis in rows.iter_mut().filter(|axis| !axis.is_transformable()) {
            *axis = axis.padded();
        }
        let mut best = Self { rows, columns };
        for at in 0..best.rows.len() {
            if radices(best.rows[at].len).any(|radix| radix > CHEAP_RADIX) {
                let mut padded = best.clone();
                padded.rows[at] = padded.rows[at].padded();
                if padded.nanoseconds() < best.nanoseconds() {
                    best = padded;
                }
            }
        }
        best
    }

    pub(crate) fn cells(&self) -> usize {
        self.rows.iter().map(|axis| axis.period).product::<usize>() * self.column_count()
    }

    /// With the padding.
    pub(super) fn row_count(&self) -> usize {
        self.rows.iter().map(|axis| axis.len).product()
    }

    pub(super) fn column_count(&self) -> usize {
        self.columns.axes().iter().map(|axis| axis.period).product()
    }

    /// The number that must divide the prime less one.
    pub(crate) fn order(&self) -> u64 {
        let mut order: u64 = 2;
        for axis in &self.rows {
            order = order.lcm(&(axis.len as u64));
        }
        match &self.columns {
            Columns::Short(axes) => {
                axes.iter().fold(order, |all, axis| all.lcm(&(axis.len as u64)))
            }
            Columns::Long(axis) => order.lcm(&(cyclic_buffer_len(axis.period) as u64)),
        }
    }

    pub(super) fn panel_words(&self) -> usize {
        self.row_count() * self.column_count().next_multiple_of(WIDTH)
    }

    pub(super) fn band_words(&self) -> usize {
        match self.columns {
            Columns::Short(_) => self.row_count().next_multiple_of(WIDTH) * self.column_count(),
            Columns::Long(_) => self.row_count() * self.column_count(),
        }
    }

    /// The time of a product modulo one prime.
    pub(crate) fn nanoseconds(&self) -> f64 {
        let along_rows: f64 = self.rows.iter().map(Axis::time_per_word).sum();
        let along_columns = match &self.columns {
            Columns::Short(axes) => {
                self.band_words() as f64 * axes.iter().map(Axis::time_per_word).sum::<f64>()
            }
            Columns::Long(axis) => {
                let len = cyclic_buffer_len(axis.period) as f64;
                self.row_count() as f64 * (ROW_TIME + LAYER_TIME * len * len.log2())
            }
        };
        self.panel_words() as f64 * (MOVE_TIME + along_rows) + along_columns
    }

    /// The words that a product holds beside its residues, on this many threads.
    pub(crate) fn scratch_words(&self, threads: usize) -> u64 {
        // Each stage's twiddles take two words, forward and back.
        const WORDS_PER_TWIDDLE: u64 = 4;
        let rows = self.row_count() as u64;
        let columns = self.column_count() as u64;
        let (buffer, bands) = match &self.columns {
            Columns::Short(_) => (columns * WIDTH as u64, rows.div_ceil(WIDTH as u64)),
            Columns::Long(axis) => (cyclic_buffer_len(axis.period) as u64, rows),
        };
        let mut twiddles: u64 = self.rows.iter().map(|axis| axis.len as u64).sum();
        if let Columns::Short(axes) = &self.columns {
            twiddles += axes.iter().map(|axis| axis.len as u64).sum::<u64>();
        }
        let matrices = 2 * self.panel_words() as u64 + self.band_words() as u64;
        let places = 2 * (rows + columns);
        matrices + places + WORDS_PER_TWIDDLE * twiddles + 2 * buffer * bands.min(threads as u64)
    }
}

/// The prime factors of `len`, from the least, each as often as it divides.
pub(super) fn radices(mut len: usize) -> impl Iterator<Item = usize> {
    let mut factor = 2;
    std::iter::from_fn(move || {
        if len <= 1 {
            return None;
        }
        while !len.is_multiple_of(factor) {
            factor = if factor > len / factor { len } else { factor + 1 };
        }
        len /= factor;
        Some(factor)
    })
}

/// The least 2^a·3^b that is not below `least`.
fn smooth_len(least: usize) -> usize {
    let powers_of_three = (0..=least.ilog(3) + 1).map(|exponent| 3_usize.pow(exponent));
    let lens = powers_of_three.map(|odd| odd * least.div_ceil(odd).next_power_of_two());
    lens.min().unwrap_or(least)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn short_axes_are_shared_out_with_no_padding() {
        let layout = Layout::choose(&[3; 10]);
        assert_eq!(layout.row_count() * layout.column_count(), 59_049);
        assert!(layout.row_count().min(layout.column_count()) >= 81);
        assert_eq!(layout.order(), 6);
    }

    #[test]
    fn a_long_axis_runs_along_the_rows_wherever_it_stands() {
        let layout = Layout::choose(&[3, 100_003, 5]);
        assert_eq!(
            layout.columns,
            Columns::Long(Axis { period: 100_003, stride: 5, len: 100_003 })
        );
        assert_eq!(layout.row_count(), 15);
    }

    #[test]
    fn only_an_axis_with_a_large_factor_is_padded() {
        let layout = Layout::choose(&[1009, 6, 1009]);
        let mut lens: Vec<usize> = layout.rows.iter().map(|axis| axis.len).collect();
        lens.sort_unstable();
        assert_eq!(lens, [6, 2048]);
    }
}
