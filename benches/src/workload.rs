//! A job and its inputs.

use lacunary::{Error, Matching, Options, Part, Power, Product, SparseVec, Stats};

/// What is done with a pair of inputs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// The product under addition.
    Convolve,
    /// The product under XOR.
    Xor,
    /// The full matches of the second support in the first.
    Match,
    /// The product under addition, with values modulo this.
    Modular(u64),
    /// The product with every index modulo this.
    Cyclic(u64),
    /// This power of the first input.
    Power(u64),
    /// The product up to this total degree.
    Series(u64),
    /// The correlation at lags of up to this much each way.
    Lags(i64),
}

/// A job and its inputs.
#[derive(Debug)]
pub struct Workload {
    /// The job.
    pub kind: Kind,
    /// The inputs.
    pub inputs: [SparseVec; 2],
}

impl Workload {
    /// Runs the job.
    pub fn run(&self, options: &Options) -> Result<(SparseVec, Stats), Error> {
        let [a, b] = &self.inputs;
        match self.kind {
            Kind::Convolve => Product::new(a, b).run(options),
            Kind::Xor => Product::new(a, b).xor().run(options),
            Kind::Modular(modulus) => Product::new(a, b).modulo(modulus).run(options),
            Kind::Cyclic(period) => Product::new(a, b).cyclic([period]).run(options),
            Kind::Power(exponent) => Power::new(a, exponent).run(options),
            Kind::Series(degree) => {
                Product::new(a, b).part(Part::whole().max_degree(degree)).run(options)
            }
            Kind::Lags(reach) => {
                let window = Part::whole().within([(-reach..=reach).into()]);
                Product::correlation(a, b).part(window).run(options)
            }
            Kind::Match => Matching::new(a.support(), b.support()).run(options),
        }
    }
}
