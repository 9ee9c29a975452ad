//! Starts the rp2040, and gives the device its RAM.

use crate::pins::{SIGN_PINS, Spare, WIRING};
use od_app::App;
use od_runtime::Dictionary;

use od_rp2040::{Chip, Inboxes, singleton, start_with, take_peripherals};

use pressure_firmware::{Device, od::Blocks, unloaded_device};

/// The CAN ports that both the device and the board have.
const PORTS: usize = match WIRING.can {
    [_] => 1,
    _ => Device::PORTS,
};
/// The received frames of one port that can wait for the main loop, at 16 bytes each.
/// A full bus of 1 Mbit/s brings up to 21 in each millisecond for which the loop is busy.
const FRAMES: usize = 64;
/// The inputs and outputs that can be used.
const CHANNELS: usize = WIRING.channels();

type Firmware = App<Device, &'static mut Blocks, Chip<CHANNELS>>;

/// Builds everything in statics, so that the linker counts their RAM.
// It is not inlined, so that the stack that it takes is free afterwards.
#[inline(never)]
pub fn start() -> (&'static mut Firmware, Spare) {
    let inboxes = singleton!(: Inboxes<PORTS, FRAMES> = Inboxes::EMPTY).unwrap();
    let mut parts = start_with(&WIRING, inboxes);
    if !SIGN_PINS.is_empty() {
        parts.board.set_sign_pins(SIGN_PINS);
    }
    let spare = take_peripherals(&parts).unwrap().into();
    let blocks = singleton!(: Blocks = Blocks::default()).unwrap();
    let app = singleton!(: Firmware = App::unstarted(unloaded_device(), blocks, parts)).unwrap();
    (app, spare)
}
