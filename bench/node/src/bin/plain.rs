//! The baseline dictionary: `plain OPERATION ROUNDS`. Like firmware, each program has one dictionary.

mod od {
    include!(concat!(env!("OUT_DIR"), "/dictionary.rs"));
}

fn main() {
    bench_node::ours::run(od::Dictionary::new(), |od, at| od.target()[at]);
}
