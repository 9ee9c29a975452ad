//! A serial number from the number that a chip has from its factory.

/// Folds a chip's unique bytes into a serial number.
pub fn serial_number(unique: &[u8]) -> u32 {
    // FNV-1a: chips from one wafer differ in few bits, and all of them must count.
    let mix = |hash: u32, byte: &u8| (hash ^ u32::from(*byte)).wrapping_mul(0x0100_0193);
    unique.iter().fold(0x811C_9DC5, mix)
}
