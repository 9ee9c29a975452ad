//! The real node on a simulated board, for the tests of a device.

mod client;
mod domains;
mod flash;
mod pins;

pub use domains::MemoryDomains;
pub use flash::MemoryFlash;
pub use pins::{Answer, Load, PinError, SimulatedPins, Unit};

use crate::block::Blocks;
use crate::bytes::Data;
use crate::{
    Application, Config, Dictionary, Event, Frame, Instant, NmtCommand, NmtState, Node, Port,
    Schedule,
};
use alloc::vec::Vec;

/// The node inside a [`Bench`].
pub type BenchNode<D> = Node<D, MemoryFlash, MemoryDomains>;

/// A node with a clock, a bus for each port, flash and pins, and a master to talk to it.
///
/// Time passes only in [`wait`](Self::wait). The master is on the first port until another is selected.
pub struct Bench<D: Dictionary, B = (), A = ()> {
    node: BenchNode<D>,
    blocks: B,
    application: A,
    schedule: Schedule,
    pins: SimulatedPins,
    millis: u32,
    port: Port,
    frames: [Vec<Frame>; 2],
    events: Vec<Event>,
    /// How many more frames the buses take, while that is limited.
    room: Option<usize>,
}

impl<D: Dictionary> Bench<D> {
    /// A node without function blocks, just powered on with blank flash.
    pub fn new(od: D) -> Self {
        Self::with_blocks(od, ())
    }
}

impl<D: Dictionary, B: Blocks> Bench<D, B> {
    /// Like [`Bench::new`], with blocks that run every millisecond.
    pub fn with_blocks(od: D, blocks: B) -> Self {
        Self::with_board(od, blocks, MemoryFlash::default(), Config::default())
    }

    /// Like [`Bench::with_blocks`], with flash that may hold settings already.
    pub fn with_board(od: D, blocks: B, flash: MemoryFlash, config: Config) -> Self {
        // The clock starts just before it wraps, so that tests of any length cross that point.
        let millis = u32::MAX - 500;
        let now = Instant::from_millis(millis);
        let mut bench = Self {
            node: Node::with_domains(od, flash, MemoryDomains::default(), config, now),
            blocks,
            application: (),
            schedule: Schedule::default(),
            pins: SimulatedPins::default(),
            millis,
            port: Port::First,
            frames: Default::default(),
            events: Vec::new(),
            room: None,
        };
        bench.settle();
        bench
    }

    /// Adds the device's own logic, and starts it. Call this on a new bench.
    pub fn with_application<A: Application<D>>(self, application: A) -> Bench<D, B, A> {
        let mut bench = Bench {
            node: self.node,
            blocks: self.blocks,
            application,
            schedule: self.schedule,
            pins: self.pins,
            millis: self.millis,
            port: self.port,
            frames: self.frames,
            events: Vec::new(),
            room: self.room,
        };
        for event in self.events {
            bench.report(event);
        }
        bench.settle();
        bench
    }
}

impl<D: Dictionary, B: Blocks, A: Application<D>> Bench<D, B, A> {
    /// The device's own logic.
    pub fn application(&mut self) -> &mut A {
        &mut self.application
    }

    /// The node.
    pub fn node(&self) -> &BenchNode<D> {
        &self.node
    }

    /// The node, for what the application or the board would tell it.
    pub fn node_mut(&mut self) -> &mut BenchNode<D> {
        &mut self.node
    }

    /// The dictionary.
    pub fn od(&self) -> &D {
        self.node.od()
    }

    /// The dictionary, as the application changes it.
    pub fn od_mut(&mut self) -> &mut D {
        self.node.od_mut()
    }

    /// The function blocks.
    pub fn blocks(&self) -> &B {
        &self.blocks
    }

    /// The pins.
    pub fn pins(&mut self) -> &mut SimulatedPins {
        &mut self.pins
    }

    /// The flash.
    pub fn flash(&mut self) -> &mut MemoryFlash {
        self.node.flash_mut()
    }

    /// Moves the master to a port.
    pub fn select_port(&mut self, port: Port) {
        self.port = port;
    }

    /// The node-ID of the selected port.
    pub fn node_id(&self) -> u8 {
        self.node.node_id(self.port).get()
    }

    /// The NMT state of the selected port.
    pub fn state(&self) -> NmtState {
        self.node.state(self.port)
    }

    /// Lets time pass, a millisecond at a time. With 0 the node only acts on what has changed.
    pub fn wait(&mut self, millis: u32) {
        self.settle();
        for _ in 0..millis {
            self.millis = self.millis.wrapping_add(1);
            self.node.poll(self.now());
            if !B::IDLE {
                self.node.run_blocks(&mut self.blocks, &mut self.pins);
            }
            (self.schedule).millisecond(&mut self.application, &mut self.node, &mut self.pins);
            if !B::IDLE || A::PERIOD_MS != 0 {
                self.pins.advance();
            }
            self.settle();
        }
    }

    /// Lets time pass in one step, as if the processor had been busy. No blocks run, and no tick.
    pub fn stall(&mut self, millis: u32) {
        self.millis = self.millis.wrapping_add(millis);
        self.settle();
    }

    /// Puts a frame on the bus.
    pub fn send(&mut self, frame: Frame) {
        let (now, blocks, pins) = (self.now(), &mut self.blocks, &mut self.pins);
        (self.node).receive_with_blocks(self.port, &frame, now, blocks, pins);
        self.settle();
    }

    /// Sends an NMT command to the node.
    pub fn nmt(&mut self, command: NmtCommand) {
        let word = u16::from_le_bytes([command as u8, self.node_id()]);
        self.send(Frame::with_data(0, 2, Data::new(word.into(), 0)));
    }

    /// The frames that the node has sent and that were not taken, but for replies to the bench's SDOs.
    pub fn frames(&self) -> &[Frame] {
        &self.frames[self.port as usize]
    }

    /// Returns and forgets what [`frames`](Self::frames) shows.
    pub fn take_frames(&mut self) -> Vec<Frame> {
        core::mem::take(&mut self.frames[self.port as usize])
    }

    /// The node's events since this was last called.
    pub fn take_events(&mut self) -> Vec<Event> {
        core::mem::take(&mut self.events)
    }

    /// Lets the node send only so many more frames, like a full transmit queue. `None` lifts the limit.
    pub fn limit_transmission(&mut self, room: Option<usize>) {
        self.room = room;
        self.settle();
    }

    /// Switches the node off and on. The flash and the inputs stay as they are.
    pub fn power_cycle(&mut self) {
        // A real main loop has long since carried out what the application has asked for.
        self.node.follow_parameters();
        self.flash().restore_power();
        self.pins.release_outputs();
        self.node.power_on(self.now());
        self.settle();
    }

    fn now(&self) -> Instant {
        Instant::from_millis(self.millis)
    }

    fn report(&mut self, event: Event) {
        (self.schedule).event(&mut self.application, &mut self.node, &mut self.pins, event);
        self.events.push(event);
    }

    /// Tells whether there was any event.
    fn report_events(&mut self) -> bool {
        let before = self.events.len();
        while let Some(event) = self.node.next_event() {
            self.report(event);
        }
        self.events.len() != before
    }

    fn settle(&mut self) {
        self.node.poll(self.now());
        // As in the main loop, the application hears of an event before the frames go.
        if self.report_events() {
            self.node.poll(self.now());
        }
        for (port, frames) in Port::ALL.into_iter().zip(&mut self.frames) {
            self.node.transmit(port, |frame| {
                let taken = self.room != Some(0);
                if taken {
                    self.room = self.room.map(|room| room - 1);
                    frames.push(*frame);
                }
                taken
            });
        }
        self.report_events();
    }
}
