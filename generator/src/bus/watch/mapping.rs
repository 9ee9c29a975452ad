//! The COB-IDs and the PDO mapping that a node has now.

use super::event::{Event, Pdo};
use crate::bus::{Remote, Res, explain, text};
use od_client::{Frame, NodeId};
use od_model::{Address, DataType, Device, Value};
use od_runtime::access;
use std::collections::{BTreeMap, BTreeSet};
use std::time::{Duration, Instant};

const EMCY: Address = Address::new(0x1014, 0);
const HEARTBEAT: Address = Address::new(0x1017, 0);
/// Bits of a COB-ID.
const OFF: u32 = 1 << 31;
const EXTENDED: u32 = 1 << 29;
/// From a PDO's communication record to its mapping.
const TO_MAPPING: u16 = 0x200;
/// A PDO maps at most this many entries. A higher count marks a multiplexed one.
const MOST_SLOTS: u8 = 64;

pub(super) struct Mapping {
    /// The entries that were read, by their addresses.
    words: BTreeMap<Address, u32>,
    /// The communication records of the PDOs.
    pdos: BTreeSet<u16>,
    /// A write of another master that the node has not confirmed yet.
    pending: Option<(Address, Option<u32>)>,
    read_at: Instant,
    /// Whether the node may have another mapping by now.
    pub(super) is_stale: bool,
}

impl Mapping {
    pub(super) fn read(remote: &Remote<'_>) -> Res<Self> {
        let (device, read_at) = (remote.device, Instant::now());
        let mut words = BTreeMap::from([(EMCY, 0x80 + u32::from(remote.node.get()))]);
        let mut word = |address: Address, data_type: DataType| -> Res<Option<u32>> {
            let value = match remote.read_as(address, data_type) {
                Ok(data) => Some(access::decode(&data)),
                Err(error) if explain::concerns_one_entry(&error) => None,
                Err(error) => return Err(explain::reading(remote, address, &error).into()),
            };
            words.extend(value.map(|value| (address, value)));
            Ok(value)
        };
        word(EMCY, DataType::U32)?;
        word(HEARTBEAT, DataType::U16)?;
        // A manual may leave out the four PDOs of the predefined connection set.
        let mut pdos: BTreeSet<_> = (0x1400..0x1404).chain(0x1800..0x1804).collect();
        pdos.extend(device.pdos().map(|pdo| pdo.communication.index));
        for &index in &pdos {
            if word(Address::new(index, 1), DataType::U32)?.is_some() {
                let count = word(Address::new(index + TO_MAPPING, 0), DataType::U8)?;
                for slot in 1..=count
                    .filter(|count| *count <= MOST_SLOTS.into())
                    .unwrap_or(0) as u8
                {
                    word(Address::new(index + TO_MAPPING, slot), DataType::U32)?;
                }
            }
        }
        Ok(Self {
            words,
            pdos,
            pending: None,
            read_at,
            is_stale: false,
        })
    }

    /// The node has booted at this time, and has loaded its stored mapping.
    pub(super) fn forget_if_before(&mut self, boot_up: Instant) {
        self.is_stale |= self.read_at < boot_up;
    }

    pub(super) fn heartbeat_period(&self) -> Option<Duration> {
        let millis = self
            .words
            .get(&HEARTBEAT)
            .filter(|millis| **millis != 0 && !self.is_stale)?;
        Some(Duration::from_millis((*millis).into()))
    }

    /// Follows what another master writes, without a request of its own. Tells whether a frame was part of an SDO.
    pub(super) fn follow_sdo(&mut self, node: NodeId, frame: &Frame) -> bool {
        let base = frame.id().wrapping_sub(node.get().into());
        let (0x580 | 0x600, false, &[command, low, high, sub, ref data @ ..]) =
            (base, frame.is_extended(), frame.data())
        else {
            return false;
        };
        let address = Address::new(u16::from_le_bytes([low, high]), sub);
        let matters =
            matches!(address.index, 0x1400..0x1C00) || [EMCY, HEARTBEAT].contains(&address);
        match (base, command >> 5, self.pending.take()) {
            // The start of a download, or of one in blocks. Only an expedited one with its size has the value.
            (0x600, 1 | 6, _) if matters => {
                let data = data
                    .get(..4 - usize::from(command >> 2 & 3))
                    .filter(|_| command & 0xE3 == 0x23);
                self.pending = Some((address, data.map(access::decode)));
            }
            (0x580, 3 | 5, Some((written, value))) if written == address => match value {
                Some(value) => {
                    self.words.insert(address, value);
                    self.pdos.extend(
                        matches!(address.index, 0x1400..0x1600 | 0x1800..0x1A00)
                            .then_some(address.index),
                    );
                }
                None => self.is_stale = true,
            },
            _ => {}
        }
        true
    }

    /// What a frame is to this node.
    pub(super) fn decode(&mut self, device: &Device, frame: &Frame) -> Option<Event> {
        let key = frame.id() | if frame.is_extended() { EXTENDED } else { 0 };
        let is_it = |address| {
            (self.words.get(&address))
                .is_some_and(|cob_id| cob_id & (OFF | (2 * EXTENDED - 1)) == key)
        };
        if frame.is_remote() {
            return None;
        }
        if is_it(EMCY) {
            return Some(Event::Emcy(frame.data().to_vec()));
        }
        let index = self
            .pdos
            .iter()
            .rev()
            .copied()
            .find(|index| is_it(Address::new(*index, 1)))?;
        let values = self.values(device, index + TO_MAPPING, frame.data());
        Some(Event::Pdo(Pdo {
            index,
            data: frame.data().to_vec(),
            values,
        }))
    }

    /// The entries in a PDO, or why they cannot be told.
    fn values(
        &mut self,
        device: &Device,
        mapping: u16,
        data: &[u8],
    ) -> Result<Vec<(Address, Value)>, &'static str> {
        const UNREAD: &str = "its mapping is still to be read";
        if self.is_stale {
            return Err(UNREAD);
        }
        let count = *self
            .words
            .get(&Address::new(mapping, 0))
            .ok_or("the node does not tell its mapping")?;
        if count > MOST_SLOTS.into() {
            return Err("it is multiplexed");
        }
        let (mut rest, mut left) = (u128::from(access::decode::<u64>(data)), 8 * data.len());
        let mut values = Vec::new();
        for slot in 1..=count as u8 {
            let Some(word) = self.words.get(&Address::new(mapping, slot)) else {
                // Another master has brought a slot into use that was not read.
                self.is_stale = true;
                return Err(UNREAD);
            };
            let [bits, sub, low, high] = word.to_le_bytes();
            left = left
                .checked_sub(bits.into())
                .ok_or("it is shorter than its mapping")?;
            let (address, field) = (
                Address::new(u16::from_le_bytes([low, high]), sub),
                rest & ((1 << bits) - 1),
            );
            rest >>= bits;
            // The types below 1000h stand for padding.
            if address.index >= 0x1000 && bits != 0 {
                let data_type = device.entry(address).map(|entry| entry.data_type);
                values.push((address, value(data_type, field, bits)));
            }
        }
        Ok(values)
    }
}

/// The value in some bits of a PDO, which may be fewer than its type has.
fn value(data_type: Option<DataType>, field: u128, bits: u8) -> Value {
    let unused = 128 - u32::from(bits);
    match data_type {
        Some(whole) if whole.size().is_none() || whole.bits() == Some(bits) => {
            text::decode(whole, &field.to_le_bytes()[..bits.div_ceil(8).into()])
        }
        Some(signed) if signed.is_signed() && !signed.is_real() => {
            Value::Int((field << unused) as i128 >> unused)
        }
        _ => Value::Int(field as i128),
    }
}
