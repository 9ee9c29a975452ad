//! Gives the linker the memory map of the selected chip.

use std::path::PathBuf;
use std::{env, fs, io};

fn main() -> io::Result<()> {
    let map = match env::var_os("CARGO_FEATURE_STM32G0B1") {
        Some(_) => "memory/stm32g0b1.x",
        None => "memory/stm32f2f4.x",
    };
    let out = PathBuf::from(env::var_os("OUT_DIR").unwrap_or_default());
    fs::copy(map, out.join("memory.x"))?;
    println!("cargo::rustc-link-search={}", out.display());
    println!("cargo::rerun-if-changed={map}");
    Ok(())
}
