fn main() {
    let mut build = odgen::Build::new("device.yaml");
    build = build.board("rp2040", "pins.toml");
    // `ODGEN_VARIANT=NAME cargo build` chooses a variant of the spec.
    build = build.variant_from_env();
    build.run();
    if std::env::var("CARGO_CFG_TARGET_OS").is_ok_and(|os| os == "none") {
        println!("cargo::rustc-link-arg-bins=--nmagic");
        println!("cargo::rustc-link-arg-bins=-Tlink.x");
    }
}
