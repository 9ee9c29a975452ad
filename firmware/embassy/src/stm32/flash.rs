//! The chip's own flash, and the sectors of it that hold the settings.

#[cfg(target_has_atomic = "32")]
use super::h7;
use crate::Settings;
use embassy_stm32::Peri;
use embassy_stm32::flash::{
    Blocking, Error, FLASH_BASE, Flash, MAX_ERASE_SIZE, READ_SIZE, WRITE_SIZE,
};
use embassy_stm32::peripherals::FLASH;
use od_runtime::nor_flash::{ErrorType, NorFlash, ReadNorFlash};

/// The flash that [`settings`] gives. Its sectors have `SECTOR` bytes.
pub type SettingsFlash<const SECTOR: usize> = Settings<ChipFlash, SECTOR>;

#[allow(unsafe_code, reason = "only the addresses of these symbols are used")]
unsafe extern "C" {
    static __settings_start: u8;
    static __settings_end: u8;
}

/// The flash between the symbols `__settings_start` and `__settings_end`, which your `memory.x` defines.
///
/// It must be an even number of whole sectors, and hold no part of the program.
pub fn settings<const SECTOR: usize>(flash: Peri<'static, FLASH>) -> SettingsFlash<SECTOR> {
    let offset = |symbol: *const u8| (symbol.addr() - FLASH_BASE) as u32;
    let offsets = offset(&raw const __settings_start)..offset(&raw const __settings_end);
    Settings::new(ChipFlash::new(flash), offsets, || {})
}

/// embassy's driver of the whole flash, made safe to read after a loss of power.
///
/// On an H7, a word whose write or erase was cut short reads as zeros here, and does not fault.
pub struct ChipFlash(Flash<'static, Blocking>);

impl ChipFlash {
    pub(super) fn new(flash: Peri<'static, FLASH>) -> Self {
        Self(Flash::new_blocking(flash))
    }

    fn for_change(&mut self) -> &mut Flash<'static, Blocking> {
        #[cfg(target_has_atomic = "32")]
        if h7::is_this_chip() {
            h7::forget_errors();
        }
        &mut self.0
    }
}

impl ErrorType for ChipFlash {
    type Error = Error;
}

impl ReadNorFlash for ChipFlash {
    const READ_SIZE: usize = READ_SIZE;

    fn read(&mut self, offset: u32, bytes: &mut [u8]) -> Result<(), Error> {
        #[cfg(target_has_atomic = "32")]
        if h7::is_this_chip() {
            return h7::read(offset, bytes);
        }
        self.0.blocking_read(offset, bytes)
    }

    fn capacity(&self) -> usize {
        self.0.capacity()
    }
}

impl NorFlash for ChipFlash {
    const WRITE_SIZE: usize = WRITE_SIZE;
    const ERASE_SIZE: usize = MAX_ERASE_SIZE;

    fn erase(&mut self, from: u32, to: u32) -> Result<(), Error> {
        self.for_change().blocking_erase(from, to)
    }

    fn write(&mut self, offset: u32, bytes: &[u8]) -> Result<(), Error> {
        self.for_change().blocking_write(offset, bytes)
    }
}
