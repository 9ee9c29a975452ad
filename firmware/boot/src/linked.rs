//! The linker's symbols, and the jump into the firmware: all that needs `unsafe`.
#![allow(unsafe_code)]

use crate::{Chip, Slots, Updater, prepare};
use cortex_m::peripheral::{NVIC, SCB};
use od_runtime::Dictionary;
use od_update::{Addresses, BoardName, Label};

unsafe extern "C" {
    static __state_start: u8;
    static __state_end: u8;
    static __active_start: u8;
    static __active_end: u8;
    static __download_start: u8;
    static __download_end: u8;
}

const SYMBOLS: [*const u8; 6] = [
    &raw const __state_start,
    &raw const __state_end,
    &raw const __active_start,
    &raw const __active_end,
    &raw const __download_start,
    &raw const __download_end,
];

/// What a firmware says of itself. Put one into a static, where odgen finds it to make the `.update` file.
#[repr(C)] // These are the bytes that `Label::read` takes.
pub struct Firmware {
    mark: [u8; 16],
    id: u32,
    symbols: [*const u8; 6],
    board: BoardName,
}

// SAFETY: the pointers are only ever used as numbers.
unsafe impl Sync for Firmware {}

const _: () = assert!(size_of::<Firmware>() == Label::SIZE);

impl Firmware {
    /// The firmware for a board, whose name has up to 28 bytes. A node refuses the images for any other name.
    pub const fn for_board(name: &str) -> Self {
        Self {
            mark: Label::MARK,
            id: 0,
            symbols: SYMBOLS,
            board: BoardName::new(name),
        }
    }

    /// What it says once odgen has written the ID into it.
    #[doc(hidden)]
    pub fn label(&'static self) -> Label {
        let bytes = core::ptr::from_ref(self).cast::<u8>();
        // SAFETY: the struct has this size and no padding. The reads are volatile, because the compiler takes the
        // ID for 0.
        Label::read(&core::array::from_fn(|n| unsafe {
            bytes.add(n).read_volatile()
        }))
    }
}

/// The updater for a node with the dictionary `D`. It demands signatures if the spec has an `update_key`.
#[inline(always)]
pub fn updater<D: Dictionary, C: Chip>(chip: C, firmware: &'static Firmware) -> Updater<C> {
    Updater::new(Slots::new(chip, firmware.label()), D::UPDATE_KEY)
}

/// Asks the core for a reset, which on most chips resets all peripherals too.
pub fn reset_core() -> ! {
    SCB::sys_reset()
}

/// The whole bootloader. It swaps the slots if that is due, and starts the firmware.
pub fn boot(mut chip: impl Chip) -> ! {
    let range = |n: usize| SYMBOLS[n].addr() as u32..SYMBOLS[n + 1].addr() as u32;
    let addresses = Addresses {
        state: range(0),
        active: range(2),
        download: range(4),
    };
    while prepare(&mut chip, &addresses).is_err() {
        chip.restart();
    }
    // SAFETY: the active slot holds a whole firmware, which starts with its vector table. No interrupt of the
    // bootloader's is left to reach it.
    unsafe {
        let nvic = &*NVIC::PTR;
        let registers = if cfg!(target_has_atomic = "32") { 8 } else { 1 };
        for n in 0..registers {
            nvic.icer[n].write(u32::MAX);
            nvic.icpr[n].write(u32::MAX);
        }
        (*SCB::PTR).vtor.write(addresses.active.start);
        cortex_m::asm::dsb();
        cortex_m::asm::isb();
        cortex_m::asm::bootload(addresses.active.start as *const u32)
    }
}
