//! The extension module `lacunary._native`, which only the Python package calls.
//!
//! The package checks the arguments and knows the containers. This crate moves numbers between
//! Python and the library, and runs each job where it can be watched and stopped. `_native.pyi`
//! lists what it offers.

mod arrays;
mod dicts;
mod failure;
mod integers;
mod memory;
mod pauli;
mod points;
mod pools;
mod products;
mod rules;
mod runner;
mod stored;
mod strings;
mod terms;
mod vector;

use pyo3::prelude::*;

// The list of idle pools relies on the GIL: see `pools`.
#[pymodule(gil_used = true)]
mod _native {
    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::pauli::Paulis;
    #[pymodule_export]
    use crate::points::{find_matches, sumset, three_sum};
    #[pymodule_export]
    use crate::products::{convolve_small, correlate, power, product};
    #[pymodule_export]
    use crate::runner::Runner;
    #[pymodule_export]
    use crate::strings::{distance, search, search_codes};
    #[pymodule_export]
    use crate::vector::Vector;

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    #[pymodule_init]
    fn init(module: &Bound<'_, PyModule>) -> PyResult<()> {
        crate::pools::prepare_for_forks(module)
    }
}
