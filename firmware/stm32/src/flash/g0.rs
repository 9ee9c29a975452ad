//! The flash of the G0B1, which has 128, 256 or 512 KB in one bank or two.
//!
//! embassy 0.6 cannot change it for us. It is compiled for one size, and it does not wait for the second bank. So it
//! misses that bank's errors, and its next write to a register blocks all interrupts for the 22 ms of an erase.

use super::{Driver, unlock};
use crate::system;
use embassy_stm32::flash::{Error, FLASH_SIZE, WRITE_SIZE};
use embassy_stm32::pac::FLASH;
use embassy_stm32::pac::flash::regs::Cr;

/// A page.
pub const SECTOR: usize = 2 << 10;

pub fn size() -> u32 {
    match system::flash_kilobytes() {
        kilobytes @ (128 | 256) => u32::from(kilobytes) << 10,
        _ => FLASH_SIZE as u32,
    }
}

pub fn erase(_: &mut Driver, offset: u32) -> Result<(), Error> {
    let (size, options) = (size(), FLASH.optr().read());
    // 512 KB are always two banks and 128 KB always one. An option bit decides for 256 KB.
    let two_banks = size > 256 << 10 || size == 256 << 10 && options.dual_bank();
    let upper = two_banks && offset >= size / 2;
    let page = (offset - if upper { size / 2 } else { 0 }) / SECTOR as u32;
    // Another option bit swaps the addresses of the banks, but an erase names the physical one.
    let swapped = two_banks && !options.n_swap_bank();
    operate(|mut control| {
        control.set_per(true);
        control.set_bker(upper != swapped);
        control.set_pnb(page as _);
        FLASH.cr().write_value(control);
        control.set_strt(true);
        FLASH.cr().write_value(control);
    })
}

pub fn write(_: &mut Driver, offset: u32, bytes: &[u8]) -> Result<(), Error> {
    let (double_words, _) = bytes.as_chunks::<WRITE_SIZE>();
    let mut double_words = double_words.iter().zip((offset..).step_by(WRITE_SIZE));
    double_words.try_for_each(|(bytes, offset)| {
        operate(|mut control| {
            control.set_pg(true);
            FLASH.cr().write_value(control);
            system::program_flash(offset, u64::from_le_bytes(*bytes));
        })
    })
}

/// Runs one operation to its end, in the order of RM0444. `start` gets the idle control register.
///
/// Interrupts go on meanwhile, if the program is in the other bank.
fn operate(start: impl FnOnce(Cr)) -> Result<(), Error> {
    finish().ok();
    unlock();
    let mut control = FLASH.cr().read();
    start(control);
    let result = finish();
    control.set_lock(true);
    FLASH.cr().write_value(control);
    result
}

/// Waits until both banks are idle, and takes the errors of the last operation.
#[inline(never)]
fn finish() -> Result<(), Error> {
    let status = loop {
        let status = FLASH.sr().read();
        if !(status.bsy() || status.bsy2() || status.cfgbsy()) {
            break status;
        }
    };
    // Writing a flag back clears it.
    FLASH.sr().write_value(status);
    if status.wrperr() {
        Err(Error::Protected)
    } else if status.progerr() || status.pgaerr() || status.sizerr() || status.pgserr() {
        Err(Error::Prog)
    } else {
        Ok(())
    }
}
