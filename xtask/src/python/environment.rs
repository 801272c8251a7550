//! Virtual environments.

use std::env::consts::{DLL_PREFIX, DLL_SUFFIX};
use std::fs;
use std::path::PathBuf;
use std::process::Command;

use crate::shell::{Result, output_of, root, run, succeeds, target_dir};

const SOURCES: &str = "crates/python/python/lacunary";

pub(super) struct Environment {
    folder: PathBuf,
}

impl Environment {
    /// An empty one, on the interpreter that `PYTHON` names, or else the system's.
    pub(super) fn create(folder: PathBuf) -> Result<Self> {
        let usual = if cfg!(windows) { "python" } else { "python3" };
        let interpreter = std::env::var_os("PYTHON").unwrap_or(usual.into());
        let check = "import sys, ensurepip; sys.exit(sys.version_info < (3, 10))";
        if !succeeds(Command::new(&interpreter).args(["-c", check])) {
            let advice = "Install it, or name another in the variable PYTHON.";
            let name = interpreter.display();
            return Err(format!("{name} is not Python 3.10 or later, with venv. {advice}").into());
        }
        run(Command::new(interpreter).args(["-m", "venv", "--clear"]).arg(&folder))?;
        Ok(Self { folder })
    }

    /// One under the target folder, which is made again only when its requirements change.
    pub(super) fn with_requirements(name: &str, file: &str) -> Result<Self> {
        let folder = target_dir().join("python").join(name);
        let wanted = fs::read(root().join(file))?;
        let record = folder.join("requirements.txt");
        let existing = Self { folder };
        let is_current = fs::read(&record).is_ok_and(|installed| installed == wanted);
        if is_current && succeeds(&mut existing.python("--version")) {
            return Ok(existing);
        }
        let environment = Self::create(existing.folder)?;
        // Most of these packages' modules are never imported.
        run(environment.pip("install --no-compile --requirement").arg(file))?;
        fs::write(record, wanted)?;
        Ok(environment)
    }

    /// Its Python in the checkout, with arguments that contain no space.
    pub(super) fn python(&self, arguments: &str) -> Command {
        let program = if cfg!(windows) { "Scripts/python.exe" } else { "bin/python" };
        let mut command = Command::new(self.folder.join(program));
        command.current_dir(root()).args(arguments.split_whitespace()).env_remove("PYTHONPATH");
        // Else each process that the tests start would compile all that it imports.
        command.env_remove("PYTHONDONTWRITEBYTECODE");
        for tool in ["RUFF", "MYPY"] {
            command.env(format!("{tool}_CACHE_DIR"), self.folder.join("cache").join(tool));
        }
        command
    }

    pub(super) fn pip(&self, arguments: &str) -> Command {
        self.python(&format!("-m pip --quiet --disable-pip-version-check {arguments}"))
    }

    /// Installs the package as its wheel would, with the extension that Cargo has just built.
    /// Maturin would build with other features, and so compile every crate again.
    pub(super) fn add_package(&self, profile: &str) -> Result {
        let script = "import sysconfig; print(sysconfig.get_path('platlib'))";
        let packages = output_of(self.python("-c").arg(script))?;
        let package = PathBuf::from(packages.trim()).join("lacunary");
        if package.exists() {
            fs::remove_dir_all(&package)?;
        }
        fs::create_dir_all(&package)?;
        for entry in fs::read_dir(root().join(SOURCES))? {
            let entry = entry?;
            let path = entry.path();
            if path.extension().is_some_and(|end| end == "py" || end == "pyi" || end == "typed") {
                fs::copy(path, package.join(entry.file_name()))?;
            }
        }
        let library = format!("{DLL_PREFIX}lacunary_python{DLL_SUFFIX}");
        let module = if cfg!(windows) { "_native.pyd" } else { "_native.abi3.so" };
        fs::copy(target_dir().join(profile).join(library), package.join(module))?;
        Ok(())
    }
}
