//! The byte code of one device.
//!
//! An expression becomes a [`Draft`], drafts that differ only in their channel share one program, and
//! at the end the programs are packed so that a repeated part is stored once.

mod draft;
mod pack;
mod share;
mod table;

pub use draft::Draft;
pub use pack::Packed;

use crate::Error;
use od_model::{Address, Device, Span};
use od_runtime::tables::code::check;
use share::Programs;
use std::collections::HashMap;

/// The code so far.
pub struct Code<'a> {
    device: &'a Device,
    /// Checks and look-up tables, which have their offsets at once.
    data: Vec<u8>,
    offsets: HashMap<Vec<u8>, u16>,
    programs: Programs,
    /// Whether any expression has a real constant.
    pub has_reals: bool,
}

impl<'a> Code<'a> {
    pub fn new(device: &'a Device) -> Self {
        Self {
            device,
            // Offset 0 stands for no checks.
            data: vec![check::END],
            offsets: HashMap::new(),
            programs: Programs::default(),
            has_reals: false,
        }
    }

    /// Places data, once, and gives its offset.
    pub fn place(&mut self, bytes: Vec<u8>, span: Span) -> Result<u16, Error> {
        if let Some(&offset) = self.offsets.get(&bytes) {
            return Ok(offset);
        }
        let offset = narrow(self.data.len(), span)?;
        self.data.extend(&bytes);
        self.offsets.insert(bytes, offset);
        Ok(offset)
    }

    /// Gives the number of a program that does what `draft` says when it runs with `anchor`.
    pub fn share(&mut self, draft: Draft, anchor: Address, span: Span) -> Result<u16, Error> {
        narrow(self.programs.add(draft, anchor, span), span)
    }

    pub fn finish(self) -> Result<Packed, Error> {
        pack::pack(self.data, &self.programs)
    }
}

/// An offset in the code, or the number of a program.
fn narrow(position: usize, span: Span) -> Result<u16, Error> {
    u16::try_from(position)
        .map_err(|_| Error::new(span, "the device's limits, rules and tables exceed 64 KB"))
}

/// Appends a signed number in groups of seven bits, the highest first. All but the last have bit 7 set.
fn varint(bytes: &mut Vec<u8>, value: i64) {
    let significant = 65 - (value ^ value >> 63).leading_zeros();
    for group in (0..significant.div_ceil(7)).rev() {
        let more = if group == 0 { 0 } else { 0x80 };
        bytes.push((value >> (7 * group)) as u8 & 0x7F | more);
    }
}
