//! Adds pieces of flash to an ELF file, and keeps its symbols and debug data.

use crate::Result;
use object::elf::{FileHeader32, ProgramHeader32, SectionHeader32};
use object::read::elf::{FileHeader, ProgramHeader};
use object::{LittleEndian as Le, U32, elf, pod};
use std::ops::Range;

/// The address of the first instruction.
pub fn entry(file: &[u8]) -> Result<u32> {
    Ok(FileHeader32::<Le>::parse(file)?.e_entry(Le))
}

/// The bytes of a file that go into the chip.
pub fn loaded_ranges(file: &[u8]) -> Result<Vec<Range<usize>>> {
    let segments = FileHeader32::<Le>::parse(file)?.program_headers(Le, file)?;
    let loaded = segments.iter().filter(|it| it.p_type(Le) == elf::PT_LOAD);
    let ranges = loaded.map(|segment| {
        let (offset, size) = segment.file_range(Le);
        offset as usize..file.len().min((offset + size) as usize)
    });
    Ok(ranges.collect())
}

/// The file with these bytes at these addresses, and with another entry.
///
/// Some flashing tools go by segments and others by sections, so each piece gets both. The new tables go at the end,
/// and nothing that is in the file moves.
pub fn extend(file: &[u8], pieces: &[(u32, Vec<u8>)], entry: u32) -> Result<Vec<u8>> {
    let word = |value: u32| U32::new(Le, value);
    let mut header = *FileHeader32::<Le>::parse(file)?;
    let mut segments = header.program_headers(Le, file)?.to_vec();
    let mut sections = header.section_headers(Le, file)?.to_vec();
    let mut out = file.to_vec();
    let mut append = |bytes: &[u8]| {
        out.resize(out.len().next_multiple_of(4), 0);
        out.extend(bytes);
        word((out.len() - bytes.len()) as u32)
    };

    let names = (sections.get_mut(usize::from(header.e_shstrndx(Le))))
        .ok_or("the ELF file has no names of sections")?;
    let old = (names.sh_offset.get(Le) as usize, names.sh_size.get(Le));
    let text = file.get(old.0..old.0 + old.1 as usize);
    let text = [text.ok_or("the ELF file is cut short")?, b".bootloader\0"].concat();
    (names.sh_offset, names.sh_size) = (append(&text), word(text.len() as u32));

    for (address, bytes) in pieces {
        let (offset, address, size) = (append(bytes), word(*address), word(bytes.len() as u32));
        segments.push(ProgramHeader32 {
            p_type: word(elf::PT_LOAD),
            p_offset: offset,
            p_vaddr: address,
            p_paddr: address,
            p_filesz: size,
            p_memsz: size,
            p_flags: word(elf::PF_R | elf::PF_X),
            p_align: word(1),
        });
        sections.push(SectionHeader32 {
            sh_name: word(old.1),
            sh_type: word(elf::SHT_PROGBITS),
            sh_flags: word(elf::SHF_ALLOC | elf::SHF_EXECINSTR),
            sh_addr: address,
            sh_offset: offset,
            sh_size: size,
            sh_link: word(0),
            sh_info: word(0),
            sh_addralign: word(1),
            sh_entsize: word(0),
        });
    }
    segments.sort_by_key(|segment| (segment.p_type(Le) != elf::PT_LOAD, segment.p_vaddr(Le)));
    header.e_entry = word(entry);
    header.e_phoff = append(pod::bytes_of_slice(&segments));
    header.e_phnum.set(Le, segments.len() as u16);
    header.e_shoff = append(pod::bytes_of_slice(&sections));
    header.e_shnum.set(Le, sections.len() as u16);
    let header = pod::bytes_of(&header);
    out[..header.len()].copy_from_slice(header);
    Ok(out)
}
