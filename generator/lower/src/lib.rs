//! Packs a [`Device`] into the tables of od-runtime. Internal to odgen.
//!
//! The tables are built once. odgen prints them as Rust, and [`Lowered::dictionary`] runs them as they
//! are. The module `od_runtime::tables` describes their format.

mod bindings;
mod checks;
mod classes;
mod code;
mod layout;
mod owned;
mod profile;
mod readers;
mod rules;
mod series;
mod sources;

pub use bindings::{Channels, Elements, Faults, Handle};
pub use classes::room;
pub use owned::OwnedDictionary;

use od_model::{Address, Device, Span};
use od_runtime::tables::{self, Class, flag};
use std::fmt;

/// A device that the tables cannot hold.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    /// The part of the device that does not fit.
    pub span: Span,
    /// Why.
    pub message: String,
}

impl Error {
    fn new(span: Span, message: impl Into<String>) -> Self {
        let message = message.into();
        Self { span, message }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Error {}

/// The fields of the runtime's `Tables`, on the heap.
#[derive(Clone, Debug)]
#[allow(missing_docs, reason = "the runtime documents them")]
pub struct Rows {
    pub indices: Vec<u16>,
    pub objects: Vec<tables::Object>,
    pub runs: Vec<tables::Run>,
    pub classes: Vec<Class>,
    pub ranges: Vec<tables::Range>,
    pub defaults: Vec<u8>,
    pub code: Vec<u8>,
    pub programs: Vec<u16>,
    pub shared: Vec<u16>,
    pub rules: Vec<tables::Rules>,
    pub triggers: Vec<tables::Readers>,
    pub sources: Vec<tables::Sources>,
    pub readers: Vec<tables::Readers>,
    pub bus_values: Vec<u16>,
    pub pdos: Vec<tables::Pdo>,
    pub errors: Vec<tables::Emcy>,
    pub moved: Vec<tables::Moved>,
    pub layout: tables::Layout,
    pub profile: tables::Profile,
    pub sizes: tables::Sizes,
}

/// The tables of one device.
#[derive(Debug)]
pub struct Lowered {
    rows: Rows,
    /// By ascending address, which is also by number.
    placed: Vec<layout::Placed>,
    image_size: usize,
    stored_size: usize,
    /// For each group, the handle for each of its block's bindings.
    bindings: Vec<Vec<Handle>>,
}

/// Packs a device.
pub fn lower(device: &Device) -> Result<Lowered, Error> {
    let mut code = code::Code::new(device);
    let errors = profile::errors(device)?;
    let rules = rules::pack(device, &mut code)?;
    let sources = sources::pack(device, &mut code)?;
    let bus_values = sources::bus_values(device);
    let bits = layout::Bits {
        triggers: rules.triggers.len(),
        readers: readers::count(device),
        writers: 8 * bus_values.len(),
    };
    let entries = layout::pack(device, &mut code, bits)?;
    let mut bindings = Vec::new();
    for group in &device.groups {
        let mut handles = Vec::new();
        if let Some(block) = &group.block {
            for (_, binding) in &block.bindings {
                handles.push(bindings::handle(binding, &entries, &mut code, block.span)?);
            }
        }
        bindings.push(handles);
    }
    let pdos = profile::pdos(&entries);
    let (profile, sizes) = (
        profile::profile(device, &entries, &pdos, code.has_reals),
        profile::sizes(device, &entries, &pdos),
    );
    let (triggers, readers) = (
        readers::of_triggers(device, &rules.triggers, &entries)?,
        readers::of_settings(device, &entries)?,
    );
    let (stored_size, code) = (profile::stored_size(device, &entries), code.finish()?);
    let placed = bus_values
        .iter()
        .filter_map(|address| entries.find(*address));
    let bus_values = placed.map(|placed| placed.entry).collect();
    let moved = profile::moved(device, &entries);
    let rows = Rows {
        indices: entries.indices,
        objects: entries.objects,
        runs: entries.runs,
        classes: entries.classes,
        ranges: entries.ranges,
        defaults: entries.defaults,
        code: code.code,
        programs: code.programs,
        shared: code.shared,
        rules: rules.rules,
        triggers,
        sources,
        readers,
        bus_values,
        pdos,
        errors,
        moved,
        layout: entries.layout,
        profile,
        sizes,
    };
    Ok(Lowered {
        rows,
        placed: entries.placed,
        image_size: entries.image_size,
        stored_size,
        bindings,
    })
}

impl Lowered {
    /// The tables.
    pub fn rows(&self) -> &Rows {
        &self.rows
    }

    /// The bytes of RAM that the values and their flags take.
    pub fn image_size(&self) -> usize {
        self.image_size
    }

    /// The bytes of flash that the tables take, without the bindings of blocks.
    pub fn table_size(&self) -> usize {
        let rows = &self.rows;
        size_of_val(&rows.indices[..])
            + size_of_val(&rows.objects[..])
            + size_of_val(&rows.runs[..])
            + size_of_val(&rows.classes[..])
            + size_of_val(&rows.ranges[..])
            + rows.defaults.len()
            + rows.code.len()
            + size_of_val(&rows.programs[..])
            + size_of_val(&rows.shared[..])
            + size_of_val(&rows.rules[..])
            + size_of_val(&rows.triggers[..])
            + size_of_val(&rows.sources[..])
            + size_of_val(&rows.readers[..])
            + size_of_val(&rows.bus_values[..])
            + size_of_val(&rows.pdos[..])
            + size_of_val(&rows.errors[..])
            + size_of_val(&rows.moved[..])
    }

    /// An upper bound on the bytes that a save of all groups writes to flash.
    pub fn stored_size(&self) -> usize {
        self.stored_size
    }

    /// The number of the entry at an address: what goes into an `EntryId`.
    pub fn entry(&self, address: Address) -> Option<u16> {
        Some(layout::find(&self.placed, address)?.entry)
    }

    /// The address of the entry with a number.
    pub fn address(&self, entry: u16) -> Option<Address> {
        Some(self.placed.get(usize::from(entry))?.address)
    }

    /// Whether an entry cannot be set: it takes no RAM, or it is a domain that is streamed.
    pub fn is_constant(&self, address: Address) -> bool {
        layout::find(&self.placed, address).is_some_and(|placed| placed.class.is(flag::CONSTANT))
    }

    /// The offset in the image of a number of 1, 2, 4 or 8 bytes, and the signals that a change raises.
    pub fn cell(&self, address: Address) -> Option<(usize, u8)> {
        let placed = layout::find(&self.placed, address)?;
        let class = placed.class;
        let direct = !class.is(flag::CONSTANT | flag::BYTES) && class.size.is_power_of_two();
        direct.then_some((placed.offset, class.signals()))
    }

    /// The most bytes that a string holds.
    pub fn capacity(&self, address: Address) -> Option<usize> {
        let class = layout::find(&self.placed, address)?.class;
        let held = class.is(flag::BYTES) && !class.is(flag::STREAMED);
        held.then(|| usize::from(class.size) - Class::LENGTH_PREFIX)
    }

    /// The handle for each binding of the block of `device.groups[group]`, in their order.
    pub fn bindings(&self, group: usize) -> &[Handle] {
        self.bindings.get(group).map_or(&[], Vec::as_slice)
    }
}
