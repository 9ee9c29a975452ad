//! Function blocks: behaviour that a spec binds to entries.
//!
//! A block is a struct of handles, which odgen fills in. A handle stands for one value in every
//! channel, and hides its type and place. Channels and elements count from 0.

mod channel;
mod handle;
mod operand;
mod source;

#[doc(hidden)]
pub use channel::Channel;
pub use handle::{Choice, ChoiceList, Fault, List, Num, Real};
pub use source::Source;

use crate::NmtState;
use crate::dictionary::Editor;
use crate::pins::Pins;
use source::Found;

/// Behaviour that runs every millisecond, once for each channel.
pub trait Block {
    /// What one channel remembers. Reset node returns it to its default.
    type State: Default;

    /// Whether a channel needs [`configure`](Self::configure) only after a change that concerns it.
    ///
    /// Set this if `configure` depends on nothing but the settings that are bound for its own channel
    /// and the sources that it asks for. A large device then reacts to a write much sooner.
    const SELECTIVE: bool = false;

    /// Decodes the settings. Runs before the next tick whenever any setting has changed or was loaded,
    /// unless the block is [`SELECTIVE`](Self::SELECTIVE).
    fn configure(&self, channel: usize, state: &mut Self::State, context: &mut Context<'_>);

    /// One millisecond passes.
    fn tick(&self, channel: usize, state: &mut Self::State, context: &mut Context<'_>);
}

/// All blocks of a device, with their state. odgen writes the implementation; `()` has no blocks.
pub trait Blocks {
    /// Whether there is nothing to run, so that the device need not wake every millisecond.
    const IDLE: bool = false;

    /// Forgets all state.
    fn reset(&mut self);

    /// Calls [`Block::configure`] on every channel of every block.
    fn configure(&mut self, context: &mut Context<'_>);

    /// Calls [`Block::tick`] on every channel of every block.
    fn tick(&mut self, context: &mut Context<'_>);
}

impl Blocks for () {
    const IDLE: bool = true;

    fn reset(&mut self) {}

    fn configure(&mut self, _: &mut Context<'_>) {}

    fn tick(&mut self, _: &mut Context<'_>) {}
}

/// Blocks that live elsewhere, such as in a static of their own.
impl<K: Blocks> Blocks for &mut K {
    const IDLE: bool = K::IDLE;

    fn reset(&mut self) {
        K::reset(self);
    }

    fn configure(&mut self, context: &mut Context<'_>) {
        K::configure(self, context);
    }

    fn tick(&mut self, context: &mut Context<'_>) {
        K::tick(self, context);
    }
}

/// What a block can reach: the dictionary through its handles, the pins and the state of the node.
pub struct Context<'a> {
    pub(crate) od: Editor<'a>,
    pub(crate) pins: &'a mut dyn Pins,
    pub(crate) communication_lost: bool,
    /// Tells whether a late RPDO maps an entry; `None` while no RPDO is late.
    pub(crate) is_late: Option<&'a dyn Fn(u16) -> bool>,
    /// Present while the blocks are configured.
    pub(crate) found: Option<&'a Found>,
}

impl Context<'_> {
    // Not inlined, so that the sources take stack only while they are needed.
    #[inline(never)]
    pub(crate) fn configure(&mut self, blocks: &mut impl Blocks) {
        blocks.configure(&mut Context {
            od: Editor {
                image: self.od.image,
                ..self.od
            },
            pins: self.pins,
            found: Some(&Found::default()),
            ..*self
        });
    }

    /// Whether either port is Operational.
    #[inline]
    pub fn operational(&self) -> bool {
        self.od.view().device_state() == NmtState::Operational as u8
    }

    /// The board's inputs and outputs.
    #[inline]
    pub fn pins(&mut self) -> &mut dyn Pins {
        self.pins
    }

    /// Whether a heartbeat or life guarding has timed out, or a port is bus-off.
    #[inline]
    pub fn communication_lost(&self) -> bool {
        self.communication_lost
    }

    /// Whether any RPDO has missed its deadline and not come since.
    #[inline]
    pub fn rpdo_late(&self) -> bool {
        self.is_late.is_some()
    }

    /// The control source that a kind and a number select. It is a search: call it in `configure`.
    pub fn source(&self, kind: i32, number: i32) -> Option<Source> {
        match self.found {
            Some(found) => found.find(self.od.view(), kind, number),
            None => Source::find(self.od.view(), kind, number),
        }
    }
}
