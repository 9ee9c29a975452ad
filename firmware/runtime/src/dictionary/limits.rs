//! An entry's own checks: its fixed range, its list of allowed values, and its guards.
//!
//! A *guard* is a condition on a write that depends on other entries or on the NMT state. It is either
//! a *gate*, which refuses any value, or a limit.

use super::{Dictionary, Values};
use crate::Abort;
use crate::bytes;
use crate::expression::Number;
use crate::tables::code::{self, Cursor, check};
use crate::tables::{Class, Place, Services, flag};

#[inline(never)]
fn key<D: Dictionary>(place: &Place, value: &[u8]) -> u64 {
    code::key(
        place.class.data_type,
        value,
        D::SERVICES.has(Services::REALS),
    )
}

/// The key of the lowest or of the highest value of an entry.
#[inline(never)]
fn limit<D: Dictionary>(od: &D, place: &Place, highest: bool) -> u64 {
    let (ranges, at) = (
        od.tables().ranges,
        usize::from(place.class.range & Class::RANGE),
    );
    let word = |at: usize| {
        ranges
            .get(at)
            .map_or(0, |range| if highest { range.high } else { range.low })
    };
    let fixed =
        u64::from(word(at)) << 32 | u64::from(if place.size() > 4 { word(at + 1) } else { 0 });
    let fixed = fixed ^ u64::from(place.class.data_type.is_signed()) << 63;
    let relative = if highest {
        flag::RELATIVE_HIGH
    } else {
        flag::RELATIVE_LOW
    };
    if od.offers(Services::RELATIVE) && place.class.range & relative != 0 {
        let unused = 64 - 8 * place.size().min(8);
        return fixed.saturating_add((od.node_offset(place) as u64) << unused);
    }
    fixed
}

/// Checks a number against the fixed range of its entry.
#[inline(never)]
pub fn check_range<D: Dictionary>(od: &D, place: &Place, value: &[u8]) -> Result<(), Abort> {
    if place.class.range != 0 {
        let key = key::<D>(place, value);
        if key < limit(od, place, false) {
            return Err(Abort::TOO_LOW);
        } else if key > limit(od, place, true) {
            return Err(Abort::TOO_HIGH);
        }
    }
    Ok(())
}

/// Which of the checks beyond the range are to be run.
#[derive(Clone, Copy, PartialEq)]
pub enum Steps {
    Gates,
    /// The list of allowed values, and the limits that depend on other entries.
    Limits,
    /// Only the list of allowed values.
    List,
    /// Only the lock on production data.
    Factory,
}

/// Runs some of the checks that an entry has beyond its range.
#[inline(always)]
pub fn run_steps<D: Dictionary>(
    od: &D,
    place: &Place,
    value: &[u8],
    steps: Steps,
) -> Result<(), Abort> {
    match od.offers(Services::GUARDS | Services::LISTS) && place.class.checks != 0 {
        true => run_given_steps(od, place, value, steps),
        false => Ok(()),
    }
}

#[inline(never)]
fn run_given_steps<D: Dictionary>(
    od: &D,
    place: &Place,
    value: &[u8],
    steps: Steps,
) -> Result<(), Abort> {
    let tables = od.tables();
    let mut code = Cursor::new(tables.code, place.class.checks);
    let asks_factory = od.offers(Services::FACTORY) && steps == Steps::Factory;
    loop {
        let (kind, operand) = (code.byte(), code.word());
        let (refusal, step) = match kind {
            check::END => return Ok(()),
            check::ONE_OF if od.offers(Services::LISTS) => {
                let list = code.take(usize::from(operand) * place.size() * 2);
                if steps == Steps::Gates || asks_factory || is_listed::<D>(place, value, list) {
                    continue;
                }
                return Err(Abort::INVALID_VALUE);
            }
            check::LOCKED => (Abort::READ_ONLY, Steps::Gates),
            check::STATE => (Abort::DEVICE_STATE, Steps::Gates),
            check::FACTORY if od.offers(Services::FACTORY) => (Abort::READ_ONLY, Steps::Factory),
            check::TOO_LOW => (Abort::TOO_LOW, Steps::Limits),
            check::TOO_HIGH => (Abort::TOO_HIGH, Steps::Limits),
            _ => (Abort::INVALID_VALUE, Steps::Limits),
        };
        if od.offers(Services::GUARDS) && step == steps {
            // A dependent limit is no invariant, so the present value always passes it.
            if step == Steps::Limits
                && (place.is(flag::BYTES) || bytes::same(value, od.bytes(place)))
            {
                continue;
            }
            let mut scope = od.scope(od.port_of(place), place.address());
            scope.written = Some((place, value));
            let result = scope.value(tables.program(operand));
            // A guard that gives nothing does not apply, but in doubt production data stays locked.
            if (asks_factory || !matches!(result, Number::Nothing)) && !result.is_true() {
                return Err(refusal);
            }
        }
    }
}

#[inline(never)]
fn is_listed<D: Dictionary>(place: &Place, value: &[u8], mut list: &[u8]) -> bool {
    let wanted = key::<D>(place, value);
    // The ends ascend, so a value is in a range if the first end that is not below it closes one.
    let mut closes = false;
    while let Some((end, rest)) = list.split_at_checked(place.size().max(1)) {
        let end = key::<D>(place, end);
        if end >= wanted {
            return closes || end == wanted;
        }
        (closes, list) = (!closes, rest);
    }
    false
}

/// Refuses a master's write to production data, or its command to save that, until it has unlocked them.
#[inline(always)]
pub fn check_factory_lock<D: Dictionary>(od: &D, place: &Place) -> Result<(), Abort> {
    match od.offers(Services::FACTORY) {
        true => run_steps(od, place, &[], Steps::Factory),
        false => Ok(()),
    }
}

/// Whether a number passes the limits that depend on no other entry.
pub fn passes_fixed_limits<D: Dictionary>(od: &D, place: &Place, value: &[u8]) -> bool {
    check_range(od, place, value).is_ok() && run_steps(od, place, value, Steps::List).is_ok()
}

/// Brings a number into the fixed range of its entry, and tells whether it is then allowed.
pub fn hold_to_limits<D: Dictionary>(od: &D, place: &Place, value: &mut [u8]) -> bool {
    if let Err(refusal) = check_range(od, place, value) {
        let end = limit(od, place, refusal == Abort::TOO_HIGH);
        code::from_key(
            place.class.data_type,
            end,
            value,
            D::SERVICES.has(Services::REALS),
        );
    }
    run_steps(od, place, value, Steps::List).is_ok()
}
