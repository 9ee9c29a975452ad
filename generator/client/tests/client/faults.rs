//! One frame of a transfer is lost, repeated or damaged. The outcome is the right data or an error.

use crate::{FILE, NODE, Node, node, pattern};
use od_client::{Bus, Client, DataType, Frame};
use std::collections::VecDeque;
use std::io;
use std::time::{Duration, Instant};

#[derive(Clone, Copy, Debug, PartialEq)]
enum Fault {
    Lost,
    Repeated,
    Shortened,
    /// These bits of this byte are inverted.
    Damaged(usize, u8),
}

/// A bus on which one frame, counted over both directions, has a fault.
struct Faulty {
    node: Node,
    fault: Option<(usize, Fault)>,
    /// Whether the node seems to lack block transfer.
    refuses_blocks: bool,
    count: usize,
    inbox: VecDeque<Frame>,
}

impl Faulty {
    fn pass(&mut self, frame: Frame) -> Vec<Frame> {
        self.count += 1;
        let mut data = frame.data().to_vec();
        match self.fault.take_if(|(at, _)| *at == self.count) {
            None => {}
            Some((_, Fault::Lost)) => return vec![],
            Some((_, Fault::Repeated)) => return vec![frame, frame],
            Some((_, Fault::Shortened)) => data.truncate(3),
            Some((_, Fault::Damaged(byte, bits))) => data[byte] ^= bits,
        }
        vec![Frame::standard(frame.id() as u16, &data).unwrap()]
    }
}

impl Bus for Faulty {
    fn send(&mut self, frame: &Frame) -> io::Result<()> {
        if self.refuses_blocks && frame.data()[0] >= 0xA0 {
            self.inbox
                .extend(Frame::standard(0x585, &[0x80, 0, 0x20, 0, 1, 0, 4, 5]));
            return Ok(());
        }
        self.pass(*frame)
            .iter()
            .try_for_each(|frame| self.node.send(frame))
    }

    fn receive(&mut self, timeout: Duration) -> io::Result<Option<Frame>> {
        while self.inbox.is_empty() {
            let Some(frame) = self.node.receive(timeout)? else {
                break;
            };
            let passed = self.pass(frame);
            self.inbox.extend(passed);
        }
        Ok(self.inbox.pop_front())
    }

    fn now(&self) -> Instant {
        self.node.now()
    }
}

/// Makes one transfer, checks its outcome, and tells whether it has succeeded and how many frames it took.
fn attempt(
    data: &[u8],
    in_blocks: bool,
    is_upload: bool,
    fault: Option<(usize, Fault)>,
) -> (bool, usize) {
    let mut node = node();
    let old = if is_upload { data } else { b"what was there" };
    node.bench().download(FILE.index, 0, old).unwrap();
    node.bench().take_frames();
    let mut client = Client::new(Faulty {
        node,
        fault,
        refuses_blocks: !in_blocks,
        count: 0,
        inbox: VecDeque::new(),
    });
    client.set_timeout(Duration::from_millis(10));
    let outcome = match is_upload {
        true => client.read(NODE, FILE, DataType::Domain),
        false => client.download(NODE, FILE, data).map(|()| data.to_vec()),
    };
    let frames = client.bus().count;
    assert!(client.bus().fault.is_none(), "{fault:?} never came");
    assert!(
        outcome.iter().all(|got| got == data),
        "{fault:?}: wrong data"
    );
    // The next transfer works, and finds all of the new value or all of the old one.
    let held = client.read(NODE, FILE, DataType::Domain);
    let held = held.unwrap_or_else(|error| panic!("after {fault:?}: {error}"));
    assert!(
        held == data || outcome.is_err() && held == old,
        "{fault:?}: the node has wrong data"
    );
    (outcome.is_ok(), frames)
}

/// Tries each fault on each frame, up and down. Both outcomes must occur.
fn try_all(length: usize, in_blocks: bool, faults: &[Fault]) {
    let data = pattern(length);
    for is_upload in [true, false] {
        let (works, frames) = attempt(&data, in_blocks, is_upload, None);
        assert!(works && frames > length / 7);
        let cases = (1..=frames).flat_map(|at| faults.iter().map(move |fault| (at, *fault)));
        // No client can notice this one: the server confirms a last segment that has lost its mark, and waits for more.
        let unmarked = (!in_blocks && !is_upload).then_some((frames - 1, Fault::Damaged(0, 1)));
        let cases = cases.filter(|case| Some(*case) != unmarked);
        let outcomes: Vec<_> = cases
            .map(|case| attempt(&data, in_blocks, is_upload, Some(case)).0)
            .collect();
        assert!(outcomes.contains(&true) && outcomes.contains(&false));
    }
}

/// Without a CRC, SDO cannot notice damage to the data themselves. CAN's own CRC has to.
#[test]
fn a_fault_in_segments_never_gives_wrong_data() {
    let mut faults = vec![Fault::Lost, Fault::Repeated, Fault::Shortened];
    // Bit 1 would turn the first frame into an expedited one, which is as valid.
    faults.extend([0, 2, 3, 4, 5, 6, 7].map(|bit| Fault::Damaged(0, 1 << bit)));
    for length in [35, 40] {
        try_all(length, false, &faults);
    }
}

#[test]
fn any_flipped_bit_in_a_block_never_gives_wrong_data() {
    let faults: Vec<_> = (0..64)
        .map(|bit| Fault::Damaged(bit / 8, 1 << (bit % 8)))
        .collect();
    try_all(40, true, &faults);
}

#[test]
fn a_fault_in_any_of_several_blocks_never_gives_wrong_data() {
    let faults = [
        Fault::Lost,
        Fault::Repeated,
        Fault::Shortened,
        Fault::Damaged(0, 0x80),
        Fault::Damaged(1, 1),
    ];
    try_all(1800, true, &faults);
}

#[test]
fn a_segment_that_is_lost_within_a_block_is_sent_again() {
    for is_upload in [true, false] {
        assert!(attempt(&pattern(1800), true, is_upload, Some((50, Fault::Lost))).0);
    }
}
