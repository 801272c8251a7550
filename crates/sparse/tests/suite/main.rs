//! Every engine and instruction set against naive oracles.

mod cases;
mod collections;
mod cyclic;
mod index;
mod inputs;
mod large;
mod limits;
mod matching;
mod products;
mod widths;
