//! Reads the log of the conformance tool.

use od_model::Address;
use od_runtime::Frame;
use std::collections::BTreeMap;

pub const NODE_ID: u8 = 4;
pub const SYNC: u32 = 0x80;
pub const EMCY: u32 = 0x80 + NODE_ID as u32;
pub const SDO_REPLY: u32 = 0x580 + NODE_ID as u32;
pub const SDO_REQUEST: u32 = 0x600 + NODE_ID as u32;
pub const HEARTBEAT: u32 = 0x700 + NODE_ID as u32;

/// A line of the log that matters to a replay.
pub enum Step {
    /// The test case with this name begins.
    Case(String),
    /// The tool sends a frame.
    Request(Frame),
    /// The tool receives a frame, in the line with this number.
    Answer(Frame, usize),
}

pub fn parse(text: &str) -> Vec<Step> {
    let step = |(number, line): (usize, &str)| {
        if let Some((_, name)) = line.split_once("Test name : ") {
            return Some(Step::Case(name.trim_end_matches(['#', ' ']).to_owned()));
        }
        // As in `CAN1  000 Tx SD  2  81 04`: identifier, direction, format, length and data.
        let words: Vec<_> = line.split_once("CAN1 ")?.1.split_whitespace().collect();
        assert_eq!(words[2], "SD", "line {number} is no standard data frame");
        let frame = node_tests::frame(&format!("{}#{}", words[0], words[4..].concat()));
        Some(match words[1] {
            "Tx" => Step::Request(frame),
            _ => Step::Answer(frame, number),
        })
    };
    (1..).zip(text.lines()).filter_map(step).collect()
}

/// The address in the first frame of an SDO transfer.
pub fn address(frame: &Frame) -> Address {
    let data = frame.data();
    Address::new(u16::from_le_bytes([data[1], data[2]]), data[3])
}

/// For each entry, the value of its first complete expedited or segmented upload.
pub fn first_uploads(steps: &[Step]) -> BTreeMap<Address, Vec<u8>> {
    let (mut values, mut open) = (BTreeMap::new(), None::<(Address, Vec<u8>)>);
    for step in steps {
        let Step::Answer(frame, _) = step else {
            continue;
        };
        let (SDO_REPLY, [command, rest @ ..]) = (frame.id(), frame.data()) else {
            continue;
        };
        match (command, open.take()) {
            (0x41, _) => open = Some((address(frame), Vec::new())),
            (0x43 | 0x47 | 0x4B | 0x4F, _) => {
                let value = &rest[3..7 - usize::from(command >> 2 & 3)];
                values.entry(address(frame)).or_insert(value.to_vec());
            }
            (0x00..0x20, Some((address, mut value))) => {
                value.extend(&rest[..7 - usize::from(command >> 1 & 7)]);
                match command & 1 {
                    0 => open = Some((address, value)),
                    _ => _ = values.entry(address).or_insert(value),
                }
            }
            _ => {}
        }
    }
    values
}
