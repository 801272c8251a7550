//! The Python package's checks and its benchmark.

mod environment;
mod installs;

use self::environment::Environment;
pub(crate) use self::installs::check_installs;
use crate::shell::{Result, cargo, run};

/// `arguments` go to pytest.
pub(crate) fn check(arguments: &[String]) -> Result {
    let environment = Environment::with_requirements("tests", "crates/python/requirements.txt")?;
    run(&mut environment.python("-m ruff check"))?;
    run(&mut environment.python("-m ruff format --check"))?;
    run(&mut environment.python("-m mypy"))?;
    // With the same packages as the tests, and an example to bring in the development
    // dependencies, every crate has the same features and is not compiled again.
    run(&mut cargo(
        "build --locked --workspace --exclude xtask --all-features --lib --example dice_sum",
    ))?;
    environment.add_package("debug")?;
    run(&mut environment.python("-m mypy.stubtest lacunary._native"))?;
    run(environment.python("-m pytest").args(arguments))
}

pub(crate) fn bench(arguments: &[String]) -> Result {
    let environment = Environment::with_requirements("peers", "benches/python/requirements.txt")?;
    run(&mut cargo("build --locked --release --package lacunary-python"))?;
    environment.add_package("release")?;
    run(environment.python("benches/python/main.py").args(arguments))
}
