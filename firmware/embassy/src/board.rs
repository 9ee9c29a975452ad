//! The user's drivers and pins, as the board of od-app's main loop.

use crate::{Driver, Ports};
use core::marker::PhantomData;
use od_app::Board;
use od_runtime::nor_flash::NorFlash;
use od_runtime::pins::Pins;
use od_runtime::{BitRate, BusState, Domains, Frame, Instant, Port};

pub struct Hardware<F, S, C, P> {
    pub ports: C,
    pins: P,
    /// For each port, whether its controller has refused the last frame.
    pub is_full: [bool; 2],
    pub bootloader: Option<fn()>,
    node: PhantomData<(F, S)>,
}

impl<F, S, C, P> Hardware<F, S, C, P> {
    pub fn new(ports: C, pins: P) -> Self {
        Self {
            ports,
            pins,
            is_full: [false; 2],
            bootloader: None,
            node: PhantomData,
        }
    }
}

impl<F: NorFlash, S: Domains, C: Ports, P: Pins> Board for Hardware<F, S, C, P> {
    type Flash = F;
    type Domains = S;

    const OBSERVES: bool = false;

    fn now(&mut self) -> Instant {
        Instant::from_micros(embassy_time::Instant::now().as_micros() as u32)
    }

    /// A board may end its sleep early. This one never starts it, because the runner awaits instead.
    fn sleep(&mut self, _micros: u32) {}

    fn receive(&mut self, port: Port) -> Option<Frame> {
        match port {
            Port::First => self.ports.first().receive(),
            Port::Second => self.ports.second()?.receive(),
        }
    }

    fn transmit(&mut self, port: Port, frame: &Frame) -> bool {
        let taken = match port {
            Port::First => self.ports.first().transmit(frame),
            Port::Second => self.ports.second().is_none_or(|can| can.transmit(frame)),
        };
        self.is_full[port as usize] = !taken;
        taken
    }

    fn set_bit_rate(&mut self, port: Port, rate: BitRate) {
        match (port, self.ports.second()) {
            (Port::First, _) => self.ports.first().start(rate),
            (Port::Second, Some(can)) => can.start(rate),
            (Port::Second, None) => {}
        }
    }

    fn supports(&self, rate: BitRate) -> bool {
        self.ports.supports(rate)
    }

    fn bus_state(&mut self, port: Port) -> BusState {
        match port {
            Port::First => self.ports.first().state(),
            Port::Second => self.ports.second().map_or(BusState::Active, Driver::state),
        }
    }

    fn pins(&mut self) -> &mut dyn Pins {
        &mut self.pins
    }

    fn enter_bootloader(&mut self) {
        if let Some(enter) = self.bootloader {
            enter();
        }
    }
}
