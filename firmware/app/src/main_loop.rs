//! The work of the main loop, apart from the node that it serves.

use crate::Board;
use od_runtime::block::Blocks;
use od_runtime::{Application, Dictionary, Domains, Event, Frame, Instant, Node, Port, Schedule};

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

type NodeOn<D, B, S> = Node<D, <B as Board>::Flash, S>;

/// Runs a node that it does not own, so that od-embassy can lend the node to other tasks between two steps.
pub struct MainLoop<K, B> {
    blocks: K,
    /// The board. Call [`use_pins`](Self::use_pins) before you read its pins.
    pub board: B,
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

impl<K: Blocks, B: Board> MainLoop<K, B> {
    /// A loop whose node has yet to be powered on.
    #[inline(always)]
    pub fn new(blocks: K, board: B) -> Self {
        Self {
            blocks,
            board,
            schedule: Schedule::default(),
            next_cycle: Instant::default(),
            next_housekeeping: Instant::default(),
            millis: 0,
            bootloader_at: None,
            measure: None,
        }
    }

    /// Loads the stored settings, and has the boot-up frame ready.
    #[inline(always)]
    pub fn power_on<D: Dictionary>(&mut self, node: &mut NodeOn<D, B, impl Domains>) {
        let now = self.board.now();
        (self.next_cycle, self.next_housekeeping) = (now, now);
        node.power_on(now);
        for &port in node.ports() {
            node.limit_bit_rates(port, |rate| self.board.supports(rate));
        }
    }

    /// From now on the pins are measured every millisecond.
    #[inline(always)]
    pub fn use_pins(&mut self) {
        if !self.has_cycle() {
            self.measure = Some(B::measure);
            self.next_cycle = self.board.now();
        }
    }

    /// Does all that is due.
    #[inline(always)]
    pub fn step<D: Dictionary, A: Application<D>>(
        &mut self,
        node: &mut NodeOn<D, B, impl Domains>,
        application: &mut A,
        mut on_event: impl FnMut(Event),
    ) {
        if A::PERIOD_MS != 0 {
            self.use_pins();
        }
        self.handle_events(node, application, &mut on_event);
        for &port in node.ports() {
            for _ in 0..FRAMES_PER_STEP {
                let Some(frame) = self.board.receive(port) else {
                    break;
                };
                // What is waiting goes first: a request replaces an unsent reply.
                self.transmit(node, port);
                if B::OBSERVES {
                    self.board.observe(node.od(), port, &frame, false);
                }
                let now = self.board.now();
                if K::REACT {
                    node.receive_with_blocks(
                        port,
                        &frame,
                        now,
                        &mut self.blocks,
                        self.board.pins(),
                    );
                } else {
                    node.receive(port, &frame, now);
                }
                // The application restarts before the next request is answered, and misses no SYNC.
                if A::PERIOD_MS != 0 {
                    self.handle_events(node, application, &mut on_event);
                }
            }
            // Answers do not wait for the blocks, which can outlast a synchronous window.
            if node.has_frames(port) {
                self.handle_events(node, application, &mut on_event);
                self.transmit(node, port);
            }
        }
        let now = self.board.now();
        if self.has_cycle() && is_due(&mut self.next_cycle, now, CYCLE) {
            if !K::IDLE {
                self.board.measure();
                node.run_blocks(&mut self.blocks, self.board.pins());
            } else if let Some(measure) = self.measure {
                measure(&mut self.board);
            }
            (self.schedule).millisecond(application, node, self.board.pins());
        }
        if is_due(&mut self.next_housekeeping, now, HOUSEKEEPING_MS * 1000) {
            self.keep_house(node, now);
        }
        node.poll(now);
        self.handle_events(node, application, &mut on_event);
        for &port in node.ports() {
            self.transmit(node, port);
        }
    }

    /// The microseconds until the next step, unless a frame comes first.
    #[inline(always)]
    pub fn idle_micros<D: Dictionary>(&mut self, node: &NodeOn<D, B, impl Domains>) -> u32 {
        let now = self.board.now();
        let mut micros = now.micros_until(node.next_deadline());
        micros = micros.min(now.micros_until(self.next_housekeeping));
        if self.has_cycle() {
            micros = micros.min(now.micros_until(self.next_cycle));
        }
        micros
    }

    /// Whether there is work in every millisecond.
    #[inline(always)]
    fn has_cycle(&self) -> bool {
        !K::IDLE || self.measure.is_some()
    }

    fn handle_events<D: Dictionary>(
        &mut self,
        node: &mut NodeOn<D, B, impl Domains>,
        application: &mut impl Application<D>,
        on_event: &mut impl FnMut(Event),
    ) {
        while let Some(event) = node.next_event() {
            match event {
                Event::BitRate(port, rate) => self.board.set_bit_rate(port, rate),
                Event::Bootloader => {
                    self.bootloader_at = Some(self.board.now().plus_micros(FAREWELL))
                }
                _ => {}
            }
            (self.schedule).event(application, node, self.board.pins(), event);
            on_event(event);
            // This comes last, so that nothing switches an output on again.
            if node.is_program_stopped() && event == Event::ProgramStopped {
                self.board.release_outputs();
            }
        }
    }

    fn transmit<D: Dictionary>(&mut self, node: &mut NodeOn<D, B, impl Domains>, port: Port) {
        if B::OBSERVES {
            self.transmit_observed(node, port);
        } else {
            node.transmit(port, |frame| self.board.transmit(port, frame));
        }
    }

    /// The board observes frames together with the dictionary. The node holds that while it transmits, so
    /// the frames are copied, and shown afterwards.
    fn transmit_observed<D: Dictionary>(
        &mut self,
        node: &mut NodeOn<D, B, impl Domains>,
        port: Port,
    ) {
        while node.has_frames(port) {
            let (mut sent, mut count) = ([None::<Frame>; BURST], 0);
            node.transmit(port, |frame| {
                let taken = count < BURST && self.board.transmit(port, frame);
                if taken {
                    sent[count] = Some(*frame);
                    count += 1;
                }
                taken
            });
            for frame in sent.iter().flatten() {
                self.board.observe(node.od(), port, frame, true);
            }
            if count < BURST {
                break;
            }
        }
    }

    fn keep_house<D: Dictionary>(&mut self, node: &mut NodeOn<D, B, impl Domains>, now: Instant) {
        self.board.feed_watchdog();
        for &port in node.ports() {
            node.set_bus_state(port, self.board.bus_state(port));
        }
        self.millis = self.millis.wrapping_add(HOUSEKEEPING_MS);
        let leds = node.leds(Port::First);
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
