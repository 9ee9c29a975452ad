//! Where the data of a transfer comes from and goes to: the dictionary, or the application's domains.

use super::SEGMENT;
use crate::bytes::Data;
use crate::dictionary::{self, Dictionary, Target, Values, writers};
use crate::node::{Domains, Node};
use crate::tables::header::signal;
use crate::tables::{Place, Services, flag};
use crate::{Abort, bytes};
use embedded_storage::nor_flash::NorFlash;

/// Where the data is during a transfer.
#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(u8)]
pub enum Store {
    /// In the port's buffer, so that a value is read and written as a whole.
    Buffer = 0,
    /// An upload that is too long for the buffer, and so for any master to write meanwhile.
    Dictionary,
    Domain,
}

impl<D: Dictionary, F: NorFlash, S: Domains> Node<D, F, S> {
    #[inline(always)]
    fn streams(&self, place: &Place) -> bool {
        self.od.offers(Services::DOMAINS) && place.is(flag::STREAMED)
    }

    /// Finds the size of an upload, and keeps its value from changing meanwhile.
    pub(super) fn begin_upload(&mut self, place: &Place) -> Result<(), Abort> {
        let streams = self.streams(place);
        let port = self.ports.current();
        let sdo = &mut port.sdo;
        if streams && let Some(size) = self.domains.size(place.address())? {
            (sdo.store, sdo.size) = (Store::Domain, size);
            return Ok(());
        }
        let (value, buffer) = (self.od.bytes(place), port.buffer.as_mut());
        (sdo.store, sdo.size) = (Store::Dictionary, value.len() as u32);
        if value.len() <= buffer.len() {
            bytes::copy(buffer, value);
            sdo.store = Store::Buffer;
        }
        Ok(())
    }

    /// Puts up to a segment of an upload into the reply, from byte `at` on. Returns its length.
    #[inline(never)]
    pub(super) fn fetch(&mut self, place: &Place, offset: u32, at: usize) -> Result<u32, Abort> {
        let port = self.ports.current();
        let sdo = &mut port.sdo;
        let length = sdo.size.saturating_sub(offset).min(SEGMENT);
        let data = bytes::part_mut(&mut sdo.reply.0, at, length as usize);
        let value = match sdo.store {
            Store::Domain if self.od.offers(Services::DOMAINS) => {
                return self
                    .domains
                    .read(place.address(), offset, data)
                    .map(|()| length);
            }
            Store::Buffer => port.buffer.as_ref(),
            _ => self.od.bytes(place),
        };
        bytes::copy(data, bytes::rest(value, offset as usize));
        Ok(length)
    }

    /// Starts a download of more than one frame. `size` counts only if it is `sized`.
    #[inline(never)]
    pub(super) fn begin_download(
        &mut self,
        place: &Place,
        sized: bool,
        size: u32,
    ) -> Result<(), Abort> {
        let sdo = self.sdo();
        (sdo.sized, sdo.size) = (sized, if sized { size } else { u32::MAX });
        if self.streams(place) {
            self.port().claim_domain()?;
            dictionary::admit(&mut self.od, place, &[])?;
            self.domains.begin(place.address(), sized.then_some(size))
        } else if sized {
            dictionary::check_length(place, size as usize)
        } else {
            Ok(())
        }
    }

    /// Takes the next bytes of a download.
    #[inline(never)]
    pub(super) fn deliver(&mut self, place: &Place, data: &[u8]) -> Result<(), Abort> {
        let streams = self.streams(place);
        let port = self.ports.current();
        let start = port.sdo.offset;
        let most = if streams {
            port.sdo.size
        } else {
            port.sdo.size.min(place.capacity() as u32)
        };
        if data.len() as u32 > most - start {
            return Err(Abort::TOO_LONG);
        }
        port.sdo.offset += data.len() as u32;
        if streams {
            return self.domains.write(place.address(), data);
        }
        bytes::copy(
            bytes::part_mut(port.buffer.as_mut(), start as usize, data.len()),
            data,
        );
        Ok(())
    }

    #[inline(never)]
    pub(super) fn finish_download(&mut self, place: &Place) -> Result<(), Abort> {
        let (streams, is_control) = (self.streams(place), self.is_program_control(place));
        let port = self.ports.current();
        let sdo = &mut port.sdo;
        sdo.end_transfer();
        if sdo.sized && sdo.offset < sdo.size {
            return Err(Abort::TOO_SHORT);
        }
        if streams {
            self.domains.finish(place.address())?;
            self.od.mark(place.entry.into(), 0);
            return Ok(());
        }
        let value = bytes::part(port.buffer.as_ref(), 0, sdo.offset as usize);
        if is_control {
            dictionary::check_length(place, value.len())?;
            let code = bytes::word(value) as u8;
            return self.control_program(place, code);
        }
        dictionary::write(&mut self.od, place, value)?;
        writers::note(&mut self.od, place.entry, self.ports.number());
        self.follow_download(place)
    }

    /// An expedited download of the low `length` bytes of a word.
    #[inline(always)]
    pub(super) fn download_at_once(
        &mut self,
        place: &Place,
        word: u32,
        length: usize,
    ) -> Result<(), Abort> {
        if self.streams(place) {
            self.begin_download(place, true, length as u32)?;
            self.deliver(place, Data::new(word, 0).first(length))?;
            return self.finish_download(place);
        }
        if self.is_program_control(place) {
            dictionary::check_length(place, length)?;
            return self.control_program(place, word as u8);
        }
        let word = word & u32::MAX.checked_shr(32 - 8 * length as u32).unwrap_or(0);
        // The node is at hand, and need not be told of a communication parameter through the image.
        let (port, mut target) = (self.ports.number(), Target::of(&self.od, place));
        target.signals &= !signal::COMMUNICATION;
        let was_fast =
            dictionary::write_word(&mut self.od, port, &target, Some(place), word, length as u8)?;
        writers::note(&mut self.od, place.entry, port);
        if was_fast {
            if place.is(flag::COMMUNICATION) {
                self.configure(place, word);
            }
            return Ok(());
        }
        dictionary::run_rules(&mut self.od, port);
        self.follow_download(place)
    }
}
