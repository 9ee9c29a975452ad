//! Keeping the code and the data with which the application has raised a fault.
//!
//! They stay in the image, because a port reports a fault again after reset communication, and a list of active
//! errors must find the fault's entry when it goes.

use super::{Domains, Node};
use crate::dictionary::{Dictionary, Values};
use crate::fault::{is_present, offset, placed};
use crate::tables::Services;
use crate::{DetailedFault, FaultDetails, FaultId, bytes};
use embedded_storage::nor_flash::NorFlash;

impl<D: Dictionary, F: NorFlash, S: Domains> Node<D, F, S> {
    pub(super) fn raise_with_details(&mut self, fault: DetailedFault, details: FaultDetails) {
        let (tables, id, number) = (self.od.tables(), FaultId(fault.0), usize::from(fault.0));
        let Some((offset, new)) = placed(tables, number, details) else {
            return;
        };
        // Data that moves while the fault lasts must not flood the bus.
        if is_present(&self.od, number) && bytes::part(self.od.image(), offset, 2) == &new[..2] {
            return;
        }
        self.set_fault(id, false);
        bytes::copy(
            bytes::part_mut(self.od.image_mut(), offset, new.len()),
            &new,
        );
        self.set_fault(id, true);
    }

    /// The entry for 1003h and the last three bytes of the EMCY, if the application has given them for a fault.
    #[inline(always)]
    pub(super) fn details(&self, fault: usize) -> Option<(u32, u32)> {
        if !self.od.offers(Services::DETAILS) {
            return None;
        }
        let offset = offset(self.od.tables(), fault)?;
        let word = |at, length| bytes::word(bytes::part(self.od.image(), offset + at, length));
        Some((word(0, 4), word(4, 3))).filter(|(entry, _)| *entry != 0)
    }
}
