//! What an ELF file puts into flash and RAM, and the files that flashing tools take.

use super::Files;
use crate::ready_made::fit::{STACK, UPDATE_STACK};
use crate::{ReadyMade, Result};
use ihex::Record;
use object::LittleEndian;
use object::elf::PT_LOAD;
use object::read::elf::{ElfFile32, ProgramHeader};
use std::ops::Range;

const ERASED: u8 = 0xFF;
const RAM_START: u32 = 0x2000_0000;
/// Where an RP2040 has its flash. An STM32's is at 0800_0000h.
const RP2040_FLASH: u32 = 0x1000_0000;
/// More than any chip's flash.
const MAX_SPAN: u32 = 16 << 20;

pub struct Image {
    /// The address and the bytes of each piece in flash, in ascending order.
    pieces: Vec<(u32, Vec<u8>)>,
    start: u32,
    /// The bytes of code and constants.
    pub flash: u32,
    /// The bytes of variables.
    pub ram: u32,
}

impl Image {
    pub fn read(elf: &[u8]) -> Result<Self> {
        let file = ElfFile32::<LittleEndian>::parse(elf)?;
        let (mut pieces, mut flash, mut ram) = (Vec::new(), 0, 0);
        let segments = file.elf_program_headers().iter();
        for segment in segments.filter(|segment| segment.p_type(LittleEndian) == PT_LOAD) {
            if segment.p_vaddr(LittleEndian) >= RAM_START {
                ram += segment.p_memsz(LittleEndian);
            }
            let data = segment
                .data(LittleEndian, elf)
                .map_err(|()| "the ELF file is cut short")?;
            if !data.is_empty() {
                pieces.push((segment.p_paddr(LittleEndian), data.to_vec()));
                flash += data.len() as u32;
            }
        }
        pieces.sort();
        let &(start, _) = pieces
            .first()
            .ok_or("the ELF file loads nothing; is its linker script missing?")?;
        if pieces.iter().any(|(address, _)| address - start > MAX_SPAN) {
            return Err("the ELF file loads data outside the flash".into());
        }
        Ok(Self {
            pieces,
            start,
            flash,
            ram,
        })
    }

    /// The address after its last byte.
    pub fn end(&self) -> u32 {
        let last = self.pieces.last();
        last.map_or(self.start, |(address, data)| address + data.len() as u32)
    }

    /// Whether it has a byte at an address.
    pub fn covers(&self, address: u32) -> bool {
        self.byte(address).is_some()
    }

    fn byte(&self, address: u32) -> Option<u8> {
        let mut pieces = self.pieces.iter();
        pieces.find_map(|(start, data)| data.get(address.checked_sub(*start)? as usize).copied())
    }

    /// What it has in a part of the flash, from the start of that part on.
    pub fn part(&self, addresses: &Range<u32>) -> Vec<u8> {
        let end = self.end().min(addresses.end);
        let bytes = (addresses.start..end).map(|address| self.byte(address));
        bytes.map(|byte| byte.unwrap_or(ERASED)).collect()
    }

    /// The pieces of this bootloader that a program lacks. An update carries only what the program has in its
    /// `slot`, so it is an error if the program has anything else that the bootloader does not have too. On the
    /// RP2040 both have the second stage of the ROM's boot.
    pub fn beyond(&self, program: &Self, slot: &Range<u32>) -> Result<Vec<(u32, Vec<u8>)>> {
        let own = program.pieces.iter();
        let mut own = own.flat_map(|(start, data)| (*start..).zip(data));
        let is_stray =
            |(at, byte): &(u32, &u8)| !slot.contains(at) && self.byte(*at) != Some(**byte);
        if let Some((address, _)) = own.find(is_stray) {
            let message = format!(
                "the program has data at {address:#010X}, outside the slot that an update replaces"
            );
            return Err(message.into());
        }
        let pieces = self.pieces.iter().filter_map(|(start, data)| {
            let shared = (0..data.len()).find(|n| !program.covers(start + *n as u32))?;
            Some((start + shared as u32, data[shared..].to_vec()))
        });
        Ok(pieces.collect())
    }

    /// The line of flash and RAM use; an error if the flash is too small, or too little is left for the stack.
    /// `slot` is the flash that a program with a bootloader has.
    pub fn usage(&self, stem: &str, board: &ReadyMade, slot: Option<u32>) -> Result<String> {
        let (name, flash, ram) = (board.chip.name, self.flash, self.ram);
        let (flash_size, ram_size) = (slot.unwrap_or(board.map.flash_size), board.chip.ram_size);
        // The linker knows only the largest variant of the chip.
        if flash > flash_size {
            let message =
                format!("{stem} does not fit the {name}: it needs {flash} bytes of flash");
            return Err(format!("{message}, and there are {flash_size}").into());
        }
        let left = ram_size.saturating_sub(ram);
        if (left as usize) < slot.map_or(STACK, |_| UPDATE_STACK) {
            return Err(
                format!("{stem} does not fit the {name}: it leaves {left} bytes of stack").into(),
            );
        }
        Ok(format!(
            "{stem} on {name}: flash {flash} of {flash_size} bytes, RAM {ram} of {ram_size} bytes besides the stack"
        ))
    }

    /// A UF2 for an RP2040, or else a BIN and a HEX.
    pub fn files(&self, stem: &str) -> Result<Files> {
        Ok(match self.start {
            RP2040_FLASH => vec![(format!("{stem}.uf2"), self.uf2())],
            _ => vec![
                (format!("{stem}.bin"), self.binary()),
                (format!("{stem}.hex"), self.hex()?.into()),
            ],
        })
    }

    /// All from the first address on, with any gap erased.
    fn binary(&self) -> Vec<u8> {
        let mut bytes = Vec::new();
        for (address, data) in &self.pieces {
            bytes.resize((address - self.start) as usize, ERASED);
            bytes.extend(data);
        }
        bytes
    }

    /// Intel HEX. It skips gaps, so flashing it keeps settings that lie between two parts of the program.
    fn hex(&self) -> Result<String> {
        const LINE: u32 = 16;
        let (mut records, mut upper) = (Vec::new(), None);
        for (address, data) in &self.pieces {
            let (mut address, mut rest) = (*address, &data[..]);
            while !rest.is_empty() {
                // Lines end on multiples of their length, so none crosses into the next 64 KB.
                let line;
                (line, rest) = rest.split_at(rest.len().min((LINE - address % LINE) as usize));
                let high = (address >> 16) as u16;
                if upper.replace(high) != Some(high) {
                    records.push(Record::ExtendedLinearAddress(high));
                }
                records.push(Record::Data {
                    offset: address as u16,
                    value: line.to_vec(),
                });
                address += line.len() as u32;
            }
        }
        records.push(Record::EndOfFile);
        Ok(ihex::create_object_file_representation(&records)?)
    }

    /// Blocks of 512 bytes, each of which carries one page.
    fn uf2(&self) -> Vec<u8> {
        const PAGE: usize = 256;
        const MAGIC: [u32; 3] = [0x0A32_4655, 0x9E5D_5157, 0x0AB1_6F30];
        const HAS_FAMILY: u32 = 0x2000;
        const RP2040_FAMILY: u32 = 0xE48B_FF56;
        let bytes = self.binary();
        let pages = bytes.chunks(PAGE);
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
                RP2040_FAMILY,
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
