//! The part of a flash that holds the settings.

use od_runtime::nor_flash::{ErrorType, NorFlash, ReadNorFlash};

/// The sectors that the linker keeps free for settings, each of `SECTOR` bytes.
pub struct Settings<F, const SECTOR: usize> {
    flash: F,
    start: u32,
    size: u32,
    feed_watchdog: fn(),
}

impl<F, const SECTOR: usize> Settings<F, SECTOR> {
    /// The part of `flash` between two offsets. The watchdog is fed before every write and erase.
    pub fn new(flash: F, offsets: core::ops::Range<u32>, feed_watchdog: fn()) -> Self {
        Self {
            flash,
            start: offsets.start,
            size: offsets.end - offsets.start,
            feed_watchdog,
        }
    }
}

impl<F: ErrorType, const SECTOR: usize> ErrorType for Settings<F, SECTOR> {
    type Error = F::Error;
}

impl<F: ReadNorFlash, const SECTOR: usize> ReadNorFlash for Settings<F, SECTOR> {
    const READ_SIZE: usize = F::READ_SIZE;

    fn read(&mut self, offset: u32, bytes: &mut [u8]) -> Result<(), F::Error> {
        self.flash.read(self.start + offset, bytes)
    }

    fn capacity(&self) -> usize {
        self.size as usize
    }
}

impl<F: NorFlash, const SECTOR: usize> NorFlash for Settings<F, SECTOR> {
    const WRITE_SIZE: usize = F::WRITE_SIZE;
    const ERASE_SIZE: usize = SECTOR;

    fn erase(&mut self, from: u32, to: u32) -> Result<(), F::Error> {
        (self.start + from..self.start + to)
            .step_by(SECTOR)
            .try_for_each(|sector| {
                (self.feed_watchdog)();
                self.flash.erase(sector, sector + SECTOR as u32)
            })
    }

    fn write(&mut self, offset: u32, bytes: &[u8]) -> Result<(), F::Error> {
        (self.feed_watchdog)();
        self.flash.write(self.start + offset, bytes)
    }
}
