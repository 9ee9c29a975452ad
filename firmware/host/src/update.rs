//! Program download on a PC. An image is checked and recorded as on a chip, and never run.

use crate::Host;
use od_app::Parts;
use od_runtime::{Dictionary, NodeId};
use od_update::{Header, Store, StoreFailed, Target, host_id};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::{fmt, fs};

/// The most bytes of a program.
const CAPACITY: u32 = 1 << 20;

/// What `App::with_program` takes.
pub type Updater = od_update::Updater<Recorder>;

/// Stands in for a chip's slots and its bootloader.
#[derive(Debug)]
pub struct Recorder {
    /// Where the confirmed image is kept, if the node has a flash file.
    file: Option<PathBuf>,
    /// The ID of the confirmed image, or of the program itself.
    confirmed: u32,
    program: Vec<u8>,
    scheduled: Option<Header>,
    on_trial: Option<Header>,
}

/// The updater for a node with the dictionary `D` and this EDS. If it cannot read its record, this prints why and
/// ends the process.
pub fn updater<D: Dictionary>(started: &Parts<Host>, eds: &str) -> Updater {
    let recorder = Recorder::open(started.board.flash_file.as_deref(), host_id(eds));
    let recorder = recorder.unwrap_or_else(|error| crate::fail(&error));
    Updater::new(recorder, D::UPDATE_KEY)
}

impl Recorder {
    /// With the flash file `node.flash`, the record is `node.flash.program`.
    pub(crate) fn open(flash: Option<&Path>, own_id: u32) -> io::Result<Self> {
        let file = flash.map(|flash| flash.with_added_extension("program"));
        let unusable = |file: &Path, why: &dyn fmt::Display| {
            let file = file.display();
            io::Error::other(format!("cannot use {file} as the node's record: {why}"))
        };
        let confirmed = match file.as_deref().map(|file| (file, fs::read(file))) {
            None => own_id,
            Some((_, Err(error))) if error.kind() == io::ErrorKind::NotFound => own_id,
            Some((file, Err(error))) => return Err(unusable(file, &error)),
            Some((file, Ok(image))) => {
                (Header::of_file(&image).map_err(|why| unusable(file, &why))?).id
            }
        };
        Ok(Self {
            file,
            confirmed,
            program: Vec::new(),
            scheduled: None,
            on_trial: None,
        })
    }
}

fn note(text: fmt::Arguments<'_>) {
    _ = writeln!(io::stderr(), "note: {text}");
}

impl Store for Recorder {
    fn target(&self) -> Target {
        Target::HOST
    }

    fn capacity(&self) -> u32 {
        CAPACITY
    }

    fn running_id(&self) -> u32 {
        self.on_trial.map_or(self.confirmed, |header| header.id)
    }

    fn is_on_trial(&mut self) -> bool {
        self.on_trial.is_some()
    }

    fn clear(&mut self, _: u32, _: [NodeId; 2]) -> Result<u32, StoreFailed> {
        self.program.clear();
        Ok(CAPACITY)
    }

    fn write(&mut self, _: u32, bytes: &[u8]) -> Result<(), StoreFailed> {
        self.program.extend(bytes);
        Ok(())
    }

    fn schedule(&mut self, header: &Header) -> Result<(), StoreFailed> {
        self.program.truncate(header.length as usize);
        self.scheduled = Some(*header);
        Ok(())
    }

    fn confirm(&mut self) -> Result<(), StoreFailed> {
        let header = self.on_trial.ok_or(StoreFailed)?;
        if let Some(file) = &self.file {
            let new = file.with_added_extension("new");
            let image = [&header.to_bytes()[..], &self.program].concat();
            if let Err(error) = fs::write(&new, image).and_then(|()| fs::rename(&new, file)) {
                note(format_args!("cannot write {}: {error}", file.display()));
                return Err(StoreFailed);
            }
        }
        (self.confirmed, self.on_trial) = (header.id, None);
        Ok(())
    }

    fn restart(&mut self) {
        self.on_trial = self.scheduled.take();
        match self.on_trial {
            Some(Header { id, revision, .. }) => note(format_args!(
                "the image 0x{id:08X} of revision 0x{revision:08X} is on trial; a PC records it, and does not run it"
            )),
            None => note(format_args!("the image was not confirmed, and is dropped")),
        }
    }
}
