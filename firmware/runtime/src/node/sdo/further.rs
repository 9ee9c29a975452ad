//! The SDO servers from 1201h on. Each has a transfer and a buffer of its own.
//!
//! There is only one implementation of a server, and it works on the state of the port's default
//! server. A further server changes places with that one for as long as it is being served.

use super::{Phase, Server};
use crate::dictionary::{Dictionary, Values};
use crate::frame::cob_id;
use crate::node::port::{PortState, sender};
use crate::node::{Domains, Node};
use crate::tables::sdo::{FIRST_FURTHER, sub};
use crate::tables::{Blank, Memory};
use crate::{Abort, Address, Frame};
use core::mem::{swap, take};
use embedded_storage::nor_flash::NorFlash;

/// A server beyond the default one.
pub struct Further<M: Memory> {
    /// The key of requests; `cob_id::NONE` unless both COB-IDs are valid.
    request_key: u32,
    reply_key: u32,
    /// Its reply waits for the driver.
    replies: bool,
    /// Its transfer ends before it is next served. That cannot be done at once, as it may be serving
    /// the very write that switches it off.
    restarts: bool,
    server: Server,
    pub buffer: M::Buffer<u8>,
}

impl<M: Memory> Blank for Further<M> {
    const BLANK: Self = Self {
        request_key: cob_id::NONE,
        reply_key: cob_id::NONE,
        replies: false,
        restarts: false,
        server: Blank::BLANK,
        buffer: Blank::BLANK,
    };
}

impl<M: Memory> PortState<M> {
    /// The first further server whose reply waits for the driver.
    #[inline(always)]
    pub fn replying_server(&self) -> Option<usize> {
        (self.servers.as_ref().iter()).position(|further| further.replies)
    }

    /// The port has entered an NMT state without SDO.
    #[inline(always)]
    pub fn end_further_transfers(&mut self) {
        for further in self.servers.as_mut() {
            (further.replies, further.restarts) = (false, true);
        }
    }

    /// Refuses to stream into a domain while another server of this port does, which would mix their data.
    #[inline(always)]
    pub(super) fn claim_domain(&self) -> Result<(), Abort> {
        let mut others = self.servers.as_ref().iter();
        match others.any(|other| !other.restarts && other.server.is_downloading(self.sdo.head)) {
            true => Err(Abort::DEVICE_STATE),
            false => Ok(()),
        }
    }

    /// Whether any server of this port is in the middle of a download to an entry.
    pub fn is_downloading(&self, address: Address) -> bool {
        let head = u32::from(address.index) << 8 | u32::from(address.sub) << 24;
        let mut others = self.servers.as_ref().iter();
        self.sdo.is_downloading(head)
            || others.any(|other| !other.restarts && other.server.is_downloading(head))
    }

    /// Lets a further server and the default one change places.
    fn exchange_server(&mut self, n: usize) {
        let further = &mut self.servers.as_mut()[n];
        swap(&mut self.sdo, &mut further.server);
        swap(&mut self.buffer, &mut further.buffer);
        let replies = self.senders & sender::SDO != 0;
        self.senders &= !sender::SDO;
        if core::mem::replace(&mut further.replies, replies) {
            self.senders |= sender::SDO;
        }
    }
}

impl<D: Dictionary, F: NorFlash, S: Domains> Node<D, F, S> {
    /// Does something with a further server in the place of the default one.
    fn with_server(&mut self, n: usize, action: impl FnOnce(&mut Self)) {
        let port = self.port();
        let further = &mut port.servers.as_mut()[n];
        if take(&mut further.restarts) {
            further.server.end_transfer();
        }
        port.exchange_server(n);
        action(self);
        let port = self.port();
        port.exchange_server(n);
        if port.servers.as_ref()[n].replies {
            port.senders |= sender::FURTHER_SDO;
        }
    }

    /// Follows the COB-IDs of the record at an index.
    pub(in crate::node) fn configure_server(&mut self, index: u16) {
        let before = |limit| (self.od.tables().indices).partition_point(|index| *index < limit);
        let n = before(index) - before(FIRST_FURTHER);
        let [request, reply] =
            [sub::REQUEST, sub::REPLY].map(|sub| self.od.get(index, sub, self.ports.number()));
        let Some(further) = self.port().servers.as_mut().get_mut(n) else {
            return;
        };
        if cob_id::is_valid(request) && cob_id::is_valid(reply) {
            (further.request_key, further.reply_key) = (cob_id::key(request), cob_id::key(reply));
        } else {
            // The key of replies stays, for the confirmation of this write.
            (further.request_key, further.restarts) = (cob_id::NONE, true);
        }
    }

    /// Whether the frame is a request to a further server.
    pub(in crate::node) fn receive_further_sdo(&mut self, frame: &Frame) -> bool {
        let mut servers = self.port().servers.as_ref().iter();
        let found = servers.position(|further| further.request_key == frame.key);
        if let Some(n) = found {
            self.with_server(n, |node| node.receive_sdo(frame));
        }
        found.is_some()
    }

    pub(in crate::node) fn poll_further_servers(&mut self) {
        for n in 0..self.port().servers.as_ref().len() {
            if self.port().servers.as_ref()[n].server.phase != Phase::Idle {
                self.with_server(n, Self::poll_sdo);
            }
        }
    }

    /// Fills in the first reply that waits, and tells whether there is one.
    pub(in crate::node) fn next_further_reply(&mut self, frame: &mut Frame) -> bool {
        let port = self.port();
        let found = port.replying_server().map(|n| &port.servers.as_ref()[n]);
        if let Some(further) = found {
            *frame = Frame::with_data(further.reply_key, 8, further.server.reply);
        }
        found.is_some()
    }

    /// The driver has taken the frame that [`Self::next_further_reply`] gave.
    pub(in crate::node) fn further_reply_sent(&mut self) {
        if let Some(n) = self.port().replying_server() {
            self.with_server(n, Self::sdo_sent);
        }
    }
}
