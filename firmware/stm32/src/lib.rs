//! The STM32F207, STM32F405 and STM32G0B1 as boards. A feature of the same name selects the chip.
//!
//! embassy provides the clocks, the time, GPIO and the watchdog. Its other drivers take their
//! pins as types, and ours are data, so CAN, the ADC and the timers are driven through its registers.
#![cfg_attr(not(target_os = "none"), allow(missing_docs))]
#![cfg(target_os = "none")]
#![no_std]

#[cfg_attr(feature = "stm32g0b1", path = "family/g0.rs")]
#[cfg_attr(not(feature = "stm32g0b1"), path = "family/f2f4.rs")]
mod family;

#[cfg_attr(feature = "stm32g0b1", path = "can/fdcan.rs")]
#[cfg_attr(not(feature = "stm32g0b1"), path = "can/bxcan.rs")]
mod can;

mod alarm;
mod flash;
mod io;
mod system;
#[cfg(feature = "update")]
pub mod update;

pub use cortex_m::singleton;
pub use cortex_m_rt::entry;
pub use embassy_stm32 as hal;
pub use od_app::chip::Inboxes;
pub use system::take_peripherals;

use embassy_stm32::rcc::{Hse, HseMode};
use embassy_stm32::time::Hertz;
use embassy_stm32::wdg::IndependentWatchdog;
use flash::Flash;
use io::Peripherals;
use od_app::bit_timing::BitTiming;
use od_app::chip::{self, Settings};
use od_app::wired::{CanWire, Clock, Io, Mode, WiredPins, Wiring};
use od_app::{Board, Parts};
use od_runtime::pins::Pins;
use od_runtime::{BitRate, BusState, Config, Frame, Instant, Port};

/// The processor stands still while a sector is erased, for up to 0.5 s, and the watchdog's clock may
/// be half as fast again as it should.
const WATCHDOG_MICROS: u32 = 2_000_000;

/// The chip, as the main loop sees it. It serves the first `CHANNELS` inputs and outputs of its pin map.
pub struct Chip<const CHANNELS: usize = { Wiring::CHANNELS }> {
    pins: WiredPins<Peripherals, CHANNELS>,
    ports: usize,
}

/// Does what [`start_with`] does, with RAM for any pin map and for 256 frames a port.
pub fn start(wiring: &'static Wiring<'static>) -> Parts<Chip> {
    let inboxes = singleton!(: Inboxes<2, 256> = Inboxes::EMPTY);
    start_with(wiring, inboxes.expect("the chip is started once"))
}

/// Starts the chip, with every output off. Call it first, and once. A port without an inbox receives nothing.
pub fn start_with<const CHANNELS: usize, const PORTS: usize, const FRAMES: usize>(
    wiring: &'static Wiring<'static>,
    inboxes: &'static mut Inboxes<PORTS, FRAMES>,
) -> Parts<Chip<CHANNELS>> {
    system::follow_bootloader_request();
    let peripherals = family::init(wiring.clock);
    IndependentWatchdog::new(peripherals.IWDG, WATCHDOG_MICROS).unleash();
    inboxes.install();
    let mut io = Peripherals::new();
    for (wire, port) in wiring.can.iter().zip(Port::ALL).take(PORTS) {
        if let CanWire::Builtin { rx, tx, function } = *wire {
            io.set_mode(rx, Mode::Function(function));
            io.set_mode(tx, Mode::Function(function));
            can::power_up(port, rx);
        }
    }
    let mut config = Config::default();
    config.serial_number = Some(chip::serial_number(&embassy_stm32::uid::uid()));
    let flash = Flash::new(peripherals.FLASH);
    Parts {
        board: Chip {
            pins: WiredPins::sized(io, wiring),
            ports: wiring.can.len().min(PORTS),
        },
        flash: Settings::new(flash, flash::settings_offsets(), system::feed_watchdog),
        domains: (),
        config,
    }
}

/// The frequency of the clock source in MHz, and its set-up if it is outside the chip.
fn oscillator(clock: Clock) -> (u8, Option<Hse>) {
    const INTERNAL_MHZ: u8 = 16;
    let (mhz, mode) = match clock {
        Clock::Internal => return (INTERNAL_MHZ, None),
        Clock::Crystal(mhz) => (mhz, HseMode::Oscillator),
        Clock::Signal(mhz) => (mhz, HseMode::Bypass),
    };
    let freq = Hertz::mhz(mhz.into());
    (mhz, Some(Hse { freq, mode }))
}

fn timing(rate: BitRate) -> Option<BitTiming> {
    BitTiming::new(can::hertz(), rate)
}

impl<const CHANNELS: usize> Chip<CHANNELS> {
    /// Lets outputs make negative signals; see [`WiredPins::set_sign_pins`].
    pub fn set_sign_pins(&mut self, pins: &'static [Option<u8>]) {
        self.pins.set_sign_pins(pins);
    }

    fn has(&self, port: Port) -> bool {
        (port as usize) < self.ports
    }
}

impl<const CHANNELS: usize> Board for Chip<CHANNELS> {
    type Flash = Settings<Flash, { flash::SECTOR }>;
    type Domains = ();

    const OBSERVES: bool = false;

    fn now(&mut self) -> Instant {
        Instant::from_micros(chip::micros())
    }

    fn sleep(&mut self, micros: u32) {
        alarm::sleep(micros);
    }

    fn receive(&mut self, port: Port) -> Option<Frame> {
        chip::receive(port)
    }

    fn transmit(&mut self, port: Port, frame: &Frame) -> bool {
        !self.has(port) || can::transmit(port, frame)
    }

    fn set_bit_rate(&mut self, port: Port, rate: BitRate) {
        // A rate that the clock cannot make leaves the controller off the bus, where it disturbs nobody.
        if let Some(timing) = timing(rate).filter(|_| self.has(port)) {
            can::start(port, timing);
        }
    }

    fn supports(&self, rate: BitRate) -> bool {
        timing(rate).is_some()
    }

    fn bus_state(&mut self, port: Port) -> BusState {
        if self.has(port) {
            can::state(port)
        } else {
            BusState::Active
        }
    }

    fn pins(&mut self) -> &mut dyn Pins {
        &mut self.pins
    }

    fn measure(&mut self) {
        self.pins.measure();
    }

    fn show(&mut self, run: bool, error: bool) {
        self.pins.show([run, error]);
    }

    fn feed_watchdog(&mut self) {
        system::feed_watchdog();
    }

    fn enter_bootloader(&mut self) {
        system::request_bootloader();
    }
}
