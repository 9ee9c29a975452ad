//! What the main loop needs from hardware.

use od_runtime::nor_flash::NorFlash;
use od_runtime::pins::{Drive, Pins};
use od_runtime::{BitRate, BusState, Config, Dictionary, Domains, Frame, Instant, Port};

/// A board, just started.
pub struct Parts<B: Board> {
    /// The clock, the buses and the pins.
    pub board: B,
    /// The part of the flash that is kept free for settings.
    pub flash: B::Flash,
    /// Where the data of domains goes.
    pub domains: B::Domains,
    /// The serial number, and any node-IDs.
    pub config: Config,
}

/// Hardware, or a stand-in for it. A port that it lacks receives nothing and takes every frame.
pub trait Board {
    /// See [`Parts::flash`].
    type Flash: NorFlash;
    /// See [`Parts::domains`].
    type Domains: Domains;

    /// Whether [`observe`](Self::observe) is to be called. A board that keeps no trace saves flash with `false`.
    const OBSERVES: bool = true;

    /// The present time.
    fn now(&mut self) -> Instant;

    /// Sleeps until a frame comes, a controller has room again, or so many microseconds have passed.
    /// It may return earlier.
    fn sleep(&mut self, micros: u32);

    /// The oldest frame that has come. It must not wait.
    fn receive(&mut self, port: Port) -> Option<Frame>;

    /// Queues a frame behind the earlier ones, and tells whether there was room. It must not wait.
    fn transmit(&mut self, port: Port, frame: &Frame) -> bool;

    /// Starts a controller at a bit rate, or moves it to another.
    fn set_bit_rate(&mut self, port: Port, rate: BitRate);

    /// The inputs and outputs.
    fn pins(&mut self) -> &mut dyn Pins;

    /// Leaves the firmware for the bootloader. It returns if the board has none.
    fn enter_bootloader(&mut self);

    /// Whether the controllers can make a bit rate.
    fn supports(&self, _rate: BitRate) -> bool {
        true
    }

    /// The error state of a controller. One that is bus-off must start its recovery.
    ///
    /// This is called every 10 ms, and a recovery can take less. A controller that has been bus-off since the last
    /// call must therefore be reported as bus-off once.
    fn bus_state(&mut self, _port: Port) -> BusState {
        BusState::Active
    }

    /// Brings the measurements of the pins up to date. Called every millisecond if there are blocks, or
    /// once the program has called [`App::board`](crate::App::board).
    fn measure(&mut self) {}

    /// Switches every output off, because a master has stopped the program for an update.
    fn release_outputs(&mut self) {
        let pins = self.pins();
        (1..=u8::MAX).for_each(|pin| pins.drive(pin, Drive::Off));
    }

    /// Lights the run and the error indicator, or not.
    fn show(&mut self, _run: bool, _error: bool) {}

    /// Tells the watchdog that the loop has come round.
    fn feed_watchdog(&mut self) {}

    /// Sees each frame that the node has received or sent, for a board that keeps a trace.
    fn observe(&mut self, _od: &impl Dictionary, _port: Port, _frame: &Frame, _sent: bool) {}
}
