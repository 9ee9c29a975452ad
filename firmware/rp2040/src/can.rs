//! The CAN port. The main loop and the interrupt share its controller through a critical section.

use crate::io::{self, Peripherals, trigger};
use crate::spi::Spi;
use core::cell::RefCell;
use critical_section::Mutex;
use od_app::chip;
use od_app::mcp2515::Controller;
use od_app::wired::{CanWire, Io, Mode};
use od_runtime::pins::Pull;
use od_runtime::{BitRate, BusState, Frame, Port};

const SPI_FUNCTION: u8 = 1;

/// The controller, and its interrupt pin.
type Wired = (Controller<Spi>, u8);

static CONTROLLER: Mutex<RefCell<Option<Wired>>> = Mutex::new(RefCell::new(None));

fn with<R>(action: impl FnOnce(&mut Controller<Spi>, u8) -> Option<R>) -> Option<R> {
    critical_section::with(|token| {
        let mut shared = CONTROLLER.borrow_ref_mut(token);
        let (controller, pin) = shared.as_mut()?;
        action(controller, *pin)
    })
}

/// Does something that may set the controller up or find it gone, and unmasks its interrupt only if it is there.
fn supervise<R>(action: impl FnOnce(&mut Controller<Spi>) -> Option<R>) -> Option<R> {
    with(|controller, pin| {
        let result = action(controller);
        io::set_trigger(pin, trigger::LOW, controller.is_set_up());
        result
    })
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
    let controller = Controller::new(Spi::new(spi, cs), crystal_mhz);
    critical_section::with(|token| CONTROLLER.replace(token, Some((controller, int))));
}

pub fn supports(rate: BitRate) -> bool {
    with(|controller, _| controller.timing(rate)).is_some()
}

pub fn start(rate: BitRate) {
    supervise(|controller| controller.start(rate));
}

pub fn transmit(frame: &Frame) -> bool {
    with(|controller, _| controller.transmit(frame)).is_some()
}

pub fn state() -> BusState {
    supervise(Controller::state).unwrap_or(BusState::Off)
}

pub fn on_interrupt() {
    with(|controller, pin| {
        if io::is_high(pin) {
            return None;
        }
        controller.on_interrupt(|frame| chip::deliver(Port::First, frame))
    });
}
