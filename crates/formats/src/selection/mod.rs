//! The wanted part of a result: as users state it, and in the integer units of the engines.

mod columnwise;
mod limits;
mod regrading;
mod request;

pub use columnwise::{Weights, Window};
pub(crate) use limits::Limits;
pub(crate) use regrading::Regrading;
pub use request::Selection;
