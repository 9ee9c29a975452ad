//! The client against the real node, on buses that work and on buses that do not.

mod faults;
mod lss;
mod random;
mod transfers;

use od_client::{Address, BenchBus, Client, NodeId};
use od_runtime::testing::Bench;

#[od_macros::dictionary("tests/client/store.yaml")]
mod od {}

const NODE: NodeId = NodeId::new(5).unwrap();
const FILE: Address = Address::new(0x2000, 0);

type Node = BenchBus<od::Dictionary>;

fn node() -> Node {
    BenchBus::new(Bench::new(od::Dictionary::new()))
}

fn client() -> Client<Node> {
    Client::new(node())
}

/// Bytes that differ for each length.
fn pattern(length: usize) -> Vec<u8> {
    let mut random = fastrand::Rng::with_seed(length as u64);
    (0..length).map(|_| random.u8(..)).collect()
}
