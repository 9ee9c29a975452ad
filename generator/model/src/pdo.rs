//! The PDOs that a dictionary's initial values describe.

use crate::{Address, Device, Object, Value};

/// One entry of a PDO's mapping.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Mapped {
    /// The sub-index of the mapping object that names it.
    pub slot: u8,
    /// What is mapped; an index below 20h is padding.
    pub address: Address,
    /// Its length.
    pub bits: u8,
}

/// A PDO as it is at start-up.
#[derive(Clone, Debug)]
pub struct Pdo<'a> {
    /// Whether it is a TPDO.
    pub transmit: bool,
    /// Counted from 1.
    pub number: u16,
    /// The communication record.
    pub communication: &'a Object,
    /// The mapping record, 200h above.
    pub mapping: Option<&'a Object>,
    /// The slots in use, without those that hold zero.
    pub mapped: Vec<Mapped>,
}

impl Pdo<'_> {
    /// The COB-ID, flags included.
    pub fn cob_id(&self) -> Option<&Value> {
        self.communication.entry(1)?.initial()
    }

    /// Whether it has a COB-ID with bit 31 clear.
    pub fn is_enabled(&self) -> bool {
        self.cob_id()
            .and_then(|id| id.at_node(1))
            .is_some_and(|id| id & (1 << 31) == 0)
    }

    /// `TPDO1`, `RPDO2` and so on.
    pub fn name(&self) -> String {
        format!(
            "{}PDO{}",
            if self.transmit { 'T' } else { 'R' },
            self.number
        )
    }
}

impl Device {
    /// The RPDOs, then the TPDOs.
    pub fn pdos(&self) -> impl Iterator<Item = Pdo<'_>> {
        self.objects
            .iter()
            .filter(|object| matches!(object.index, 0x1400..0x1600 | 0x1800..0x1A00))
            .map(|object| {
                let mapping = self.object(object.index + 0x200);
                Pdo {
                    transmit: object.index >= 0x1800,
                    number: (object.index & 0x1FF) + 1,
                    communication: object,
                    mapping,
                    mapped: mapping.map(slots).unwrap_or_default(),
                }
            })
    }
}

fn slots(mapping: &Object) -> Vec<Mapped> {
    let number = |sub: u8| mapping.entry(sub)?.initial()?.as_int();
    let count = number(0)
        .and_then(|count| u8::try_from(count).ok())
        .unwrap_or(0);
    let slot = |slot: u8| {
        let word = number(slot).filter(|word| *word != 0)?;
        let address = Address::new((word >> 16) as u16, (word >> 8) as u8);
        Some(Mapped {
            slot,
            address,
            bits: word as u8,
        })
    };
    (1..=count).filter_map(slot).collect()
}
