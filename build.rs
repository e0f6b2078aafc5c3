//! Gives the shared library its SONAME.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    let family = std::env::var("CARGO_CFG_TARGET_FAMILY").unwrap_or_default();
    let vendor = std::env::var("CARGO_CFG_TARGET_VENDOR").unwrap_or_default();
    if family == "unix" && vendor != "apple" {
        // The cdylib form of this instruction would leak into the libraries of crates that use this one.
        println!("cargo::rustc-link-arg=-Wl,-soname,libnetkerf.so.0");
    }
}
