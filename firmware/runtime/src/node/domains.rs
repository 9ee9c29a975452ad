//! Data that is too large for the dictionary.

use crate::program::{Memo, Program, Status};
use crate::{Abort, Address};

/// The application's side of the DOMAIN entries that have no `capacity`.
///
/// An error aborts the transfer. `()` has no data: uploads give the default, and downloads are refused.
pub trait Domains {
    /// An upload starts. Returns its size, or `None` to send the entry's default.
    fn size(&mut self, address: Address) -> Result<Option<u32>, Abort>;

    /// Fills `data` from `offset` on. A block upload may ask for the same bytes again.
    fn read(&mut self, address: Address, offset: u32, data: &mut [u8]) -> Result<(), Abort>;

    /// A download starts, with its size if the client tells it. An unfinished one is to be dropped.
    fn begin(&mut self, address: Address, size: Option<u32>) -> Result<(), Abort>;

    /// The next bytes of the download.
    fn write(&mut self, address: Address, data: &[u8]) -> Result<(), Abort>;

    /// The download is complete, and its size and CRC are right.
    fn finish(&mut self, address: Address) -> Result<(), Abort>;

    /// The node is powered on or reset.
    fn reset(&mut self) {}

    /// The program behind 1F50h, which only `WithProgram` has.
    #[doc(hidden)]
    fn program(&mut self) -> Option<(&mut dyn Program, &mut Memo)> {
        None
    }

    #[doc(hidden)]
    fn program_status(&self) -> Option<Status> {
        None
    }
}

impl Domains for () {
    fn size(&mut self, _: Address) -> Result<Option<u32>, Abort> {
        Ok(None)
    }

    fn read(&mut self, _: Address, _: u32, _: &mut [u8]) -> Result<(), Abort> {
        Err(Abort::NO_DATA)
    }

    fn begin(&mut self, _: Address, _: Option<u32>) -> Result<(), Abort> {
        Err(Abort::NOT_STORED)
    }

    fn write(&mut self, _: Address, _: &[u8]) -> Result<(), Abort> {
        Err(Abort::NOT_STORED)
    }

    fn finish(&mut self, _: Address) -> Result<(), Abort> {
        Err(Abort::NOT_STORED)
    }
}
