//! The RP2040, with an MCP2515 as its CAN controller, as a board.
//!
//! embassy provides the clocks, the time, flash and the watchdog. Its other drivers take their pins as
//! types, and ours are data, so GPIO, SPI, the ADC and PWM are driven through its registers.
#![cfg_attr(not(target_os = "none"), allow(missing_docs))]
#![cfg(target_os = "none")]
#![no_std]

mod can;
mod io;
mod spi;
mod system;
#[cfg(feature = "update")]
pub mod update;

pub use cortex_m::singleton;
pub use cortex_m_rt::entry;
pub use embassy_rp as hal;
pub use od_app::chip::Inboxes;
pub use system::take_peripherals;

use embassy_rp::flash::{Blocking, ERASE_SIZE, Flash};
use embassy_rp::peripherals::{FLASH, WATCHDOG};
use embassy_rp::watchdog::Watchdog;
use embassy_rp::{Peri, rom_data};
use embassy_time::Duration;
use io::Peripherals;
use od_app::chip::{self, Settings};
use od_app::wired::{WiredPins, Wiring};
use od_app::{Board, Parts};
use od_runtime::pins::Pins;
use od_runtime::{BitRate, BusState, Config, Frame, Instant, Port};

const FLASH_SIZE: usize = 2 << 20;
/// The processor stands still while a sector is erased, for up to 0.4 s.
const WATCHDOG_MICROS: u32 = 1_000_000;

/// The chip, as the main loop sees it. It serves the first `CHANNELS` inputs and outputs of its pin map.
pub struct Chip<const CHANNELS: usize = { Wiring::CHANNELS }> {
    pins: WiredPins<Peripherals, CHANNELS>,
    watchdog: Watchdog,
}

/// Does what [`start_with`] does, with RAM for any pin map and for 256 frames a port.
pub fn start(wiring: &'static Wiring<'static>) -> Parts<Chip> {
    let inboxes = singleton!(: Inboxes<1, 256> = Inboxes::EMPTY);
    start_with(wiring, inboxes.expect("the chip is started once"))
}

/// Starts the chip, with every output off. Call it first, and once. A port without an inbox receives nothing.
pub fn start_with<const CHANNELS: usize, const PORTS: usize, const FRAMES: usize>(
    wiring: &'static Wiring<'static>,
    inboxes: &'static mut Inboxes<PORTS, FRAMES>,
) -> Parts<Chip<CHANNELS>> {
    let peripherals = embassy_rp::init(Default::default());
    let watchdog = start_watchdog(peripherals.WATCHDOG);
    system::serve_gpio_interrupt(on_gpio);
    inboxes.install();
    let mut io = Peripherals::new();
    if let Some(wire) = wiring.can.first() {
        can::power_up(wire, &mut io);
    }
    // The RP2040 has no number of its own, but its flash has.
    let mut flash = Flash::new_blocking(peripherals.FLASH);
    let mut unique = [0; 8];
    let mut config = Config::default();
    config.serial_number = flash
        .blocking_unique_id(&mut unique)
        .ok()
        .map(|()| chip::serial_number(&unique));
    Parts {
        board: Chip {
            pins: WiredPins::sized(io, wiring),
            watchdog,
        },
        flash: Settings::new(flash, system::settings_offsets(), system::feed_watchdog),
        domains: (),
        config,
    }
}

#[inline(always)]
fn start_watchdog(peripheral: Peri<'static, WATCHDOG>) -> Watchdog {
    let mut watchdog = Watchdog::new(peripheral);
    watchdog.start(Duration::from_micros(WATCHDOG_MICROS.into()));
    watchdog
}

extern "C" fn on_gpio() {
    chip::on_edge_interrupt();
    can::on_interrupt();
}

impl<const CHANNELS: usize> Chip<CHANNELS> {
    /// Lets outputs make negative signals; see [`WiredPins::set_sign_pins`].
    pub fn set_sign_pins(&mut self, pins: &'static [Option<u8>]) {
        self.pins.set_sign_pins(pins);
    }
}

impl<const CHANNELS: usize> Board for Chip<CHANNELS> {
    type Flash = Settings<Flash<'static, FLASH, Blocking, FLASH_SIZE>, ERASE_SIZE>;
    type Domains = ();

    const OBSERVES: bool = false;

    fn now(&mut self) -> Instant {
        Instant::from_micros(chip::micros())
    }

    fn sleep(&mut self, micros: u32) {
        chip::sleep(micros);
    }

    fn receive(&mut self, port: Port) -> Option<Frame> {
        chip::receive(port)
    }

    fn transmit(&mut self, port: Port, frame: &Frame) -> bool {
        port != Port::First || can::transmit(frame)
    }

    fn set_bit_rate(&mut self, port: Port, rate: BitRate) {
        if port == Port::First {
            can::start(rate);
        }
    }

    fn supports(&self, rate: BitRate) -> bool {
        can::supports(rate)
    }

    fn bus_state(&mut self, port: Port) -> BusState {
        if port == Port::First {
            can::state()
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
        self.watchdog.stop();
        rom_data::reset_to_usb_boot(0, 0);
    }
}
