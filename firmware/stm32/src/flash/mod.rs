//! The chip's flash, addressed by offsets from its start.

#[cfg_attr(feature = "stm32g0b1", path = "g0.rs")]
#[cfg_attr(not(feature = "stm32g0b1"), path = "f2f4.rs")]
mod controller;
#[cfg(all(feature = "update", not(feature = "stm32g0b1")))]
mod polled;

pub use controller::SECTOR;
#[cfg(all(feature = "update", not(feature = "stm32g0b1")))]
pub use polled::erase_while_polled;

use crate::system;
use core::ops::Range;
use embassy_stm32::flash::{Blocking, Error, WRITE_SIZE};
use embassy_stm32::pac::FLASH;
use embassy_stm32::{Peri, peripherals};
use od_runtime::nor_flash::{ErrorType, NorFlash, ReadNorFlash};

type Driver = embassy_stm32::flash::Flash<'static, Blocking>;

/// embassy's driver, with the changes that each family needs.
pub struct Flash(Driver);

impl Flash {
    pub(crate) fn new(peripheral: Peri<'static, peripherals::FLASH>) -> Self {
        Self(Driver::new_blocking(peripheral))
    }

    /// Erases whole sectors, which may be larger than those of the settings.
    #[cfg(all(feature = "update", not(feature = "stm32g0b1")))]
    pub(crate) fn erase_any(&mut self, offsets: Range<u32>) -> Result<(), Error> {
        controller::erase_any(&mut self.0, offsets)
    }
}

/// Where the settings are: where the linker has put them, or at the end of a chip whose flash is too small for that.
pub fn settings_offsets() -> Range<u32> {
    let linked = system::settings_offsets();
    let excess = linked.end.saturating_sub(controller::size());
    let moved = linked.start.saturating_sub(excess)..linked.end - excess;
    // A node that cannot save is better than one that erases its own program.
    if excess != 0 && moved.start < system::program_end() {
        return 0..0;
    }
    moved
}

/// Makes the control register writable, until its bit LOCK is set again.
fn unlock() {
    if FLASH.cr().read().lock() {
        FLASH.keyr().write_value(0x4567_0123);
        FLASH.keyr().write_value(0xCDEF_89AB);
    }
}

/// Refuses a range that is not made of whole units, or that leaves the flash.
fn check(from: u32, to: u32, unit: usize) -> Result<(), Error> {
    if from > to || to > controller::size() {
        Err(Error::Size)
    } else if !(from | to).is_multiple_of(unit as u32) {
        Err(Error::Unaligned)
    } else {
        Ok(())
    }
}

impl ErrorType for Flash {
    type Error = Error;
}

impl ReadNorFlash for Flash {
    const READ_SIZE: usize = Driver::READ_SIZE;

    fn read(&mut self, offset: u32, bytes: &mut [u8]) -> Result<(), Error> {
        self.0.blocking_read(offset, bytes)
    }

    fn capacity(&self) -> usize {
        controller::size() as usize
    }
}

impl NorFlash for Flash {
    const WRITE_SIZE: usize = WRITE_SIZE;
    const ERASE_SIZE: usize = SECTOR;

    fn erase(&mut self, from: u32, to: u32) -> Result<(), Error> {
        check(from, to, SECTOR)?;
        let mut sectors = (from..to).step_by(SECTOR);
        sectors.try_for_each(|offset| controller::erase(&mut self.0, offset))
    }

    fn write(&mut self, offset: u32, bytes: &[u8]) -> Result<(), Error> {
        check(offset, offset.wrapping_add(bytes.len() as u32), WRITE_SIZE)?;
        controller::write(&mut self.0, offset, bytes)
    }
}
