//! The CAN controllers and the flash of an STM32, on embassy-stm32's drivers.
//!
//! embassy 0.6 misses a short bus-off, and cannot change the bit rate of a running FDCAN. So each driver here also
//! takes its controller's registers from `embassy_stm32::pac`.

#[cfg(feature = "bxcan")]
mod bxcan;
#[cfg(feature = "fdcan")]
mod fdcan;
mod flash;
// A Cortex-M0 has neither these atomics nor the instructions that the module uses.
#[cfg(target_has_atomic = "32")]
mod h7;
#[cfg(feature = "update")]
pub mod update;

#[cfg(feature = "bxcan")]
pub use bxcan::{Buffers, Bxcan};
#[cfg(feature = "fdcan")]
pub use fdcan::{Buffers, Fdcan};
pub use flash::{ChipFlash, SettingsFlash, settings};

use embassy_stm32::can::BufferedCanReceiver;
use od_app::bit_timing::BitTiming;
use od_runtime::{BitRate, Config, Frame};

/// A configuration whose serial number is a hash of the chip's unique number.
pub fn config() -> Config {
    let mut config = Config::default();
    config.serial_number = Some(crate::serial_number(&embassy_stm32::uid::uid()));
    config
}

/// The timing of a bit rate, if a clock can make it with a prescaler that the controller has.
fn timing(hertz: u32, rate: BitRate, largest_prescaler: u16) -> Option<BitTiming> {
    BitTiming::new(hertz, rate).filter(|timing| timing.prescaler <= largest_prescaler)
}

/// The oldest frame in embassy's queue, which also holds reports of bus errors.
fn receive(queue: &BufferedCanReceiver) -> Option<Frame> {
    use embassy_stm32::can::frame::Envelope;
    use embedded_can::Id;

    loop {
        let Ok(Envelope { frame, .. }) = queue.try_receive().ok()? else {
            continue;
        };
        let (id, extended) = match *frame.id() {
            Id::Standard(id) => (id.as_raw().into(), false),
            Id::Extended(id) => (id.as_raw(), true),
        };
        // `data` would panic at a length code above 8, which any node on the bus may send.
        let (words, _) = frame.raw_data().as_chunks();
        let words = [0, 1].map(|n| words.get(n).copied().map_or(0, u32::from_le_bytes));
        let header = frame.header();
        let frame = Frame::from_words(id, extended, header.len(), words)?;
        return Some(if header.rtr() {
            frame.to_remote()
        } else {
            frame
        });
    }
}
