//! Where the data of a transfer comes from and goes to: the dictionary, or the application's domains.

use super::{Phase, SEGMENT, TOGGLE, block};
use crate::dictionary::{self, Dictionary};
use crate::node::link::Link;
use crate::tables::{Class, Place, Services};
use crate::{Abort, Frame, bytes};

/// Where the data is during a transfer.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Store {
    /// In the port's buffer, so that a value is read and written as a whole.
    Buffer,
    /// An upload that is too long for the buffer, and which no master can write meanwhile.
    Dictionary,
    Domain,
}

/// A transfer of more than one frame.
#[derive(Clone, Copy, Debug)]
pub struct Transfer {
    pub(super) place: Place,
    pub(super) phase: Phase,
    /// Always known for an upload.
    pub(super) size: Option<u32>,
    /// The bytes that have been delivered or confirmed.
    pub(super) offset: u32,
    pub(super) finished: bool,
    pub(super) block: block::State,
    toggle: u8,
    store: Store,
}

impl Transfer {
    fn new(place: Place, phase: Phase, size: Option<u32>, store: Store) -> Self {
        Self {
            place,
            phase,
            size,
            offset: 0,
            finished: false,
            block: block::State::default(),
            toggle: 0,
            store,
        }
    }

    /// The toggle bit of a request, if it is the expected one.
    pub(super) fn take_toggle(&mut self, request: &Frame) -> Result<u8, Abort> {
        let expected = self.toggle;
        self.toggle ^= TOGGLE;
        (request.bytes[0] & TOGGLE == expected)
            .then_some(expected)
            .ok_or(Abort::TOGGLE)
    }
}

impl<D: Dictionary> Link<'_, D> {
    fn streams(&self, place: &Place) -> bool {
        self.offers(Services::DOMAINS) && place.is(Class::STREAMED)
    }

    pub(super) fn begin_upload(&mut self, place: Place, phase: Phase) -> Result<Transfer, Abort> {
        if self.streams(&place)
            && let Some(size) = self.domains.size(place.address)?
        {
            return Ok(Transfer::new(place, phase, Some(size), Store::Domain));
        }
        let value = dictionary::view(self.od, self.number).bytes(&place);
        let store = match self.port.buffer.as_mut().get_mut(..value.len()) {
            Some(buffer) => {
                buffer.copy_from_slice(value);
                Store::Buffer
            }
            None => Store::Dictionary,
        };
        Ok(Transfer::new(place, phase, Some(value.len() as u32), store))
    }

    /// The segment of an upload at an offset, padded with zeros, and its length.
    pub(super) fn fetch(
        &mut self,
        transfer: &Transfer,
        offset: u32,
    ) -> Result<(u64, usize), Abort> {
        let left = transfer.size.unwrap_or(0).saturating_sub(offset);
        let length = left.min(SEGMENT as u32) as usize;
        let value = match transfer.store {
            Store::Buffer => self.port.buffer.as_ref(),
            Store::Dictionary => self.view().bytes(&transfer.place),
            Store::Domain => {
                let mut data = [0; 8];
                self.domains
                    .read(transfer.place.address, offset, &mut data[..length])?;
                return Ok((u64::from_le_bytes(data), length));
            }
        };
        let rest = value.get(offset as usize..).unwrap_or_default();
        Ok((bytes::load(rest.get(..length).unwrap_or(rest)), length))
    }

    pub(super) fn begin_download(
        &mut self,
        place: Place,
        phase: Phase,
        size: Option<u32>,
    ) -> Result<Transfer, Abort> {
        if self.streams(&place) {
            dictionary::admit_string(self.od, self.number, &place, &[])?;
            self.domains.begin(place.address, size)?;
            return Ok(Transfer::new(place, phase, size, Store::Domain));
        }
        if let Some(size) = size {
            dictionary::check_length(&place, size as usize)?;
        }
        Ok(Transfer::new(place, phase, size, Store::Buffer))
    }

    /// Takes the next bytes of a download.
    pub(super) fn deliver(&mut self, transfer: &mut Transfer, data: &[u8]) -> Result<(), Abort> {
        let start = transfer.offset;
        let end = start
            .checked_add(data.len() as u32)
            .ok_or(Abort::TOO_LONG)?;
        if transfer.size.is_some_and(|size| end > size) {
            return Err(Abort::TOO_LONG);
        }
        transfer.offset = end;
        if transfer.store == Store::Domain {
            return self.domains.write(transfer.place.address, data);
        }
        let buffer = self
            .port
            .buffer
            .as_mut()
            .get_mut(start as usize..end as usize);
        let buffer = buffer.filter(|_| end as usize <= transfer.place.capacity());
        buffer.ok_or(Abort::TOO_LONG)?.copy_from_slice(data);
        Ok(())
    }

    pub(super) fn finish_download(&mut self, transfer: &mut Transfer) -> Result<(), Abort> {
        transfer.finished = true;
        if transfer.size.is_some_and(|size| transfer.offset < size) {
            return Err(Abort::TOO_SHORT);
        }
        let (place, length) = (&transfer.place, transfer.offset as usize);
        if transfer.store == Store::Domain {
            self.domains.finish(place.address)?;
            self.edit().mark_entry(place.entry.into(), 0);
            return Ok(());
        }
        let value = &self.port.buffer.as_ref()[..length];
        if place.is(Class::BYTES) {
            return dictionary::write(self.od, self.number, place, value);
        }
        let mut number = [0; 8];
        number[..length].copy_from_slice(value);
        self.write(place, &number[..length])
    }

    /// An expedited download to a domain.
    pub(super) fn download_at_once(&mut self, place: Place, value: &[u8]) -> Result<(), Abort> {
        let mut transfer = self.begin_download(place, Phase::Download, Some(value.len() as u32))?;
        self.deliver(&mut transfer, value)?;
        self.finish_download(&mut transfer)
    }
}
