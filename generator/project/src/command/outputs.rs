//! The files that are made of a program once Cargo has built it.

use super::image::Image;
use super::{Files, say, update};
use crate::{ReadyMade, Result};
use std::fs;
use std::path::Path;

/// What the files of one device need, beside its program.
pub struct Release<'a> {
    /// `DEVICE[-VARIANT]`.
    pub stem: &'a str,
    /// 1018h:01 to 1018h:03, if the device has program download.
    pub identity: Option<[u32; 3]>,
    /// Has the last word on the `.update` file, which it may sign.
    pub seal: &'a dyn Fn(Vec<u8>) -> Vec<u8>,
}

impl Release<'_> {
    fn update(&self, file: Vec<u8>) -> (String, Vec<u8>) {
        (format!("{}.update", self.stem), (self.seal)(file))
    }

    /// The executable, which comes first, and any update.
    pub(super) fn host_files(&self, executable: &Path, eds: &str) -> Result<Files> {
        let program = fs::read(executable)?;
        let update = (self.identity).map(|identity| update::for_host(&program, eds, identity));
        let name = format!("{}{}", self.stem, std::env::consts::EXE_SUFFIX);
        let mut files = vec![(name, program)];
        files.extend(update.map(|file| self.update(file)));
        Ok(files)
    }

    /// The ELF file, which comes first, the images for flashing tools, and any update. It prints the use of flash
    /// and RAM.
    pub(super) fn chip_files(
        &self,
        program: &Path,
        bootloader: Option<&Path>,
        board: Option<&ReadyMade>,
    ) -> Result<Files> {
        let (stem, program) = (self.stem, fs::read(program)?);
        let image = Image::read(&program)?;
        let (elf, update, slot) = match self.identity {
            None => (program, None, None),
            Some(identity) => {
                let bootloader = bootloader.ok_or(
                    "the spec has `program: true`, but the project's build.rs names no bootloader; see docs/update.md",
                )?;
                let joined = update::join(&program, &fs::read(bootloader)?, identity)?;
                (joined.elf, Some(joined.update), Some(joined.slot))
            }
        };
        say(&match board {
            Some(board) => image.usage(stem, board, slot)?,
            None => format!(
                "{stem}: flash {} bytes, RAM {} bytes besides the stack",
                image.flash, image.ram
            ),
        });
        let images = Image::read(&elf)?.files(stem)?;
        let mut files = vec![(format!("{stem}.elf"), elf)];
        files.extend(images);
        files.extend(update.map(|file| self.update(file)));
        Ok(files)
    }
}
