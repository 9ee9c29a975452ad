//! Sorts differences into the kinds that `docs/conformance.md` explains.

use crate::log::{EMCY, HEARTBEAT, SDO_REPLY, SYNC, address};
use crate::player::Difference;
use od_runtime::Frame;

const NO_OBJECT: u32 = 0x0602_0000;
const UNSUPPORTED_ACCESS: u32 = 0x0601_0000;
const PDO_TOO_LONG: u32 = 0x0604_0042;
const INVALID_VALUE: u32 = 0x0609_0030;
const COMMAND: u32 = 0x0504_0001;
const SEQUENCE: u32 = 0x0504_0003;

/// The kind of a difference, if it is a known one.
pub fn of(difference: &Difference) -> Option<&'static str> {
    match (&difference.theirs, &difference.ours) {
        (Some(theirs), Some(ours)) if ours.id() == SDO_REPLY => {
            of_reply(&difference.request?, theirs, ours)
        }
        (Some(theirs), Some(ours)) if ours.id() == EMCY => {
            (theirs.data()[..2] == ours.data()[..2]).then_some("emcy-details")
        }
        (Some(theirs), None) => of_missing(difference, theirs),
        (None, Some(ours)) if (ours.id(), &*difference.case) == (0x284, "PDO 04") => {
            Some("crossing")
        }
        _ => None,
    }
}

fn abort(reply: &Frame) -> Option<u32> {
    (reply.data()[0] == 0x80).then_some(reply.words()[1])
}

fn of_reply(request: &Frame, theirs: &Frame, ours: &Frame) -> Option<&'static str> {
    let (asked, [their_data, our_data]) = (address(request), [theirs.data(), ours.data()]);
    let is_mapping = matches!(asked.index, 0x1600..0x1800 | 0x1A00..0x1C00);
    let confirms = our_data[0] == 0x60;
    Some(match (request.data()[0], abort(theirs), abort(ours)) {
        (0xE0, Some(COMMAND), Some(COMMAND)) if address(ours) == asked => "abort-address",
        (0xA0, None, None)
            if their_data[0] ^ our_data[0] == 0x04 && their_data[1..] == our_data[1..] =>
        {
            "block-crc-flag"
        }
        (0xA2, Some(COMMAND), Some(SEQUENCE)) => "block-sequence",
        (0x40, None, None) if asked.index == 0x1001 => "emcy-details",
        (0x40, None, None) if asked.index == 0x1003 && their_data[..6] == our_data[..6] => {
            "emcy-details"
        }
        (0x23, Some(PDO_TOO_LONG), Some(NO_OBJECT)) if is_mapping => "mapping-abort",
        (0x23, Some(INVALID_VALUE), None)
            if confirms && (asked.index, asked.sub) == (0x1402, 1) =>
        {
            "empty-pdo"
        }
        (_, Some(_), Some(UNSUPPORTED_ACCESS)) if asked.index == 0x1602 => "empty-pdo",
        (0x2F, Some(INVALID_VALUE), None)
            if confirms && asked.sub == 2 && request.data()[4] == 253 =>
        {
            "remote-request"
        }
        _ => return None,
    })
}

fn of_missing(difference: &Difference, theirs: &Frame) -> Option<&'static str> {
    let (case, request) = (&difference.case, difference.request?);
    Some(match (theirs.id(), theirs.data()) {
        (EMCY, [0x00, 0x81 | 0x00, _, 0x18, ..]) => "sync-watch",
        (0x81, _) => "other-node",
        (SYNC, _) if difference.after_nmt => "crossing",
        (HEARTBEAT, [0x7F]) if difference.after_nmt || address(&request).index == 0x1017 => {
            "first-heartbeat"
        }
        (0x184 | 0x284, _) if case == "Synchronization 03" => "first-cyclic-tpdo",
        _ => return None,
    })
}
