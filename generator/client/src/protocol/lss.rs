//! The LSS master of CiA 305, which finds a node by its identity and sets its node-ID and bit rate.

use super::frame;
use od_runtime::{BitRate, Frame, NodeId};

const MASTER: u16 = 0x7E5;
const SLAVE: u32 = 0x7E4;
/// The bit number with which a fastscan starts.
const RESTART: u8 = 0x80;

/// The vendor-ID, product code, revision and serial number of 1018h, by which LSS tells nodes apart.
pub type LssAddress = [u32; 4];

/// A request of the master.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Request {
    /// Puts every slave into the configuration state, or with `false` back into the waiting state.
    SwitchAll(bool),
    /// Names one field of an address, from 0 to 3. The slave that has all four enters the configuration state.
    Select(u8, u32),
    /// Sets the node-ID.
    SetNodeId(NodeId),
    /// Sets the bit rate.
    SetBitRate(BitRate),
    /// Makes that bit rate active. The slave is silent for so many milliseconds before the change, and after it.
    Activate(u16),
    /// Stores the node-ID and the bit rate.
    Store,
    /// Asks for one field of the address, from 0 to 3.
    InquireField(u8),
    /// Asks for the active node-ID.
    InquireNodeId,
    /// Asks whether any slave has no node-ID.
    AnyUnconfigured,
    /// One question of a [`Fastscan`].
    Fastscan {
        /// The guess at a field.
        guess: u32,
        /// The lowest bit of the guess that is to be compared.
        bit: u8,
        /// The field.
        field: u8,
        /// The field that a slave goes on to if the guess is right to its last bit.
        next: u8,
    },
}

impl Request {
    /// The request in eight bytes, as CiA 305 has it.
    pub fn frame(self) -> Frame {
        let mut data = self.bytes();
        data.resize(8, 0);
        frame(MASTER, &data)
    }

    /// The request with only the bytes that it uses, as some makers' manuals have it.
    pub fn short_frame(self) -> Frame {
        frame(MASTER, &self.bytes())
    }

    fn bytes(self) -> Vec<u8> {
        match self {
            Self::SwitchAll(configuring) => vec![0x04, configuring.into()],
            Self::Select(field, value) => [&[0x40 + field % 4][..], &value.to_le_bytes()].concat(),
            Self::SetNodeId(node) => vec![0x11, node.get()],
            // The 0 selects CiA 305's own table of bit rates.
            Self::SetBitRate(rate) => vec![0x13, 0, rate.index()],
            Self::Activate(delay) => [&[0x15][..], &delay.to_le_bytes()].concat(),
            Self::Store => vec![0x17],
            Self::InquireField(field) => vec![0x5A + field % 4],
            Self::InquireNodeId => vec![0x5E],
            Self::AnyUnconfigured => vec![0x4C],
            Self::Fastscan {
                guess,
                bit,
                field,
                next,
            } => [&[0x51][..], &guess.to_le_bytes(), &[bit, field, next]].concat(),
        }
    }

    /// If a frame answers this request, what it says: the value that was asked for, or an error code that is
    /// 0 for success. A frame that lacks a byte of that is no answer.
    pub fn answer(self, frame: &Frame) -> Option<u32> {
        let (command, length) = match self {
            Self::Select(3, _) => (0x44, 0),
            Self::SwitchAll(_) | Self::Select(..) | Self::Activate(_) => return None,
            Self::AnyUnconfigured => (0x50, 0),
            Self::Fastscan { .. } => (0x4F, 0),
            Self::InquireField(_) => (self.bytes()[0], 4),
            _ => (self.bytes()[0], 1),
        };
        let (&first, rest) = frame.data().split_first()?;
        let bytes = rest.get(..length)?.iter().rev();
        (frame.id() == SLAVE && !frame.is_extended() && first == command)
            .then(|| bytes.fold(0, |value, byte| value << 8 | u32::from(*byte)))
    }
}

/// Finds the lowest address among the slaves without a node-ID, one bit at a time. That slave is then in the
/// configuration state, and takes no part in the next scan.
#[derive(Clone, Copy, Debug, Default)]
pub struct Fastscan {
    address: LssAddress,
    /// How many questions have had their outcome.
    asked: u8,
}

/// Where a [`Fastscan`] stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Scan {
    /// It has another question.
    Going,
    /// No slave is without a node-ID.
    Nobody,
    /// It has found this one.
    Found(LssAddress),
    /// An answer was missed or came late, so that no slave has the address that was worked out.
    Lost,
}

impl Fastscan {
    /// The questions for one field: one for each bit, and one that confirms the whole.
    const STEPS: u8 = 33;

    /// A scan that finds the highest address instead. If that is also the lowest, there is only one.
    pub fn from_the_top() -> Self {
        Self {
            address: [u32::MAX; 4],
            asked: 0,
        }
    }

    /// The field and the step within it, after the first question.
    fn position(&self) -> Option<(u8, u8)> {
        let asked = self.asked.checked_sub(1)?;
        Some(((asked / Self::STEPS).min(3), asked % Self::STEPS))
    }

    /// The next question. Send it, and pass to [`record`](Self::record) whether any slave has answered.
    pub fn request(&self) -> Request {
        let (guess, bit, field, next) = match self.position() {
            None => (0, RESTART, 0, 0),
            Some((field, 32)) => (self.address[usize::from(field)], 0, field, (field + 1) % 4),
            Some((field, step)) => (self.address[usize::from(field)], 31 - step, field, field),
        };
        Request::Fastscan {
            guess,
            bit,
            field,
            next,
        }
    }

    /// Takes the outcome of that question.
    pub fn record(&mut self, answered: bool) -> Scan {
        match (self.position(), answered) {
            (None, false) => return Scan::Nobody,
            (Some((_, 32)), false) => return Scan::Lost,
            (Some((3, 32)), true) => return Scan::Found(self.address),
            // Silence means that the bit is not as it was guessed.
            (Some((field, step)), false) => self.address[usize::from(field)] ^= 1 << (31 - step),
            _ => {}
        }
        self.asked += 1;
        Scan::Going
    }
}
