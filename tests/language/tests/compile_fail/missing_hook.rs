#[od_macros::dictionary("hooked.yaml")]
mod od {}

struct Mine;

impl od::Hooks for Mine {}

fn main() {}
