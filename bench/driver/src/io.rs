//! Pins and domains.

use crate::REGISTERS;
use core::hint::black_box;
use core::sync::atomic::Ordering::Relaxed;
use od_runtime::pins::{Drive, InputSetup, Pins, Quantity};
use od_runtime::{Abort, Address, Domains};

/// Pins whose measurements all follow a voltage in the registers.
pub struct Io;

impl Pins for Io {
    fn set_up_input(&mut self, _: u8, _: InputSetup) {}

    fn read(&mut self, pin: u8, quantity: Quantity) -> i32 {
        let inputs = &REGISTERS.millivolts;
        let millivolts = inputs[usize::from(pin) % inputs.len()].load(Relaxed) as i32;
        match quantity {
            Quantity::Level => (millivolts >= 2000).into(),
            Quantity::Current => millivolts * 4,
            Quantity::Frequency => millivolts * 1000,
            _ => millivolts,
        }
    }

    fn drive(&mut self, _: u8, _: Drive) {}

    fn load_current(&mut self, _: u8) -> Option<i32> {
        None
    }

    fn supply(&mut self) -> i32 {
        24_000
    }

    fn temperature(&mut self) -> i32 {
        400
    }
}

/// Domains that take any download. The compiler must assume that they can also be read, and can fail.
pub struct Sink;

#[inline(never)]
fn accept<T>(request: T) -> Result<(), Abort> {
    black_box(request);
    black_box(Ok(()))
}

impl Domains for Sink {
    fn size(&mut self, address: Address) -> Result<Option<u32>, Abort> {
        accept(address).map(|()| black_box(None))
    }

    fn read(&mut self, address: Address, offset: u32, data: &mut [u8]) -> Result<(), Abort> {
        accept((address, offset, data))
    }

    fn begin(&mut self, address: Address, size: Option<u32>) -> Result<(), Abort> {
        accept((address, size))
    }

    fn write(&mut self, address: Address, data: &[u8]) -> Result<(), Abort> {
        accept((address, data))
    }

    fn finish(&mut self, address: Address) -> Result<(), Abort> {
        accept(address)
    }
}
