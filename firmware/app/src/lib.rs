//! The main loop of odgen firmware, for any dictionary and any board.
#![no_std]
#![forbid(unsafe_code)]

#[doc(hidden)]
pub mod bit_timing;
mod board;
#[cfg(all(feature = "chip", target_os = "none"))]
pub mod chip;
mod main_loop;
#[cfg(feature = "mcp2515")]
#[doc(hidden)]
pub mod mcp2515;
mod settings;
mod unique;
pub mod wired;

pub use board::{Board, Parts};
#[doc(hidden)]
pub use main_loop::MainLoop;
pub use settings::Settings;
pub use unique::serial_number;

use od_runtime::block::Blocks;
use od_runtime::program::{self, Program};
use od_runtime::{Application, Dictionary, Domains, Event, Node, WithProgram};

/// A node and its function blocks, running on a board.
#[repr(C)] // The code for a Cortex-M0+ is smallest with the node at the start.
pub struct App<D: Dictionary, K, B: Board, S = <B as Board>::Domains> {
    node: Node<D, B::Flash, S>,
    main_loop: MainLoop<K, B>,
}

/// An [`App`] whose firmware a master can replace. `P` is the board's updater.
pub type UpdatableApp<D, K, B, P> = App<D, K, B, WithProgram<<B as Board>::Domains, P>>;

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
        const { program::refuse_without_program::<D>() };
        Self {
            node: Node::unstarted(od, parts.flash, parts.domains, parts.config),
            main_loop: MainLoop::new(blocks, parts.board),
        }
    }

    /// Does what [`unstarted`](Self::unstarted) does, for a device whose spec has `program: true`.
    #[inline(always)]
    pub fn with_program<P: Program>(
        od: D,
        blocks: K,
        parts: Parts<B>,
        updater: P,
    ) -> UpdatableApp<D, K, B, P> {
        let domains = WithProgram::new(parts.domains, updater);
        App {
            node: Node::unstarted(od, parts.flash, domains, parts.config),
            main_loop: MainLoop::new(blocks, parts.board),
        }
    }
}

impl<D: Dictionary, K: Blocks, B: Board, S: Domains> App<D, K, B, S> {
    /// Loads the stored settings, and has the boot-up frame ready.
    pub fn power_on(&mut self) {
        self.main_loop.power_on(&mut self.node);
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
    pub fn node(&mut self) -> &mut Node<D, B::Flash, S> {
        &mut self.node
    }

    /// The board, and through it the pins. From the first call on they are measured every millisecond, as they
    /// always are for blocks.
    pub fn board(&mut self) -> &mut B {
        self.main_loop.use_pins();
        &mut self.main_loop.board
    }

    /// Does all that is due. `on_event` sees the node's events, after the board has acted on them.
    pub fn step(&mut self, on_event: impl FnMut(Event)) {
        self.step_with(&mut (), on_event);
    }

    /// Does what [`step`](Self::step) does, and runs the device's own logic. Pass the same application every time.
    pub fn step_with<A: Application<D>>(
        &mut self,
        application: &mut A,
        on_event: impl FnMut(Event),
    ) {
        (self.main_loop).step(&mut self.node, application, on_event);
    }

    /// Sleeps until there may be something to do: at most 10 ms, and 1 ms if the pins are in use.
    pub fn sleep(&mut self) {
        let micros = self.main_loop.idle_micros(&self.node);
        if micros != 0 {
            self.main_loop.board.sleep(micros);
        }
    }
}
