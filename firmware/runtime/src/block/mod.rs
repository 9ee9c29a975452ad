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

/// Why a block is asked to [`react`](Block::react).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Prompt {
    /// The node has taken a frame, which may have changed an entry or the NMT state.
    Frame,
    /// The node has taken a frame that has reset the communication of a port.
    CommunicationReset,
    /// A port is bus-off. This comes before every tick for as long as that lasts.
    BusOff,
    /// The node has taken a frame, and the program is [stopped](crate::Node::is_program_stopped) for an update. No tick
    /// follows, so the block must switch off now whatever it drives apart from the pins.
    ProgramStopped,
}

/// Behaviour that runs every millisecond, once for each channel.
pub trait Block {
    /// What one channel remembers. Reset node returns it to its default.
    type State: Default;

    /// Whether a channel needs [`configure`](Self::configure) only after a change that concerns it.
    ///
    /// Set this if `configure` depends on nothing but the settings that are bound for its own channel
    /// and the sources that it asks for. A large device then reacts to a write much sooner.
    const SELECTIVE: bool = false;

    /// Whether the block has a [`react`](Self::react). Each frame on the bus then costs the device a little more time.
    const REACTS: bool = false;

    /// Decodes the settings. Runs before the next tick whenever any setting has changed or was loaded,
    /// unless the block is [`SELECTIVE`](Self::SELECTIVE).
    fn configure(&self, channel: usize, state: &mut Self::State, context: &mut Context<'_>);

    /// One millisecond passes.
    fn tick(&self, channel: usize, state: &mut Self::State, context: &mut Context<'_>);

    /// Runs between ticks, before the node answers a frame. No time passes.
    ///
    /// A block needs this if it must see each of several commands that come within one millisecond, or if a master
    /// expects a result as soon as its write is confirmed. It is called only if [`REACTS`](Self::REACTS) is set.
    fn react(
        &self,
        _channel: usize,
        _state: &mut Self::State,
        _context: &mut Context<'_>,
        _prompt: Prompt,
    ) {
    }
}

/// All blocks of a device, with their state. odgen writes the implementation; `()` has no blocks.
pub trait Blocks {
    /// Whether there is nothing to run, so that the device need not wake every millisecond.
    const IDLE: bool = false;

    /// Whether any block [reacts](Block::REACTS).
    const REACT: bool = false;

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

    /// Calls [`Block::react`] on every channel of every block that has it.
    fn react(&mut self, _context: &mut Context<'_>, _prompt: Prompt) {}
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
    const REACT: bool = K::REACT;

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

    fn react(&mut self, context: &mut Context<'_>, prompt: Prompt) {
        K::react(self, context, prompt);
    }
}
