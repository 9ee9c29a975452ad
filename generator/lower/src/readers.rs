//! Lists who reads each entry, so that a change wakes only those.
//!
//! A *reader* is one bit in the image. In one table the readers are the triggers of rules. In the other
//! they are the control sources, and after them the channels of all blocks.

use crate::layout::Entries;
use crate::{Error, sources};
use od_model::{Address, Binding, Block, DataType, Device, Expr};
use od_runtime::tables::{Readers, flag};
use std::collections::{BTreeMap, BTreeSet, HashMap};

/// The readers of each entry, by its number.
type ByEntry = BTreeMap<u16, BTreeSet<usize>>;

/// The blocks in the order in which they run, each with its number of channels.
fn blocks(device: &Device) -> impl Iterator<Item = (&Block, usize)> {
    let groups = device.groups.iter();
    groups.filter_map(|group| Some((group.block.as_ref()?, group.channels.unwrap_or(1))))
}

/// The bits for the sources, the channels and `header::SEVERAL_WRITES`; 0 for a device without blocks.
pub fn count(device: &Device) -> usize {
    match blocks(device).map(|(_, channels)| channels).sum() {
        0 => 0,
        channels => device.sources.len() + channels + 1,
    }
}

/// The expressions that are bound for one channel of a block.
fn bound(block: &Block, channel: usize) -> Vec<&Expr> {
    /// A binding has an item for each channel, or one for all.
    fn own<T>(items: &[T], channel: usize) -> Option<&T> {
        items.get(channel).or(items.first())
    }
    fn of(binding: &Binding, channel: usize) -> Vec<&Expr> {
        match binding {
            Binding::Num(exprs) | Binding::Real(exprs) => own(exprs, channel).into_iter().collect(),
            Binding::List(rows) => own(rows, channel).into_iter().flatten().collect(),
            Binding::Choice(numbers, _) => of(numbers, channel),
            Binding::Fault(_) | Binding::Constant(_) => Vec::new(),
        }
    }
    block
        .bindings
        .iter()
        .flat_map(|(_, binding)| of(binding, channel))
        .collect()
}

fn channels(device: &Device) -> impl Iterator<Item = Vec<&Expr>> {
    blocks(device).flat_map(|(block, count)| (0..count).map(move |channel| bound(block, channel)))
}

fn source_expressions(device: &Device) -> impl Iterator<Item = &Expr> {
    device.sources.iter().flat_map(sources::parts).flatten()
}

/// Every expression through which blocks see the dictionary.
pub fn all_expressions(device: &Device) -> impl Iterator<Item = &Expr> {
    channels(device).flatten().chain(source_expressions(device))
}

/// The table of the bits that each trigger arms. `triggers` has the entry of each bit.
pub fn of_triggers(
    device: &Device,
    triggers: &[Address],
    entries: &Entries,
) -> Result<Vec<Readers>, Error> {
    let mut readers = ByEntry::new();
    for (bit, address) in triggers.iter().enumerate() {
        if let Some(placed) = entries.find(*address) {
            readers.entry(placed.entry).or_default().insert(bit);
        }
    }
    let too_many = || {
        Error::new(
            device.span,
            "the rules can have at most 65,536 triggers in all",
        )
    };
    rows(&readers).ok_or_else(too_many)
}

/// The table of the sources and channels that read each setting.
pub fn of_settings(device: &Device, entries: &Entries) -> Result<Vec<Readers>, Error> {
    if count(device) == 0 {
        return Ok(Vec::new());
    }
    let settings = || {
        entries
            .placed
            .iter()
            .filter(|placed| placed.class.is(flag::SETTING))
    };
    let changes_unseen = |address: &Address| {
        entries
            .find(*address)
            .is_some_and(|placed| !placed.class.is(flag::SETTING | flag::CONSTANT))
    };
    let through_sources: Vec<Address> = source_expressions(device).flat_map(Expr::reads).collect();
    // Which source an expression names is known only on the node, so it may read what any of them reads.
    let reads = |expr: &Expr| {
        let mut names_source = false;
        expr.walk(&mut |part| names_source |= matches!(part, Expr::Source(..)));
        [
            &expr.reads()[..],
            if names_source {
                &through_sources[..]
            } else {
                &[]
            },
        ]
        .concat()
    };
    let mut readers = ByEntry::new();
    let mut add = |reader: usize, addresses: &[Address]| {
        let found = addresses
            .iter()
            .filter_map(|address| entries.find(*address));
        for placed in found.filter(|placed| placed.class.is(flag::SETTING)) {
            readers.entry(placed.entry).or_default().insert(reader);
        }
    };
    let mut first_with_key = HashMap::new();
    for (n, source) in device.sources.iter().enumerate() {
        // Of several sources with one kind and number, the first stands for whichever applies.
        let reader = *first_with_key
            .entry((source.kind, source.number))
            .or_insert(n);
        for expr in sources::parts(source).into_iter().flatten() {
            let mut addresses = reads(expr);
            let is =
                |part: &Option<Expr>| part.as_ref().is_some_and(|part| std::ptr::eq(expr, part));
            let is_byte = matches!(expr, Expr::Entry(address)
                if device.entry(*address).is_some_and(|entry| entry.data_type == DataType::U8));
            let followed = std::ptr::eq(expr, &source.value)
                || is(&source.fault)
                || is(&source.idle) && is_byte;
            match expr {
                // Blocks read such an entry in every cycle, unless it is a setting and nothing else.
                Expr::Entry(address) | Expr::Bit(address, _) if followed => {
                    let is_live = |placed: &crate::layout::Placed| {
                        placed.class.is(flag::PROCESS | flag::RPDO)
                    };
                    addresses.retain(|_| !entries.find(*address).is_some_and(is_live));
                }
                // Anything else is sampled, so a live value in it is as new as the last change of any setting.
                _ if addresses.iter().any(changes_unseen) => {
                    addresses = settings().map(|placed| placed.address).collect()
                }
                _ => {}
            }
            add(reader, &addresses);
        }
    }
    for (channel, exprs) in channels(device).enumerate() {
        let addresses: Vec<_> = exprs.into_iter().flat_map(reads).collect();
        add(device.sources.len() + channel, &addresses);
    }
    let too_many = || {
        Error::new(
            device.span,
            "a device can have at most 65,536 sources and channels of blocks",
        )
    };
    let settings: BTreeSet<u16> = settings().map(|placed| placed.entry).collect();
    Ok(bridge_gaps(
        &rows(&readers).ok_or_else(too_many)?,
        &settings,
    ))
}

/// Joins rows across entries that are no settings, such as the sub-index 0 between two arrays. Nothing
/// looks those entries up, so it does not matter what the longer rows say about them.
fn bridge_gaps(rows: &[Readers], settings: &BTreeSet<u16>) -> Vec<Readers> {
    let (mut all, mut open) = (Vec::<Readers>::new(), 0);
    for next in rows.chunk_by(|a, b| a.entry == b.entry) {
        let joined = (all[open..].iter().zip(next)).map(|(row, next)| {
            let gap = row.entry + u16::from(row.count)..next.entry;
            bridged(*row, *next).filter(|_| settings.range(gap).next().is_none())
        });
        match joined.collect::<Option<Vec<_>>>() {
            Some(joined) if all.len() - open == next.len() => all[open..].copy_from_slice(&joined),
            _ => {
                open = all.len();
                all.extend(next);
            }
        }
    }
    all
}

/// A row that reaches on to the end of a later one, if both have the same readers.
fn bridged(mut row: Readers, next: Readers) -> Option<Readers> {
    let distance = u8::try_from(next.entry - row.entry).ok()?;
    let period = match row.width {
        0 => distance,
        Readers::REPEATS.. => row.width - Readers::REPEATS,
        _ => 0,
    };
    let fits = match next.width {
        0 => (next.count..Readers::REPEATS).contains(&period) && distance.is_multiple_of(period),
        width => width == row.width,
    };
    if !fits || row.bit != next.bit {
        return None;
    }
    if next.width == 0 {
        row.width = Readers::REPEATS + period;
    }
    row.count = distance.checked_add(next.count)?;
    Some(row)
}

/// Packs the readers into rows; `None` if there are too many.
///
/// Consecutive entries share their rows if each stretch of readers either stays the same from one entry
/// to the next, as for the settings of one channel, or moves on by one, as for an array of channels.
fn rows(readers: &ByEntry) -> Option<Vec<Readers>> {
    let mut all: Vec<Readers> = Vec::new();
    let mut open = 0;
    for (&entry, bits) in readers {
        let bits: Vec<usize> = bits.iter().copied().collect();
        let stretches = bits
            .chunk_by(|a, b| a + 1 == *b)
            .flat_map(|bits| bits.chunks(usize::from(Readers::REPEATS) - 1));
        let own = stretches.map(|bits| {
            Some(Readers::new(
                entry,
                1,
                u16::try_from(bits[0]).ok()?,
                bits.len() as u8,
            ))
        });
        let own: Vec<Readers> = own.collect::<Option<_>>()?;
        let longer = all[open..]
            .iter()
            .zip(&own)
            .map(|(row, next)| extended(*row, *next));
        match longer.collect::<Option<Vec<_>>>() {
            Some(longer) if all.len() - open == own.len() => all[open..].copy_from_slice(&longer),
            _ => {
                open = all.len();
                all.extend(own);
            }
        }
    }
    Some(all)
}

/// A row with the next entry added, if that is where it leads.
fn extended(mut row: Readers, next: Readers) -> Option<Readers> {
    let follows = usize::from(row.entry) + usize::from(row.count) == next.entry.into();
    let stays = (row.bit, row.width) == (next.bit, next.width);
    let moves = next.width == 1
        && (row.width == 0 || (row.count, row.width) == (1, 1))
        && usize::from(row.bit) + usize::from(row.count) == next.bit.into();
    if moves {
        row.width = 0;
    }
    row.count = row.count.checked_add(1)?;
    (follows && (stays || moves)).then_some(row)
}
