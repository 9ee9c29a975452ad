//! Function blocks: behaviour that a spec binds to entries.
//!
//! A block is a struct of handles, which odgen fills in. A handle stands for one value in every
//! channel, and hides its type and place. Channels and elements count from 0.

mod channel;
mod context;
mod handle;
mod lookups;
mod operand;
mod schedule;
mod source;

#[doc(hidden)]
pub use channel::Channel;
pub use context::Context;
pub use handle::{Choice, ChoiceList, Fault, List, Num, Real};
#[doc(hidden)]
pub use schedule::{Round, Schedule};
pub use source::Source;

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

    /// Runs before each tick that does not follow a reset. `changed` says whether any setting has changed since the last.
    #[doc(hidden)]
    fn follow_settings(&mut self, changed: bool, context: &mut Context<'_>) {
        if changed {
            self.configure(context);
        }
    }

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

    fn follow_settings(&mut self, changed: bool, context: &mut Context<'_>) {
        K::follow_settings(self, changed, context);
    }

    fn tick(&mut self, context: &mut Context<'_>) {
        K::tick(self, context);
    }
}
