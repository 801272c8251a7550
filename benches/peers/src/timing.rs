use std::time::Instant;

/// The last result, and the least time over as many runs as fit in a second: at least three,
/// unless they take over four seconds.
pub fn best_of<T>(mut work: impl FnMut() -> T) -> (T, f64) {
    best_after(|| (), |()| work())
}

/// As [`best_of`], with an input for each run that is made off the clock.
pub fn best_after<I, T>(mut prepare: impl FnMut() -> I, mut work: impl FnMut(I) -> T) -> (T, f64) {
    let (begun, mut best, mut runs) = (Instant::now(), f64::INFINITY, 0);
    loop {
        let input = prepare();
        let start = Instant::now();
        let result = std::hint::black_box(work(input));
        (best, runs) = (best.min(start.elapsed().as_secs_f64()), runs + 1);
        if begun.elapsed().as_secs_f64() > if runs < 3 { 4.0 } else { 1.0 } {
            return (result, best);
        }
    }
}

/// How far one run raises the resident set, in megabytes. Linux only.
pub fn peak_megabytes<T>(work: impl FnOnce() -> T) -> Option<f64> {
    let status = |field: &str| {
        let status = std::fs::read_to_string("/proc/self/status").ok()?;
        status.split_once(field)?.1.split_whitespace().next()?.parse::<f64>().ok()
    };
    #[cfg(target_env = "gnu")]
    // SAFETY: it only returns free memory to the system, so that reuse does not hide a peak.
    unsafe {
        libc::malloc_trim(0)
    };
    std::fs::write("/proc/self/clear_refs", "5").ok()?;
    let before = status("VmRSS:")?;
    drop(work());
    Some((status("VmHWM:")? - before) / 1024.0)
}

/// Three significant digits.
pub fn figure(value: f64) -> String {
    format!("{value:.*}", (2.0 - value.log10().floor()).clamp(0.0, 9.0) as usize)
}
