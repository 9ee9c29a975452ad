//! Counts the instructions that Unicorn executes. A callback in Python would be a hundred times slower.

/// The halfwords of the program's flash, which `driver/memory.x` gives.
const HALFWORDS: usize = 256 << 10;

/// `m0.py` has the same layout.
#[repr(C)]
pub struct Counter {
    /// The instructions that were executed.
    total: u64,
    /// For each halfword, the number of instructions that start before it.
    before: [u32; HALFWORDS],
    /// For each halfword, the instructions that were executed in blocks that start there.
    spent: [u32; HALFWORDS],
}

/// Unicorn calls this for each block, which is a run of instructions without a branch before the last.
/// A Cortex-M0+ has no conditional instruction but the branch, so it executes all of them.
#[allow(unsafe_code, reason = "Python finds the function by its name")]
#[unsafe(no_mangle)]
pub extern "C" fn on_block(_emulator: usize, address: u64, bytes: u32, counter: &mut Counter) {
    let start = address as usize / 2 % HALFWORDS;
    let count = counter.before[start + bytes as usize / 2] - counter.before[start];
    counter.total += u64::from(count);
    counter.spent[start] = counter.spent[start].wrapping_add(count);
}
