//! Firmware update over CAN: the bootloader, and the updater that a node is given.
//!
//! Your `memory.x` defines the slots; odgen's docs/update.md lists its symbols.

use super::ChipFlash;
use embassy_stm32::Peri;
use embassy_stm32::flash::FLASH_BASE;
use embassy_stm32::peripherals::FLASH;
use embassy_stm32::wdg::{IndependentWatchdog, Instance};
use od_boot::Chip;
use od_runtime::Dictionary;

pub use od_boot::Firmware;

/// A sector of 128 KB can take 4 s to erase.
const WATCHDOG_MICROS: u32 = 8_000_000;

/// What `SharedNode::with_program` takes. `W` is the chip's independent watchdog.
pub type Updater<W> = od_boot::Updater<Stm32<W>>;

/// The chip, as the bootloader and the updater see it.
pub struct Stm32<W: Instance + 'static> {
    flash: ChipFlash,
    /// Only the bootloader has it. In the firmware a task of yours feeds the watchdog, between two pages.
    watchdog: Option<IndependentWatchdog<'static, W>>,
    unstarted: Option<Peri<'static, W>>,
}

/// The updater for a node with the dictionary `D`. It shares the flash with the node's settings.
#[inline(always)]
pub fn updater<D: Dictionary, W: Instance + 'static>(
    flash: &mut Peri<'static, FLASH>,
    firmware: &'static Firmware,
) -> Updater<W> {
    // SAFETY: a blocking driver keeps no state, and the node is the one caller of both.
    #[allow(unsafe_code)]
    let flash = unsafe { flash.clone_unchecked() };
    let chip = Stm32 {
        flash: ChipFlash::new(flash),
        watchdog: None,
        unstarted: None,
    };
    od_boot::updater::<D, _>(chip, firmware)
}

/// The whole bootloader. It needs no `embassy_stm32::init`, and leaves the clocks and the pins as they are.
pub fn boot<W: Instance + 'static>(flash: Peri<'static, FLASH>, watchdog: Peri<'static, W>) -> ! {
    od_boot::boot(Stm32 {
        flash: ChipFlash::new(flash),
        watchdog: None,
        unstarted: Some(watchdog),
    })
}

impl<W: Instance + 'static> Chip for Stm32<W> {
    type Flash = ChipFlash;

    const FLASH_BASE: u32 = FLASH_BASE as u32;

    fn flash(&mut self) -> &mut Self::Flash {
        &mut self.flash
    }

    fn start_watchdog(&mut self) {
        if let Some(peripheral) = self.unstarted.take() {
            let watchdog = IndependentWatchdog::new(peripheral, WATCHDOG_MICROS);
            self.watchdog.insert(watchdog).unleash();
        }
    }

    fn feed_watchdog(&mut self) {
        if let Some(watchdog) = &mut self.watchdog {
            watchdog.pet();
        }
    }

    fn restart(&mut self) {
        od_boot::reset_core()
    }
}
