//! The write path. SDOs, RPDOs, generated setters and `access::write` all come through here.

use super::limits::{Steps, check_range, is_in_range, run_steps};
use super::{Dictionary, EntryId, Values, arm, communication, run_rules};
use crate::tables::header::signal;
use crate::tables::{Place, Role, Services, flag};
use crate::{Abort, NodeId, bytes};

/// A whole write: checks a value as it is on the bus, stores it, and runs the rules that it fires.
///
/// A refused write changes nothing. Whether a master may write the entry at all is the caller's concern.
#[inline(never)]
pub fn write<D: Dictionary>(od: &mut D, place: &Place, value: &[u8]) -> Result<(), Abort> {
    let result = write_one(od, place, bytes::low_word(value), value);
    run_rules(od, od.port_of(place));
    result
}

/// A write without its rules, for an RPDO, which runs them after its last value.
///
/// `word` starts with the same bytes as `value`.
#[inline(always)]
pub fn write_one<D: Dictionary>(
    od: &mut D,
    place: &Place,
    word: u32,
    value: &[u8],
) -> Result<(), Abort> {
    // The fast path: for such an entry and value, all of `write_checked` comes down to storing it.
    if place.is(flag::FAST) && value.len() == place.size() && is_in_range(od, place.class, word) {
        od.put_number(place, word);
        return Ok(());
    }
    write_checked(od, place, value)
}

#[inline(never)]
fn write_checked<D: Dictionary>(od: &mut D, place: &Place, value: &[u8]) -> Result<(), Abort> {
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
