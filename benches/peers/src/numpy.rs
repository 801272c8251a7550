//! The NumPy peer, in a virtual environment beside this program. It has no threads of its own.

use std::io::Write;
use std::path::PathBuf;
use std::process::{Command, Stdio};

use lacunary::SparseVec;

/// Reads two arrays of doubles, and writes the best time of either kind of transform, then the
/// rounded product.
const SCRIPT: &str = "
import sys, timeit, numpy as np
shape = [int(sys.argv[1])] * int(sys.argv[2])
axes = list(range(len(shape)))
a, b = np.frombuffer(sys.stdin.buffer.read()).reshape([2, *shape])
ways = [
    lambda: np.fft.ifftn(np.fft.fftn(a) * np.fft.fftn(b)).real,
    lambda: np.fft.irfftn(np.fft.rfftn(a) * np.fft.rfftn(b), shape, axes),
]
best = min(min(timeit.repeat(way, number=1, repeat=15)) for way in ways)
sys.stdout.buffer.write(np.append(best, np.rint(ways[0]())).tobytes())
";

fn python() -> Option<PathBuf> {
    let folder = std::env::current_exe().ok()?.with_file_name("numpy");
    let python = folder.join("bin/python");
    let succeeds =
        |command: &mut Command| command.output().is_ok_and(|output| output.status.success());
    let is_ready = succeeds(Command::new(&python).args(["-c", "import numpy"]))
        || succeeds(Command::new("python3").args(["-m", "venv"]).arg(&folder))
            && succeeds(Command::new(&python).args(["-m", "pip", "install", "numpy"]));
    if !is_ready {
        eprintln!("cannot install NumPy in {}", folder.display());
    }
    is_ready.then_some(python)
}

/// Every cell, with the last column changing fastest.
fn in_full(vector: &SparseVec, period: u64) -> Option<Vec<f64>> {
    let mut cells = vec![0.0; period.pow(vector.dims() as u32) as usize];
    for (index, value) in vector {
        let cell = index.to_vec::<u64>()?.iter().fold(0, |cell, x| cell * period + x);
        cells[cell as usize] = i64::try_from(value).ok()? as f64;
    }
    Some(cells)
}

/// The time of a product by `fftn`, if it rounds to `expected`.
pub fn torus_product(inputs: &[SparseVec; 2], period: u64, expected: &SparseVec) -> Option<f64> {
    let mut child = Command::new(python()?)
        .args(["-c", SCRIPT, &period.to_string(), &expected.dims().to_string()])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .ok()?;
    let cells = [in_full(&inputs[0], period)?, in_full(&inputs[1], period)?].concat();
    let bytes: Vec<u8> = cells.into_iter().flat_map(f64::to_ne_bytes).collect();
    child.stdin.take()?.write_all(&bytes).ok()?;
    let output = child.wait_with_output().ok()?.stdout;
    let doubles: Vec<f64> =
        output.as_chunks().0.iter().map(|&bytes| f64::from_ne_bytes(bytes)).collect();
    let (&seconds, product) = doubles.split_first()?;
    (product == in_full(expected, period)?).then_some(seconds)
}
