//! Decides the class and the initial bytes of each entry.
//!
//! A class is all that the runtime knows of an entry but its address and its default: type, size,
//! storage group, checks and flags. Entries that agree in these share one.

use crate::code::Code;
use crate::{Error, checks, readers};
use od_model::{Access, Address, DataType, Device, Entry, Object, Role, Storage, Value};
use od_runtime::tables::{Class, Parameter, Tables, flag};
use std::collections::HashSet;

/// The room in a writable string whose source gives no capacity.
const WRITABLE_CAPACITY: usize = 255;
/// The room in a read-only string that has neither a capacity nor a default.
const LIVE_CAPACITY: usize = 32;

/// What the rest of the device says about its entries.
pub struct Classifier<'a> {
    device: &'a Device,
    storage: Storage,
    triggers: HashSet<Address>,
    targets: HashSet<Address>,
    mapped: HashSet<Address>,
    transmitted: HashSet<Address>,
    /// Whether any block or control source reads a communication object.
    blocks_read_communication: bool,
}

impl<'a> Classifier<'a> {
    pub fn new(device: &'a Device) -> Self {
        let rules = || device.rules.iter();
        let mapped = |only_tpdos: bool| {
            let pdos = device.pdos().filter(|pdo| pdo.transmit || !only_tpdos);
            pdos.flat_map(|pdo| pdo.mapped)
                .map(|mapped| mapped.address)
                .collect()
        };
        Self {
            device,
            storage: Storage::new(device),
            triggers: rules().flat_map(|r| &r.triggers).map(|t| t.entry).collect(),
            targets: rules().flat_map(|r| &r.set).map(|set| set.0).collect(),
            mapped: mapped(false),
            transmitted: mapped(true),
            blocks_read_communication: readers::all_expressions(device).any(|expr| {
                expr.reads()
                    .iter()
                    .any(|address| Tables::COMMUNICATION.contains(&address.index))
            }),
        }
    }

    /// The class of an entry, and its initial bytes at node-ID 0, which fill the class's size.
    pub fn classify(
        &self,
        object: &Object,
        entry: &Entry,
        code: &mut Code<'_>,
        ranges: &mut checks::Ranges,
    ) -> Result<(Class, Vec<u8>), Error> {
        let address = object.address(entry);
        let initial = self.initial(address, entry);
        let is_bytes = entry.data_type.size().is_none();
        let relative =
            matches!(initial, Some(Value::NodeRelative(_))) && entry.data_type.range().is_some();
        let streamed = entry.data_type == DataType::Domain
            && entry.capacity.is_none()
            && entry.access != Access::Const;
        let constant = streamed || !relative && self.is_constant(object, entry);
        let group = self.group(object, entry).filter(|_| !constant);
        let trigger = self.triggers.contains(&address);
        let limits = checks::Limits::of(entry, self.targets.contains(&address));
        let range = if constant {
            0
        } else {
            ranges.add(entry, limits)
        };
        // Nothing but its type and its fixed range has a say in a write, and the write sets nothing off.
        let fast = entry.data_type.size() <= Some(4)
            && limits.suit_fast_path(entry)
            && !(constant || is_bytes || entry.command || entry.hook || trigger)
            && (entry.guards.is_empty() && entry.role.is_none())
            && Parameter::at(address.index, address.sub).is_none();
        let flags = [
            (entry.access.is_readable(), flag::READ),
            (entry.access.is_writable(), flag::WRITE),
            (entry.pdo && entry.fits_tpdo(), flag::TPDO),
            (entry.pdo && entry.access.fits_rpdo(), flag::RPDO),
            (fast, flag::FAST),
            (constant, flag::CONSTANT),
            (relative, flag::RELATIVE),
            (entry.command, flag::COMMAND),
            (entry.hook, flag::HOOK),
            (trigger, flag::TRIGGER),
            (object.hidden, flag::HIDDEN),
            (is_bytes, flag::BYTES),
            (streamed, flag::STREAMED),
        ];
        let mut flags = flags.iter().filter(|flag| flag.0).map(|flag| flag.1).sum();
        if !constant {
            flags |= self.signals(object, entry, group.is_some());
        }
        let checks = if constant && !streamed {
            0
        } else {
            checks::compile(address, entry, code)?
        };
        let bytes = slot(entry, initial.as_ref(), constant)?;
        let size = bytes.len() as u16;
        let class = Class::new(
            entry.data_type,
            size,
            group.unwrap_or(0),
            range,
            checks,
            flags,
        );
        Ok((class, bytes))
    }

    /// The node saves its node-ID and bit rate with what LSS stores, but they still belong to a group.
    fn group(&self, object: &Object, entry: &Entry) -> Option<u8> {
        let group = self.storage.group(object, entry);
        group.filter(|_| entry.role != Some(Role::Bootloader))
    }

    /// The value that an entry starts with. A file may leave out what its header or CiA 301 implies.
    fn initial(&self, address: Address, entry: &Entry) -> Option<Value> {
        let info = &self.device.info;
        let implied = match (address.index, address.sub) {
            (0x1018, 1) => info.vendor_id,
            (0x1018, 2) => info.product_code,
            (0x1018, 3) => info.revision,
            // Bit 0 says that the node saves and restores on command.
            (0x1010 | 0x1011, 1..) => Some(1),
            _ => None,
        };
        let implied = implied.map(|number| Value::Int(number.into()));
        entry.initial().cloned().or(implied)
    }

    /// Whether nobody can change an entry, so that it needs no RAM.
    fn is_constant(&self, object: &Object, entry: &Entry) -> bool {
        let address = object.address(entry);
        let is_count = entry.sub == 0 && object.kind.has_subs() && entry.access == Access::Ro;
        // The node sets the error objects and the serial number, whatever their access is.
        let set_by_node = matches!(
            (object.index, entry.sub),
            (0x1001 | 0x1003, _) | (0x1018, 4)
        );
        (entry.access == Access::Const || is_count)
            && !set_by_node
            && entry.role.is_none()
            && !self.targets.contains(&address)
    }

    /// Who must hear of a change: the blocks, the TPDOs, or the service that it is a parameter of.
    fn signals(&self, object: &Object, entry: &Entry, saved: bool) -> u16 {
        let address = object.address(entry);
        let (writable, target) = (entry.access.is_writable(), self.targets.contains(&address));
        let mappable = entry.pdo || self.mapped.contains(&address);
        let communication = Tables::COMMUNICATION.contains(&object.index);
        let mut signals = 0;
        let concerns_blocks = !communication || self.blocks_read_communication;
        if concerns_blocks && (saved || target || writable && !mappable) {
            signals |= flag::SETTING;
        }
        if !entry.quiet && (entry.pdo && entry.fits_tpdo() || self.transmitted.contains(&address)) {
            signals |= flag::PROCESS;
        }
        // These hold no parameters. The write path itself passes the commands of 1010h and 1011h on.
        let is_command = matches!(object.index, 0x1003 | 0x1010 | 0x1011);
        if communication && !is_command && (writable || target) {
            signals |= flag::COMMUNICATION;
        }
        signals
    }
}

/// The most bytes that a string or a domain holds in the image, given the length of its initial value.
pub fn room(entry: &Entry, initial: usize) -> usize {
    initial.max(match entry.capacity {
        Some(capacity) => capacity as usize,
        None if entry.access.is_writable() => WRITABLE_CAPACITY,
        None if initial == 0 => LIVE_CAPACITY,
        None => 0,
    })
}

/// The bytes of a value in the image.
fn slot(entry: &Entry, initial: Option<&Value>, constant: bool) -> Result<Vec<u8>, Error> {
    let mut wire = initial.map_or_else(Vec::new, |value| value.to_wire(entry.data_type, 0));
    if let Some(size) = entry.data_type.size() {
        wire.resize(size, 0);
        return Ok(wire);
    }
    let capacity = if constant {
        wire.len()
    } else {
        room(entry, wire.len())
    };
    let size = capacity + Class::LENGTH_PREFIX;
    if size > u16::MAX.into() {
        let message = "a value can hold at most 65,533 bytes; stream more through a domain \
                       that has no default and no capacity";
        return Err(Error::new(entry.span, message));
    }
    let mut bytes = (wire.len() as u16).to_le_bytes().to_vec();
    bytes.extend(wire);
    bytes.resize(size, 0);
    Ok(bytes)
}
