//! Decides the class and the initial bytes of each entry.

use crate::code::Code;
use crate::{Error, checks};
use od_model::{
    Access, Address, Binding, DataType, Device, Entry, Expr, Object, Role, Storage, Value,
};
use od_runtime::tables::header::signal;
use od_runtime::tables::{Class, Tables};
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
            blocks_read_communication: block_inputs(device).any(|expr| {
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
        let flags = [
            (entry.access.is_readable(), Class::READABLE),
            (entry.access.is_writable(), Class::WRITABLE),
            (entry.pdo && entry.fits_tpdo(), Class::FITS_TPDO),
            (entry.pdo && entry.access.fits_rpdo(), Class::FITS_RPDO),
            (constant, Class::CONSTANT),
            (relative, Class::RELATIVE),
            (entry.command, Class::COMMAND),
            (entry.hook, Class::HOOK),
            (self.triggers.contains(&address), Class::TRIGGER),
            (object.hidden, Class::HIDDEN),
            (entry.role.is_some(), Class::ROLE),
            (is_bytes, Class::BYTES),
            (streamed, Class::STREAMED),
        ];
        let mut flags = flags.iter().filter(|flag| flag.0).map(|flag| flag.1).sum();
        if !constant {
            flags |= u16::from(self.signals(object, entry, group.is_some()));
        }
        let checks = if constant && !streamed {
            0
        } else {
            checks::compile(address, entry, code)?
        };
        let bytes = slot(entry, initial.as_ref(), constant)?;
        let size = bytes.len() as u16;
        let class = Class::new(entry.data_type, group.unwrap_or(0), size, flags, checks);
        Ok((class, bytes))
    }

    /// The node saves its node-ID and bit rate with what LSS stores, but they still belong to a group.
    fn group(&self, object: &Object, entry: &Entry) -> Option<u8> {
        let group = self.storage.group(object, entry);
        group.filter(|_| entry.role != Some(Role::Bootloader))
    }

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

    fn signals(&self, object: &Object, entry: &Entry, saved: bool) -> u8 {
        let address = object.address(entry);
        let (writable, target) = (entry.access.is_writable(), self.targets.contains(&address));
        let mappable = entry.pdo || self.mapped.contains(&address);
        let communication = Tables::COMMUNICATION.contains(&object.index);
        let mut signals = 0;
        let concerns_blocks = !communication || self.blocks_read_communication;
        if concerns_blocks && (saved || target || writable && !mappable) {
            signals |= signal::SETTING;
        }
        if entry.pdo && entry.fits_tpdo() || self.transmitted.contains(&address) {
            signals |= signal::PROCESS;
        }
        if communication && (writable || target) {
            signals |= signal::COMMUNICATION;
        }
        signals
    }
}

/// Every expression through which blocks see the dictionary.
fn block_inputs(device: &Device) -> impl Iterator<Item = &Expr> {
    fn bound(binding: &Binding) -> Vec<&Expr> {
        match binding {
            Binding::Num(exprs) | Binding::Real(exprs) => exprs.iter().collect(),
            Binding::List(rows) => rows.iter().flatten().collect(),
            Binding::Choice(numbers, _) => bound(numbers),
            Binding::Fault(_) | Binding::Constant(_) => Vec::new(),
        }
    }
    let blocks = device.groups.iter().flat_map(|group| &group.block);
    let bindings = blocks.flat_map(|block| &block.bindings);
    let sources = device.sources.iter().flat_map(|source| {
        let parts = [
            &source.when,
            &source.min,
            &source.max,
            &source.digits,
            &source.fault,
        ];
        parts.into_iter().flatten().chain([&source.value])
    });
    bindings
        .flat_map(|(_, binding)| bound(binding))
        .chain(sources)
}

/// The bytes of a value in the image.
fn slot(entry: &Entry, initial: Option<&Value>, constant: bool) -> Result<Vec<u8>, Error> {
    let mut wire = initial.map_or_else(Vec::new, |value| value.to_wire(entry.data_type, 0));
    if let Some(size) = entry.data_type.size() {
        wire.resize(size, 0);
        return Ok(wire);
    }
    let capacity = match entry.capacity {
        _ if constant => 0,
        Some(capacity) => capacity as usize,
        None if entry.access.is_writable() => WRITABLE_CAPACITY,
        None if wire.is_empty() => LIVE_CAPACITY,
        None => 0,
    };
    let size = capacity.max(wire.len()) + Class::LENGTH_PREFIX;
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
