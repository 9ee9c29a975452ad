#[od_macros::dictionary("hooked.yaml", variant = "big")]
mod od {}

fn main() {}
