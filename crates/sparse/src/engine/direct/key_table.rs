//! A hash table that numbers the distinct keys of a block, for keys of any width.

use lacunary_reduce::key::Keys;
use lacunary_transform::kernel::with_small_constant;

use super::word_table::{SLOTS_PER_KEY, mix, refill, shift_for};
use crate::group::{Group, Segment};

/// Each limb is offset by a different multiple of this, so that the hash depends on their order.
const LIMB_SALT: u64 = 0xd1b5_4a32_d192_ed03;

#[derive(Default)]
pub(super) struct KeyTable {
    slots: Vec<u32>,
    /// The keys in the order of their numbers, with room for as many as the slots allow and one more.
    limbs: Vec<u64>,
    width: usize,
    len: usize,
}

/// The limbs are mixed apart, so that none waits for another.
#[inline(always)]
fn hash(key: &[u64]) -> u64 {
    let salted =
        key.iter().zip(1..).map(|(limb, place): (_, u64)| limb ^ place.wrapping_mul(LIMB_SALT));
    salted.map(mix).fold(0, u64::wrapping_add)
}

impl KeyTable {
    /// Empties the table, and sizes it for about `expected` keys.
    pub(super) fn reset(&mut self, width: usize, expected: usize) {
        self.width = width;
        self.len = 0;
        self.rebuild(expected);
    }

    pub(super) fn keys(&self) -> Keys<'_> {
        Keys::from_limbs(self.width, &self.limbs[..self.len * self.width])
    }

    pub(super) fn len(&self) -> usize {
        self.len
    }

    /// Appends the number of each pair's key.
    #[inline(never)]
    pub(super) fn number(
        &mut self,
        group: &impl Group,
        [rows, columns]: [Keys<'_>; 2],
        segments: &[Segment],
        numbers: &mut Vec<u32>,
    ) {
        with_small_constant(
            self.width,
            #[inline(always)]
            |width| {
                for segment in segments {
                    let row = &rows.limbs()[segment.row as usize * width..][..width];
                    let run = &columns.limbs()
                        [segment.start as usize * width..segment.end as usize * width];
                    numbers.extend(run.chunks_exact(width).map(
                        #[inline(always)]
                        |column| self.number_of(group, row, column),
                    ));
                }
            },
        );
    }

    #[inline(always)]
    fn number_of(&mut self, group: &impl Group, row: &[u64], column: &[u64]) -> u32 {
        let width = row.len();
        // The key is formed where it would stay if it is new.
        let (known, rest) = self.limbs.split_at_mut(self.len * width);
        let key = &mut rest[..width];
        group.combine(row, column, key);
        let mut slot = (hash(key) >> shift_for(&self.slots)) as usize;
        while let Some(number) = self.slots[slot].checked_sub(1) {
            let other = &known[number as usize * width..][..width];
            if other.iter().zip(&*key).fold(0, |differences, (a, b)| differences | a ^ b) == 0 {
                return number;
            }
            slot = (slot + 1) & (self.slots.len() - 1);
        }
        self.len += 1;
        self.slots[slot] = self.len as u32;
        if self.len * SLOTS_PER_KEY > self.slots.len() {
            self.rebuild(self.len);
        }
        self.len as u32 - 1
    }

    #[cold]
    fn rebuild(&mut self, room: usize) {
        let known = self.limbs[..self.len * self.width].chunks_exact(self.width);
        refill(&mut self.slots, room, known.map(hash));
        let limbs = (self.slots.len() / SLOTS_PER_KEY + 1) * self.width;
        self.limbs.resize(limbs.max(self.limbs.len()), 0);
    }
}
