//! What an ELF file puts into flash and RAM, and the files that flashing tools take.

use crate::Result;
use crate::board::Chip;
use object::LittleEndian;
use object::elf::PT_LOAD;
use object::read::elf::{ElfFile32, ProgramHeader};

const ERASED: u8 = 0xFF;
const RAM_START: u32 = 0x2000_0000;

pub struct Image {
    start: u32,
    /// From `start` on, with any gap erased.
    bytes: Vec<u8>,
    /// The bytes of code and constants.
    pub flash: u32,
    /// The bytes of variables.
    pub ram: u32,
}

impl Image {
    pub fn read(elf: &[u8], chip: &Chip) -> Result<Self> {
        let file = ElfFile32::<LittleEndian>::parse(elf)?;
        let mut image = Self {
            start: chip.flash_start,
            bytes: Vec::new(),
            flash: 0,
            ram: 0,
        };
        let segments = file.elf_program_headers().iter();
        for segment in segments.filter(|segment| segment.p_type(LittleEndian) == PT_LOAD) {
            if segment.p_vaddr(LittleEndian) >= RAM_START {
                image.ram += segment.p_memsz(LittleEndian);
            }
            let data = segment
                .data(LittleEndian, elf)
                .map_err(|()| "the ELF file is cut short")?;
            if data.is_empty() {
                continue;
            }
            let offset = segment.p_paddr(LittleEndian).wrapping_sub(chip.flash_start) as usize;
            if chip.flash_kb.iter().all(|&kb| offset > (kb as usize) << 10) {
                return Err("the ELF file loads data outside the flash".into());
            }
            image
                .bytes
                .resize(image.bytes.len().max(offset + data.len()), ERASED);
            image.bytes[offset..][..data.len()].copy_from_slice(data);
            image.flash += data.len() as u32;
        }
        Ok(image)
    }

    pub fn binary(&self) -> Vec<u8> {
        self.bytes.clone()
    }

    /// Blocks of 512 bytes, each of which carries one page.
    pub fn uf2(&self, family: u32) -> Vec<u8> {
        const PAGE: usize = 256;
        const MAGIC: [u32; 3] = [0x0A32_4655, 0x9E5D_5157, 0x0AB1_6F30];
        const HAS_FAMILY: u32 = 0x2000;
        let pages = self.bytes.chunks(PAGE);
        let count = pages.len() as u32;
        let block = |(page, n): (&[u8], u32)| {
            let address = self.start + n * PAGE as u32;
            let header = [
                MAGIC[0],
                MAGIC[1],
                HAS_FAMILY,
                address,
                PAGE as u32,
                n,
                count,
                family,
            ];
            let mut block: Vec<u8> = header.into_iter().flat_map(u32::to_le_bytes).collect();
            block.extend(page);
            block.resize(508, 0);
            block.extend(MAGIC[2].to_le_bytes());
            block
        };
        pages.zip(0..).flat_map(block).collect()
    }
}
