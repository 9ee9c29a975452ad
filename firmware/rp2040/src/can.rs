//! The CAN port. The main loop and the interrupt share its controller through a critical section.

use crate::controller::Controller;
use crate::io::Peripherals;
use crate::spi::Spi;
use core::cell::RefCell;
use critical_section::Mutex;
use od_app::wired::{CanWire, Io, Mode};
use od_runtime::pins::Pull;
use od_runtime::{BitRate, BusState, Frame};

const SPI_FUNCTION: u8 = 1;

static CONTROLLER: Mutex<RefCell<Option<Controller>>> = Mutex::new(RefCell::new(None));

fn with<R>(action: impl FnOnce(&mut Controller) -> Option<R>) -> Option<R> {
    critical_section::with(|token| action(CONTROLLER.borrow_ref_mut(token).as_mut()?))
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
    let controller = Controller::new(Spi::new(spi, cs), crystal_mhz, int);
    critical_section::with(|token| CONTROLLER.replace(token, Some(controller)));
}

pub fn supports(rate: BitRate) -> bool {
    with(|controller| controller.timing(rate)).is_some()
}

pub fn start(rate: BitRate) {
    with(|controller| controller.start(rate));
}

pub fn transmit(frame: &Frame) -> bool {
    with(|controller| controller.transmit(frame)).is_some()
}

pub fn state() -> BusState {
    with(Controller::state).unwrap_or(BusState::Off)
}

pub fn on_interrupt() {
    with(Controller::on_interrupt);
}
