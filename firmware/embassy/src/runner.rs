//! od-app's main loop, as a future.

use crate::board::Hardware;
use crate::{Handle, NoPins, Ports, SharedNode};
use embassy_futures::select::select3;
use embassy_futures::yield_now;
use embassy_time::Timer;
use od_app::MainLoop;
use od_runtime::block::Blocks;
use od_runtime::nor_flash::NorFlash;
use od_runtime::pins::Pins;
use od_runtime::{Application, Dictionary, Domains};

/// Serves a node on the controllers `C`, with the function blocks `K` and the pins `P`.
#[must_use = "the node answers nothing until `run` is awaited"]
pub struct Runner<'a, D: Dictionary, F, S, C, K = (), P = NoPins> {
    shared: &'a SharedNode<D, F, S>,
    main_loop: MainLoop<K, Hardware<F, S, C, P>>,
}

impl<'a, D: Dictionary, F: NorFlash, S: Domains, C: Ports> Runner<'a, D, F, S, C> {
    /// Powers the node on, so that the handle finds the stored settings. No function blocks run.
    pub fn new(node: &'a mut SharedNode<D, F, S>, can: C) -> (Self, Handle<'a, D, F, S>) {
        Runner::with_blocks(node, can, (), NoPins)
    }
}

impl<'a, D, F, S, C, K, P> Runner<'a, D, F, S, C, K, P>
where
    D: Dictionary,
    F: NorFlash,
    S: Domains,
    C: Ports,
    K: Blocks,
    P: Pins,
{
    /// Does what [`Runner::new`] does, with the generated `Blocks` or `()`. The blocks and the application use `pins`.
    pub fn with_blocks(
        node: &'a mut SharedNode<D, F, S>,
        can: C,
        blocks: K,
        pins: P,
    ) -> (Self, Handle<'a, D, F, S>) {
        let mut main_loop = MainLoop::new(blocks, Hardware::new(can, pins));
        main_loop.power_on(node.node.get_mut());
        let shared = &*node;
        (Self { shared, main_loop }, Handle(shared))
    }

    /// Has `enter` called after a write to the entry with the role `bootloader`, once the confirmation has gone.
    pub fn on_bootloader(&mut self, enter: fn()) {
        self.main_loop.board.bootloader = Some(enter);
    }

    /// Runs the node for ever, with the device's own logic or with `()`.
    ///
    /// It wakes for a frame, a timer of the node or a change through a handle, and at least every 10 ms. With blocks
    /// or a ticking application it wakes every millisecond. Other tasks stand still while it writes or erases flash.
    pub async fn run(&mut self, application: &mut impl Application<D>) -> ! {
        loop {
            let timer = Timer::after_micros(self.step(application).into());
            // On a busy bus there is always a frame waiting, and other tasks must still get their turn.
            yield_now().await;
            let board = &mut self.main_loop.board;
            let bus = board.ports.wait(core::mem::take(&mut board.is_full));
            select3(bus, timer, self.shared.touched.wait()).await;
        }
    }

    /// Does all that is due, and returns the microseconds until the next step.
    #[inline(never)]
    fn step(&mut self, application: &mut impl Application<D>) -> u32 {
        self.shared.touched.reset();
        let node = &mut *self.shared.node.borrow_mut();
        self.main_loop.step(node, application, |_| {});
        self.shared.waiters.wake();
        self.main_loop.idle_micros(node)
    }
}
