//! Resets, interrupts and the linker's symbols: all that needs `unsafe`.
#![allow(unsafe_code)]

use core::ops::Range;
use cortex_m::peripheral::SCB;
use cortex_m_rt::{ExceptionFrame, exception};
use embassy_rp::flash::FLASH_BASE;
use embassy_rp::interrupt::Interrupt;
use embassy_rp::pac;

/// The core's exceptions come before the interrupts.
const EXCEPTIONS: usize = 16;
const VECTORS: usize = EXCEPTIONS + 32;

#[repr(C, align(256))]
struct VectorTable([usize; VECTORS]);

static mut VECTOR_TABLE: VectorTable = VectorTable([0; VECTORS]);

unsafe extern "C" {
    static __settings_start: u8;
    static __settings_end: u8;
}

pub fn settings_offsets() -> Range<u32> {
    let offset = |symbol: *const u8| (symbol.addr() - FLASH_BASE.addr()) as u32;
    offset(&raw const __settings_start)..offset(&raw const __settings_end)
}

/// embassy's peripherals, for drivers of your own on a chip that has been started. A second call gives `None`.
///
/// The board goes on using some of them. A project's `pins::Spare` is made from these, and keeps only the others.
#[inline]
pub fn take_peripherals<const CHANNELS: usize>(
    _started: &od_app::Parts<crate::Chip<CHANNELS>>,
) -> Option<embassy_rp::Peripherals> {
    cortex_m::singleton!(: () = ())?;
    // SAFETY: embassy has been set up, and this happens once. The board lends no memory to any peripheral, so a
    // second driver for one of its own could disturb it, but not break Rust's rules.
    Some(unsafe { embassy_rp::Peripherals::steal() })
}

/// The flash, for an update.
#[cfg(feature = "update")]
pub fn steal_flash() -> embassy_rp::Peri<'static, embassy_rp::peripherals::FLASH> {
    // SAFETY: a blocking driver keeps no state, and the node is the one caller of both of its copies.
    unsafe { embassy_rp::peripherals::FLASH::steal() }
}

pub fn feed_watchdog() {
    // The counter takes two steps a microsecond (erratum RP2040-E1).
    pac::WATCHDOG
        .load()
        .write(|w| w.set_load(2 * crate::WATCHDOG_MICROS));
}

/// Replaces embassy's handler of the GPIO interrupt, which can only wake tasks, through a copy of the
/// vector table in RAM.
pub fn serve_gpio_interrupt(handler: extern "C" fn()) {
    let table = (&raw mut VECTOR_TABLE).cast::<usize>();
    // SAFETY: VTOR points to a whole table, and the copy is complete and aligned before it takes over.
    unsafe {
        let vtor = &(*SCB::PTR).vtor;
        table.copy_from(vtor.read() as *const usize, VECTORS);
        let slot = table.add(EXCEPTIONS + Interrupt::IO_IRQ_BANK0 as usize);
        slot.write_volatile(handler as usize);
        cortex_m::asm::dsb();
        vtor.write(table as u32);
    }
}

/// The core's own reset would leave the pins as they are. The watchdog's switches the outputs off.
pub fn reset() -> ! {
    pac::WATCHDOG.ctrl().modify(|w| w.set_trigger(true));
    loop {
        cortex_m::asm::wfe();
    }
}

#[panic_handler]
fn panic(_: &core::panic::PanicInfo<'_>) -> ! {
    reset()
}

#[exception]
unsafe fn HardFault(_: &ExceptionFrame) -> ! {
    reset()
}
