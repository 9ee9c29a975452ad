//! An entry's own checks: its fixed range, its list of allowed values, and its guards.
//!
//! A *guard* is a condition on a write that depends on other entries or on the NMT state. It is either
//! a *gate*, which refuses any value, or a limit.

use super::{Dictionary, Values};
use crate::Abort;
use crate::bytes::{self, Data};
use crate::expression::Number;
use crate::tables::code::{Cursor, check, sortable};
use crate::tables::{Place, Services, flag};

/// Checks a number against the fixed range of its entry.
#[inline(always)]
pub fn check_range<D: Dictionary>(od: &D, place: &Place, value: &[u8]) -> Result<(), Abort> {
    match place.class.checks {
        0 => Ok(()),
        _ => check_given_range(od, place, value),
    }
}

#[inline(never)]
fn check_given_range<D: Dictionary>(od: &D, place: &Place, value: &[u8]) -> Result<(), Abort> {
    match bytes::rest(od.tables().code, place.class.checks.into()) {
        [kind @ check::RANGE..=u8::MAX, limits @ ..] => {
            compare::<D>(place, value, limits, node_offsets(od, place, *kind))
        }
        _ => Ok(()),
    }
}

/// What the node-ID adds to the lowest and to the highest value of a range.
#[inline(always)]
fn node_offsets<D: Dictionary>(od: &D, place: &Place, kind: u8) -> [i32; 2] {
    if !od.offers(Services::RELATIVE) || kind == check::RANGE {
        return [0, 0];
    }
    let node = od.node_offset(place);
    [check::RELATIVE_LOW, check::RELATIVE_HIGH].map(|end| if kind & end != 0 { node } else { 0 })
}

/// Compares a number with the lowest and the highest value that `limits` starts with.
///
/// It subtracts byte by byte, as on paper, so it serves every width. What is left at the end has the
/// sign of the whole difference.
#[inline(always)]
fn compare<D: Dictionary>(
    place: &Place,
    value: &[u8],
    limits: &[u8],
    offsets: [i32; 2],
) -> Result<(), Abort> {
    let data_type = place.class.data_type;
    let (mut value, mut signed, mut key) = (value, data_type.is_signed(), Data::ZERO);
    if D::SERVICES.has(Services::REALS) && data_type.is_real() {
        let key = key.first_mut(value.len());
        bytes::copy(key, value);
        sortable(key);
        (value, signed) = (key, true);
    }
    let size = value.len();
    let (Some(lowest), Some(highest)) = (limits.get(..size), limits.get(size..size * 2)) else {
        return Ok(());
    };
    let (mut above, mut below) = (-offsets[0] << 8, offsets[1] << 8);
    let mut signs = 0;
    for n in 0..size {
        let (byte, low, high) = (
            i32::from(value[n]),
            i32::from(lowest[n]),
            i32::from(highest[n]),
        );
        above = (above >> 8) + byte - low;
        below = (below >> 8) + high - byte;
        signs = n;
    }
    if signed
        && let (Some(byte), Some(low), Some(high)) =
            (value.get(signs), lowest.get(signs), highest.get(signs))
    {
        // The top bit of a signed number counts as -128, and it was taken as 128.
        let excess = |byte: &u8| i32::from(byte & 0x80) * 2;
        above += excess(low) - excess(byte);
        below += excess(byte) - excess(high);
    }
    if above < 0 {
        Err(Abort::TOO_LOW)
    } else if below < 0 {
        Err(Abort::TOO_HIGH)
    } else {
        Ok(())
    }
}

/// Which of the steps after the range are to be run.
#[derive(Clone, Copy, PartialEq)]
pub enum Steps {
    Gates,
    /// The list of allowed values, and the limits that depend on other entries.
    Limits,
    /// Only the list of allowed values.
    List,
}

/// Runs some of the steps that follow the range of an entry.
#[inline(always)]
pub fn run_steps<D: Dictionary>(
    od: &D,
    place: &Place,
    value: &[u8],
    steps: Steps,
) -> Result<(), Abort> {
    match od.offers(Services::GUARDS | Services::LISTS) {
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
    let pair = place.size() * 2;
    if code.byte() != check::NO_RANGE {
        code.take(pair);
    }
    loop {
        let (kind, operand) = (code.byte(), code.word());
        let (refusal, step) = match kind {
            check::END => return Ok(()),
            check::ONE_OF if od.offers(Services::LISTS) => {
                let mut allowed = steps == Steps::Gates;
                for _ in 0..operand {
                    let range = code.take(pair);
                    allowed = allowed || compare::<D>(place, value, range, [0, 0]).is_ok();
                }
                if allowed {
                    continue;
                }
                return Err(Abort::INVALID_VALUE);
            }
            check::LOCKED => (Abort::READ_ONLY, Steps::Gates),
            check::STATE => (Abort::DEVICE_STATE, Steps::Gates),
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
            if !matches!(result, Number::Nothing) && !result.is_true() {
                return Err(refusal);
            }
        }
    }
}

/// Whether a number passes the limits that depend on no other entry.
pub fn passes_fixed_limits<D: Dictionary>(od: &D, place: &Place, value: &[u8]) -> bool {
    check_range(od, place, value).is_ok() && run_steps(od, place, value, Steps::List).is_ok()
}

/// Brings a number into the fixed range of its entry, and tells whether it is then allowed.
pub fn hold_to_limits<D: Dictionary>(od: &D, place: &Place, value: &mut [u8]) -> bool {
    if let Err(refusal) = check_range(od, place, value) {
        let mut code = Cursor::new(od.tables().code, place.class.checks);
        let offsets = node_offsets(od, place, code.byte());
        let end = usize::from(refusal == Abort::TOO_HIGH);
        code.take(end * value.len());
        bytes::copy(value, code.take(value.len()));
        if od.offers(Services::RELATIVE) {
            bytes::add(value, offsets[end]);
        }
        if od.offers(Services::REALS) && place.class.data_type.is_real() {
            sortable(value);
        }
    }
    run_steps(od, place, value, Steps::List).is_ok()
}
