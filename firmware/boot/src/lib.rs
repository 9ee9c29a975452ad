//! The bootloader of odgen firmware, on embassy-boot, and the flash slots that an update fills.
//!
//! The firmware itself takes the download, with its own CAN driver, node-ID and bit rate. The bootloader only swaps
//! two slots, and swaps them back if the chip is reset before a master has confirmed the new firmware.
//!
//! od-stm32, od-rp2040 and od-embassy have this ready in their modules `update`. For another Cortex-M, implement
//! [`Chip`], give `updater` to the node, and call `boot` from a program of its own. odgen's docs/update.md lists the
//! symbols that the linker must define.
#![no_std]

mod bootloader;
#[cfg(target_os = "none")]
mod linked;
mod parts;
mod slots;
mod state;

#[doc(hidden)]
pub use bootloader::prepare;
#[cfg(target_os = "none")]
pub use linked::{Firmware, boot, reset_core, updater};
pub use od_update::StoreFailed;
#[doc(hidden)]
pub use slots::Slots;

use core::ops::Range;
use od_runtime::NodeId;
use od_runtime::nor_flash::NorFlash;

/// What a node is given to serve program download.
pub type Updater<C> = od_update::Updater<Slots<C>>;

/// What the bootloader and the updater need of a chip.
pub trait Chip {
    /// The driver of the whole flash. Its words have at most 32 bytes, and it can read single bytes.
    type Flash: NorFlash;

    /// The address at which the driver has its offset 0.
    const FLASH_BASE: u32;
    /// The bytes that are swapped at a time. It is the size of the largest sector in the slots.
    const PAGE: usize = <Self::Flash as NorFlash>::ERASE_SIZE;

    /// The driver.
    fn flash(&mut self) -> &mut Self::Flash;

    /// Whether this very chip has the flash that the slots were planned for. If not, the node takes no update.
    fn has_room(&self) -> bool {
        true
    }

    /// Starts a watchdog that outlasts the erasing of a page. The bootloader calls this before a swap, and leaves it
    /// running, so that new firmware is dropped even if it hangs in its first instruction.
    fn start_watchdog(&mut self);

    /// Called before every write and erase.
    fn feed_watchdog(&mut self);

    /// Resets the chip.
    fn restart(&mut self);

    /// Erases the whole sectors between two offsets.
    fn erase(&mut self, offsets: Range<u32>) -> Result<(), StoreFailed> {
        (self.flash().erase(offsets.start, offsets.end)).map_err(|_| StoreFailed)
    }

    /// Erases a page while a master polls 1F57h at one of these node-IDs. A chip that can do so answers meanwhile.
    fn erase_while_polled(
        &mut self,
        page: Range<u32>,
        _node_ids: [NodeId; 2],
    ) -> Result<(), StoreFailed> {
        self.erase(page)
    }
}
