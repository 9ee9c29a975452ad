//! Handing frames, time and changes to the services, and collecting their frames.

use super::clock::Clock;
use super::port::sender;
use super::{Domains, Node};
use crate::bytes::Data;
use crate::dictionary::{Dictionary, Values};
use crate::tables::Services;
use crate::tables::header::signal;
use crate::{BusState, Frame, NmtCommand, NmtState};
use embedded_storage::nor_flash::NorFlash;

/// The identifiers of CiA 301's predefined connection set, and of CiA 305. Most have the node-ID added.
pub mod id {
    pub const NMT: u32 = 0x000;
    pub const SYNC: u32 = 0x080;
    pub const EMCY: u32 = 0x080;
    pub const SDO_REPLY: u32 = 0x580;
    pub const SDO_REQUEST: u32 = 0x600;
    pub const HEARTBEAT: u32 = 0x700;
    pub const LSS_REPLY: u32 = 0x7E4;
    pub const LSS_REQUEST: u32 = 0x7E5;
}

impl<D: Dictionary, F: NorFlash, S: Domains> Node<D, F, S> {
    /// Gives a frame to its service, if the NMT state allows that service (CiA 301).
    #[inline(never)]
    pub(super) fn dispatch(&mut self, frame: &Frame) {
        // What the application wrote before the frame came takes effect before it.
        if self.od.signals() & signal::COMMUNICATION != 0 {
            self.follow_parameters();
        }
        if frame.key == id::NMT {
            self.receive_nmt(frame);
        } else if frame.key == self.port().sdo.request_key {
            self.receive_sdo(frame);
        } else if !(self.od.offers(Services::RPDO) && self.receive_rpdo(frame)) {
            self.dispatch_rare(frame);
        }
    }

    #[inline(never)]
    fn dispatch_rare(&mut self, frame: &Frame) {
        let (key, state) = (frame.key, self.port().state);
        if key == id::LSS_REQUEST {
            if self.od.offers(Services::LSS) {
                self.receive_lss(frame);
            }
        } else if state == NmtState::Initialising {
            // An unconfigured node serves only LSS.
        } else if key == (id::HEARTBEAT + self.own_id()) | Frame::REMOTE {
            if self.od.offers(Services::GUARDING) {
                self.receive_guard_request();
            }
        } else if key >> 7 == id::HEARTBEAT >> 7 {
            if self.od.offers(Services::CONSUMERS) {
                self.receive_heartbeat(frame);
            }
        } else if state == NmtState::Stopped {
            // The other services are silent.
        } else if self.od.offers(Services::SERVERS) && self.receive_further_sdo(frame) {
            // It was served.
        } else if self.od.offers(Services::SYNC) && key == self.port().sync.key {
            self.receive_sync(frame);
        } else if self.od.offers(Services::TIME) && key == self.port().time.key {
            self.receive_time(frame);
        } else if self.od.offers(Services::TPDO) && frame.is_remote() {
            self.receive_tpdo_request(frame);
        }
    }

    /// Acts on what has changed in the dictionary.
    #[inline(never)]
    pub(super) fn follow_signals(&mut self) {
        if self.od.signals() & signal::COMMUNICATION != 0 {
            self.follow_parameters();
        }
        if self.od.take_signals(signal::FAULT) != 0 {
            self.follow_faults();
        }
        if self.od.take_signals(signal::PROCESS) != 0 && self.od.offers(Services::TPDO) {
            self.detect_changes();
        }
    }

    /// Lets every service look at its timers. Those that still run make the clock due again.
    #[inline(never)]
    pub(super) fn poll_timers(&mut self) {
        self.clock.due = self.clock.now.plus_micros(Clock::LONGEST);
        self.each_port(Self::poll_port);
        self.poll_erasing();
    }

    fn poll_port(&mut self) {
        self.poll_sdo();
        if self.od.offers(Services::SERVERS) {
            self.poll_further_servers();
        }
        self.poll_heartbeat();
        self.poll_emcy();
        if self.od.offers(Services::CONSUMERS) {
            self.poll_consumers();
        }
        if self.od.offers(Services::GUARDING) {
            self.poll_life_guard();
        }
        if self.od.offers(Services::SYNC) {
            self.poll_sync();
        }
        self.poll_pdos();
        if self.od.offers(Services::LSS) {
            self.poll_lss();
        }
    }

    /// Offers the current port's frames to `send`, the most urgent first, until it refuses one.
    #[inline(always)]
    pub(super) fn send_frames(&mut self, mut send: impl FnMut(&Frame) -> bool) {
        loop {
            let port = self.ports.current();
            if port.senders == 0 || port.bus == BusState::Off || port.lss.is_switching() {
                return;
            }
            let first = port.senders & port.senders.wrapping_neg();
            let key = port
                .sdo
                .request_key
                .wrapping_sub(id::SDO_REQUEST - id::SDO_REPLY);
            let mut frame = Frame::with_data(key, 8, port.sdo.reply);
            if first != sender::SDO && !self.next_frame(first, &mut frame) {
                continue;
            }
            if !send(&frame) {
                return;
            }
            match first {
                sender::SDO => self.sdo_sent(),
                _ => self.frame_sent(first),
            }
        }
    }

    /// Fills in the frame of a [`sender`] other than the SDO server, and tells whether it has one.
    #[inline(never)]
    fn next_frame(&mut self, first: u8, frame: &mut Frame) -> bool {
        let own_id = self.own_id();
        let port = self.ports.current();
        let short = |key, length, word| Frame::with_data(key, length, Data::new(word, 0));
        if first & (sender::EMCY | sender::TPDO) == 0 {
            *frame = match first {
                sender::LSS => Frame::with_data(id::LSS_REPLY, 8, port.lss.reply),
                sender::BOOT_UP => short(id::HEARTBEAT + own_id, 1, 0),
                sender::START_ALL => short(id::NMT, 2, NmtCommand::Start as u32),
                sender::SYNC => short(
                    port.sync.key,
                    (port.sync.counter != 0).into(),
                    port.sync.counter.into(),
                ),
                _ => short(
                    id::HEARTBEAT + own_id,
                    1,
                    port.heartbeat.byte(port.state).into(),
                ),
            };
            return true;
        }
        let ready = match first {
            sender::EMCY => self.next_emcy(frame),
            _ => {
                self.od.offers(Services::TPDO) && self.next_tpdo(frame)
                    || self.od.offers(Services::SERVERS) && self.next_further_reply(frame)
            }
        };
        if !ready {
            self.port().senders &= !first;
        }
        ready
    }

    /// The driver has taken the frame that [`Self::next_frame`] gave.
    #[inline(never)]
    fn frame_sent(&mut self, sender: u8) {
        // These two may have more frames, and stay senders until they find that they have none.
        if sender & (sender::EMCY | sender::TPDO) == 0 {
            self.port().senders &= !sender;
        }
        if sender == sender::EMCY {
            self.emcy_sent();
        } else if sender == sender::HEARTBEAT {
            self.port().heartbeat.sent();
        } else if sender == sender::TPDO {
            let was_tpdo = self.od.offers(Services::TPDO) && self.tpdo_sent();
            if !was_tpdo && self.od.offers(Services::SERVERS) {
                self.further_reply_sent();
            }
        }
    }
}
