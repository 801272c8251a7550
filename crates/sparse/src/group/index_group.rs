//! The seam for the index group.

use lacunary_field::Simd;
use lacunary_reduce::convolve::{Convolution, Reducible, Size};
use lacunary_reduce::group::{Addition, Group, Xor};
use lacunary_reduce::key::{KeyVec, Keys};
use lacunary_reduce::{Error, Forecast, IntVec, Run, Terms};

use super::blocks::{Blocks, Prefixes, Ranges, Rectangles};
use super::cyclic::Cyclic;
use super::grid::{CellLaw, Grid};
use super::span::Span;
use super::support::Support;

/// How indices combine, with what each engine needs to multiply under that rule.
pub(crate) trait IndexGroup: Group {
    /// How each field of two keys combines.
    const LAW: CellLaw;

    /// For the direct engine: ranges of output keys, cut at an increasing sample of them, and the
    /// pairs that fall in each. With no sample, the keys between the `ends` are in one block.
    fn blocks<'a>(
        &'a self,
        pairs: Rectangles<'a>,
        ends: Option<[&[u64]; 2]>,
        sample: KeyVec,
    ) -> Box<dyn Blocks + 'a>;
    /// For the dense engine and for tiles: the product's box, unless it has too many cells to number.
    fn grid(&self, support: Support<'_>, simd: Simd) -> Option<Grid>;
    /// For the reduce engine: the product of these integers, if some hash respects the group.
    fn reduction<'a>(
        &self,
        support: Support<'a>,
        values: [&'a IntVec; 2],
    ) -> Option<Box<dyn Reduction + 'a>>;
    /// Shorter keys for the same product, if there are any whose tables fit `max_bytes`.
    fn span(&self, _keys: [Keys<'_>; 2], _max_bytes: u64) -> Option<Span> {
        None
    }
}

/// A product by length reduction, whatever its group.
pub(crate) trait Reduction {
    fn estimate(&self, run: &mut Run<'_>) -> Size;
    fn forecast(&self, size: Size) -> Forecast;
    fn run(
        &self,
        size: Size,
        bucket_budget: f64,
        run: &mut Run<'_>,
    ) -> Result<(KeyVec, IntVec), Error>;
}

impl<G: Reducible> Reduction for Convolution<'_, G> {
    fn estimate(&self, run: &mut Run<'_>) -> Size {
        self.estimate(run)
    }

    fn forecast(&self, size: Size) -> Forecast {
        self.forecast(size)
    }

    fn run(
        &self,
        size: Size,
        bucket_budget: f64,
        run: &mut Run<'_>,
    ) -> Result<(KeyVec, IntVec), Error> {
        self.clone().expecting(size).bucket_budget(bucket_budget).run(run)
    }
}

fn convolution<'a, G: Reducible>(
    group: G,
    support: Support<'a>,
    values: [&'a IntVec; 2],
) -> Option<Convolution<'a, G>> {
    let [a, b] = [0, 1].map(|side| Terms::new(support.keys[side], values[side]));
    let field_bits = support.columns.iter().rev().map(|column| column.bits);
    Some(Convolution::new(group, a.ok()?, b.ok()?).fields(field_bits))
}

/// The sum of some blocks of a product under addition.
pub(crate) fn block_reduction<'a>(
    support: Support<'a>,
    values: [&'a IntVec; 2],
    blocks: lacunary_reduce::Blocks<'a>,
) -> Option<Box<dyn Reduction + 'a>> {
    Some(Box::new(convolution(Addition, support, values)?.only(blocks)))
}

impl IndexGroup for Addition {
    const LAW: CellLaw = CellLaw::Sum;

    fn blocks<'a>(
        &'a self,
        pairs: Rectangles<'a>,
        ends: Option<[&[u64]; 2]>,
        sample: KeyVec,
    ) -> Box<dyn Blocks + 'a> {
        Box::new(Ranges::new(pairs.keys, pairs.rectangles, ends, sample.view()))
    }

    fn grid(&self, support: Support<'_>, simd: Simd) -> Option<Grid> {
        Grid::for_sums(support, simd)
    }

    fn reduction<'a>(
        &self,
        support: Support<'a>,
        values: [&'a IntVec; 2],
    ) -> Option<Box<dyn Reduction + 'a>> {
        Some(Box::new(convolution(Self, support, values)?))
    }
}

impl IndexGroup for Xor {
    const LAW: CellLaw = CellLaw::Xor;

    fn blocks<'a>(
        &'a self,
        pairs: Rectangles<'a>,
        _: Option<[&[u64]; 2]>,
        sample: KeyVec,
    ) -> Box<dyn Blocks + 'a> {
        let Rectangles { keys, rectangles, key_bits } = pairs;
        Box::new(
            Prefixes::new(self, keys, rectangles, sample.view(), key_bits).by_top_words(key_bits),
        )
    }

    fn grid(&self, support: Support<'_>, _: Simd) -> Option<Grid> {
        Grid::for_xor(support.input_bits())
    }

    fn reduction<'a>(
        &self,
        support: Support<'a>,
        values: [&'a IntVec; 2],
    ) -> Option<Box<dyn Reduction + 'a>> {
        Some(Box::new(convolution(Self, support, values)?))
    }

    fn span(&self, keys: [Keys<'_>; 2], max_bytes: u64) -> Option<Span> {
        Span::new(keys, max_bytes)
    }
}

impl IndexGroup for Cyclic {
    const LAW: CellLaw = CellLaw::Torus;

    fn blocks<'a>(
        &'a self,
        pairs: Rectangles<'a>,
        _: Option<[&[u64]; 2]>,
        sample: KeyVec,
    ) -> Box<dyn Blocks + 'a> {
        Box::new(Prefixes::new(
            self,
            pairs.keys,
            pairs.rectangles,
            sample.view(),
            self.layout.bits(),
        ))
    }

    fn grid(&self, _: Support<'_>, _: Simd) -> Option<Grid> {
        Grid::for_torus(&self.layout.columns, &self.wraps)
    }

    /// A group of prime order has no smaller image.
    fn reduction<'a>(&self, _: Support<'a>, _: [&'a IntVec; 2]) -> Option<Box<dyn Reduction + 'a>> {
        None
    }
}
