//! Little-endian numbers and single bits in byte slices.
//!
//! Values stay bytes wherever they can. One loop then serves every width, and a 32-bit processor
//! needs no code for 64-bit numbers.

/// Eight bytes, such as the data of a frame. They are aligned, so that they move as two words.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(C, align(4))]
pub struct Data(pub [u8; 8]);

impl Data {
    pub const ZERO: Self = Self([0; 8]);

    #[inline(always)]
    pub const fn new(low: u32, high: u32) -> Self {
        Self(((high as u64) << 32 | low as u64).to_le_bytes())
    }

    /// The number in the first four bytes.
    #[inline(always)]
    pub const fn low(&self) -> u32 {
        u64::from_le_bytes(self.0) as u32
    }

    /// The number in the last four bytes.
    #[inline(always)]
    pub const fn high(&self) -> u32 {
        (u64::from_le_bytes(self.0) >> 32) as u32
    }

    /// The first `length` bytes, or all eight.
    #[inline(always)]
    pub fn first(&self, length: usize) -> &[u8] {
        &self.0[..length.min(8)]
    }

    #[inline(always)]
    pub fn first_mut(&mut self, length: usize) -> &mut [u8] {
        &mut self.0[..length.min(8)]
    }
}

/// `length` bytes from an offset on, or as many as there are.
#[inline(always)]
pub fn part(bytes: &[u8], offset: usize, length: usize) -> &[u8] {
    let rest = rest(bytes, offset);
    &rest[..length.min(rest.len())]
}

#[inline(always)]
pub fn part_mut(bytes: &mut [u8], offset: usize, length: usize) -> &mut [u8] {
    let (_, rest) = bytes.split_at_mut(offset.min(bytes.len()));
    let length = length.min(rest.len());
    &mut rest[..length]
}

/// The bytes from an offset on; none if there are too few.
#[inline(always)]
pub fn rest(bytes: &[u8], offset: usize) -> &[u8] {
    &bytes[offset.min(bytes.len())..]
}

/// The low 32 bits of a number.
#[inline(always)]
pub fn low_word(mut bytes: &[u8]) -> u32 {
    let mut value = 0;
    while let [lower @ .., byte] = bytes {
        (value, bytes) = (value << 8 | u32::from(*byte), lower);
    }
    value
}

/// Does what [`low_word`] does, without being inlined.
#[inline(never)]
pub fn word(bytes: &[u8]) -> u32 {
    low_word(bytes)
}

/// Fills a number with a word and zeros above it, and tells whether that changed it.
#[inline(always)]
pub fn replace_word(number: &mut [u8], mut word: u32) -> bool {
    let mut changes = 0;
    for byte in number {
        changes |= u32::from(core::mem::replace(byte, word as u8)) ^ word;
        word >>= 8;
    }
    changes as u8 != 0
}

/// A number of up to eight bytes, with its sign extended if it is `signed`.
pub fn load(mut bytes: &[u8], signed: bool) -> u64 {
    let negative = signed && matches!(bytes, [.., 0x80..=0xFF]);
    let mut value = if negative { u64::MAX } else { 0 };
    while let [lower @ .., byte] = bytes {
        (value, bytes) = (value << 8 | u64::from(*byte), lower);
    }
    value
}

/// Copies as many bytes as both slices have, and tells whether that changed any.
#[inline(always)]
pub fn replace(target: &mut [u8], source: &[u8]) -> bool {
    let (mut at, mut changes) = (target.len().min(source.len()), 0);
    while at != 0 {
        at -= 1;
        changes |= target[at] ^ source[at];
        target[at] = source[at];
    }
    changes != 0
}

/// Does what [`replace`] does, without being inlined.
#[inline(never)]
pub fn copy(target: &mut [u8], source: &[u8]) -> bool {
    replace(target, source)
}

/// Sets bytes to 0. Unlike `fill`, it does not link the compiler's large routine for unaligned memory.
#[inline(never)]
pub fn clear(bytes: &mut [u8]) {
    for byte in bytes.iter_mut().filter(|byte| **byte != 0) {
        *byte = 0;
    }
}

/// Whether two values of one length have the same bytes.
#[inline(never)]
pub fn same(left: &[u8], right: &[u8]) -> bool {
    (0..left.len()).all(|n| right.get(n) == Some(&left[n]))
}

/// Adds a small amount to a number, which wraps at its width.
#[inline(never)]
pub fn add(number: &mut [u8], mut amount: i32) {
    for byte in number {
        amount += i32::from(*byte);
        *byte = amount as u8;
        amount >>= 8;
    }
}

/// The bytes at an offset; zeros if there are too few.
#[inline(always)]
pub fn array<const N: usize>(bytes: &[u8], offset: usize) -> [u8; N] {
    let found = bytes.get(offset..offset + N).and_then(<[u8]>::first_chunk);
    found.copied().unwrap_or([0; N])
}

#[inline(always)]
pub fn bit(bytes: &[u8], n: usize) -> bool {
    match bytes.get(n / 8) {
        Some(byte) => byte >> (n % 8) & 1 != 0,
        None => false,
    }
}

#[inline(always)]
pub fn set_bit(bytes: &mut [u8], n: usize) {
    if let Some(byte) = bytes.get_mut(n / 8) {
        *byte |= 1 << (n % 8);
    }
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

/// Clears the first bit that is set, and returns its number.
pub fn take_first_bit(bytes: &mut [u8]) -> Option<usize> {
    let at = bytes.iter().position(|byte| *byte != 0)?;
    let byte = bytes.get_mut(at)?;
    let mut bit = 0;
    while *byte >> bit & 1 == 0 {
        bit += 1;
    }
    *byte &= *byte - 1;
    Some(at * 8 + bit)
}
