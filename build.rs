//! Makes the target interpreter's version visible as `Py_3_*` flags, and records how the extension is built.

use std::env;

fn main() {
    pyo3_build_config::use_pyo3_cfgs();
    let profile = env::var("PROFILE").unwrap_or_default();
    let pgo = env::var("CARGO_ENCODED_RUSTFLAGS").is_ok_and(|flags| flags.contains("profile-use="));
    println!("cargo::rustc-env=BUILD_PROFILE={profile}");
    println!("cargo::rustc-env=BUILD_INFO=profile={profile} pgo={pgo}");
    println!("cargo::rerun-if-changed=build.rs");
}
