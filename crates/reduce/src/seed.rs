//! Where a run's randomness comes from.

use std::fmt;
use std::hash::{BuildHasher, RandomState};
use std::str::FromStr;

use rand::TryRng;

use crate::error::Error;

/// 256 bits that fix every random choice of a run.
///
/// The low 64 bits decide the run's course: its hashes and samples, and so its time. All 256 decide
/// its checks. A seed of 64 bits is too short for those to hold at 2^-64 on every input, as one
/// input can be built to fool several seeds.
///
/// It prints as `0x` and 64 hexadecimal digits, and parses from that or from a decimal `u64`.
///
/// ```
/// use lacunary_reduce::Seed;
///
/// let seed = Seed::fresh();
/// assert_eq!(seed.to_string().parse(), Ok(seed));
/// assert_eq!("7".parse(), Ok(Seed::from(7)));
/// ```
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Seed([u64; 4]);

impl Seed {
    /// A seed from the operating system.
    pub fn fresh() -> Self {
        let mut words = [0_u64; 4];
        if rand::rngs::SysRng.try_fill_bytes(bytemuck::cast_slice_mut(&mut words)).is_err() {
            // The standard library has further sources for the keys of its hash maps.
            words = words.map(|_| RandomState::new().hash_one(()));
        }
        Self(words)
    }

    /// The low 64 bits. As a seed of their own they repeat the run's course, with other checks.
    pub fn course(self) -> u64 {
        self.0[0]
    }

    pub(crate) fn to_bytes(self) -> [u8; 32] {
        bytemuck::cast(self.0.map(u64::to_le_bytes))
    }
}

impl From<u64> for Seed {
    fn from(course: u64) -> Self {
        Self([course, 0, 0, 0])
    }
}

impl fmt::Display for Seed {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("0x")?;
        self.0.iter().rev().try_for_each(|word| write!(formatter, "{word:016x}"))
    }
}

impl fmt::Debug for Seed {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, formatter)
    }
}

impl FromStr for Seed {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let Some(digits) = text.strip_prefix("0x") else {
            return text.parse::<u64>().map(Self::from).map_err(|_| Error::BadSeed);
        };
        if !(1..=64).contains(&digits.len()) {
            return Err(Error::BadSeed);
        }
        let mut words = [0; 4];
        for (place, digit) in digits.chars().rev().enumerate() {
            let digit = digit.to_digit(16).ok_or(Error::BadSeed)?;
            words[place / 16] |= u64::from(digit) << (4 * (place % 16));
        }
        Ok(Self(words))
    }
}
