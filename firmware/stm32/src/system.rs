//! Resets, the bootloader, interrupts and the linker's symbols: all that needs `unsafe`.
#![allow(unsafe_code)]

use core::mem::MaybeUninit;
use core::ops::Range;
use cortex_m::peripheral::SCB;
use cortex_m_rt::{ExceptionFrame, exception};
use embassy_stm32::flash::FLASH_BASE;
use embassy_stm32::gpio::{AnyPin, Flex};
use embassy_stm32::interrupt::{Interrupt, InterruptExt};
use embassy_stm32::pac;

/// The vector table of the bootloader in ROM, on all three chips.
const SYSTEM_MEMORY: *const u32 = 0x1FFF_0000 as _;
const WANTS_BOOTLOADER: u32 = 0xB007_10AD;

/// Start-up code leaves this alone, so it carries a wish across a reset.
#[unsafe(link_section = ".uninit.request")]
static mut REQUEST: MaybeUninit<u32> = MaybeUninit::uninit();

unsafe extern "C" {
    static __settings_start: u8;
    static __settings_end: u8;
    /// cortex-m-rt puts this after everything else that goes into flash.
    static __veneer_limit: u8;
}

fn offset(symbol: *const u8) -> u32 {
    (symbol.addr() - FLASH_BASE) as u32
}

pub fn settings_offsets() -> Range<u32> {
    offset(&raw const __settings_start)..offset(&raw const __settings_end)
}

pub fn program_end() -> u32 {
    offset(&raw const __veneer_limit)
}

/// The size of the flash, as the factory has noted it in the chip.
#[cfg(feature = "stm32g0b1")]
pub fn flash_kilobytes() -> u16 {
    // SAFETY: every G0 has this read-only register.
    unsafe { (0x1FFF_75E0 as *const u16).read_volatile() }
}

/// Hands a double word to the flash controller, which must be set to program.
#[cfg(feature = "stm32g0b1")]
pub fn program_flash(offset: u32, value: u64) {
    let address = (FLASH_BASE + offset as usize) as *mut u32;
    // SAFETY: the caller has checked the offset, and no reference points into the settings.
    unsafe {
        address.write_volatile(value as u32);
        address.add(1).write_volatile((value >> 32) as u32);
    }
    // The controller is busy only once it has both words.
    cortex_m::asm::dsb();
}

/// embassy's peripherals, for drivers of your own on a chip that has been started. A second call gives `None`.
///
/// The board goes on using some of them. A project's `pins::Spare` is made from these, and keeps only the others.
#[inline]
pub fn take_peripherals<const CHANNELS: usize>(
    _started: &od_app::Parts<crate::Chip<CHANNELS>>,
) -> Option<embassy_stm32::Peripherals> {
    cortex_m::singleton!(: () = ())?;
    // SAFETY: embassy has been set up, and this happens once. The board lends no memory to any peripheral, so a
    // second driver for one of its own could disturb it, but not break Rust's rules.
    Some(unsafe { embassy_stm32::Peripherals::steal() })
}

/// The peripherals, for the flash and the watchdog of an update.
#[cfg(feature = "update")]
pub fn steal() -> embassy_stm32::Peripherals {
    // SAFETY: the flash's driver keeps no state, and the node is the one caller of both of its copies. The watchdog
    // is taken only by the bootloader, in which nothing else runs.
    unsafe { embassy_stm32::Peripherals::steal() }
}

pub fn feed_watchdog() {
    pac::IWDG
        .kr()
        .write(|w| w.set_key(pac::iwdg::vals::Key::RESET));
}

/// The bootloader expects a chip fresh from reset, and only a reset stops the watchdog.
pub fn request_bootloader() -> ! {
    // SAFETY: only the main thread touches the variable.
    unsafe {
        (&raw mut REQUEST)
            .cast::<u32>()
            .write_volatile(WANTS_BOOTLOADER)
    };
    SCB::sys_reset()
}

pub fn follow_bootloader_request() {
    let request = (&raw mut REQUEST).cast::<u32>();
    // SAFETY: RAM always holds some word, nothing else runs yet, and the ROM has a vector table there.
    unsafe {
        if request.read_volatile() == WANTS_BOOTLOADER {
            request.write_volatile(0);
            (*SCB::PTR).vtor.write(SYSTEM_MEMORY as u32);
            cortex_m::asm::bootload(SYSTEM_MEMORY);
        }
    }
}

/// Runs `action` on a pin by its number, and leaves the pin as that sets it.
pub fn with_pin<R>(pin: u8, action: impl FnOnce(&mut Flex<'_>) -> R) -> R {
    // SAFETY: `start` hands no pin to any driver, and odgen has checked that this one exists.
    let pin = unsafe { AnyPin::steal(pin) };
    action(&mut core::mem::ManuallyDrop::new(Flex::new(pin)))
}

pub fn enable_interrupts(interrupts: &[Interrupt]) {
    for interrupt in interrupts {
        // SAFETY: no critical section here rests on a masked interrupt.
        unsafe { interrupt.enable() };
    }
}

/// A reset returns every pin to an input, which switches the outputs off at once.
#[panic_handler]
fn panic(_: &core::panic::PanicInfo<'_>) -> ! {
    SCB::sys_reset()
}

#[exception]
unsafe fn HardFault(_: &ExceptionFrame) -> ! {
    SCB::sys_reset()
}

/// Reading flash whose write was cut short may fail its error correction. Storage rejects such data by
/// its CRC, so the read can go on.
#[cfg(feature = "stm32g0b1")]
#[exception]
unsafe fn NonMaskableInt() {
    let first_bank = pac::FLASH.eccr().as_ptr().cast::<u32>();
    // SAFETY: the second bank's register follows the first's, and writing its flags back clears them.
    unsafe {
        for register in [first_bank, first_bank.add(1)] {
            register.write_volatile(register.read_volatile());
        }
    }
}

/// The registers that every timer has, for as many of four channels as it has.
pub fn general_timer(registers: *mut ()) -> pac::timer::TimGp16 {
    // SAFETY: the advanced, the 32-bit and the two-channel timers have these registers at the same offsets.
    unsafe { pac::timer::TimGp16::from_ptr(registers) }
}
