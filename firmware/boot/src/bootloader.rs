//! What the bootloader does before it starts the firmware.

use crate::parts::{CHUNK, Part};
use crate::state::State;
use crate::{Chip, StoreFailed};
use core::cell::RefCell;
use embassy_boot::{AlignedBuffer, BootLoader, BootLoaderConfig};
use od_update::Addresses;

/// Carries out a swap or a rollback that is due, from wherever a loss of power has left it.
///
/// After `Ok` the active slot holds a whole firmware. After an error, reset the chip and try again.
pub fn prepare<C: Chip>(chip: &mut C, addresses: &Addresses) -> Result<(), StoreFailed> {
    let chip = RefCell::new(chip);
    let state = || State(Part::new(&chip, &addresses.state));
    let Some(order) = state().order() else {
        return Ok(());
    };
    chip.borrow_mut().start_watchdog();
    let (active, download) = (addresses.active.start, addresses.download.start);
    let size = order.length.next_multiple_of(C::PAGE as u32);
    let active = || Part::new(&chip, &(active..active + size));
    let mut bootloader = BootLoader::new(BootLoaderConfig {
        active: active(),
        dfu: Part::new(&chip, &(download..download + size + C::PAGE as u32)),
        state: state(),
    });
    let mut buffer = AlignedBuffer([0; CHUNK]);
    (bootloader.prepare_boot(&mut buffer.0)).map_err(|_| StoreFailed)?;
    // The order outlasts a swap, and goes with a rollback. A copy that has gone wrong is not even tried.
    if state().order().is_some() && active().checksum(order.length) != Ok(order.crc) {
        (bootloader.prepare_boot(&mut buffer.0)).map_err(|_| StoreFailed)?;
    }
    chip.borrow_mut().feed_watchdog();
    Ok(())
}
