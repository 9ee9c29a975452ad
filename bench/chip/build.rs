fn main() {
    let baseline = odgen::Build::new("../dictionary.yaml");
    baseline.file_stem("baseline").run();
    for variant in ["volatile", "stored", "full"] {
        let spec = odgen::Build::new("../dictionary.yaml");
        spec.variant(variant).file_stem(variant).run();
    }
    let product = odgen::Build::new("../../specs/ax031201.yaml");
    product.file_stem("product").run();
}
