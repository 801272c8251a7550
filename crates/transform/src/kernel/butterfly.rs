//! What a transform tells the network that runs it.

use lacunary_field::packed::Lanes;

/// Where a butterfly stands in the network.
#[derive(Clone, Copy)]
pub(super) struct Role {
    /// It is in block 0, whose twiddle is 1.
    pub(super) is_first: bool,
    /// It must reduce even values that have room to grow: going forward its first input, and going
    /// back its sum.
    pub(super) tidies: bool,
}

/// Whether a pass's inputs and outputs are outside the butterflies' own form.
#[derive(Clone, Copy, Default)]
pub(super) struct Edges {
    pub(super) enters: bool,
    pub(super) leaves: bool,
}

/// What distinguishes one transform from another.
pub(super) trait Butterfly<L: Lanes>: Copy + Send + Sync {
    type Twiddle: Copy;
    /// Whether small blocks are joined into large ones, rather than large ones split.
    const INVERSE: bool = false;
    const HAS_TWIDDLES: bool = size_of::<Self::Twiddle>() > 0;
    /// Whether eight values and their twiddles fit in registers at once.
    const TAKES_EIGHT: bool = L::MANY_REGISTERS || L::LANES > 1 && !Self::HAS_TWIDDLES;
    /// Whether `enter` and `leave` do anything.
    const CONVERTS: bool = Self::HAS_TWIDDLES && L::FLOATING;

    /// The twiddle of one block, in every lane.
    fn twiddle(self, lanes: L, block: usize) -> Self::Twiddle;
    /// The twiddles of `count` consecutive blocks, repeated across the lanes.
    fn twiddles(self, lanes: L, first: usize, count: usize) -> Self::Twiddle;
    fn apply(
        self,
        lanes: L,
        pair: [L::Vector; 2],
        twiddle: Self::Twiddle,
        role: Role,
    ) -> [L::Vector; 2];
    /// To the form that `apply` takes.
    #[inline(always)]
    fn enter(self, _lanes: L, input: L::Vector) -> L::Vector {
        input
    }
    /// Back from that form.
    #[inline(always)]
    fn leave(self, _lanes: L, output: L::Vector) -> L::Vector {
        output
    }
    /// As `leave`, for the outputs of a forward transform's last layer.
    #[inline(always)]
    fn finish(self, _lanes: L, output: L::Vector) -> L::Vector {
        output
    }
    /// Whether the shortest blocks are cells rather than words. Their values are then left lazy.
    fn stops_at_cells(self) -> bool {
        false
    }
    /// The length in words at which every block is rebased to block 0.
    fn span(self) -> usize {
        usize::MAX
    }
    /// Makes the data of a block that of block 0, or back again if `INVERSE`.
    fn rebase(self, _lanes: L, _cells: &mut [L::Cell], _block: usize) {}
}

/// Calls `work` on the cells in the butterflies' own form, if they are at that edge of it.
pub(super) fn converted<L: Lanes, B: Butterfly<L>>(
    lanes: L,
    butterfly: B,
    cells: &mut [L::Cell],
    edges: Edges,
    work: impl FnOnce(&mut [L::Cell]),
) {
    if B::CONVERTS && edges.enters {
        convert(
            lanes,
            cells,
            #[inline(always)]
            |value| butterfly.enter(lanes, value),
        );
    }
    work(cells);
    if B::CONVERTS && edges.leaves {
        convert(
            lanes,
            cells,
            #[inline(always)]
            |value| butterfly.leave(lanes, value),
        );
    }
}

fn convert<L: Lanes>(lanes: L, cells: &mut [L::Cell], rule: impl Fn(L::Vector) -> L::Vector) {
    lanes.vectorize(
        #[inline(always)]
        || {
            for cell in cells {
                *cell = lanes.store(rule(lanes.load(cell)));
            }
        },
    );
}
