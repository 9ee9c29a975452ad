//! The loop whose instructions are counted. Every stack runs in this one.

pub mod ours;

use std::hint::black_box;

/// The node-ID of the measured node.
pub const NODE_ID: u16 = 5;

/// An identifier and eight bytes.
pub type Message = (u16, [u8; 8]);

/// A node with the baseline dictionary, which is Operational and has nothing left to send.
pub trait Stack {
    /// Hands over a frame, runs one full tick, and takes any reply.
    fn exchange(&mut self, frame: Option<Message>, micros: u32) -> Option<Message>;

    /// An element of 2000h, as the application reads it.
    fn target(&self, element: usize) -> u16;
}

/// The default of a record's entry, both counted from 0.
pub const fn record_default(record: u32, field: u32) -> u32 {
    2_000_009 + 8 * record + field
}

/// The default of an array's element, both counted from 0.
pub const fn array_default(array: u32, element: u32) -> u32 {
    1_000_009 + 8 * array + element
}

fn sdo(base: u16, command: u8, index: u16, sub: u8, value: u32) -> Message {
    let head = u64::from(command) | u64::from(index) << 8 | u64::from(sub) << 24;
    (
        base + NODE_ID,
        (head | u64::from(value) << 32).to_le_bytes(),
    )
}

/// Requests and their replies, for all 1,184 entries of the arrays and records, in a scattered order.
fn sdo_script(download: bool) -> Vec<[Message; 2]> {
    let entries = (0..1184).map(|n| n * 379 % 1184);
    let entries = entries.map(|n: u32| match (n / 8, n % 8) {
        (object @ ..74, at) => (0x2100 + object, at, array_default(object, at)),
        (object, at) => (0x3000 + object - 74, at, record_default(object - 74, at)),
    });
    // Two rounds with different values, so that every download changes its entry.
    let rounds = (1..=2).flat_map(|round| entries.clone().map(move |entry| (round, entry)));
    let exchange = |(round, (index, at, default)): (u32, (u32, u32, u32))| {
        let (index, sub) = (index as u16, at as u8 + 1);
        if download {
            let value = default + round;
            [
                sdo(0x600, 0x23, index, sub, value),
                sdo(0x580, 0x60, index, sub, 0),
            ]
        } else {
            [
                sdo(0x600, 0x40, index, sub, 0),
                sdo(0x580, 0x43, index, sub, default),
            ]
        }
    };
    rounds.map(exchange).collect()
}

/// Runs the operation that the command line names, as often as it says.
pub fn run(stack: &mut impl Stack) {
    let arguments: Vec<String> = std::env::args().collect();
    let rounds = 0..arguments[2].parse::<u32>().expect("a number of rounds");
    let mut exchange =
        |frame, round: u32| stack.exchange(black_box(frame), black_box(round * 1000));
    match arguments[1].as_str() {
        "idle" => rounds.for_each(|round| assert!(exchange(None, round).is_none())),
        operation @ ("upload" | "download") => {
            let script = sdo_script(operation == "download");
            for (round, [request, reply]) in rounds.zip(script.iter().cycle()) {
                assert!(exchange(Some(*request), round) == Some(*reply));
            }
        }
        "rpdo" => {
            for round in rounds {
                let value = u64::from(round) + 10;
                let frame = (
                    0x200 + NODE_ID,
                    (value * 0x0001_0001_0001_0001).to_le_bytes(),
                );
                assert!(
                    stack
                        .exchange(black_box(Some(frame)), black_box(round * 1000))
                        .is_none()
                );
                assert!(u64::from(stack.target(3)) == value);
            }
        }
        other => panic!("no operation `{other}`"),
    }
}
