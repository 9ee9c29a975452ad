//! The sectors of the chip's own flash that hold the settings.

use crate::Settings;
use embassy_stm32::Peri;
use embassy_stm32::flash::{Blocking, FLASH_BASE, Flash};
use embassy_stm32::peripherals::FLASH;

/// The flash that [`settings`] gives. Its sectors have `SECTOR` bytes.
pub type SettingsFlash<const SECTOR: usize> = Settings<Flash<'static, Blocking>, SECTOR>;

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
    Settings::new(Flash::new_blocking(flash), offsets, || {})
}
