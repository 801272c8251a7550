//! Vector kernels on slices of residues. Callers check the preconditions.

mod butterfly;
mod cell_product;
pub(crate) mod cpu;
pub(crate) mod crt;
mod layers;
mod network;
pub(crate) mod plan;
pub(crate) mod ring;
mod roots;
mod truncated;
pub(crate) mod walsh;
