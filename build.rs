//! Links the program with the static C++ library where there is one. CaDiCaL needs that library, and
//! loading the shared one is a fifth of the time of a small check.

use std::env::var;
use std::path::{Path, PathBuf};
use std::process::Command;

const LIBRARY: &str = "libstdc++.a";

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    if let Some(folder) = folder_with_static_library() {
        // The linker takes the library from the first folder that has it in either form.
        println!("cargo::rustc-link-arg-bins=-L{}", folder.display());
    }
}

/// A folder that holds the static library and not the shared one. None leaves the linking as it is.
fn folder_with_static_library() -> Option<PathBuf> {
    var("CARGO_FEATURE_CADICAL").ok()?;
    let target = var("TARGET").ok()?;
    let is_native_linux = target.ends_with("linux-gnu") && var("HOST").ok()? == target;
    // Another compiler may have another library.
    if !is_native_linux || var("CXX").is_ok() {
        return None;
    }
    let mut compiler = Command::new("c++");
    let found = compiler.arg(format!("-print-file-name={LIBRARY}")).output();
    let found = String::from_utf8(found.ok()?.stdout).ok()?;
    let folder = Path::new(&var("OUT_DIR").ok()?).to_owned();
    std::fs::copy(found.trim(), folder.join(LIBRARY)).ok()?;
    Some(folder)
}
