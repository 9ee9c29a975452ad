//! The flash of the F2 and the F4. It has one bank, so the processor stands still during every change.

use super::{Driver, unlock};
use core::ops::Range;
use embassy_stm32::flash::{Error, FLASH_SIZE};
use embassy_stm32::pac::FLASH;
use embassy_stm32::pac::flash::vals::Psize;

/// The size of the first four sectors, two of which hold the settings.
pub const SECTOR: usize = 16 << 10;

pub fn size() -> u32 {
    FLASH_SIZE as u32
}

pub fn erase(driver: &mut Driver, offset: u32) -> Result<(), Error> {
    erase_any(driver, offset..offset + SECTOR as u32)
}

/// Erases whole sectors of any size.
#[inline(always)]
pub fn erase_any(driver: &mut Driver, offsets: Range<u32>) -> Result<(), Error> {
    // embassy erases at the width that it finds, which is 8 bits and takes 400 ms. At 32 bits it takes 250 ms.
    // That needs a supply of 2.7 V, as embassy's writes do anyway.
    unlock();
    FLASH.cr().modify(|w| w.set_psize(Psize::PSIZE32));
    uncached(|| driver.blocking_erase(offsets.start, offsets.end))
}

pub fn write(driver: &mut Driver, offset: u32, bytes: &[u8]) -> Result<(), Error> {
    uncached(|| driver.blocking_write(offset, bytes))
}

/// Makes a change and empties the data cache, which would otherwise go on showing the old content.
pub fn uncached(change: impl FnOnce() -> Result<(), Error>) -> Result<(), Error> {
    FLASH.acr().modify(|w| w.set_dcen(false));
    let result = change();
    FLASH.acr().modify(|w| w.set_dcrst(true));
    FLASH.acr().modify(|w| w.set_dcrst(false));
    FLASH.acr().modify(|w| w.set_dcen(true));
    result
}
