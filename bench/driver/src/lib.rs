//! The hardware that the measured programs run on: a block of registers, which `m0.py` reads and writes
//! while the program sleeps.
//!
//! Its functions are not inlined, so that their bytes can be told from those of the stack that calls them.
#![no_std]

mod flash;
mod io;

pub use flash::Flash;
pub use io::{Io, Sink};

use core::sync::atomic::{AtomicU32, Ordering::Relaxed};

/// Why the program was woken. `m0.py` has the same numbers.
pub mod cause {
    /// Time has passed.
    pub const TICK: u32 = 0;
    /// A frame has come.
    pub const FRAME: u32 = 1;
    /// The application is to set a value to [`argument`](crate::argument).
    pub const VALUE: u32 = 2;
    /// The application is to raise its first fault, or to clear it if the argument is 0.
    pub const FAULT: u32 = 3;
    /// The function blocks are due.
    pub const CYCLE: u32 = 4;
}

/// A frame's identifier, its length and its data.
type Mailbox = [AtomicU32; 4];
const OUTBOX: usize = 32;

#[repr(C)]
struct Registers {
    cause: AtomicU32,
    micros: AtomicU32,
    argument: AtomicU32,
    sent: AtomicU32,
    inbox: Mailbox,
    outbox: [Mailbox; OUTBOX],
    millivolts: [AtomicU32; 16],
}

// `used` tells the compiler that somebody else may write them.
#[used]
static REGISTERS: Registers = Registers {
    cause: AtomicU32::new(0),
    micros: AtomicU32::new(0),
    argument: AtomicU32::new(0),
    sent: AtomicU32::new(0),
    inbox: zeros(),
    outbox: [const { zeros() }; OUTBOX],
    millivolts: zeros(),
};

#[panic_handler]
fn panic(_: &core::panic::PanicInfo<'_>) -> ! {
    cortex_m::asm::udf()
}

const fn zeros<const N: usize>() -> [AtomicU32; N] {
    [const { AtomicU32::new(0) }; N]
}

/// Sleeps, and returns the [`cause`] of waking and the time in microseconds.
#[inline(always)]
pub fn sleep() -> (u32, u32) {
    cortex_m::asm::wfi();
    (
        REGISTERS.cause.load(Relaxed),
        REGISTERS.micros.load(Relaxed),
    )
}

/// The number that goes with the cause.
#[inline(always)]
pub fn argument() -> u32 {
    REGISTERS.argument.load(Relaxed)
}

/// The identifier, the length and the data of the frame that has come.
#[inline(always)]
pub fn receive() -> (u32, u32, [u32; 2]) {
    let [id, length, low, high] = &REGISTERS.inbox;
    (
        id.load(Relaxed),
        length.load(Relaxed),
        [low.load(Relaxed), high.load(Relaxed)],
    )
}

/// Sends a frame, and tells whether there was room for it.
#[inline(always)]
pub fn send(id: u32, length: usize, [low, high]: [u32; 2]) -> bool {
    let sent = REGISTERS.sent.load(Relaxed);
    let Some(mailbox) = REGISTERS.outbox.get(sent as usize) else {
        return false;
    };
    mailbox[0].store(id, Relaxed);
    mailbox[1].store(length as u32, Relaxed);
    mailbox[2].store(low, Relaxed);
    mailbox[3].store(high, Relaxed);
    REGISTERS.sent.store(sent + 1, Relaxed);
    true
}

/// [`receive`] and [`send`] with odgen's frames.
pub mod can {
    use od_runtime::Frame;

    /// Flags in a mailbox's identifier. The bench sets neither, but the node must be built for them.
    const EXTENDED: u32 = 1 << 31;
    const REMOTE: u32 = 1 << 30;

    /// The frame that has come.
    #[inline(never)]
    pub fn receive() -> Option<Frame> {
        let (id, length, words) = crate::receive();
        let frame = Frame::from_words(id & (REMOTE - 1), id & EXTENDED != 0, length as u8, words)?;
        Some(if id & REMOTE == 0 {
            frame
        } else {
            frame.to_remote()
        })
    }

    /// Sends a frame, and tells whether there was room for it.
    #[inline(never)]
    pub fn send(frame: &Frame) -> bool {
        let extended = if frame.is_extended() { EXTENDED } else { 0 };
        crate::send(frame.id() | extended, frame.dlc(), frame.words())
    }
}
