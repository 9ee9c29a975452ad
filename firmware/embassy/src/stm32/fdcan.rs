//! FDCAN, the controller of the C0, G, H, L5 and U families, for classic frames.

use crate::Driver;
use core::future::poll_fn;
use core::mem::ManuallyDrop;
use embassy_stm32::can::config::TxBufferMode;
use embassy_stm32::can::{
    BufferedCanReceiver, BufferedCanSender, CanConfigurator, Instance, OperatingMode, RxBuf, TxBuf,
};
use embassy_stm32::interrupt::typelevel::Interrupt;
use embassy_stm32::{pac, rcc};
use od_app::bit_timing::BitTiming;
use od_runtime::{BitRate, BusState, Frame};

const LARGEST_PRESCALER: u16 = 512;

/// The queue in which up to `FRAMES` received frames wait for the node's task. A frame takes 32 bytes.
pub struct Buffers<const FRAMES: usize> {
    received: RxBuf<FRAMES>,
    /// The node keeps its frames itself, but embassy has no receive queue without a transmit queue.
    outgoing: TxBuf<1>,
}

impl<const FRAMES: usize> Buffers<FRAMES> {
    /// An empty queue, for a static.
    pub const fn new() -> Self {
        Self {
            received: RxBuf::new(),
            outgoing: TxBuf::new(),
        }
    }
}

impl<const FRAMES: usize> Default for Buffers<FRAMES> {
    fn default() -> Self {
        Self::new()
    }
}

/// An FDCAN controller. It stays in use for as long as the program runs.
pub struct Fdcan<const FRAMES: usize> {
    // Nothing is ever dropped, which leaves embassy's code for that out of the flash.
    sender: ManuallyDrop<BufferedCanSender>,
    receiver: ManuallyDrop<BufferedCanReceiver>,
    registers: pac::can::Fdcan,
    /// Raises the interrupt that moves a frame from embassy's queue into the controller.
    raise_interrupt: fn(),
    hertz: u32,
    is_running: bool,
}

impl<const FRAMES: usize> Fdcan<FRAMES> {
    /// Takes over embassy's driver for the controller `T`, whose `registers` these must be.
    ///
    /// Filters stay as you have set them; without any, every frame is received.
    pub fn new<T: Instance>(
        mut can: CanConfigurator<'static>,
        registers: pac::can::Fdcan,
        buffers: &'static mut Buffers<FRAMES>,
    ) -> Self {
        // A controller that stays bus-off until `state` has seen it cannot be missed.
        let config = can.config().set_automatic_bus_off_recovery(false);
        can.set_config(config.set_tx_buffer_mode(TxBufferMode::Fifo));
        // embassy sets the controller up only by starting it. The bit rate is not known yet, so it must not send.
        let can = can.start(OperatingMode::BusMonitoringMode);
        let can = ManuallyDrop::new(can.buffered(&mut buffers.outgoing, &mut buffers.received));
        let mut this = Self {
            sender: ManuallyDrop::new(can.writer()),
            receiver: ManuallyDrop::new(can.reader()),
            registers,
            raise_interrupt: T::IT0Interrupt::pend,
            hertz: rcc::frequency::<T>().0,
            is_running: false,
        };
        this.stop();
        this
    }

    fn stop(&mut self) {
        self.is_running = false;
        self.registers.cccr().modify(|w| w.set_init(true));
        // The bit takes a few cycles of the controller's clock to arrive.
        while !self.registers.cccr().read().init() {}
    }

    fn timing(&self, rate: BitRate) -> Option<BitTiming> {
        super::timing(self.hertz, rate, LARGEST_PRESCALER)
    }
}

impl<const FRAMES: usize> Driver for Fdcan<FRAMES> {
    fn supports(&self, rate: BitRate) -> bool {
        self.timing(rate).is_some()
    }

    fn start(&mut self, rate: BitRate) {
        self.stop();
        let Some(timing) = self.timing(rate) else {
            return;
        };
        let control = self.registers.cccr();
        control.modify(|w| w.set_cce(true));
        control.modify(|w| w.set_mon(false));
        self.registers.nbtp().write(|w| {
            w.set_nbrp(timing.prescaler - 1);
            w.set_ntseg1(timing.before_sample - 1);
            w.set_ntseg2(timing.after_sample - 1);
            w.set_nsjw(timing.jump_width() - 1);
        });
        control.modify(|w| w.set_cce(false));
        control.modify(|w| w.set_init(false));
        self.is_running = true;
        // Setting CCE has emptied the controller's FIFO, and no interrupt tells embassy's queue of that room.
        (self.raise_interrupt)();
    }

    fn receive(&mut self) -> Option<Frame> {
        super::receive(&self.receiver)
    }

    fn transmit(&mut self, frame: &Frame) -> bool {
        (frame.to_can()).is_none_or(|frame| self.sender.try_write(frame).is_ok())
    }

    fn state(&mut self) -> BusState {
        match self.registers.psr().read() {
            _ if !self.is_running => BusState::Off,
            status if status.bo() => {
                // Bus-off has stopped the controller. Letting it run again starts the recovery.
                self.registers.cccr().modify(|w| w.set_init(false));
                BusState::Off
            }
            status if status.ew() => BusState::Warning,
            _ => BusState::Active,
        }
    }

    fn wait(&mut self, for_room: bool) -> impl Future<Output = ()> {
        poll_fn(
            move |context| match for_room.then(|| self.sender.poll_ready_to_send(context)) {
                Some(room) if room.is_ready() => room,
                _ => self.receiver.poll_ready_to_receive(context),
            },
        )
    }
}
