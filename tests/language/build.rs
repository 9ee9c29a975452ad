//! Generates one dictionary by the build script's way in.

fn main() {
    odgen::Build::new("specs/family.yaml").variant("ai2").run();
}
