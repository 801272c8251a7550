//! From the files of one job to its operands, in common units.

mod calculation;
mod factors;
mod float_advice;
mod gather;
mod intake;
mod operand;
mod raised;
mod saved_index;
mod search;
mod sets;
mod setup;
mod vocabulary;
mod zero_fill;

pub use calculation::{Calculation, Operation};
pub use factors::Factors;
pub use gather::Inputs;
pub use intake::Contents;
pub use raised::Raised;
pub use search::TextAndPattern;
pub use sets::Sets;
pub use zero_fill::ZeroFill;
