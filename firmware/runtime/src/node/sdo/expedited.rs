//! The short way for the commonest requests: expedited transfers of the application's numbers.

use super::{address, expedited_flags, message, reply, request};
use crate::dictionary::Slot;
use crate::node::link::{Link, PortState, id, sender};
use crate::tables::{Class, Memory, Tables};
use crate::{Dictionary, Frame, bytes};

impl<D: Dictionary> Link<'_, D> {
    /// Tells whether it has served the request. If not, nothing has changed.
    #[inline(always)]
    pub fn serve_expedited(&mut self, frame: &Frame) -> bool {
        let (command, address) = (frame.bytes[0], address(frame));
        if frame.length != 8
            || self.port.sdo.transfer.is_some()
            || Tables::COMMUNICATION.contains(&address.index)
        {
            return false;
        }
        let Ok(place) = self.od.tables().search(address, self.number) else {
            return false;
        };
        let special = Class::HIDDEN | Class::BYTES | Class::ROLE | Class::CONSTANT;
        let allows = |access| place.class.flags & (access | special) == access && place.size() <= 4;
        let answer = if command == request::UPLOAD && allows(Class::READABLE) {
            let value = bytes::load(&self.od.image()[place.range()]);
            message(
                reply::UPLOAD | expedited_flags(place.size()),
                address,
                value as u32,
            )
        } else if allows(Class::WRITABLE)
            && command == request::DOWNLOAD | expedited_flags(place.size())
        {
            let slot = Slot::new(self.od.tables(), place, 32, place.size() as u8 * 8);
            if !self.edit().write_plain(&slot, frame.word()) {
                return false;
            }
            message(reply::DOWNLOAD, address, 0)
        } else {
            return false;
        };
        self.port.sdo.reply = Some(answer);
        self.port.senders |= sender::SDO;
        true
    }
}

impl<M: Memory> PortState<M> {
    /// Offers a reply if that is all there is to send, and tells whether it was.
    #[inline(always)]
    pub fn transmit_lone_reply(&mut self, send: impl FnOnce(&Frame) -> bool) -> bool {
        let alone = self.senders == sender::SDO && self.sdo.transfer.is_none() && self.may_send();
        let Some(reply) = self.sdo.reply.filter(|_| alone) else {
            return false;
        };
        let key = self.sdo_request - (id::SDO_REQUEST - id::SDO_REPLY);
        if send(&Frame::with_word(key, 8, reply)) {
            (self.sdo.reply, self.senders) = (None, 0);
        }
        true
    }
}
