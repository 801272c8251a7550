//! What `pip install` gives outside the checkout: from a git URL, a wheel and an sdist.

use std::ffi::OsString;
use std::path::Path;
use std::process::Command;

use super::environment::Environment;
use crate::shell::{Result, files_below, root, run};

const MAIN_JOB: &str = "
import importlib.resources, sys, lacunary as lc
assert lc.__file__.startswith(sys.prefix), lc.__file__
a = {0: 1, 10**12: -3}
assert lc.convolve(a, a) == {0: 1, 10**12: -6, 2 * 10**12: 9}
assert (lc.SparseVec(a) ** 2).values.tolist() == [1, -6, 9]
for name in ['py.typed', '_native.pyi']:
    assert (importlib.resources.files(lc) / name).is_file(), name
print('Lacunary', lc.__version__, 'works in', sys.prefix)
";

pub(crate) fn check_installs() -> Result {
    let scratch = tempfile::tempdir()?;
    let scratch = scratch.path();
    let dist = scratch.join("dist");
    let builder = Environment::create(scratch.join("builder"))?;
    run(&mut builder.pip("install build"))?;
    run(quickly(builder.python("-m build --sdist --outdir").arg(&dist), scratch))?;
    run(quickly(builder.pip("wheel --no-deps . --wheel-dir").arg(&dist), scratch))?;

    let wheel = only_file(&dist, "whl")?;
    if !wheel.to_string_lossy().contains("-cp310-abi3-") {
        return Err(format!("{} is not for every Python from 3.10", wheel.display()).into());
    }
    let url = format!("git+file://{}", root().display());
    for (name, source) in
        [("wheel", wheel), ("sdist", only_file(&dist, "gz")?), ("git", url.into())]
    {
        let user = Environment::create(scratch.join(format!("from-{name}")))?;
        // Pip must not answer with a wheel that it built from an earlier source of the same name.
        let mut install = user.pip("install --no-compile --no-cache-dir");
        run(quickly(install.arg(source).current_dir(scratch), scratch))?;
        run(user.python("-c").arg(MAIN_JOB).current_dir(scratch))?;
    }
    Ok(())
}

/// The three builds are not optimised, and share the crates that they depend on.
fn quickly<'a>(command: &'a mut Command, scratch: &Path) -> &'a mut Command {
    let kernels = ["field", "transform"]
        .map(|name| format!("--config profile.dev.package.lacunary-{name}.opt-level=0"));
    command
        .env("MATURIN_PEP517_ARGS", format!("--profile dev {}", kernels.join(" ")))
        .env("CARGO_PROFILE_DEV_OPT_LEVEL", "0")
        .env("CARGO_TARGET_DIR", scratch.join("target"))
}

fn only_file(folder: &Path, extension: &str) -> Result<OsString> {
    match <[_; 1]>::try_from(files_below(folder, extension)?) {
        Ok([file]) => Ok(file.into()),
        Err(files) => Err(format!("expected one .{extension} file, but found {files:?}").into()),
    }
}
