fn main() {
    let baseline = odgen::Build::new("../dictionary.yaml");
    baseline.run();
    baseline.variant("limits").file_stem("limits").run();
}
