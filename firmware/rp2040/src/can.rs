//! The MCP2515. The main loop and the interrupt share it through a critical section.

use crate::io::{self, Peripherals, trigger};
use crate::spi::Spi;
use core::cell::RefCell;
use critical_section::Mutex;
use embassy_time::Delay;
use mcp2515::buffer::{RxBuf, TxBuf};
use mcp2515::regs::{CanInte, CanIntf, OpMode, Reg, Register};
use mcp2515::{CanSpeed, MCP2515, McpSpeed, Settings};
use od_app::chip;
use od_app::wired::{CanWire, Io, Mode};
use od_runtime::pins::Pull;
use od_runtime::{BitRate, BusState, Frame, Port};

const SPI_FUNCTION: u8 = 1;

struct Controller {
    driver: MCP2515<Spi>,
    crystal: McpSpeed,
    interrupt_pin: u8,
    started: bool,
}

static CONTROLLER: Mutex<RefCell<Option<Controller>>> = Mutex::new(RefCell::new(None));

fn with<R>(action: impl FnOnce(&mut Controller) -> Option<R>) -> Option<R> {
    critical_section::with(|token| action(CONTROLLER.borrow_ref_mut(token).as_mut()?))
}

/// The register EFLG, which the driver lacks.
#[derive(Clone, Copy)]
struct ErrorFlags(u8);

impl ErrorFlags {
    const WARNING: u8 = 1 << 0;
    const BUS_OFF: u8 = 1 << 5;
}

impl Reg<1> for ErrorFlags {
    const ADDRESSES: [Register; 1] = [Register::EFLG];

    fn read([flags]: [u8; 1]) -> Self {
        Self(flags)
    }

    fn write(self) -> [u8; 1] {
        [self.0]
    }
}

pub fn power_up(wire: &CanWire, io: &mut Peripherals) {
    let CanWire::Mcp2515 {
        spi,
        sck,
        mosi,
        miso,
        cs,
        int,
        crystal_mhz,
    } = *wire
    else {
        return;
    };
    io.set_mode(cs, Mode::Output(true));
    io.set_mode(int, Mode::Input(Pull::Up));
    for pin in [sck, mosi, miso] {
        io.set_mode(pin, Mode::Function(SPI_FUNCTION));
    }
    let controller = Controller {
        driver: MCP2515::new(Spi::new(spi, cs)),
        crystal: if crystal_mhz == 8 {
            McpSpeed::MHz8
        } else {
            McpSpeed::MHz16
        },
        interrupt_pin: int,
        started: false,
    };
    critical_section::with(|token| CONTROLLER.replace(token, Some(controller)));
}

/// A bit needs at least five time quanta of two cycles each, which rules 1 Mbit/s out at 8 MHz.
fn speed(rate: BitRate, crystal: McpSpeed) -> Option<CanSpeed> {
    Some(match (rate.kbits(), crystal) {
        (10, _) => CanSpeed::Kbps10,
        (20, _) => CanSpeed::Kbps20,
        (50, _) => CanSpeed::Kbps50,
        (125, _) => CanSpeed::Kbps125,
        (250, _) => CanSpeed::Kbps250,
        (500, _) => CanSpeed::Kbps500,
        (1000, McpSpeed::MHz16) => CanSpeed::Kbps1000,
        _ => return None,
    })
}

pub fn supports(rate: BitRate) -> bool {
    with(|controller| speed(rate, controller.crystal)).is_some()
}

/// A controller that does not start stays off the bus, and reads as bus-off.
pub fn start(rate: BitRate) {
    with(|controller| {
        io::set_trigger(controller.interrupt_pin, trigger::LOW, false);
        controller.started = false;
        let settings = Settings {
            mode: OpMode::Normal,
            can_speed: speed(rate, controller.crystal)?,
            mcp_speed: controller.crystal,
            clkout_en: false,
        };
        controller.driver.init(&mut Delay, settings).ok()?;
        let wanted = CanInte::new()
            .with_rx0ie(true)
            .with_rx1ie(true)
            .with_tx0ie(true);
        controller.driver.write_register(wanted).ok()?;
        controller.started = true;
        io::set_trigger(controller.interrupt_pin, trigger::LOW, true);
        Some(())
    });
}

/// Only one of the three buffers is used, because the controller would not keep their order.
pub fn transmit(frame: &Frame) -> bool {
    let queued = with(
        |Controller {
             driver, started, ..
         }| {
            if !*started || driver.read_status().ok()?.tx0req() {
                return None;
            }
            // An error only says that the first attempt has failed; the controller goes on trying.
            _ = driver.send_message_via_buffer(TxBuf::B0, frame.to_can()?);
            Some(())
        },
    );
    queued.is_some()
}

/// The controller recovers from bus-off by itself.
pub fn state() -> BusState {
    let flags = with(|controller| {
        let flags = controller.driver.read_register::<1, ErrorFlags>().ok()?;
        controller.started.then_some(flags.0)
    });
    match flags.unwrap_or(ErrorFlags::BUS_OFF) {
        flags if flags & ErrorFlags::BUS_OFF != 0 => BusState::Off,
        flags if flags & ErrorFlags::WARNING != 0 => BusState::Warning,
        _ => BusState::Active,
    }
}

pub fn on_interrupt() {
    with(
        |Controller {
             driver,
             interrupt_pin,
             ..
         }| {
            if io::is_high(*interrupt_pin) {
                return None;
            }
            let flags: CanIntf = driver.read_register().ok()?;
            // The second buffer only fills while the first is full, so this is the order of arrival.
            let buffers = [(flags.rx0if(), RxBuf::B0), (flags.rx1if(), RxBuf::B1)];
            let masks = [CanIntf::MASK_RX0IF, CanIntf::MASK_RX1IF];
            for ((_, buffer), mask) in buffers
                .into_iter()
                .zip(masks)
                .filter(|((full, _), _)| *full)
            {
                match driver.read_message_from_buf(buffer) {
                    Ok(frame) => chip::deliver(Port::First, Frame::from_can(&frame)?),
                    // The driver refuses a length above 8, and would leave such a frame in its buffer.
                    Err(_) => driver.modify_register(CanIntf::new(), mask).ok()?,
                }
            }
            if flags.tx0if() {
                driver
                    .modify_register(CanIntf::new(), CanIntf::MASK_TX0IF)
                    .ok()?;
            }
            Some(())
        },
    );
}
