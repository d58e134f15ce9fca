//! Links the optimised `mc` at a fixed address on Linux.
//!
//! The parsers bring some 45,000 pointers that the loader would otherwise patch at every start, which
//! takes longer than planning a small release. The price is that the program's own address is not
//! randomised. `RUSTFLAGS="-C relocation-model=pic"` keeps it so.

use std::env;

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    let is = |name: &str, value: &str| env::var(name).is_ok_and(|found| found == value);
    let flags = env::var("CARGO_ENCODED_RUSTFLAGS").unwrap_or_default();
    let is_chosen = flags.contains("relocation-model") || flags.contains("crt-static");
    let is_glibc = is("CARGO_CFG_TARGET_OS", "linux") && is("CARGO_CFG_TARGET_ENV", "gnu");
    if is("PROFILE", "release") && is_glibc && !is_chosen {
        println!("cargo::rustc-link-arg-bins=-no-pie");
    }
}
