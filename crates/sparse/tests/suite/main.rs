//! Every engine and instruction set against naive oracles.

mod cases;
mod collections;
mod cyclic;
mod factors;
mod index;
mod inputs;
mod large;
mod limits;
mod matching;
mod powers;
mod products;
mod widths;
