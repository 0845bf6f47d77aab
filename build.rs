//! Compiles the C shim against the headers of the SWI-Prolog that the library is built for.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::{env, fs, io, path::Path, process::Command};

use anyhow::{ensure, Context, Result};

const SHIM: &str = "src/boundary/shim.c";

fn hash_tree(path: &Path, hasher: &mut DefaultHasher) -> io::Result<()> {
    if path.is_dir() {
        let mut entries = fs::read_dir(path)?
            .map(|entry| Ok(entry?.path()))
            .collect::<io::Result<Vec<_>>>()?;
        entries.sort();
        for entry in entries {
            hash_tree(&entry, hasher)?;
        }
    } else if matches!(path.extension(), Some(kind) if kind == "rs" || kind == "c") {
        fs::read(path)?.hash(hasher);
    }
    Ok(())
}

/// A C string that tells this core from one with other sources. Saved states remember it.
fn build_name() -> Result<String> {
    let mut hasher = DefaultHasher::new();
    hash_tree(Path::new("src"), &mut hasher).context("cannot read src/")?;
    let version = env::var("CARGO_PKG_VERSION")?;
    Ok(format!("\"{version}-{:016x}\"", hasher.finish()))
}

fn main() -> Result<()> {
    let swipl = env::var("SWIPL").unwrap_or_else(|_| "swipl".into());
    Command::new(&swipl)
        .arg("--version")
        .output()
        .with_context(|| format!("cannot run `{swipl}`: install SWI-Prolog, or set SWIPL"))?;
    let info = swipl_info::get_swipl_info();
    ensure!(
        info.version >= 90000,
        "`{swipl}` is version {}: set SWIPL to SWI-Prolog 9 or later",
        info.version
    );
    let header = Path::new(&info.header_dir).join("SWI-Prolog.h");
    ensure!(
        header.exists(),
        "{} is missing: install SWI-Prolog's development files",
        header.display()
    );

    println!("cargo:rerun-if-env-changed=SWIPL");
    println!("cargo:rerun-if-changed=src");
    println!("cargo:rerun-if-changed={}", header.display());
    // Test executables must find libswipl also where it is not installed system-wide.
    println!("cargo:rustc-link-arg=-Wl,-rpath,{}", info.lib_dir);
    cc::Build::new()
        .file(SHIM)
        .define("SAFE_UNIFY_BUILD", build_name()?.as_str())
        .include(&info.header_dir)
        .emit_rerun_if_env_changed(false)
        .try_compile("shim")
        .context("cannot compile the C shim: install a C compiler, or set CC")
}
