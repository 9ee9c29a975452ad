//! Which channels are configured again after a setting has changed, and when.
//!
//! odgen lists who reads each setting, and a change sets their bits in the image. A channel whose own
//! settings have changed is configured before its next tick. A source whose settings have changed is
//! looked up again, and if it differs, so do the channels that have asked for it. Those may be many, so
//! they take turns over the next cycles.
//!
//! No channel ever runs on half of a write. One that waits for a new constant runs on with all its old
//! settings. One that waits for the new scaling of a live value does not run at all.
#![allow(missing_docs, reason = "only generated code uses it")]

use super::source::Tap;
use super::{Block, Channel, Context, Source};
use crate::bytes;
use crate::dictionary::Values;
use crate::tables::Tables;
use core::cell::Cell;

/// Once a cycle has configured this many channels, of which at least one was waiting, the others wait on.
const CHANNELS_PER_CYCLE: u8 = 2;

/// A source as it was last looked up, in less room than an `Option<Source>`, and all zeros at first.
#[derive(Clone, Copy, PartialEq)]
struct Kept {
    exists: bool,
    real: bool,
    digits: u8,
    /// Bit 0 and bit 1 say whether it has a `min` and a `max`.
    has: u8,
    ends: [i32; 2],
    value: Tap,
    fault: Tap,
}

impl Kept {
    const NONE: Self = Self {
        exists: false,
        real: false,
        digits: 0,
        has: 0,
        ends: [0; 2],
        value: Tap::Literal(0),
        fault: Tap::Literal(0),
    };

    fn of(source: Source) -> Self {
        Self {
            exists: true,
            real: source.real,
            digits: source.digits,
            has: u8::from(source.min.is_some()) | u8::from(source.max.is_some()) << 1,
            ends: [source.min.unwrap_or(0), source.max.unwrap_or(0)],
            value: source.value,
            fault: source.fault,
        }
    }

    fn source(&self) -> Option<Source> {
        self.exists.then_some(Source {
            min: (self.has & 1 != 0).then_some(self.ends[0]),
            max: (self.has & 2 != 0).then_some(self.ends[1]),
            digits: self.digits,
            real: self.real,
            value: self.value,
            fault: self.fault,
        })
    }

    /// Whether a copy of it reads an entry in every cycle.
    fn is_live(&self) -> bool {
        !matches!(self.value, Tap::Literal(_) | Tap::RealLiteral(_))
    }
}

/// How far the waiting channels have got.
#[derive(Clone, Copy)]
struct Progress {
    /// Some channel waits.
    behind: bool,
    /// Whether the blocks have ever been configured.
    started: bool,
    /// The state of the node when channels began to wait; see [`situation`].
    situation: u8,
    /// The first channel whose turn it is, so that a setting that keeps changing starves none.
    turn: u16,
}

/// What the generated `Blocks` remembers between cycles. A set of channels takes `BYTES` bytes.
pub struct Schedule<const SOURCES: usize, const BYTES: usize> {
    progress: Progress,
    sources: [Kept; SOURCES],
    /// For each source, the channels that have asked for it.
    users: [[u8; BYTES]; SOURCES],
    /// The channels that wait for their turn, and those among them that must not run meanwhile.
    waiting: [[u8; BYTES]; 2],
}

impl<const SOURCES: usize, const BYTES: usize> Schedule<SOURCES, BYTES> {
    pub const NEW: Self = Self {
        progress: Progress {
            behind: false,
            started: false,
            situation: 0,
            turn: 0,
        },
        sources: [Kept::NONE; SOURCES],
        users: [[0; BYTES]; SOURCES],
        waiting: [[0; BYTES]; 2],
    };

    /// Whether a round is needed although no setting has changed.
    #[inline(always)]
    pub fn is_behind(&self) -> bool {
        self.progress.behind || !self.progress.started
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
        let all = all || !self.progress.started;
        let (users, [waiting, held]) = (self.users.as_flattened_mut(), &mut self.waiting);
        look_up(context, all, &mut self.sources, users, waiting, held);
        let lookups = Lookups {
            sources: &self.sources,
            users: Cell::from_mut(users).as_slice_of_cells(),
            bytes: BYTES,
            channel: Cell::new(0),
        };
        // An output must follow the NMT state and a loss of communication at once.
        let now = situation(context);
        let urgent = self.progress.behind && now != self.progress.situation;
        let mut round = Round {
            context: context.with_lookups(&lookups),
            lookups: &lookups,
            waiting,
            held,
            all,
            changed,
            urgent,
            configured: 0,
            served: false,
            turn: self.progress.turn,
            next_turn: 0,
            behind: false,
        };
        visit(&mut round);
        self.progress = Progress {
            behind: round.behind,
            started: true,
            situation: now,
            turn: round.next_turn,
        };
    }
}

fn situation(context: &Context<'_>) -> u8 {
    u8::from(context.operational())
        | u8::from(context.communication_lost()) << 1
        | u8::from(context.rpdo_late()) << 2
}

/// Clears the bit of a source or a channel, and tells whether a setting that it reads has changed.
#[inline(never)]
fn take_outdated(context: &mut Context<'_>, reader: usize) -> bool {
    let layout = &context.od.tables.layout;
    bytes::put_bit(
        context.od.region(layout.outdated, layout.faults),
        reader,
        false,
    )
}

/// Looks up the sources that are outdated, and makes the users of those that differ wait.
#[inline(never)]
fn look_up(
    context: &mut Context<'_>,
    all: bool,
    kept: &mut [Kept],
    users: &mut [u8],
    waiting: &mut [u8],
    held: &mut [u8],
) {
    let (tables, mut first) = (context.od.tables, 0);
    for row in tables.sources {
        let (start, end) = (first, first + usize::from(row.anchors.count));
        first = end;
        let nearby = bytes::part(
            context.od.image,
            tables.layout.outdated as usize + start / 8,
            end.div_ceil(8) - start / 8,
        );
        if !all && nearby.iter().all(|byte| *byte == 0) {
            continue;
        }
        for n in start..end {
            let Some(old) = kept.get_mut(n).filter(|_| take_outdated(context, n) | all) else {
                continue;
            };
            let found =
                (context.od.find_source)(&context.od, row.kind, row.number + (n - start) as u8);
            let new = found.map_or(Kept::NONE, Kept::of);
            if new != *old {
                let own = bytes::part_mut(users, n * waiting.len(), waiting.len());
                for ((users, waiting), held) in own.iter_mut().zip(&mut *waiting).zip(&mut *held) {
                    *waiting |= *users;
                    *held |= if old.is_live() { *users } else { 0 };
                    // They ask again when they are configured.
                    *users = 0;
                }
                *old = new;
            }
        }
    }
}

/// Answers a channel that asks for a source, and notes that it has.
pub(super) struct Lookups<'a> {
    sources: &'a [Kept],
    users: &'a [Cell<u8>],
    bytes: usize,
    /// The channel that is being configured, counted over all blocks.
    channel: Cell<usize>,
}

impl Lookups<'_> {
    /// Of several sources with one kind and number, the first stands for whichever applies.
    pub fn source(&self, tables: &Tables, kind: u8, number: u8) -> Option<Source> {
        let mut first = 0;
        for row in tables.sources {
            let n = number.wrapping_sub(row.number);
            if row.kind == kind && n < row.anchors.count {
                let (source, channel) = (first + usize::from(n), self.channel.get());
                let users = self.users.get(source * self.bytes + channel / 8)?;
                users.set(users.get() | 1 << (channel % 8));
                return self.sources.get(source)?.source();
            }
            first += usize::from(row.anchors.count);
        }
        None
    }
}

/// One pass over all channels of all blocks.
pub struct Round<'a> {
    context: Context<'a>,
    lookups: &'a Lookups<'a>,
    waiting: &'a mut [u8],
    held: &'a mut [u8],
    all: bool,
    changed: bool,
    /// No channel may wait any longer.
    urgent: bool,
    configured: u8,
    /// A waiting channel has had its turn.
    served: bool,
    turn: u16,
    next_turn: u16,
    behind: bool,
}

/// What becomes of a channel in a round.
enum Verdict {
    Leave,
    Hold,
    Configure,
}

impl Round<'_> {
    /// Configures those channels of the next block that need it, and whose turn it is.
    #[inline(always)]
    pub fn configure<B: Block>(&mut self, block: &B, channels: &mut [Channel<B::State>]) {
        for (channel, own) in channels.iter_mut().enumerate() {
            match self.judge(B::SELECTIVE) {
                Verdict::Leave => {}
                Verdict::Hold => own.hold(),
                Verdict::Configure => own.configure(block, channel, &mut self.context),
            }
            self.lookups.channel.set(self.lookups.channel.get() + 1);
        }
    }

    #[inline(never)]
    fn judge(&mut self, selective: bool) -> Verdict {
        let (channel, layout) = (self.lookups.channel.get(), &self.context.od.tables.layout);
        let bit = layout.outdated as usize * 8 + self.lookups.sources.len() + channel;
        let outdated = bytes::bit(self.context.od.image, bit);
        if !(outdated || self.all || self.changed && !selective) {
            if !bytes::bit(self.waiting, channel) {
                return Verdict::Leave;
            }
            let spent = self.served && self.configured >= CHANNELS_PER_CYCLE;
            if !self.urgent && (spent || channel < self.turn.into()) {
                if spent && self.next_turn == 0 && channel >= self.turn.into() {
                    self.next_turn = channel as u16;
                }
                self.behind = true;
                return if bytes::bit(self.held, channel) {
                    Verdict::Hold
                } else {
                    Verdict::Leave
                };
            }
            self.served = true;
        }
        take_outdated(&mut self.context, self.lookups.sources.len() + channel);
        bytes::put_bit(self.waiting, channel, false);
        bytes::put_bit(self.held, channel, false);
        self.configured = self.configured.saturating_add(1);
        Verdict::Configure
    }
}
