//! The whole device.

use crate::{
    Access, Address, DataType, Emergency, Entry, Enum, Factory, Fault, Group, Kept, Object, Origin,
    Rule, Source, Span, Store, Table,
};
use std::collections::{BTreeSet, HashSet};

/// What an EDS says outside its objects. Identity numbers here stand in where 1018h gives none.
#[derive(Clone, Debug, Default, PartialEq)]
#[allow(missing_docs, reason = "most fields are named after their EDS keys")]
pub struct Info {
    /// The product name.
    pub name: String,
    /// The variant that was selected.
    pub variant: Option<String>,
    pub description: String,
    pub vendor_name: String,
    pub vendor_id: Option<u32>,
    pub product_code: Option<u32>,
    pub revision: Option<u32>,
    pub order_code: String,
    pub file_version: Option<u8>,
    pub file_revision: Option<u8>,
    /// In kbit/s, ascending.
    pub bit_rates: Vec<u16>,
    pub lss: bool,
    /// Whether leaving the LSS configuration state with a new node-ID resets the communication.
    pub lss_restarts: bool,
    /// The finest PDO mapping in bits, 0 for a fixed one; `None` where the source does not say.
    pub granularity: Option<u8>,
    /// The type codes, 1 to 7, that an RPDO may map as padding.
    pub dummies: Vec<u8>,
    pub comments: Vec<String>,
    /// A DCF's node-ID, or a spec's factory one.
    pub node_id: Option<u8>,
    /// A DCF's bit rate, or a spec's factory one, in kbit/s.
    pub bit_rate: Option<u16>,
    /// Whether there is a second CAN port with its own 1000h to 1FFFh.
    pub second_port: bool,
    /// Whether an event-driven TPDO is sent by its event timer alone, unless it is among the exceptions.
    pub timed_tpdos: bool,
    /// The numbers of the TPDOs for which the opposite of `timed_tpdos` holds.
    pub timed_exceptions: BTreeSet<u16>,
    /// Whether an RPDO's deadline runs before its first frame.
    pub awaited_rpdos: bool,
    /// Whether the node serves the program download of CiA 302-3.
    pub program: bool,
    /// The ed25519 public key whose signature an update must have.
    pub update_key: Option<[u8; 32]>,
}

impl Info {
    /// Whether a TPDO, counted from 1, ignores changes of its data.
    pub fn is_timed(&self, tpdo: u16) -> bool {
        self.timed_tpdos != self.timed_exceptions.contains(&tpdo)
    }
}

/// One device, in one variant.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Device {
    /// Names and capabilities.
    pub info: Info,
    /// By ascending index, each index once.
    pub objects: Vec<Object>,
    /// Names of values and bits.
    pub enums: Vec<Enum>,
    /// What expressions look up.
    pub tables: Vec<Table>,
    /// Automatic updates, each after those that set what it reads.
    pub rules: Vec<Rule>,
    /// Control sources.
    pub sources: Vec<Source>,
    /// The application's errors.
    pub faults: Vec<Fault>,
    /// The node's own errors.
    pub emergency: Emergency,
    /// Who may save the production data, and where it was before.
    pub factory: Factory,
    /// A spec's names, in its order, which is the order in which blocks run. Empty for other inputs.
    pub groups: Vec<Group>,
    /// The kind of file that it comes from.
    pub origin: Origin,
    /// What a vendor's file says beyond all this.
    pub kept: Kept,
    /// The place for findings about the device as a whole.
    pub span: Span,
}

impl Device {
    /// The object at an index.
    pub fn object(&self, index: u16) -> Option<&Object> {
        let at = self
            .objects
            .binary_search_by_key(&index, |object| object.index)
            .ok()?;
        Some(&self.objects[at])
    }

    /// The entry at an address.
    pub fn entry(&self, address: Address) -> Option<&Entry> {
        self.object(address.index)?.entry(address.sub)
    }

    /// The entry at an address, to change it.
    pub fn entry_mut(&mut self, address: Address) -> Option<&mut Entry> {
        let at = self
            .objects
            .binary_search_by_key(&address.index, |object| object.index)
            .ok()?;
        let entries = &mut self.objects[at].entries;
        let at = entries
            .binary_search_by_key(&address.sub, |entry| entry.sub)
            .ok()?;
        Some(&mut entries[at])
    }

    /// The objects on the bus: all but the hidden ones.
    pub fn visible(&self) -> impl Iterator<Item = &Object> + Clone {
        self.objects.iter().filter(|object| !object.hidden)
    }

    /// The entries on the bus, ascending.
    pub fn entries(&self) -> impl Iterator<Item = (Address, &Entry)> + Clone {
        self.visible().flat_map(|object| {
            object
                .entries
                .iter()
                .map(|entry| (object.address(entry), entry))
        })
    }
}

/// Decides which entries are saved, and with which sub-index of 1010h.
#[derive(Debug)]
pub struct Storage {
    received: HashSet<Address>,
    updated: HashSet<Address>,
}

impl Storage {
    /// The group of production data, which is no sub-index of 1010h.
    pub const FACTORY: u8 = od_runtime::tables::Class::FACTORY;

    /// Prepares the answers for one device.
    pub fn new(device: &Device) -> Self {
        let received = device
            .pdos()
            .filter(|pdo| !pdo.transmit)
            .flat_map(|pdo| pdo.mapped);
        let updated = device.rules.iter().flat_map(|rule| &rule.set);
        Self {
            received: received.map(|mapped| mapped.address).collect(),
            updated: updated.map(|(address, _)| *address).collect(),
        }
    }

    /// The sub-index of 1010h that saves an entry: 2 for 1000h-1FFFh, 4 for 2000h-5FFFh, 3 above.
    /// Production data gives [`Self::FACTORY`].
    ///
    /// Unless the entry says otherwise, all that a master or a rule can set is saved, but for commands,
    /// domains and what an RPDO maps by default: an output must not come on by itself at power-up.
    pub fn group(&self, object: &Object, entry: &Entry) -> Option<u8> {
        match entry.store {
            Store::Group(group) => Some(group),
            Store::Factory => Some(Self::FACTORY),
            Store::Auto => self.usual_group(object, entry),
            Store::Never => None,
        }
    }

    /// What [`group`](Self::group) gives for an entry that does not say where it is saved.
    pub fn usual_group(&self, object: &Object, entry: &Entry) -> Option<u8> {
        let address = object.address(entry);
        let settable = entry.access.is_writable() || self.updated.contains(&address);
        let passing = entry.command
            || object.hidden
            || entry.access == Access::Wo
            || entry.data_type == DataType::Domain
            || matches!(object.index, 0x1003 | 0x1010 | 0x1011)
            || self.received.contains(&address);
        (settable && !passing).then_some(match object.index {
            ..0x2000 => 2,
            0x2000..0x6000 => 4,
            _ => 3,
        })
    }
}
