#[od_macros::dictionary("broken.yaml")]
mod od {}

fn main() {}
