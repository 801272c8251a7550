use crate::arguments::Outcome;
use crate::flint;

/// Runs `work` with this many threads for both Lacunary and FLINT.
pub fn on_threads<T: Send>(threads: usize, work: impl FnOnce() -> T + Send) -> Outcome<T> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build()?;
    Ok(pool.install(|| {
        flint::set_threads(threads);
        let result = work();
        flint::set_threads(1);
        result
    }))
}
