//! Which channels are configured again after a setting has changed, and when.
//!
//! odgen lists who reads each setting, and a change sets their bits in the image. Each such source is looked
//! up again. If it differs, the channels that have asked for it must be configured, and so must those whose
//! own settings have changed. Mostly that is one channel, which is configured before its next tick. More work
//! is spread out: each cycle has a few *turns*, and a look-up or, once those are done, a channel takes one.
//!
//! No channel ever runs on half of a write. Those that the write concerns are *held*: they do not tick until
//! all of them are configured, and then go on together. There are two exceptions. A channel that follows no
//! source, such as an input, goes on after its own turn. One that only waits for the new value of a constant
//! is not held, and runs on with all its old settings.
#![allow(missing_docs, reason = "only generated code uses it")]

use super::lookups::{Kept, Lookups};
use super::{Block, Channel, Context};
use crate::bytes;
use crate::dictionary::Values;
use crate::tables::header::SEVERAL_WRITES;
use core::cell::Cell;

/// Sets of channels, with a bit for each channel of all blocks.
struct Sets<const BYTES: usize> {
    /// They are yet to be configured.
    waiting: [u8; BYTES],
    held: [u8; BYTES],
    /// Their block is not selective.
    unselective: [u8; BYTES],
    /// They have asked for a source at some time.
    followers: [u8; BYTES],
    /// A source of theirs has changed since they were configured.
    renewed: [u8; BYTES],
    /// They are configured in this round.
    due: [u8; BYTES],
    /// They are configured, held or released in this round.
    visited: [u8; BYTES],
}

impl<const BYTES: usize> Sets<BYTES> {
    /// Makes the waiting channels among some in one byte due while turns are left, and returns the rest.
    #[inline(always)]
    fn take_turns(&mut self, at: usize, among: u8, turns: &mut usize) -> u8 {
        let mut rest = self.waiting[at] & among;
        while rest != 0 && *turns != 0 {
            let lowest = rest & rest.wrapping_neg();
            rest ^= lowest;
            self.waiting[at] ^= lowest;
            self.due[at] |= lowest;
            *turns -= 1;
        }
        rest
    }
}

/// How far the work has got.
struct Progress {
    /// The blocks have been configured at least once.
    started: bool,
    /// Work is left for later cycles.
    behind: bool,
    /// The state of the node in the last cycle; see [`situation`].
    situation: u8,
    /// It differed in the cycle before.
    situation_is_new: bool,
}

/// What the generated `Blocks` remembers between cycles. A set of channels takes `BYTES` bytes.
pub struct Schedule<const SOURCES: usize, const BYTES: usize> {
    progress: Progress,
    sets: Sets<BYTES>,
    sources: [Kept; SOURCES],
    /// For each source, the channels that have asked for it.
    users: [[u8; BYTES]; SOURCES],
}

impl<const SOURCES: usize, const BYTES: usize> Schedule<SOURCES, BYTES> {
    /// The turns of one cycle. The more channels tick in it, the less of it is left.
    const TURNS: usize = if BYTES < 8 { 8 / BYTES } else { 1 };

    pub const NEW: Self = Self {
        progress: Progress {
            started: false,
            behind: false,
            situation: 0,
            situation_is_new: false,
        },
        sets: Sets {
            waiting: [0; BYTES],
            held: [0; BYTES],
            unselective: [0; BYTES],
            followers: [0; BYTES],
            renewed: [0; BYTES],
            due: [0; BYTES],
            visited: [0; BYTES],
        },
        sources: [Kept::NONE; SOURCES],
        users: [[0; BYTES]; SOURCES],
    };

    /// Whether this cycle needs a round. `changed` says that some setting has changed.
    #[inline(always)]
    pub fn needs_round(&mut self, changed: bool, context: &Context<'_>) -> bool {
        let (progress, now) = (&mut self.progress, situation(context));
        progress.situation_is_new = core::mem::replace(&mut progress.situation, now) != now;
        changed || progress.behind || !progress.started
    }

    /// One round over the blocks, each of which `visit` hands to [`Round::configure`] in their order.
    ///
    /// `all` configures every channel. `changed` says that some setting has changed.
    #[inline(always)]
    pub fn round(
        &mut self,
        all: bool,
        changed: bool,
        context: &mut Context<'_>,
        visit: impl FnOnce(&mut Round<'_>),
    ) {
        self.plan(all, changed, context);
        let lookups = Lookups {
            sources: &self.sources,
            users: Cell::from_mut(self.users.as_flattened_mut()).as_slice_of_cells(),
            bytes: BYTES,
            channel: Cell::new(0),
            asked: Cell::new(false),
            renewed: Cell::new(false),
        };
        visit(&mut Round {
            context: context.with_lookups(&lookups),
            lookups: &lookups,
            next: next_bit(&self.sets.visited, 0),
            first: 0,
            due: &self.sets.due,
            held: &self.sets.held,
            visited: &self.sets.visited,
            unselective: &mut self.sets.unselective,
            followers: &mut self.sets.followers,
            renewed: &mut self.sets.renewed,
        });
    }

    /// Does this cycle's look-ups, and decides which channels are due and which are held.
    #[inline(never)]
    fn plan(&mut self, all: bool, changed: bool, context: &mut Context<'_>) {
        let all = all || !self.progress.started;
        let several = outdated(context).last_mut().is_some_and(|last| {
            core::mem::replace(last, *last & !SEVERAL_WRITES) & SEVERAL_WRITES != 0
        });
        // Only the work of a single write is put off, so no wait is longer than that. Nor is it put off if
        // outputs must follow the NMT state or a loss of communication, or if a block is not selective.
        let at_once = all
            || several
            || self.progress.situation_is_new
            || changed && (self.progress.behind || self.sets.unselective != [0; BYTES]);
        if all {
            self.sets.renewed = [u8::MAX; BYTES];
            // One by one, as filling the bytes would link the compiler's `memset`.
            for reader in 0..SOURCES + 8 * BYTES {
                bytes::set_bit(outdated(context), reader);
            }
        }
        while let Some(reader) = take_outdated(context, SOURCES, usize::MAX) {
            bytes::set_bit(&mut self.sets.waiting, reader - SOURCES);
            bytes::set_bit(&mut self.sets.held, reader - SOURCES);
        }
        let mut turns = if at_once { usize::MAX } else { Self::TURNS };
        while turns != 0
            && let Some(source) = take_outdated(context, 0, SOURCES)
        {
            self.look_up(source, context);
            turns -= 1;
        }
        let sources_left = turns == 0 && next_bit(outdated(context), 0) != NO_BIT;

        let sets = &mut self.sets;
        sets.due = if at_once {
            sets.unselective
        } else {
            [0; BYTES]
        };
        // Held channels have their turns first, as the others run meanwhile.
        let (held, mut waiting) = (sets.held, 0);
        let mut blocked = sources_left;
        for (at, held) in held.iter().enumerate() {
            sets.held[at] &= sets.waiting[at] | sets.followers[at];
            blocked |= sets.take_turns(at, *held, &mut turns) != 0;
        }
        for (at, held) in held.iter().enumerate() {
            waiting |= sets.take_turns(at, u8::MAX, &mut turns);
            sets.visited[at] = sets.due[at] | held;
        }
        if !blocked {
            sets.held = [0; BYTES];
        }
        (self.progress.started, self.progress.behind) = (true, waiting != 0 || sources_left);
    }

    /// Looks a source up again, and makes its users wait if it differs.
    #[inline(always)]
    fn look_up(&mut self, source: usize, context: &Context<'_>) {
        let (Some(old), Some(users)) = (self.sources.get_mut(source), self.users.get_mut(source))
        else {
            return;
        };
        let new = Kept::find(&context.od, source);
        if new != *old {
            for (at, users) in users.iter_mut().enumerate() {
                // They ask again when they are configured.
                let users = core::mem::take(users);
                self.sets.waiting[at] |= users;
                self.sets.renewed[at] |= users;
                self.sets.held[at] |= if old.is_live() { users } else { 0 };
            }
            *old = new;
        }
    }
}

fn situation(context: &Context<'_>) -> u8 {
    u8::from(context.operational())
        | u8::from(context.communication_lost()) << 1
        | u8::from(context.rpdo_late()) << 2
        | u8::from(context.bus_lost()) << 3
        | u8::from(context.is_stale.is_some()) << 4
}

/// The bits of the sources, and after them of the channels, that read a setting that has changed.
#[inline(never)]
fn outdated<'a>(context: &'a mut Context<'_>) -> &'a mut [u8] {
    let layout = &context.od.tables.layout;
    context.od.region(layout.outdated, layout.faults)
}

/// Clears the first of those bits that is set in `from..to`, and returns its number.
#[inline(never)]
fn take_outdated(context: &mut Context<'_>, from: usize, to: usize) -> Option<usize> {
    let bits = outdated(context);
    let reader = next_bit(bits, from);
    (reader < to && bytes::put_bit(bits, reader, false)).then_some(reader)
}

const NO_BIT: usize = usize::MAX;

/// The number of the first bit that is set from a number on, or [`NO_BIT`].
#[inline(never)]
fn next_bit(bits: &[u8], from: usize) -> usize {
    let (mut at, mut mask) = (from / 8, u8::MAX << (from % 8));
    while let Some(byte) = bits.get(at) {
        let (mut rest, mut n) = (byte & mask, at * 8);
        if rest != 0 {
            while rest & 1 == 0 {
                (rest, n) = (rest >> 1, n + 1);
            }
            return n;
        }
        (at, mask) = (at + 1, u8::MAX);
    }
    NO_BIT
}

/// One pass over the blocks, which carries out what `Schedule::plan` has decided.
pub struct Round<'a> {
    context: Context<'a>,
    lookups: &'a Lookups<'a>,
    /// The next channel to visit, and the first of the next block. Both count over all blocks.
    next: usize,
    first: usize,
    due: &'a [u8],
    held: &'a [u8],
    visited: &'a [u8],
    unselective: &'a mut [u8],
    followers: &'a mut [u8],
    renewed: &'a mut [u8],
}

/// What becomes of one channel of a block in a round.
#[derive(Clone, Copy)]
pub(super) struct Visit {
    pub channel: u16,
    pub due: bool,
    pub held: bool,
}

impl Round<'_> {
    /// Configures, holds or releases those channels of the next block that need it.
    #[inline(always)]
    pub fn configure<B: Block>(&mut self, block: &B, channels: &mut [Channel<B::State>]) {
        while let Some(visit) = self.next_visit(channels.len(), B::SELECTIVE) {
            if let Some(own) = channels.get_mut(usize::from(visit.channel)) {
                own.visit(visit, block, &mut self.context);
            }
        }
    }

    /// The next visit within a block of `count` channels. After the last, the round moves on to the next block.
    #[inline(never)]
    fn next_visit(&mut self, count: usize, selective: bool) -> Option<Visit> {
        if self.lookups.asked.take() {
            bytes::set_bit(self.followers, self.lookups.channel.get());
        }
        let channel = self.next;
        if channel - self.first >= count {
            self.first += count;
            return None;
        }
        self.next = next_bit(self.visited, channel + 1);
        self.lookups.channel.set(channel);
        // The first round visits every channel, and so learns which are not selective.
        if !selective {
            bytes::set_bit(self.unselective, channel);
        }
        let due = bytes::bit(self.due, channel);
        (self.lookups.renewed).set(due && bytes::put_bit(self.renewed, channel, false));
        Some(Visit {
            channel: (channel - self.first) as u16,
            due,
            held: bytes::bit(self.held, channel),
        })
    }
}
