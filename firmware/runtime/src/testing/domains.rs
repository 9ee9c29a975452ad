//! Domains that live on the heap.

use crate::{Abort, Address, Domains};
use alloc::collections::BTreeMap;
use alloc::vec::Vec;

/// Keeps what is downloaded to each domain until the node is reset.
#[derive(Clone, Debug, Default)]
pub struct MemoryDomains {
    complete: BTreeMap<Address, Vec<u8>>,
    partial: BTreeMap<Address, Vec<u8>>,
}

impl MemoryDomains {
    /// The most bytes that one domain takes.
    pub const CAPACITY: usize = 16 << 20;

    /// The last complete download to a domain.
    pub fn get(&self, address: Address) -> Option<&[u8]> {
        self.complete.get(&address).map(Vec::as_slice)
    }
}

impl Domains for MemoryDomains {
    fn size(&mut self, address: Address) -> Result<Option<u32>, Abort> {
        Ok(self.get(address).map(|data| data.len() as u32))
    }

    fn read(&mut self, address: Address, offset: u32, data: &mut [u8]) -> Result<(), Abort> {
        let range = offset as usize..offset as usize + data.len();
        let held = self.get(address).and_then(|held| held.get(range));
        data.copy_from_slice(held.ok_or(Abort::NO_DATA)?);
        Ok(())
    }

    fn begin(&mut self, address: Address, size: Option<u32>) -> Result<(), Abort> {
        if size.is_some_and(|size| size as usize > Self::CAPACITY) {
            return Err(Abort::OUT_OF_MEMORY);
        }
        self.partial.insert(address, Vec::new());
        Ok(())
    }

    fn write(&mut self, address: Address, data: &[u8]) -> Result<(), Abort> {
        let partial = self.partial.get_mut(&address).ok_or(Abort::NOT_STORED)?;
        if partial.len() + data.len() > Self::CAPACITY {
            return Err(Abort::OUT_OF_MEMORY);
        }
        partial.extend(data);
        Ok(())
    }

    fn finish(&mut self, address: Address) -> Result<(), Abort> {
        let data = self.partial.remove(&address).ok_or(Abort::NOT_STORED)?;
        self.complete.insert(address, data);
        Ok(())
    }

    fn reset(&mut self) {
        *self = Self::default();
    }
}
