//! An executor and its clock.

use crate::bus::Bus;
use crate::clock;
use crate::od::Dictionary;
use futures_executor::LocalPool;
use futures_task::LocalSpawn;
use od_embassy::{Runner, SharedNode};
use od_runtime::testing::{MemoryDomains, MemoryFlash};

pub type Node = SharedNode<Dictionary, MemoryFlash, MemoryDomains>;
pub type Handle = od_embassy::Handle<'static, Dictionary, MemoryFlash, MemoryDomains>;

#[derive(Default)]
pub struct Program {
    pool: LocalPool,
}

pub fn node(flash: MemoryFlash) -> &'static mut Node {
    let (domains, config) = Default::default();
    Box::leak(Box::new(Node::with_domains(
        Dictionary::UNLOADED,
        flash,
        domains,
        config,
    )))
}

pub fn blank_node() -> &'static mut Node {
    node(MemoryFlash::blank(16 << 10))
}

impl Program {
    /// A program that serves the test device, which has sent its boot-up frame.
    pub fn serving() -> (Self, Bus, Handle) {
        let (mut program, bus) = (Self::default(), Bus::default());
        let (mut runner, handle) = Runner::new(blank_node(), bus.clone());
        program.spawn(async move { runner.run(&mut ()).await });
        assert_eq!(bus.take(), ["705#00"]);
        (program, bus, handle)
    }

    pub fn spawn(&mut self, task: impl Future<Output = ()> + 'static) {
        (self.pool.spawner().spawn_local_obj(Box::pin(task).into())).unwrap();
        self.settle();
    }

    /// Runs the tasks until all of them wait. No time passes.
    pub fn settle(&mut self) {
        self.pool.run_until_stalled();
    }

    pub fn wait(&mut self, millis: u32) {
        for _ in 0..millis {
            clock::tick();
            self.settle();
        }
    }

    /// Sends a frame, and returns what the node has sent by the time that all tasks wait.
    pub fn ask(&mut self, bus: &Bus, frame: &str) -> Vec<String> {
        bus.deliver(frame);
        self.settle();
        bus.take()
    }
}
