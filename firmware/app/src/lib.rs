//! The main loop of odgen firmware, for any dictionary and any board.
#![no_std]
#![forbid(unsafe_code)]

#[doc(hidden)]
pub mod bit_timing;
mod board;
#[cfg(all(feature = "chip", target_os = "none"))]
pub mod chip;
pub mod wired;

pub use board::{Board, Parts};

use od_runtime::block::Blocks;
use od_runtime::{Application, Dictionary, Event, Frame, Instant, Node, Port, Schedule};

/// The period of the function blocks, in microseconds.
const CYCLE: u32 = 1000;
/// How often the indicators and the controllers' error states are looked at.
const HOUSEKEEPING_MS: u32 = 10;
/// Cycles that are missed by no more than this are made up for, so that blocks keep time.
const MAX_LAG: u32 = 250 * CYCLE;
/// The most frames of one port in a step, so that a busy bus cannot hold up the blocks.
const FRAMES_PER_STEP: usize = 16;
/// How long the confirmation of a bootloader request gets to leave the controller.
const FAREWELL: u32 = 50_000;
/// The most frames that [`Board::observe`] gets to see in one go.
const BURST: usize = 4;

/// A node and its function blocks, running on a board.
pub struct App<D: Dictionary, K, B: Board> {
    node: Node<D, B::Flash, B::Domains>,
    blocks: K,
    board: B,
    schedule: Schedule,
    next_cycle: Instant,
    next_housekeeping: Instant,
    /// Counts in steps of `HOUSEKEEPING_MS`, for the indicators.
    millis: u32,
    bootloader_at: Option<Instant>,
    /// [`Board::measure`], once a program without blocks has asked for the board. It is set at run time, so that
    /// a program that never asks links no code for the pins.
    measure: Option<fn(&mut B)>,
}

impl<D: Dictionary, K: Blocks, B: Board> App<D, K, B> {
    /// Powers the node on.
    pub fn new(od: D, blocks: K, parts: Parts<B>) -> Self {
        let mut app = Self::unstarted(od, blocks, parts);
        app.power_on();
        app
    }

    /// An application that must not run until [`power_on`](Self::power_on) has been called.
    ///
    /// Put it into a static first, and power it on there. [`new`](Self::new) builds the whole dictionary on
    /// the stack and then moves it, and a small chip has no room for that copy.
    #[inline(always)]
    pub fn unstarted(od: D, blocks: K, parts: Parts<B>) -> Self {
        Self {
            node: Node::unstarted(od, parts.flash, parts.domains, parts.config),
            blocks,
            board: parts.board,
            schedule: Schedule::default(),
            next_cycle: Instant::default(),
            next_housekeeping: Instant::default(),
            millis: 0,
            bootloader_at: None,
            measure: None,
        }
    }

    /// Loads the stored settings, and has the boot-up frame ready.
    pub fn power_on(&mut self) {
        let now = self.board.now();
        (self.next_cycle, self.next_housekeeping) = (now, now);
        self.node.power_on(now);
        for &port in self.node.ports() {
            (self.node).limit_bit_rates(port, |rate| self.board.supports(rate));
        }
    }

    /// Runs for ever, with nothing but the node and its blocks.
    pub fn run(&mut self) -> ! {
        loop {
            self.step(|_| {});
            self.sleep();
        }
    }

    /// Runs for ever, with the device's own logic.
    pub fn run_with(&mut self, application: &mut impl Application<D>) -> ! {
        loop {
            self.step_with(application, |_| {});
            self.sleep();
        }
    }

    /// The node, and through it the dictionary.
    pub fn node(&mut self) -> &mut Node<D, B::Flash, B::Domains> {
        &mut self.node
    }

    /// The board, and through it the pins. From the first call on they are measured every millisecond, as they
    /// always are for blocks.
    pub fn board(&mut self) -> &mut B {
        if !self.has_cycle() {
            self.measure = Some(B::measure);
            self.next_cycle = self.board.now();
        }
        &mut self.board
    }

    /// Does all that is due. `on_event` sees the node's events, after the board has acted on them.
    pub fn step(&mut self, on_event: impl FnMut(Event)) {
        self.step_with(&mut (), on_event);
    }

    /// Does what [`step`](Self::step) does, and runs the device's own logic. Pass the same application every time.
    pub fn step_with<A: Application<D>>(
        &mut self,
        application: &mut A,
        mut on_event: impl FnMut(Event),
    ) {
        if A::PERIOD_MS != 0 {
            self.board();
        }
        self.handle_events(application, &mut on_event);
        for &port in self.node.ports() {
            for _ in 0..FRAMES_PER_STEP {
                let Some(frame) = self.board.receive(port) else {
                    break;
                };
                // What is waiting goes first: a request replaces an unsent reply.
                self.transmit(port);
                if B::OBSERVES {
                    self.board.observe(self.node.od(), port, &frame, false);
                }
                self.node.receive(port, &frame, self.board.now());
                // The application restarts before the next request is answered, and misses no SYNC.
                if A::PERIOD_MS != 0 {
                    self.handle_events(application, &mut on_event);
                }
            }
            // Answers do not wait for the blocks, which can outlast a synchronous window.
            if self.node.has_frames(port) {
                self.handle_events(application, &mut on_event);
                self.transmit(port);
            }
        }
        let now = self.board.now();
        if self.has_cycle() && is_due(&mut self.next_cycle, now, CYCLE) {
            if !K::IDLE {
                self.board.measure();
                self.node.run_blocks(&mut self.blocks, self.board.pins());
            } else if let Some(measure) = self.measure {
                measure(&mut self.board);
            }
            (self.schedule).millisecond(application, &mut self.node, self.board.pins());
        }
        if is_due(&mut self.next_housekeeping, now, HOUSEKEEPING_MS * 1000) {
            self.keep_house(now);
        }
        self.node.poll(now);
        self.handle_events(application, &mut on_event);
        for &port in self.node.ports() {
            self.transmit(port);
        }
    }

    /// Sleeps until there may be something to do: at most 10 ms, and 1 ms if the pins are in use.
    pub fn sleep(&mut self) {
        let now = self.board.now();
        let mut micros = now.micros_until(self.node.next_deadline());
        micros = micros.min(now.micros_until(self.next_housekeeping));
        if self.has_cycle() {
            micros = micros.min(now.micros_until(self.next_cycle));
        }
        if micros != 0 {
            self.board.sleep(micros);
        }
    }

    /// Whether there is work in every millisecond.
    #[inline(always)]
    fn has_cycle(&self) -> bool {
        !K::IDLE || self.measure.is_some()
    }

    fn handle_events(
        &mut self,
        application: &mut impl Application<D>,
        on_event: &mut impl FnMut(Event),
    ) {
        while let Some(event) = self.node.next_event() {
            match event {
                Event::BitRate(port, rate) => self.board.set_bit_rate(port, rate),
                Event::Bootloader => {
                    self.bootloader_at = Some(self.board.now().plus_micros(FAREWELL))
                }
                _ => {}
            }
            (self.schedule).event(application, &mut self.node, self.board.pins(), event);
            on_event(event);
        }
    }

    fn transmit(&mut self, port: Port) {
        if B::OBSERVES {
            self.transmit_observed(port);
        } else {
            (self.node).transmit(port, |frame| self.board.transmit(port, frame));
        }
    }

    /// The board observes frames together with the dictionary. The node holds that while it transmits, so
    /// the frames are copied, and shown afterwards.
    fn transmit_observed(&mut self, port: Port) {
        while self.node.has_frames(port) {
            let (mut sent, mut count) = ([None::<Frame>; BURST], 0);
            self.node.transmit(port, |frame| {
                let taken = count < BURST && self.board.transmit(port, frame);
                if taken {
                    sent[count] = Some(*frame);
                    count += 1;
                }
                taken
            });
            for frame in sent.iter().flatten() {
                self.board.observe(self.node.od(), port, frame, true);
            }
            if count < BURST {
                break;
            }
        }
    }

    fn keep_house(&mut self, now: Instant) {
        self.board.feed_watchdog();
        for &port in self.node.ports() {
            self.node.set_bus_state(port, self.board.bus_state(port));
        }
        self.millis = self.millis.wrapping_add(HOUSEKEEPING_MS);
        let leds = self.node.leds(Port::First);
        let (run, error) = (leds.run.is_lit(self.millis), leds.error.is_lit(self.millis));
        self.board.show(run, error);
        if self
            .bootloader_at
            .take_if(|at| now.micros_until(*at) == 0)
            .is_some()
        {
            self.board.enter_bootloader();
        }
    }
}

/// Whether a periodic job is due, which moves it on by one period.
fn is_due(next: &mut Instant, now: Instant, period: u32) -> bool {
    if now.micros_until(*next) != 0 {
        return false;
    }
    let from = if next.micros_until(now) > MAX_LAG {
        now
    } else {
        *next
    };
    *next = from.plus_micros(period);
    true
}
