//! The two checksums of the runtime. The usual tables for them would take 1.5 KB of flash.

/// Adds bytes to the CRC of an SDO block transfer (CiA 301: polynomial 1021h, starting from 0).
pub fn block_transfer(mut crc: u16, data: &[u8]) -> u16 {
    for byte in data {
        let mut mixed = crc >> 8 ^ u16::from(*byte);
        mixed ^= mixed >> 4;
        crc = crc << 8 ^ mixed << 12 ^ mixed << 5 ^ mixed;
    }
    crc
}

/// Adds a byte to the CRC-32 of Ethernet and zlib, which starts from 0.
#[inline(never)]
pub fn snapshot(crc: u32, byte: u8) -> u32 {
    /// What each value of the register's low four bits adds while they are shifted out.
    static STEPS: [u32; 16] = {
        let (mut steps, mut n) = ([0; 16], 0);
        while n < 64 {
            let register = if n % 4 == 0 {
                n as u32 / 4
            } else {
                steps[n / 4]
            };
            steps[n / 4] = (register >> 1) ^ ((register & 1) * 0xEDB8_8320);
            n += 1;
        }
        steps
    };
    let mut register = !crc ^ u32::from(byte);
    register = register >> 4 ^ STEPS[register as usize % 16];
    register = register >> 4 ^ STEPS[register as usize % 16];
    !register
}

#[cfg(test)]
mod tests {
    /// The catalogue of CRC algorithms gives each one's result for this text.
    const CHECK: &[u8] = b"123456789";

    #[test]
    fn both_give_their_published_check_values() {
        assert_eq!(super::block_transfer(0, CHECK), 0x31C3);
        let crc = CHECK.iter().copied().fold(0, super::snapshot);
        assert_eq!(crc, 0xCBF4_3926);
    }
}
