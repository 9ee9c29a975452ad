//! The fragments and blocks of CiA 401 and CiA 402, in virtual time.

mod moves;
mod own_motor;
mod transitions;
mod words;

use od_runtime::block::Blocks;
use od_runtime::testing::Bench;
use od_runtime::{Dictionary, access::Scalar};
use product_tests::run_all;

#[od_macros::dictionary("../../examples/io401.yaml")]
mod io401 {}

#[od_macros::dictionary("wide-io.yaml")]
mod wide_io {}

#[od_macros::dictionary("../../examples/drive402.yaml")]
mod drive402 {}

#[test]
fn the_example_io_module_follows_its_profile() {
    run_all::<io401::Dictionary, io401::Blocks>("io401.txt");
}

#[test]
fn an_io_module_can_have_any_number_of_channels() {
    run_all::<wide_io::Dictionary, wide_io::Blocks>("wide-io.txt");
}

#[test]
fn the_example_drive_follows_its_profile() {
    run_all::<drive402::Dictionary, drive402::Blocks>("drive402.txt");
}

/// A master's view of one axis, by the indices of the first.
struct Master<D: Dictionary, B> {
    bench: Bench<D, B>,
    offset: u16,
}

type Example = Master<drive402::Dictionary, drive402::Blocks>;

impl<D: Dictionary + Default, B: Blocks + Default> Master<D, B> {
    fn new() -> Self {
        Self {
            bench: Bench::with_blocks(D::default(), B::default()),
            offset: 0,
        }
    }

    fn get<T: Scalar>(&mut self, index: u16) -> T {
        self.bench.read(index + self.offset, 0).unwrap()
    }

    fn set(&mut self, index: u16, value: impl Scalar) {
        self.bench.write(index + self.offset, 0, value).unwrap();
    }

    fn command(&mut self, words: &[u16]) {
        words.iter().for_each(|word| self.set(0x6040, *word));
    }

    fn enable(&mut self, mode: i8) {
        self.set(0x6060, mode);
        self.command(&[0x06, 0x07, 0x0F]);
    }

    fn status(&mut self) -> u16 {
        self.get(0x6041)
    }
}
