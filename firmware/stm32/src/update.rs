//! Firmware update over CAN: the bootloader, and the updater that a node is given.

use crate::flash::{self, Flash};
use crate::system;
use embassy_stm32::flash::FLASH_BASE;
use embassy_stm32::wdg::IndependentWatchdog;
use od_boot::{Chip, Firmware};
use od_runtime::Dictionary;
use od_runtime::nor_flash::ReadNorFlash;
#[cfg(not(feature = "stm32g0b1"))]
use {core::ops::Range, od_boot::StoreFailed, od_runtime::NodeId};

/// A sector of 128 KB can take 2 s to erase, and the watchdog's clock may be half as fast again as it should.
const BOOT_WATCHDOG_MICROS: u32 = 4_000_000;

static FIRMWARE: Firmware = Firmware::for_board(if cfg!(feature = "stm32f207") {
    "stm32f207"
} else if cfg!(feature = "stm32f405") {
    "stm32f405"
} else {
    "stm32g0b1"
});

/// What `App::with_program` takes.
pub type Updater = od_boot::Updater<Stm32>;

/// The chip, as the bootloader and the updater see it.
pub struct Stm32 {
    flash: Flash,
    /// Whether the slots end before the settings. They do not in a G0B1 with less flash than its pin map says.
    has_room: bool,
}

/// The updater for a node with the dictionary `D`. The chip must have been started.
#[inline(always)]
pub fn updater<D: Dictionary>() -> Updater {
    let flash = Flash::new(system::steal().FLASH);
    let (settings, end) = (
        flash::settings_offsets(),
        FIRMWARE.label().addresses.download.end,
    );
    let end = end - FLASH_BASE as u32;
    let has_room =
        end as usize <= flash.capacity() && (!cfg!(feature = "stm32g0b1") || end <= settings.start);
    od_boot::updater::<D, _>(Stm32 { flash, has_room }, &FIRMWARE)
}

/// The whole bootloader. It leaves the clocks and the pins as a reset has set them.
pub fn boot() -> ! {
    od_boot::boot(Stm32 {
        flash: Flash::new(system::steal().FLASH),
        has_room: true,
    })
}

impl Chip for Stm32 {
    type Flash = Flash;

    const FLASH_BASE: u32 = FLASH_BASE as u32;
    #[cfg(not(feature = "stm32g0b1"))]
    const PAGE: usize = embassy_stm32::flash::MAX_ERASE_SIZE;

    fn flash(&mut self) -> &mut Flash {
        &mut self.flash
    }

    fn has_room(&self) -> bool {
        self.has_room
    }

    fn start_watchdog(&mut self) {
        IndependentWatchdog::new(system::steal().IWDG, BOOT_WATCHDOG_MICROS).unleash();
    }

    fn feed_watchdog(&mut self) {
        system::feed_watchdog();
    }

    fn restart(&mut self) {
        od_boot::reset_core()
    }

    #[cfg(not(feature = "stm32g0b1"))]
    fn erase(&mut self, offsets: Range<u32>) -> Result<(), StoreFailed> {
        self.flash.erase_any(offsets).map_err(|_| StoreFailed)
    }

    #[cfg(not(feature = "stm32g0b1"))]
    fn erase_while_polled(
        &mut self,
        page: Range<u32>,
        node_ids: [NodeId; 2],
    ) -> Result<(), StoreFailed> {
        flash::erase_while_polled(page.start, node_ids).map_err(|_| StoreFailed)
    }
}
