//! The state of one channel of a block.
#![allow(missing_docs, reason = "only generated code uses it")]

use super::schedule::Visit;
use super::{Block, Context, Prompt};

/// The state of one channel. It is all zeros until its first use, so a static of it takes no flash.
#[repr(u8)]
pub enum Channel<S> {
    Unstarted = 0,
    Started {
        /// It must not run before it has been configured again.
        held: bool,
        state: S,
    },
}

impl<S: Default> Channel<S> {
    /// Makes each channel forget its state. It starts anew at its next use.
    #[inline(always)]
    pub fn reset(channels: &mut [Self]) {
        for channel in channels {
            *channel = Self::Unstarted;
        }
    }

    #[inline(always)]
    pub(super) fn visit<B: Block<State = S>>(
        &mut self,
        visit: Visit,
        block: &B,
        context: &mut Context<'_>,
    ) {
        if matches!(self, Self::Unstarted) {
            self.start();
        }
        if let Self::Started { held, state } = self {
            *held = visit.held;
            if visit.due {
                block.configure(visit.channel.into(), state, context);
            }
        }
    }

    /// Runs one millisecond of each channel that is not held.
    #[inline(always)]
    pub fn tick<B: Block<State = S>>(block: &B, channels: &mut [Self], context: &mut Context<'_>) {
        for (channel, own) in channels.iter_mut().enumerate() {
            if matches!(own, Self::Unstarted) {
                own.start();
            }
            if let Self::Started { held: false, state } = own {
                block.tick(channel, state, context);
            }
        }
    }

    /// Lets each channel react that runs, if its block does that at all.
    #[inline(always)]
    pub fn react<B: Block<State = S>>(
        block: &B,
        channels: &mut [Self],
        context: &mut Context<'_>,
        prompt: Prompt,
    ) {
        for (channel, own) in channels.iter_mut().enumerate() {
            if B::REACTS
                && let Self::Started { held: false, state } = own
            {
                block.react(channel, state, context, prompt);
            }
        }
    }

    // Not inlined, so that a new state takes stack only while it is made.
    #[inline(never)]
    fn start(&mut self) {
        *self = Self::Started {
            held: false,
            state: S::default(),
        };
    }
}
