//! Checks of a product, and of matches.

pub(crate) mod certificate;
pub(crate) mod product;
