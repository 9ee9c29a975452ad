//! The MCP2515, on any chip.

use crate::Driver;
use embedded_hal::digital::InputPin;
use embedded_hal::spi::SpiDevice;
use embedded_hal_async::digital::Wait;
use heapless::Deque;
use od_app::mcp2515::Controller;
use od_runtime::{BitRate, BusState, Frame};

/// An MCP2515 on a blocking SPI bus, in mode 0 and at up to 10 MHz.
///
/// It gets a second to join the bus, and counts as bus-off after that. It is set up again for as long as it does
/// not answer, and after a dip in its supply. Each set-up holds the executor up for 5 ms.
///
/// The controller keeps two frames until the node's task runs, so no other task should work for long without an `await`.
pub struct Mcp2515<S, I> {
    controller: Controller<S>,
    interrupt: I,
    received: Deque<Frame, 2>,
}

impl<S: SpiDevice, I: InputPin + Wait> Mcp2515<S, I> {
    /// A controller with its pin INT, which needs a pull-up, and a crystal of so many megahertz.
    pub fn new(spi: S, interrupt: I, crystal_mhz: u8) -> Self {
        Self {
            controller: Controller::new(spi, crystal_mhz),
            interrupt,
            received: Deque::new(),
        }
    }
}

impl<S: SpiDevice, I: InputPin + Wait> Driver for Mcp2515<S, I> {
    fn supports(&self, rate: BitRate) -> bool {
        self.controller.timing(rate).is_some()
    }

    fn start(&mut self, rate: BitRate) {
        self.controller.start(rate);
    }

    fn receive(&mut self) -> Option<Frame> {
        if self.received.is_empty()
            && self.controller.is_set_up()
            && self.interrupt.is_low().unwrap_or(true)
        {
            (self.controller).on_interrupt(|frame| _ = self.received.push_back(frame));
        }
        self.received.pop_front()
    }

    fn transmit(&mut self, frame: &Frame) -> bool {
        self.controller.transmit(frame).is_some()
    }

    fn state(&mut self) -> BusState {
        self.controller.state().unwrap_or(BusState::Off)
    }

    /// The pin also goes low when a frame has been sent, so room needs no wait of its own.
    async fn wait(&mut self, _for_room: bool) {
        // Without a controller or a pin to wait for, the runner's timer brings the next look.
        if self.received.is_empty()
            && (!self.controller.is_set_up() || self.interrupt.wait_for_low().await.is_err())
        {
            core::future::pending().await
        }
    }
}
