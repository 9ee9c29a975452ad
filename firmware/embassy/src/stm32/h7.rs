//! Flash words of an H7 that fail their error correction, as a write or an erase that was cut short can leave them.
//!
//! Other families raise an interrupt for such a word, and the read goes on. An H7 raises a bus fault, so it would
//! reset at every start.
#![allow(unsafe_code)]

use core::arch::asm;
use cortex_m::asm::{dsb, isb};
use cortex_m::peripheral::SCB;
use embassy_stm32::flash::{Error, FLASH_BASE, FLASH_SIZE, WRITE_SIZE};
use embassy_stm32::pac::FLASH;

/// The address of the flash controller, which no other family shares.
const CONTROLLER: usize = 0x5200_2000;
/// The offsets of the registers that clear the flags of the two banks, and the flags of error correction in them.
const CLEAR_REGISTERS: [usize; 2] = [0x14, 0x114];
const CORRECTION_FLAGS: u32 = 0b11 << 25;
/// BFHFNMIGN in the core's CCR: while FAULTMASK is set, a load that causes a bus fault is only recorded.
const IGNORE_BUS_FAULTS: u32 = 1 << 8;
/// The bits of the core's CFSR that record it.
const BUS_FAULT: u32 = 0xFF << 8;

/// The compiler knows the answer, so no other chip gets the code below.
#[inline(always)]
pub fn is_this_chip() -> bool {
    FLASH.as_ptr().addr() == CONTROLLER
}

/// Reads flash, and gives zeros for each word that fails. It then counts as written, and fails any checksum.
pub fn read(offset: u32, mut bytes: &mut [u8]) -> Result<(), Error> {
    if (offset as usize).saturating_add(bytes.len()) > FLASH_SIZE {
        return Err(Error::Size);
    }
    let mut address = FLASH_BASE + offset as usize;
    while !bytes.is_empty() {
        let word;
        let length = bytes.len().min(WRITE_SIZE - address % WRITE_SIZE);
        (word, bytes) = bytes.split_at_mut(length);
        let copy = || {
            for (byte, at) in word.iter_mut().zip(address..) {
                // SAFETY: the bytes are within the flash.
                *byte = unsafe { (at as *const u8).read_volatile() };
            }
        };
        if causes_bus_fault(copy) {
            word.fill(0);
        }
        address += length;
    }
    Ok(())
}

/// Interrupts wait while `loads` runs.
fn causes_bus_fault(loads: impl FnOnce()) -> bool {
    // SAFETY: no interrupt can see the core's registers while they are changed, and they end as they were.
    unsafe {
        let mask: u32;
        asm!("mrs {}, faultmask", "cpsid f", out(reg) mask, options(nostack, preserves_flags));
        let core = &*SCB::PTR;
        let control = core.ccr.read();
        // Writing a flag clears it.
        core.cfsr.write(BUS_FAULT);
        core.ccr.write(control | IGNORE_BUS_FAULTS);
        dsb();
        isb();
        loads();
        dsb();
        let faults = core.cfsr.read() & BUS_FAULT;
        core.cfsr.write(faults);
        core.ccr.write(control);
        dsb();
        isb();
        asm!("msr faultmask, {}", in(reg) mask, options(nostack, preserves_flags));
        faults != 0
    }
}

/// Clears the flags that such a read leaves. embassy 0.6 does not, and takes them for a failure of every later change.
pub fn forget_errors() {
    for offset in CLEAR_REGISTERS {
        // SAFETY: on an H7 these registers only clear flags.
        unsafe { ((CONTROLLER + offset) as *mut u32).write_volatile(CORRECTION_FLAGS) };
    }
}
