//! What a firmware with program download is shipped as: a factory image with the bootloader, and an `.update` file.

use super::elf;
use super::image::Image;
use crate::Result;
use od_update::{CRC, Header, Label, Target};
use sha2::{Digest, Sha256};

/// The factory image of a chip, and the update that has the same program.
pub struct Joined {
    /// The program's ELF file, with the bootloader added.
    pub elf: Vec<u8>,
    /// The `.update` file.
    pub update: Vec<u8>,
    /// The size of a slot.
    pub slot: u32,
}

fn file(program: &[u8], identity: [u32; 3], id: u32, target: Target) -> Vec<u8> {
    let header = Header::new(program, identity, id, target);
    [&header.to_bytes()[..], program].concat()
}

/// The update of host firmware. A PC never runs it, so digests of the executable's parts stand in for the program.
/// They make a file that takes a few SDO blocks.
pub fn for_host(executable: &[u8], eds: &str, identity: [u32; 3]) -> Vec<u8> {
    let parts = executable.chunks(executable.len().div_ceil(128).max(1));
    let program: Vec<_> = parts.flat_map(Sha256::digest).collect();
    let id = od_update::host_id(eds);
    file(&program, identity, id, Target::HOST)
}

/// Makes both from the ELF files of the program and of its bootloader. `identity` has 1018h:01 to 1018h:03.
pub fn join(program: &[u8], bootloader: &[u8], identity: [u32; 3]) -> Result<Joined> {
    let mut program = program.to_vec();
    let (at, label) = find_label(&program)?;
    let (state, active) = (&label.addresses.state, &label.addresses.active);
    let id = CRC.checksum(&Image::read(&program)?.part(active));
    program[at + Label::ID..][..4].copy_from_slice(&id.to_le_bytes());

    let (own, bootloader_image) = (Image::read(&program)?, Image::read(bootloader)?);
    if !own.covers(active.start) || bootloader_image.end() > state.start.min(active.start) {
        return Err(
            "the program or the bootloader is not linked for its part of the flash; \
             compare memory.x and build.rs with docs/update.md"
                .into(),
        );
    }
    let mut pieces = bootloader_image.beyond(&own, active)?;
    // Flashing this erases the state. What an earlier firmware has left there could start a rollback otherwise.
    pieces.push((state.start, vec![0xFF; state.len()]));
    Ok(Joined {
        elf: elf::extend(&program, &pieces, elf::entry(bootloader)?)?,
        update: file(&own.part(active), identity, id, label.target),
        slot: active.len() as u32,
    })
}

/// The label in an ELF file, and its offset there.
fn find_label(elf: &[u8]) -> Result<(usize, Label)> {
    let loaded = elf::loaded_ranges(elf)?.into_iter().flatten();
    let mut marks = loaded.filter(|at| elf[*at..].starts_with(&Label::MARK));
    match (marks.next(), marks.next()) {
        (Some(at), None) => {
            let bytes = elf[at..].first_chunk().ok_or("the ELF file is cut short")?;
            Ok((at, Label::read(bytes)))
        }
        (None, _) => Err(
            "the spec has `program: true`, but the firmware gives its node no updater; see docs/update.md".into(),
        ),
        _ => Err("the firmware has more than one `Firmware` of od-boot".into()),
    }
}
