//! Packs a [`Device`] into the tables of od-runtime. Internal to odgen.
//!
//! The tables are built once. [`Lowered`] prints them as Rust, or runs them as they are.

mod bindings;
mod checks;
mod classes;
mod code;
mod layout;
mod owned;
mod print;
mod profile;
mod rules;
mod series;
mod sources;

pub use owned::OwnedDictionary;

use od_model::{Address, Binding, Device, Span};
use od_runtime::tables::{self, Class};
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

/// The tables of one device.
#[derive(Debug)]
pub struct Lowered {
    entries: layout::Entries,
    code: code::Packed,
    rules: rules::Packed,
    sources: Vec<tables::Sources>,
    errors: Vec<tables::Emcy>,
    profile: tables::Profile,
    needs: profile::Needs,
    /// For each group, the Rust expression of each of its block's bindings.
    bindings: Vec<Vec<String>>,
}

/// Packs a device.
pub fn lower(device: &Device) -> Result<Lowered, Error> {
    let mut code = code::Code::new(device);
    let rules = rules::pack(device, &mut code)?;
    let sources = sources::pack(device, &mut code)?;
    let entries = layout::pack(device, &mut code, rules.bits())?;
    let mut bindings = Vec::new();
    for group in &device.groups {
        let mut printed = Vec::new();
        if let Some(block) = &group.block {
            for (_, binding) in &block.bindings {
                printed.push(bindings::print(binding, &entries, &mut code, block.span)?);
            }
        }
        bindings.push(printed);
    }
    let needs = profile::Needs::new(device, &entries);
    Ok(Lowered {
        errors: profile::errors(device)?,
        profile: profile::profile(device, &entries, needs.services),
        needs,
        code: code.finish()?,
        entries,
        rules,
        sources,
        bindings,
    })
}

impl Lowered {
    /// The bytes of RAM that the values take.
    pub fn image_size(&self) -> usize {
        self.entries.image_size
    }

    /// The bytes of flash that the tables take, without the bindings of blocks.
    pub fn table_size(&self) -> usize {
        let entries = &self.entries;
        size_of_val(&entries.objects[..])
            + size_of_val(&entries.runs[..])
            + size_of_val(&entries.classes[..])
            + entries.defaults.len()
            + self.code.code.len()
            + size_of_val(&self.code.programs[..])
            + size_of_val(&self.code.shared[..])
            + size_of_val(&self.rules.rules[..])
            + size_of_val(&self.rules.triggers[..])
            + size_of_val(&self.sources[..])
            + size_of_val(&self.errors[..])
    }

    /// An upper bound on the bytes that a save of all groups writes to flash.
    pub fn stored_size(&self) -> usize {
        self.needs.stored
    }

    /// The number of the entry at an address: what goes into an `EntryId`.
    pub fn entry(&self, address: Address) -> Option<u16> {
        Some(self.entries.find(address)?.entry)
    }

    /// Whether an entry cannot be set: it takes no RAM, or it is a domain that is streamed.
    pub fn is_constant(&self, address: Address) -> bool {
        let found = self.entries.find(address);
        found.is_some_and(|placed| placed.class.is(Class::CONSTANT))
    }

    /// The offset in the image of a number of 1, 2, 4 or 8 bytes, and the signals that a change raises.
    pub fn cell(&self, address: Address) -> Option<(usize, u8)> {
        let placed = self.entries.find(address)?;
        let class = placed.class;
        let direct = !class.is(Class::CONSTANT | Class::BYTES) && class.size.is_power_of_two();
        direct.then_some((placed.offset, (class.flags & Class::SIGNALS) as u8))
    }

    /// The most bytes that a string holds.
    pub fn capacity(&self, address: Address) -> Option<usize> {
        let class = self.entries.find(address)?.class;
        let held = class.is(Class::BYTES) && !class.is(Class::STREAMED);
        held.then(|| usize::from(class.size) - Class::LENGTH_PREFIX)
    }

    /// A const expression for each [`Binding`] of the block of `device.groups[group]`, in their order.
    pub fn bindings(&self, group: usize) -> &[String] {
        self.bindings.get(group).map_or(&[], Vec::as_slice)
    }
}

/// The type in `od_runtime::block` that a binding is printed as.
fn handle_name(binding: &Binding) -> &'static str {
    match binding {
        Binding::Num(_) => "Num",
        Binding::Real(_) => "Real",
        Binding::List(_) => "List",
        Binding::Choice(inner, _) if matches!(**inner, Binding::List(_)) => "ChoiceList",
        Binding::Choice(..) => "Choice",
        Binding::Fault(_) => "Fault",
        Binding::Constant(_) => "",
    }
}
