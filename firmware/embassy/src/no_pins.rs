//! The pins of a board that has none.

use od_runtime::pins::{Drive, InputSetup, Pins, Quantity};

/// No inputs and no outputs: everything reads zero, and nothing is driven.
#[derive(Clone, Copy, Debug, Default)]
pub struct NoPins;

impl Pins for NoPins {
    fn set_up_input(&mut self, _: u8, _: InputSetup) {}

    fn read(&mut self, _: u8, _: Quantity) -> i32 {
        0
    }

    fn drive(&mut self, _: u8, _: Drive) {}

    fn load_current(&mut self, _: u8) -> Option<i32> {
        None
    }

    fn supply(&mut self) -> i32 {
        0
    }

    fn temperature(&mut self) -> i32 {
        0
    }
}
