//! The complex DFT and floating-point convolution, on `rustfft`.
//!
//! These results are rounded. No exact function of this crate uses them. Any length works, in
//! O(n log n) time, and an empty input gives an empty output.

pub use rustfft::num_complex::Complex64;
use rustfft::{Fft, FftPlanner};

/// A product goes by blocks this many times as long as the short input, so that at most a quarter
/// of each block is overlap.
const BLOCK_PER_SHORT: usize = 4;
/// Shorter blocks cost more in calls than they save in layers.
const MIN_BLOCK: usize = 256;

/// Replaces x by y\[k\] = Σ x\[j\]·e^(−2πi·jk/n), unscaled and in natural order.
///
/// ```
/// use lacunary_transform::complex::{Complex64, dft};
///
/// let mut x = [0.0, 1.0, 0.0, 0.0].map(Complex64::from);
/// dft(&mut x);
/// assert!((x[1] + Complex64::I).norm() < 1e-12);
/// ```
pub fn dft(data: &mut [Complex64]) {
    FftPlanner::new().plan_fft_forward(data.len()).process(data);
}

/// Replaces y by x\[j\] = (1/n)·Σ y\[k\]·e^(2πi·jk/n), which undoes [`dft`].
///
/// ```
/// use lacunary_transform::complex::{Complex64, inverse_dft};
///
/// let mut y = [3.0, 0.0, 0.0].map(Complex64::from);
/// inverse_dft(&mut y);
/// assert!(y.iter().all(|x| (x - 1.0).norm() < 1e-12));
/// ```
pub fn inverse_dft(data: &mut [Complex64]) {
    FftPlanner::new().plan_fft_inverse(data.len()).process(data);
    let len = data.len() as f64;
    data.iter_mut().for_each(|value| *value /= len);
}

/// The n + m − 1 values c\[k\] = Σ a\[i\]·b\[k − i\], in O(n log m) time for n ≥ m.
///
/// Each is within a small multiple of 2^-53·‖a‖₂·‖b‖₂·log m of the true value, so small outputs
/// beside large ones lose digits, and one value that is not finite spoils its whole block.
///
/// ```
/// use lacunary_transform::complex::{Complex64, convolve};
///
/// let product = convolve(&[Complex64::I; 2], &[Complex64::I]);
/// assert!(product.iter().all(|x| (x + 1.0).norm() < 1e-12));
/// ```
pub fn convolve(a: &[Complex64], b: &[Complex64]) -> Vec<Complex64> {
    let (long, short) = if a.len() < b.len() { (b, a) } else { (a, b) };
    if short.is_empty() {
        return Vec::new();
    }
    let mut out = vec![Complex64::ZERO; long.len() + short.len() - 1];
    let len = (BLOCK_PER_SHORT * short.len()).max(MIN_BLOCK).min(out.len()).next_power_of_two();
    let mut planner = FftPlanner::new();
    let forward = planner.plan_fft_forward(len);
    let inverse = planner.plan_fft_inverse(len);
    let factors = spectrum(&*forward, short);
    let step = len + 1 - short.len();
    for (at, piece) in long.chunks(step).enumerate() {
        let mut block = spectrum(&*forward, piece);
        block.iter_mut().zip(&factors).for_each(|(value, factor)| *value *= factor / len as f64);
        inverse.process(&mut block);
        out[at * step..].iter_mut().zip(block).for_each(|(sum, value)| *sum += value);
    }
    out
}

fn spectrum(forward: &dyn Fft<f64>, values: &[Complex64]) -> Vec<Complex64> {
    let mut padded = values.to_vec();
    padded.resize(forward.len(), Complex64::ZERO);
    forward.process(&mut padded);
    padded
}

/// [`convolve`] for real values.
///
/// ```
/// let product = lacunary_transform::complex::convolve_real(&[0.5, 0.5], &[0.5, 0.5]);
/// assert!((product[1] - 0.5).abs() < 1e-12);
/// ```
pub fn convolve_real(a: &[f64], b: &[f64]) -> Vec<f64> {
    let [a, b] = [a, b].map(|values| values.iter().map(Complex64::from).collect::<Vec<_>>());
    convolve(&a, &b).into_iter().map(|value| value.re).collect()
}

/// The chirp transform y\[k\] = Σ x\[j\]·z^(jk) for k below `count`, by one convolution.
///
/// It is accurate for z on or near the unit circle: the intermediate values span |z|^(n²/2).
///
/// ```
/// use lacunary_transform::complex::{Complex64, chirp};
///
/// // 1 + x at 1, 2 and 4.
/// let y = chirp(&[Complex64::ONE; 2], 2.0.into(), 3);
/// assert!((y[2] - 5.0).norm() < 1e-9);
/// ```
pub fn chirp(x: &[Complex64], z: Complex64, count: usize) -> Vec<Complex64> {
    if x.is_empty() || count == 0 {
        return vec![Complex64::ZERO; count];
    }
    if z == Complex64::ZERO {
        return (0..count).map(|k| if k == 0 { x.iter().sum() } else { x[0] }).collect();
    }
    // jk = T(j + k) − T(j) − T(k) for triangular numbers T, which needs no square root of z.
    let log = z.ln();
    let weighted: Vec<_> =
        x.iter().enumerate().rev().map(|(j, x)| x * triangular_power(-log, j)).collect();
    let kernel: Vec<_> = (0..x.len() + count - 1).map(|n| triangular_power(log, n)).collect();
    let sums = convolve(&weighted, &kernel);
    (0..count).map(|k| sums[x.len() - 1 + k] * triangular_power(-log, k)).collect()
}

/// z^T(n), given the logarithm of z.
fn triangular_power(log: Complex64, n: usize) -> Complex64 {
    (log * (n as f64 * (n as f64 - 1.0) / 2.0)).exp()
}
