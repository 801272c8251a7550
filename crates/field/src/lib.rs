#![doc = include_str!("../README.md")]

mod binary_field;
mod error;
mod factor;
mod instruction_set;
pub mod memory;
mod modulus;
pub mod montgomery;
pub mod packed;
mod prime_field;
mod primes;
#[allow(unsafe_code)]
mod simd;

pub use binary_field::BinaryField;
pub use error::Error;
pub use instruction_set::InstructionSet;
pub use modulus::Modulus;
pub use prime_field::PrimeField;
pub use primes::{TransformPrimes, is_prime, next_prime};
pub use simd::Simd;
