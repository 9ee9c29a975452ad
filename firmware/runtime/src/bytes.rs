//! Little-endian numbers and single bits in byte slices.

/// The number in up to eight bytes.
#[inline]
pub fn load(bytes: &[u8]) -> u64 {
    match *bytes {
        [a] => a.into(),
        [a, b] => u16::from_le_bytes([a, b]).into(),
        [a, b, c, d] => u32::from_le_bytes([a, b, c, d]).into(),
        _ => load_any(bytes),
    }
}

fn load_any(bytes: &[u8]) -> u64 {
    let push = |value: u64, byte: &u8| value << 8 | u64::from(*byte);
    bytes.iter().rev().fold(0, push)
}

/// Fills `bytes` with the low bytes of a number.
#[inline]
pub fn store(bytes: &mut [u8], value: u64) {
    match bytes.len() {
        1 => bytes[0] = value as u8,
        2 => bytes.copy_from_slice(&(value as u16).to_le_bytes()),
        4 => bytes.copy_from_slice(&(value as u32).to_le_bytes()),
        _ => store_any(bytes, value),
    }
}

fn store_any(bytes: &mut [u8], mut value: u64) {
    for byte in bytes {
        *byte = value as u8;
        value >>= 8;
    }
}

/// The bytes at an offset; zeros if there are too few.
#[inline(always)]
pub fn array<const N: usize>(bytes: &[u8], offset: usize) -> [u8; N] {
    let found = bytes.get(offset..offset + N).and_then(<[u8]>::first_chunk);
    found.copied().unwrap_or([0; N])
}

/// The four bytes at an offset, if there are as many.
#[inline(always)]
pub fn word(bytes: &[u8], offset: usize) -> Option<u32> {
    let found = bytes.get(offset..offset + 4)?.first_chunk()?;
    Some(u32::from_le_bytes(*found))
}

/// Replaces the bytes at an offset, and tells whether that changed them.
#[inline(always)]
pub fn replace<const N: usize>(bytes: &mut [u8], offset: usize, value: [u8; N]) -> bool {
    let found = bytes
        .get_mut(offset..offset + N)
        .and_then(<[u8]>::first_chunk_mut);
    found.is_some_and(|slot| core::mem::replace(slot, value) != value)
}

/// The low `bits` bits of a number, for 1 to 64.
#[inline]
pub fn truncate(value: u64, bits: usize) -> u64 {
    value & (u64::MAX >> (64 - bits))
}

/// The signed number in the low `bits` bits, for 1 to 64.
#[inline]
pub fn sign_extend(value: u64, bits: usize) -> i64 {
    (value << (64 - bits)) as i64 >> (64 - bits)
}

#[inline]
pub fn bit(bytes: &[u8], n: usize) -> bool {
    bytes
        .get(n / 8)
        .is_some_and(|byte| byte >> (n % 8) & 1 != 0)
}

/// Sets or clears a bit, and tells whether that changed it.
#[inline]
pub fn put_bit(bytes: &mut [u8], n: usize, value: bool) -> bool {
    let Some(byte) = bytes.get_mut(n / 8) else {
        return false;
    };
    let changed = (*byte >> (n % 8) & 1 != 0) != value;
    *byte ^= u8::from(changed) << (n % 8);
    changed
}
