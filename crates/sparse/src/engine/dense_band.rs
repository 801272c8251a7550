//! The dense engine for a range of cells: a sum of short cyclic products, one for each block of a
//! staircase. They add up as spectra, so only one table is transformed back.

use lacunary_field::memory::zeroed_vec;
use lacunary_transform::IntVec;
use lacunary_transform::kernel::{Crt, Cyclic, Plan, primes_for_bits};

use crate::error::Result;
use crate::job::Context;
use crate::part::staircase;
use crate::plan::CellBand;
use crate::value::{Piece, word_residues};

/// The non-zero terms in the band, with their cells as keys. No sum reaches 2^`bits`.
pub(super) fn multiply(
    band: CellBand,
    cells: [&[u64]; 2],
    integers: [&IntVec; 2],
    bits: u64,
    context: &mut Context<'_>,
) -> Result<Piece<IntVec>> {
    let cpu = context.cpu();
    let CellBand { cells: [least, most], period } = band;
    // A block's sums pass each end of the band by less than a step, so none wraps round into it.
    let blocks = staircase(cells, band.cells, band.step());
    let crt = Crt::standard(primes_for_bits(bits), cpu);
    let mut buffers = [(); 2].map(|()| zeroed_vec::<u64>(period));
    let mut lanes = Vec::new();
    for (lane, ring) in crt.rings().iter().enumerate() {
        let plan = Plan::new(*ring, period);
        let cyclic = Cyclic::new(&plan, period);
        let residues = integers.map(|values| word_residues(values, ring.modulus()));
        let mut sum = zeroed_vec(period);
        for (done, block) in blocks.iter().enumerate() {
            context.report(
                (lane as f64 + done as f64 / blocks.len() as f64) / crt.rings().len() as f64,
            )?;
            context.run.transform(|| {
                cpu.map(2 * period, buffers.iter_mut().enumerate(), |(side, buffer)| {
                    // The first factor counts from the band's start, so the sums do too.
                    let origin = if side == 0 { least } else { 0 };
                    buffer.fill(0);
                    for at in block[side].clone() {
                        let place = cells[side][at].wrapping_sub(origin) as usize & (period - 1);
                        buffer[place] = residues[side][at];
                    }
                    cyclic.forward(buffer);
                });
                cyclic.add_product(&mut sum, [&buffers[0], &buffers[1]], 1);
            });
        }
        context.run.transform(|| cyclic.inverse(&mut sum));
        sum.truncate((most - least) as usize + 1);
        sum.shrink_to_fit();
        lanes.push(sum);
    }
    drop(buffers);
    let values = crt.integers(&lanes.iter().map(Vec::as_slice).collect::<Vec<_>>(), bits);
    drop(lanes);
    let mut terms = Piece { keys: (least..=most).collect::<Vec<_>>().into(), values };
    terms.drop_zeros();
    Ok(terms)
}
