//! Direct comparison of short probes, on planes that all of them share.

use std::ops::Range;

use lacunary_field::Simd;

use super::counters::{Counters, STRIDE, Stride, WORD_BYTES};
use super::gather::Gathered;
use super::planes::{BLANK, GRAIN, Layout, MAX_STRIPE, Planes, STRIPES};
use super::probe::Probe;
use crate::classes::BYTES;
use crate::error::Error;
use crate::scanner::Agreement;
use crate::watch::Watch;

/// The offsets of a whole block.
pub(super) const BLOCK: usize = STRIPES * MAX_STRIPE;
/// The widths of the counters that there is a kernel for.
const COUNTER_BITS: [usize; 6] = [0, 1, 2, 3, 5, 8];
/// With more bit operations than this for each offset, a repetitive text is faster to transform.
const MAX_OPERATIONS: usize = 1 << 14;
/// A longer probe would make the stripes overlap by more than twice their length.
const MAX_LEN: usize = 2 * MAX_STRIPE;
/// Probes between two looks at whether the job is to stop.
const PROBES_PER_LOOK: usize = 64;

/// How one probe is compared.
struct Program {
    probe: u32,
    len: usize,
    /// The binary digits of its counters, and the value at which they start.
    digits: usize,
    initial: usize,
    /// Its strides in the sieve's list: those that must match, and then the others.
    strides: Range<usize>,
    exact_strides: usize,
}

pub(super) struct Sieve {
    layout: Layout,
    programs: Vec<Program>,
    strides: Vec<Stride>,
    simd: Simd,
}

fn counter_bits(limit: usize) -> Option<usize> {
    COUNTER_BITS.into_iter().find(|bits| limit >> bits == 0)
}

impl Sieve {
    /// The most that a sieve takes for each probe, and for each of its symbols.
    pub(super) const PROBE_BYTES: usize = size_of::<Program>() + 2 * size_of::<Stride>();
    pub(super) const SYMBOL_BYTES: usize = size_of::<u32>();

    /// Whether the probe is short and strict enough that no text makes comparing it slow.
    pub(super) fn takes(probe: &Probe<'_>) -> bool {
        let len = probe.symbols.len();
        len <= MAX_LEN
            && counter_bits(probe.limit).is_some_and(|bits| len * (2 * bits + 1) <= MAX_OPERATIONS)
    }

    /// For one or more probes that it takes, each with its number.
    pub(super) fn new<'p>(
        probes: impl Iterator<Item = (u32, &'p Probe<'p>)> + Clone,
        agreement: Agreement<'_>,
        simd: Simd,
    ) -> Self {
        let mut uses = [0; BYTES];
        let mut longest = 1;
        let mut count = 0;
        let mut most_strides = 0;
        for (_, probe) in probes.clone() {
            probe.symbols.iter().for_each(|&symbol| uses[usize::from(symbol)] += 1);
            longest = longest.max(probe.symbols.len());
            count += 1;
            most_strides += probe.symbols.len() / STRIDE + 2;
        }
        let mut sieve = Self {
            layout: Layout::new(&uses, longest, agreement),
            programs: Vec::with_capacity(count),
            strides: Vec::with_capacity(most_strides),
            simd,
        };
        probes.for_each(|(number, probe)| sieve.add(number, probe));
        sieve
    }

    fn add(&mut self, number: u32, probe: &Probe<'_>) {
        debug_assert!(Self::takes(probe));
        let len = probe.symbols.len();
        let exact = if probe.limit == 0 { 0..len } else { probe.exact.clone() };
        let first = self.strides.len();
        self.add_strides(&probe.symbols, exact.clone());
        let exact_strides = self.strides.len() - first;
        self.add_strides(&probe.symbols, (0..exact.start).chain(exact.end..len));
        let digits = counter_bits(probe.limit).unwrap_or_default();
        self.programs.push(Program {
            probe: number,
            len,
            digits,
            initial: (1 << digits) - 1 - probe.limit,
            strides: first..self.strides.len(),
            exact_strides,
        });
    }

    /// The narrowest classes come first, as they rule out the most offsets.
    fn add_strides(&mut self, symbols: &[u8], positions: impl Iterator<Item = usize>) {
        let mut positions: Vec<usize> =
            positions.filter(|&at| self.layout.start(symbols[at]) != BLANK).collect();
        positions.sort_by_key(|&at| self.layout.breadth(symbols[at]));
        for few in positions.chunks(STRIDE) {
            let mut stride = [BLANK; STRIDE];
            for (place, &at) in stride.iter_mut().zip(few) {
                *place = self.layout.start(symbols[at]) + at as u32;
            }
            self.strides.push(stride);
        }
    }

    /// What each thread needs while it scans.
    pub(super) fn workspace_bytes(&self) -> usize {
        self.layout.bytes()
    }

    /// Gathers the hits at the text's offsets from `start` on.
    pub(super) fn scan(
        &self,
        text: &[u8],
        start: usize,
        gathered: &mut Gathered,
        watch: &Watch<'_>,
    ) -> Result<(), Error> {
        debug_assert!(gathered.end <= text.len());
        let mut planes = Planes::new(&self.layout);
        let mut first = start;
        while first < gathered.end {
            let offsets = BLOCK.min(gathered.end - first);
            let stripe = offsets.div_ceil(STRIPES).next_multiple_of(GRAIN);
            self.simd.vectorize(
                #[inline(always)]
                || planes.fill(&text[first..], stripe),
            );
            let block = Block { planes: planes.bits(), stripe, first, text_len: text.len() };
            for programs in self.programs.chunks(PROBES_PER_LOOK) {
                for program in programs {
                    self.sift(program, &block, gathered);
                }
                watch.spend(offsets * programs.len() / PROBES_PER_LOOK)?;
            }
            watch.advance(offsets)?;
            first += offsets;
        }
        Ok(())
    }

    /// Counters with digits take fewer offsets at once, so that they stay in registers.
    fn sift(&self, program: &Program, block: &Block<'_>, gathered: &mut Gathered) {
        const WHOLE: usize = GRAIN / WORD_BYTES;
        const HALF: usize = WHOLE / 2;
        match program.digits {
            0 => self.sift_with::<0, WHOLE>(program, block, gathered),
            1 => self.sift_with::<1, HALF>(program, block, gathered),
            2 => self.sift_with::<2, HALF>(program, block, gathered),
            3 => self.sift_with::<3, HALF>(program, block, gathered),
            5 => self.sift_with::<5, HALF>(program, block, gathered),
            _ => self.sift_with::<8, HALF>(program, block, gathered),
        }
    }

    fn sift_with<const DIGITS: usize, const WORDS: usize>(
        &self,
        program: &Program,
        block: &Block<'_>,
        gathered: &mut Gathered,
    ) {
        let width = WORD_BYTES * WORDS;
        debug_assert!(program.digits == DIGITS && block.stripe.is_multiple_of(width));
        let (exact, loose) = self.strides[program.strides.clone()].split_at(program.exact_strides);
        self.simd.vectorize(
            #[inline(always)]
            || {
                let initial = program.initial;
                for column in (0..block.stripe).step_by(width) {
                    let counters = Counters::<DIGITS, WORDS>::new(initial);
                    if let Some(left) = counters.count(&block.planes[column..], exact, loose) {
                        let dead = left.dead.0;
                        let digits = left.digits.map(|digit| digit.0);
                        block.report(program, column, &dead, digits.as_flattened(), gathered);
                    }
                }
            },
        );
    }
}

/// The planes of some offsets, and where those are.
struct Block<'a> {
    planes: &'a [u8],
    stripe: usize,
    first: usize,
    text_len: usize,
}

impl Block<'_> {
    /// Gathers the offsets from `column` on that are not dead. `digits` holds their counters.
    #[inline(never)]
    fn report(
        &self,
        program: &Program,
        column: usize,
        dead: &[u64],
        digits: &[u64],
        gathered: &mut Gathered,
    ) {
        for (word, &dead_bits) in dead.iter().enumerate() {
            let mut alive = !dead_bits;
            if alive == 0 {
                continue;
            }
            let first = self.first + column + WORD_BYTES * word;
            // Where hits are dense, a round may want only a few of the offsets that were compared.
            let stripes = gathered.end.saturating_sub(first).div_ceil(self.stripe).min(STRIPES);
            alive &= u64::from_ne_bytes([((1_u16 << stripes) - 1) as u8; WORD_BYTES]);
            while alive != 0 {
                let bit = alive.trailing_zeros() as usize;
                alive &= alive - 1;
                let offset = first + bit % STRIPES * self.stripe + bit / STRIPES;
                if offset + program.len > self.text_len {
                    continue;
                }
                let mut counter = 0;
                for place in 0..program.digits {
                    counter |= (digits[place * dead.len() + word] >> bit & 1) << place;
                }
                gathered.push(offset, program.probe, (counter as usize - program.initial) as u32);
            }
        }
    }
}
