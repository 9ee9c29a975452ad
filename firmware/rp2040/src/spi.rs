//! An SPI controller with one device on it.

use crate::io::set_level;
use core::convert::Infallible;
use embassy_rp::{clocks, pac};
use embassy_time::{Duration, block_for};
use embedded_hal::spi::{ErrorType, Operation, SpiDevice};

/// The fastest clock that an MCP2515 takes.
const MAX_HERTZ: u32 = 10_000_000;

pub struct Spi {
    registers: pac::spi::Spi,
    select: u8,
}

impl Spi {
    /// The controller with this number, in mode 0. Its pins must be set up already.
    pub fn new(number: u8, select: u8) -> Self {
        let registers = if number == 0 { pac::SPI0 } else { pac::SPI1 };
        registers.cpsr().write(|w| w.set_cpsdvsr(2));
        registers.cr0().write(|w| {
            w.set_dss(8 - 1);
            w.set_scr((clocks::clk_peri_freq().div_ceil(2 * MAX_HERTZ) - 1) as u8);
        });
        registers.cr1().write(|w| w.set_sse(true));
        Self { registers, select }
    }

    fn exchange(&self, byte: u8) -> u8 {
        self.registers.dr().write(|w| w.set_data(byte.into()));
        while !self.registers.sr().read().rne() {}
        self.registers.dr().read().data() as u8
    }

    fn exchange_all(&self, read: &mut [u8], write: &[u8]) {
        for n in 0..read.len().max(write.len()) {
            let byte = self.exchange(write.get(n).copied().unwrap_or(0));
            if let Some(slot) = read.get_mut(n) {
                *slot = byte;
            }
        }
    }
}

impl ErrorType for Spi {
    type Error = Infallible;
}

impl SpiDevice for Spi {
    fn transaction(&mut self, operations: &mut [Operation<'_, u8>]) -> Result<(), Infallible> {
        set_level(self.select, false);
        for operation in operations {
            match operation {
                Operation::Read(read) => self.exchange_all(read, &[]),
                Operation::Write(write) => self.exchange_all(&mut [], write),
                Operation::Transfer(read, write) => self.exchange_all(read, write),
                Operation::TransferInPlace(bytes) => {
                    bytes
                        .iter_mut()
                        .for_each(|byte| *byte = self.exchange(*byte));
                }
                Operation::DelayNs(nanos) => block_for(Duration::from_nanos((*nanos).into())),
            }
        }
        set_level(self.select, true);
        Ok(())
    }
}
