//! What the node needs of the program download of CiA 302-3. od-update has the rules behind it.

use crate::{Abort, Address, Domains, Instant, NodeId};

/// The entries of program download. A device has one program, whose number is the sub-index 1.
pub mod entry {
    use crate::Address;

    /// Takes the image.
    pub const DATA: Address = Address::new(0x1F50, 1);
    /// Takes a [`control`](super::control) code, and shows the state of the program as one.
    pub const CONTROL: Address = Address::new(0x1F51, 1);
    /// Identifies the firmware that runs, or that the next start will run.
    pub const ID: Address = Address::new(0x1F56, 1);
    /// Shows whether the flash is busy, and why an image was refused.
    pub const STATUS: Address = Address::new(0x1F57, 1);
}

/// The values of 1F51h.
pub mod control {
    /// Stops the program, or shows that it is stopped.
    pub const STOP: u8 = 0;
    /// Starts the program, or shows that it runs.
    pub const START: u8 = 1;
    /// Makes room for an image, or shows that one is awaited.
    pub const CLEAR: u8 = 3;
    /// Keeps the new firmware, or shows that it is on trial. Zephyr's tools have introduced this code.
    pub const CONFIRM: u8 = 0x80;
}

/// What a [`Program`] waits for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Awaits {
    /// A command.
    #[default]
    Command,
    /// Calls of [`Program::work`].
    Work,
    /// The rest of an image.
    Data,
    /// A call of [`Program::restart`].
    Restart,
}

/// The state of a [`Program`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Status {
    /// The value of 1F51h.
    pub control: u8,
    /// What it waits for.
    pub awaits: Awaits,
    /// The value of 1F56h.
    pub id: u32,
    /// The value of 1F57h.
    pub flash: u32,
}

impl Status {
    /// Whether the device's logic and its outputs are off.
    pub fn is_stopped(&self) -> bool {
        matches!(self.control, control::STOP | control::CLEAR)
    }
}

/// The device's firmware, as a master stops, replaces and starts it.
pub trait Program {
    /// The present state.
    fn status(&self) -> Status;

    /// The node is powered on or reset, which drops a download and runs the program.
    fn reset(&mut self);

    /// Carries out a code of [`control`]. `product` has the node's vendor-ID and product code.
    fn command(&mut self, code: u8, product: [u32; 2]) -> Result<(), Abort>;

    /// A download starts, with its size if the master tells it.
    fn begin(&mut self, size: Option<u32>) -> Result<(), Abort>;

    /// The next bytes of the download.
    fn write(&mut self, data: &[u8]) -> Result<(), Abort>;

    /// The master waits for the end of a block, so no frame is lost if the processor stands still now.
    fn pause(&mut self) -> Result<(), Abort>;

    /// The download is complete.
    fn finish(&mut self) -> Result<(), Abort>;

    /// The download was aborted or has stalled.
    fn abandon(&mut self);

    /// Does the next step of a long job. The node has these node-IDs on its ports.
    fn work(&mut self, node_ids: [NodeId; 2]);

    /// Resets the chip, so that its bootloader runs. It returns only where there is no chip.
    fn restart(&mut self);
}

/// What the node remembers about its program.
#[derive(Debug, Default)]
pub struct Memo {
    /// What the entries show.
    pub(crate) shown: Status,
    /// Whether the application has last heard that the program is stopped.
    pub(crate) reported_stopped: bool,
    /// When the next step of work, or the restart, is due.
    pub(crate) due: Instant,
}

/// A device's domains, together with the program that takes what is written to 1F50h.
#[derive(Debug)]
pub struct WithProgram<S, P> {
    /// The device's other domains.
    pub domains: S,
    memo: Memo,
    program: P,
}

impl<S, P> WithProgram<S, P> {
    /// Joins the two. `program` is od-update's `Updater`.
    #[inline(always)]
    pub fn new(domains: S, program: P) -> Self {
        Self {
            domains,
            memo: Memo::default(),
            program,
        }
    }
}

impl<S: Domains, P: Program> Domains for WithProgram<S, P> {
    fn size(&mut self, address: Address) -> Result<Option<u32>, Abort> {
        self.domains.size(address)
    }

    fn read(&mut self, address: Address, offset: u32, data: &mut [u8]) -> Result<(), Abort> {
        self.domains.read(address, offset, data)
    }

    fn begin(&mut self, address: Address, size: Option<u32>) -> Result<(), Abort> {
        match address {
            entry::DATA => self.program.begin(size),
            _ => self.domains.begin(address, size),
        }
    }

    fn write(&mut self, address: Address, data: &[u8]) -> Result<(), Abort> {
        match address {
            entry::DATA => self.program.write(data),
            _ => self.domains.write(address, data),
        }
    }

    fn finish(&mut self, address: Address) -> Result<(), Abort> {
        match address {
            entry::DATA => self.program.finish(),
            _ => self.domains.finish(address),
        }
    }

    fn reset(&mut self) {
        self.domains.reset();
        self.program.reset();
        // The application hears of the reset, which says that the program runs.
        self.memo.reported_stopped = false;
    }

    fn program(&mut self) -> Option<(&mut dyn Program, &mut Memo)> {
        Some((&mut self.program, &mut self.memo))
    }

    fn program_status(&self) -> Option<Status> {
        Some(self.program.status())
    }
}

/// Stops the build of a node that has program download in its dictionary, and nothing behind it.
pub const fn refuse_without_program<D: crate::Dictionary>() {
    use crate::tables::Services;

    assert!(
        !D::SERVICES.has(Services::PROGRAM) || D::SERVICES.0 == Services::ALL.0,
        "the spec has `program: true`, so the node must be made by `with_program`; odgen's docs/update.md says how to add that to a project"
    );
}
