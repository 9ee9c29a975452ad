//! Firmware update over CAN: the bootloader, and the updater that a node is given.

use crate::{FLASH_SIZE, system};
use embassy_rp::flash::{Blocking, Flash};
use embassy_rp::peripherals::FLASH;
use od_boot::{Chip, Firmware};
use od_runtime::Dictionary;

static FIRMWARE: Firmware = Firmware::for_board("rp2040");

/// What `App::with_program` takes.
pub type Updater = od_boot::Updater<Rp2040>;

/// The chip, as the bootloader and the updater see it.
pub struct Rp2040(Flash<'static, FLASH, Blocking, FLASH_SIZE>);

fn chip() -> Rp2040 {
    Rp2040(Flash::new_blocking(system::steal_flash()))
}

/// The updater for a node with the dictionary `D`. The chip must have been started.
#[inline(always)]
pub fn updater<D: Dictionary>() -> Updater {
    od_boot::updater::<D, _>(chip(), &FIRMWARE)
}

/// The whole bootloader. It leaves the pins as a reset has set them.
pub fn boot() -> ! {
    od_boot::boot(chip())
}

impl Chip for Rp2040 {
    type Flash = Flash<'static, FLASH, Blocking, FLASH_SIZE>;

    const FLASH_BASE: u32 = 0x1000_0000;

    fn flash(&mut self) -> &mut Self::Flash {
        &mut self.0
    }

    /// The watchdog counts the crystal's ticks, so this also starts the clocks.
    fn start_watchdog(&mut self) {
        crate::start_watchdog(embassy_rp::init(Default::default()).WATCHDOG);
    }

    fn feed_watchdog(&mut self) {
        system::feed_watchdog();
    }

    fn restart(&mut self) {
        system::reset()
    }
}
