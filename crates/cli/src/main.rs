//! The lacunary command line.

fn main() {}
