//! The write path. SDOs, RPDOs, generated setters and `access::write` all come through here.

use super::limits::{Steps, check_range, run_steps};
use super::{Dictionary, EntryId, Values, arm, communication, run_rules};
use crate::bytes::Data;
use crate::tables::header::signal;
use crate::tables::{Blank, Place, Role, Services, flag};
use crate::{Abort, NodeId, bytes};

/// A whole write: checks a value as it is on the bus, stores it, and runs the rules that it fires.
///
/// A refused write changes nothing. Whether a master may write the entry at all is the caller's concern.
#[inline(never)]
pub fn write<D: Dictionary>(od: &mut D, place: &Place, value: &[u8]) -> Result<(), Abort> {
    let result = write_bytes(od, place, value);
    run_rules(od, od.port_of(place));
    result
}

/// All that the fast path needs to know of an entry. An RPDO works it out once, and others for each write.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct Target {
    /// The bytes of a value, if the entry has the flag `FAST`; else more than any word has.
    fast_length: u8,
    /// The signals that a change raises.
    pub signals: u8,
    pub entry: u16,
    pub offset: u32,
    /// The lowest value of its range, moved to the top of a word, and the distance to the highest.
    low: u32,
    span: u32,
}

impl Blank for Target {
    const BLANK: Self = Self {
        fast_length: 0,
        signals: 0,
        entry: 0,
        offset: 0,
        low: 0,
        span: 0,
    };
}

impl Target {
    #[inline(always)]
    pub fn of<D: Dictionary>(od: &D, place: &Place) -> Self {
        let class = place.class;
        let mut target = Self {
            fast_length: u8::MAX,
            signals: class.signals(),
            entry: place.entry,
            offset: place.offset,
            low: 0,
            span: 0,
        };
        if class.is(flag::FAST)
            && let Some(range) = od.tables().ranges.get(usize::from(class.range))
        {
            (target.low, target.span) = (range.low, range.high.wrapping_sub(range.low));
            target.fast_length = class.size as u8;
        }
        target
    }
}

/// Does what [`write_bytes`] does, with a value of `length` bytes that is in a word, with zeros above it.
/// `place` is that of the target, if the caller has it at hand.
///
/// Tells whether it has changed the entry by the fast path, and so raised only the target's signals.
#[inline(always)]
pub fn write_word<D: Dictionary>(
    od: &mut D,
    port: u8,
    target: &Target,
    place: Option<&Place>,
    word: u32,
    length: u8,
) -> Result<bool, Abort> {
    // The fast path: for such an entry and value, all of `write_bytes` comes down to storing it. Counting
    // up from the lowest value, with wrapping, suits signed and unsigned numbers alike.
    let top = word.rotate_right(8 * u32::from(length));
    if length == target.fast_length && top.wrapping_sub(target.low) <= target.span {
        let offset = target.offset as usize;
        let number = od
            .image_mut()
            .get_mut(offset..offset.wrapping_add(length.into()));
        let changed = number.is_some_and(|number| bytes::replace_word(number, word));
        if changed {
            od.mark_on_port(target.entry, target.signals, port);
        }
        return Ok(changed);
    }
    let value = Data::new(word, 0);
    match place {
        Some(place) => write_bytes(od, place, value.first(length.into())),
        None => write_entry(od, port, target.entry, &value, length),
    }
    .map(|()| false)
}

/// Does what [`write_bytes`] does, with the first bytes of `value`.
#[inline(never)]
pub fn write_entry<D: Dictionary>(
    od: &mut D,
    port: u8,
    entry: u16,
    value: &Data,
    length: u8,
) -> Result<(), Abort> {
    write_bytes(
        od,
        &od.lookup().entry(entry, port),
        value.first(length.into()),
    )
}

/// A write without its rules. The caller runs them, as an RPDO does after its last value.
#[inline(never)]
fn write_bytes<D: Dictionary>(od: &mut D, place: &Place, value: &[u8]) -> Result<(), Abort> {
    if place.is(flag::CONSTANT) {
        return Err(Abort::READ_ONLY);
    }
    check_length(place, value.len())?;
    if admit(od, place, value)? == Admission::Done {
        return Ok(());
    }
    let acts = od.put(place, value, place.is(flag::COMMAND));
    if acts {
        arm(od, place);
    }
    if od.has_role(place, Role::Bootloader) && od.word(place) != 0 {
        od.raise(signal::BOOTLOADER);
    }
    Ok(())
}

/// Whether a value of `length` bytes fits the entry.
pub fn check_length(place: &Place, length: usize) -> Result<(), Abort> {
    if length > place.capacity() {
        Err(Abort::TOO_LONG)
    } else if length < place.size() && !place.is(flag::BYTES) {
        Err(Abort::TOO_SHORT)
    } else {
        Ok(())
    }
}

/// What is left to do with a value that has passed its checks.
#[derive(PartialEq)]
pub enum Admission {
    Store,
    /// The value was a command of CiA 301, and the entry does not keep it.
    Done,
}

/// Runs every check on a value. The order decides which abort code a master gets.
pub fn admit<D: Dictionary>(od: &mut D, place: &Place, value: &[u8]) -> Result<Admission, Abort> {
    run_steps(od, place, value, Steps::Gates)?;
    if !place.is(flag::BYTES) {
        let number = bytes::word(value);
        if communication::admit(od, place, number)? == Admission::Done {
            return Ok(Admission::Done);
        }
        // The range is often only the hull of the other limits, whose abort codes say more.
        run_steps(od, place, value, Steps::Limits)?;
        check_range(od, place, value)?;
        if od.offers(Services::ROLES) {
            check_role(od, place, number)?;
        }
    }
    if place.is(flag::HOOK) {
        od.hook(EntryId(place.entry), value)?;
    }
    Ok(Admission::Store)
}

/// The entries that stand for the node-ID and the bit rate take only what LSS would (CiA 305).
fn check_role<D: Dictionary>(od: &D, place: &Place, number: u32) -> Result<(), Abort> {
    communication::require(if od.has_role(place, Role::NodeId) {
        u8::try_from(number).ok().and_then(NodeId::new).is_some()
    } else {
        !od.has_role(place, Role::BitRate) || od.supported_rate(number, 0).is_some()
    })
}
