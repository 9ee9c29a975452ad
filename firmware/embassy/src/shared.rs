//! What the runner and the handles have in common.

use crate::waiters::Waiters;
use core::cell::RefCell;
use embassy_sync::blocking_mutex::raw::NoopRawMutex;
use embassy_sync::signal::Signal;
use od_runtime::nor_flash::NorFlash;
use od_runtime::program::{self, Program};
use od_runtime::{Config, Dictionary, Domains, NoFlash, Node, WithProgram};

/// A node that is not powered on yet, for a [`Runner`](crate::Runner) to serve.
///
/// Put it into a static, so that its handles can go to spawned tasks and the linker counts its RAM.
/// `F` keeps the stored settings, and `S` streams the domains.
pub struct SharedNode<D: Dictionary, F = NoFlash, S = ()> {
    /// No borrow of it is held across an `await`.
    pub(crate) node: RefCell<Node<D, F, S>>,
    /// A handle may have changed something.
    pub(crate) touched: Signal<NoopRawMutex, ()>,
    pub(crate) waiters: Waiters,
}

impl<D: Dictionary, F: NorFlash> SharedNode<D, F> {
    /// A node without streamed domains. The generated `Dictionary::UNLOADED` spares the stack a copy of `od`.
    #[inline(always)]
    pub fn new(od: D, flash: F, config: Config) -> Self {
        Self::with_domains(od, flash, (), config)
    }
}

impl<D: Dictionary, F: NorFlash, S: Domains> SharedNode<D, F, S> {
    /// Does what [`SharedNode::new`] does, with a place for the data of domains.
    #[inline(always)]
    pub fn with_domains(od: D, flash: F, domains: S, config: Config) -> Self {
        const { program::refuse_without_program::<D>() };
        Self::unchecked(od, flash, domains, config)
    }

    #[inline(always)]
    fn unchecked(od: D, flash: F, domains: S, config: Config) -> Self {
        Self {
            node: RefCell::new(Node::unstarted(od, flash, domains, config)),
            touched: Signal::new(),
            waiters: Waiters::default(),
        }
    }
}

impl<D: Dictionary, F: NorFlash, S: Domains, P: Program> SharedNode<D, F, WithProgram<S, P>> {
    /// Does what [`SharedNode::with_domains`] does, for a device whose spec has `program: true`. `domains` may be `()`.
    #[inline(always)]
    pub fn with_program(od: D, flash: F, domains: S, updater: P, config: Config) -> Self {
        Self::unchecked(od, flash, WithProgram::new(domains, updater), config)
    }
}
