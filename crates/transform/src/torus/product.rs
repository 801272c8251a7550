//! The three passes of a product.

use lacunary_field::is_prime;
use lacunary_field::memory::{Aligned, zeroed_vec};

use super::layout::{Axis, Columns, Layout, WIDTH};
use super::stages::Stages;
use crate::error::Error;
use crate::job::operand::Operand;
use crate::kernel::cpu::Cpu;
use crate::kernel::crt::{Crt, PRIME_BITS};
use crate::kernel::cyclic::{Cyclic, cyclic_buffer_len};
use crate::kernel::plan::Plan;
use crate::kernel::ring::Ring;
use crate::progress::Progress;

/// Short bands are handed out about this many words at a time, which repays their buffers.
const TASK_WORDS: usize = 1 << 14;
/// Just above 2^49.5, the least prime that [`Crt`] takes.
const LEAST_PRIME: u64 = 725 << 40;

/// Where a row or a column of the matrix lies in the caller's array.
#[derive(Clone, Copy)]
struct Place {
    offset: usize,
    /// Padding holds zeros in the inputs, and in the product what wraps round to the offset.
    is_padding: bool,
}

/// A product's tables and buffers, which serve every prime.
pub(crate) struct Torus<'a> {
    layout: &'a Layout,
    rows: Vec<Place>,
    columns: Vec<Place>,
    panels: [Aligned<u64>; 2],
    bands: Aligned<u64>,
}

/// `count` primes that have the roots of unity for this layout.
pub(crate) fn primes(layout: &Layout, count: usize, cpu: Cpu) -> Result<Crt, Error> {
    let order = layout.order();
    let multiples = LEAST_PRIME.div_ceil(order)..(1 << PRIME_BITS) / order;
    let candidates = multiples.rev().map(|multiple| multiple * order + 1);
    let primes: Vec<u64> =
        candidates.filter(|&candidate| is_prime(candidate)).take(count).collect();
    if primes.len() < count { Err(Error::TooLong) } else { Ok(Crt::new(&primes, cpu)) }
}

fn places(axes: &[Axis]) -> Vec<Place> {
    let mut places = vec![Place { offset: 0, is_padding: false }];
    for axis in axes {
        let mut finer = Vec::with_capacity(places.len() * axis.len);
        for place in places {
            finer.extend((0..axis.period).cycle().zip(0..axis.len).map(|(wrapped, at)| Place {
                offset: place.offset + wrapped * axis.stride,
                is_padding: place.is_padding || at >= axis.period,
            }));
        }
        places = finer;
    }
    places
}

impl<'a> Torus<'a> {
    pub(crate) fn new(layout: &'a Layout) -> Self {
        Self {
            layout,
            rows: places(&layout.rows),
            columns: places(layout.columns.axes()),
            panels: Default::default(),
            bands: Aligned::zeroed(layout.band_words()),
        }
    }

    /// The residues of the product of two inputs, or of the square of one. No input is longer than
    /// the torus.
    pub(crate) fn multiply(
        &mut self,
        ring: &Ring<u64>,
        inputs: &[&impl Operand],
        progress: Progress<'_>,
    ) -> Result<Vec<u64>, Error> {
        // Progress counts six half-transforms: two on panels, three on bands, and one on panels.
        let [forward, inverse] = Stages::both_ways(*ring, &self.layout.rows);
        let mut residues = zeroed_vec(self.layout.cells());
        for (side, input) in inputs.iter().enumerate() {
            input.write(ring, 0, &mut residues[..input.len()]);
            let progress = progress.step(0, 3).step(side, inputs.len());
            self.read_panels(side, &residues, &forward, ring.cpu(), progress)?;
            residues[..input.len()].fill(0);
        }
        let growth =
            self.multiply_columns(ring, inputs.len(), progress.between(2.0 / 6.0, 5.0 / 6.0))?;
        let scale = ring.modulus().inv((growth * self.rows.len()) as u64).unwrap_or(0);
        match self.layout.columns {
            Columns::Short(_) => {
                self.restore_panels::<WIDTH>(ring, &inverse, scale, progress.step(5, 6))?
            }
            Columns::Long(_) => {
                self.restore_panels::<1>(ring, &inverse, scale, progress.step(5, 6))?
            }
        }
        self.add_panels_to(ring, &mut residues);
        Ok(residues)
    }

    fn panel_len(&self) -> usize {
        WIDTH * self.rows.len()
    }

    /// Cuts an input into panels, and transforms each.
    fn read_panels(
        &mut self,
        side: usize,
        residues: &[u64],
        forward: &Stages,
        cpu: Cpu,
        progress: Progress<'_>,
    ) -> Result<(), Error> {
        let panel_len = self.panel_len();
        let panels = self.panels[side].scratch(self.layout.panel_words());
        progress.for_chunks(cpu, panels, panel_len, |at, panel| {
            let columns = &self.columns[at * WIDTH..];
            for (words, row) in panel.as_chunks_mut::<WIDTH>().0.iter_mut().zip(&self.rows) {
                *words = [0; WIDTH];
                if !row.is_padding {
                    for (word, column) in words.iter_mut().zip(columns) {
                        *word = residues[row.offset + column.offset];
                    }
                }
            }
            forward.apply(panel);
        })
    }

    /// Fills the bands with each row's cyclic product, times the number that is returned.
    fn multiply_columns(
        &mut self,
        ring: &Ring<u64>,
        sides: usize,
        progress: Progress<'_>,
    ) -> Result<usize, Error> {
        let count = self.columns.len();
        match &self.layout.columns {
            Columns::Short(axes) => {
                let [forward, inverse] = Stages::both_ways(*ring, axes);
                self.for_bands::<WIDTH>(
                    ring.cpu(),
                    sides,
                    WIDTH * count,
                    progress,
                    |band, other| {
                        forward.apply(band);
                        if let Some(other) = other {
                            forward.apply(other);
                            ring.mul(band, other, 1);
                        } else {
                            ring.square(band, 1);
                        }
                        inverse.apply(band);
                    },
                )?;
                Ok(count)
            }
            Columns::Long(_) => {
                let plan = Plan::new(*ring, cyclic_buffer_len(count));
                let cyclic = Cyclic::new(&plan, count);
                self.for_bands::<1>(
                    ring.cpu(),
                    sides,
                    cyclic.buffer_len(),
                    progress,
                    |row, other| {
                        ring.normalize(&mut row[..count]);
                        cyclic.forward(row);
                        if let Some(other) = other {
                            ring.normalize(&mut other[..count]);
                            cyclic.forward(other);
                            cyclic.multiply(row, other);
                        } else {
                            cyclic.square(row);
                        }
                        cyclic.inverse(row);
                    },
                )?;
                Ok(1)
            }
        }
    }

    /// Calls `multiply` on each band of `HEIGHT` rows of each input, and keeps the first.
    fn for_bands<const HEIGHT: usize>(
        &mut self,
        cpu: Cpu,
        sides: usize,
        buffer_len: usize,
        progress: Progress<'_>,
        multiply: impl Fn(&mut [u64], Option<&mut [u64]>) + Sync,
    ) -> Result<(), Error> {
        let panel_len = self.panel_len();
        let band_len = HEIGHT * self.columns.len();
        let bands_per_task = TASK_WORDS.div_ceil(band_len);
        progress.for_chunks(cpu, &mut self.bands, bands_per_task * band_len, |task, bands| {
            let mut buffers: Vec<_> = (0..sides).map(|_| Aligned::zeroed(buffer_len)).collect();
            for (at, band) in (task * bands_per_task..).zip(bands.chunks_exact_mut(band_len)) {
                for (buffer, panels) in buffers.iter_mut().zip(&self.panels) {
                    let tiles = buffer[..band_len].chunks_mut(HEIGHT * WIDTH);
                    for (tile, panel) in tiles.zip(panels.chunks_exact(panel_len)) {
                        transpose::<WIDTH, HEIGHT>(&panel[at * HEIGHT * WIDTH..], tile);
                    }
                }
                let (first, second) = buffers.split_at_mut(1);
                multiply(&mut first[0], second.first_mut().map(|buffer| &mut buffer[..]));
                band.copy_from_slice(&first[0][..band_len]);
            }
        })
    }

    /// Cuts the bands into panels, and transforms each back.
    fn restore_panels<const HEIGHT: usize>(
        &mut self,
        ring: &Ring<u64>,
        inverse: &Stages,
        scale: u64,
        progress: Progress<'_>,
    ) -> Result<(), Error> {
        let panel_len = self.panel_len();
        let band_len = HEIGHT * self.columns.len();
        progress.for_chunks(ring.cpu(), &mut self.panels[0], panel_len, |at, panel| {
            let tiles = panel.chunks_mut(HEIGHT * WIDTH);
            for (tile, band) in tiles.zip(self.bands.chunks_exact(band_len)) {
                transpose::<HEIGHT, WIDTH>(&band[at * HEIGHT * WIDTH..], tile);
            }
            inverse.apply(panel);
            ring.scale(panel, scale);
        })
    }

    /// Adds each word of the product to its cell, which folds the padding in.
    fn add_panels_to(&self, ring: &Ring<u64>, residues: &mut [u64]) {
        let panels = self.panels[0].chunks_exact(self.panel_len());
        for (panel, columns) in panels.zip(self.columns.chunks(WIDTH)) {
            for (words, row) in panel.as_chunks::<WIDTH>().0.iter().zip(&self.rows) {
                for (&word, column) in words.iter().zip(columns) {
                    let cell = &mut residues[row.offset + column.offset];
                    *cell = ring.modulus().add(*cell, word);
                }
            }
        }
    }
}

/// Turns up to `TO` lines of `FROM` words into up to `FROM` lines of `TO` words. Where the source
/// has fewer lines, the target keeps its old words, which later steps carry along unread.
#[inline(always)]
fn transpose<const FROM: usize, const TO: usize>(source: &[u64], target: &mut [u64]) {
    let source = source.as_chunks::<FROM>().0;
    let target = target.as_chunks_mut::<TO>().0;
    if let (Some(source), Some(target)) =
        (source.first_chunk::<TO>(), target.first_chunk_mut::<FROM>())
    {
        *target = std::array::from_fn(|line| std::array::from_fn(|at| source[at][line]));
        return;
    }
    for (at, words) in source.iter().take(TO).enumerate() {
        for (line, &word) in target.iter_mut().zip(words) {
            line[at] = word;
        }
    }
}
