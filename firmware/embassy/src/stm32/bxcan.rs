//! bxCAN, the controller of the F and L4 families.

use crate::Driver;
use core::future::poll_fn;
use core::mem::ManuallyDrop;
use core::pin::pin;
use embassy_futures::poll_once;
use embassy_stm32::can::filter::Mask32;
use embassy_stm32::can::{BufferedCanReceiver, Can, CanTx, Fifo, Instance, RxBuf};
use embassy_stm32::{pac, rcc};
use od_app::bit_timing::BitTiming;
use od_runtime::{BitRate, BusState, Frame};

const LARGEST_PRESCALER: u16 = 1024;

/// The queue in which up to `FRAMES` received frames wait for the node's task. A frame takes 32 bytes.
pub struct Buffers<const FRAMES: usize>(RxBuf<FRAMES>);

impl<const FRAMES: usize> Buffers<FRAMES> {
    /// An empty queue, for a static.
    pub const fn new() -> Self {
        Self(RxBuf::new())
    }
}

impl<const FRAMES: usize> Default for Buffers<FRAMES> {
    fn default() -> Self {
        Self::new()
    }
}

/// A bxCAN controller. It stays in use for as long as the program runs.
pub struct Bxcan<const FRAMES: usize> {
    // Nothing is ever dropped, which leaves embassy's code for that out of the flash.
    can: ManuallyDrop<Can<'static>>,
    sender: ManuallyDrop<CanTx<'static>>,
    receiver: ManuallyDrop<BufferedCanReceiver>,
    registers: pac::can::Can,
    hertz: u32,
    is_running: bool,
}

impl<const FRAMES: usize> Bxcan<FRAMES> {
    /// Takes over embassy's driver for the controller `T`, whose `registers` these must be, and lets every frame in.
    ///
    /// CAN2 has no filters of its own, so it needs [`with_own_filters`](Self::with_own_filters).
    pub fn new<T: Instance>(
        mut can: Can<'static>,
        registers: pac::can::Can,
        buffers: &'static mut Buffers<FRAMES>,
    ) -> Self {
        (can.modify_filters()).enable_bank(0, Fifo::Fifo0, Mask32::accept_all());
        Self::with_own_filters::<T>(can, registers, buffers)
    }

    /// Does what [`new`](Self::new) does, and leaves the filters as you have set them. They should lead to one FIFO,
    /// which keeps the frames in order. Those of CAN2 are the `slave_filters` of CAN1.
    pub fn with_own_filters<T: Instance>(
        mut can: Can<'static>,
        registers: pac::can::Can,
        buffers: &'static mut Buffers<FRAMES>,
    ) -> Self {
        can.set_tx_fifo_scheduling(true);
        // Only bus-off is to set the flag ERRI, and without an interrupt, so that the flag stays until `state` takes it.
        registers.ier().modify(|w| {
            w.set_errie(false);
            w.set_ewgie(false);
            w.set_epvie(false);
            w.set_lecie(false);
        });
        let (sender, receiver) = can.split();
        let receiver = ManuallyDrop::new(receiver.buffered(&mut buffers.0));
        Self {
            receiver: ManuallyDrop::new(receiver.reader()),
            sender: ManuallyDrop::new(sender),
            can: ManuallyDrop::new(can),
            registers,
            hertz: rcc::frequency::<T>().0,
            is_running: false,
        }
    }

    fn timing(&self, rate: BitRate) -> Option<BitTiming> {
        super::timing(self.hertz, rate, LARGEST_PRESCALER)
    }
}

impl<const FRAMES: usize> Driver for Bxcan<FRAMES> {
    fn supports(&self, rate: BitRate) -> bool {
        self.timing(rate).is_some()
    }

    fn start(&mut self, rate: BitRate) {
        let timing = self.timing(rate);
        self.is_running = timing.is_some();
        // The controller can be set up while this lives, and sleeps afterwards.
        let configuring = self.can.modify_config();
        let Some(timing) = timing else { return };
        // embassy's own method cuts the prescaler to nine of its ten bits.
        self.registers.btr().modify(|w| {
            w.set_brp(timing.prescaler - 1);
            w.set_ts(0, timing.before_sample - 1);
            w.set_ts(1, timing.after_sample - 1);
            w.set_sjw(timing.jump_width() - 1);
        });
        drop(configuring);
        // The first poll wakes the controller and lets it recover from bus-off by itself. The others would only wait.
        _ = poll_once(self.can.enable());
    }

    fn receive(&mut self) -> Option<Frame> {
        super::receive(&self.receiver)
    }

    fn transmit(&mut self, frame: &Frame) -> bool {
        (frame.to_can()).is_none_or(|frame| self.sender.try_write(&frame).is_ok())
    }

    fn state(&mut self) -> BusState {
        let has_been_off = self.registers.msr().read().erri();
        if has_been_off {
            self.registers.msr().write(|w| w.set_erri(true));
        }
        match self.registers.esr().read() {
            errors if has_been_off || errors.boff() || !self.is_running => BusState::Off,
            errors if errors.ewgf() => BusState::Warning,
            _ => BusState::Active,
        }
    }

    fn wait(&mut self, for_room: bool) -> impl Future<Output = ()> {
        poll_fn(move |context| {
            // That future keeps nothing between polls: it leaves the waker with the driver.
            match for_room.then(|| pin!(self.sender.flush_any()).poll(context)) {
                Some(room) if room.is_ready() => room,
                _ => self.receiver.poll_ready_to_receive(context),
            }
        })
    }
}
