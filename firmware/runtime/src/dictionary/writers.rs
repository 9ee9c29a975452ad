//! Which port has last written each value from the bus, in a device with two ports.
//!
//! A value belongs to that port, so that trouble on one bus does not touch what the other commands.
//! Reset node makes every value nobody's.

use super::{Dictionary, Values};
use crate::tables::{Services, Tables};
use crate::{NmtState, bytes};

/// The port of a value, and whether that port has given it up.
#[derive(Clone, Copy)]
pub struct Writer(u8);

impl Writer {
    /// The low bits hold the number of the port, counted from 1.
    const PORT: u8 = 0x03;
    const ABANDONED: u8 = 0x04;

    /// The writer of an entry. An entry that is no value from the bus has none.
    #[inline(never)]
    pub fn of(tables: &Tables, image: &[u8], entry: u16) -> Self {
        let byte = offset(tables, entry).and_then(|at| image.get(at));
        Self(byte.copied().unwrap_or(0))
    }

    /// The number of the port; `None` if the value is nobody's.
    #[inline(always)]
    pub fn port(self) -> Option<usize> {
        usize::from(self.0 & Self::PORT).checked_sub(1)
    }

    /// Whether the port has left Operational, stopped or been reset since it wrote the value, and has
    /// not been started again.
    #[inline(always)]
    pub fn has_abandoned(self) -> bool {
        self.0 & Self::ABANDONED != 0
    }
}

#[inline(never)]
fn offset(tables: &Tables, entry: u16) -> Option<usize> {
    // They are few. A binary search here would keep the compiler from inlining that of every look-up.
    let position = tables.bus_values.iter().position(|own| *own == entry)?;
    Some(tables.layout.writers as usize + position)
}

/// A master's write to an entry has been accepted, whether or not it has changed the value.
#[inline(always)]
pub fn note(od: &mut impl Dictionary, entry: u16, port: u8) {
    if od.offers(Services::WRITERS)
        && let Some(byte) = offset(od.tables(), entry).and_then(|at| od.image_mut().get_mut(at))
    {
        *byte = port + 1;
    }
}

/// A port has entered another NMT state.
#[inline(always)]
pub fn follow_state(od: &mut impl Dictionary, port: u8, state: NmtState) {
    if !od.offers(Services::WRITERS) {
        return;
    }
    let layout = &od.tables().layout;
    let abandoned = if state == NmtState::Operational {
        0
    } else {
        Writer::ABANDONED
    };
    for byte in od.region(layout.writers, layout.details) {
        if *byte & Writer::PORT == port + 1 {
            *byte = (port + 1) | abandoned;
        }
    }
}

/// Whether the writer of any value has abandoned it.
#[inline(always)]
pub fn any_abandoned(od: &impl Dictionary) -> bool {
    let tables = od.tables();
    let all = bytes::part(
        od.image(),
        tables.layout.writers as usize,
        tables.bus_values.len(),
    );
    od.offers(Services::WRITERS) && all.iter().any(|byte| Writer(*byte).has_abandoned())
}
