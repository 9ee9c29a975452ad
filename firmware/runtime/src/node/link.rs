//! One CAN port: its state, and the dispatch of frames to and from its services.

use super::clock::Clock;
use super::pdo::{Rpdo, Tpdo};
use super::{Config, Domains, emcy, heartbeat, lss, sdo, sync};
use crate::dictionary::{self, Dictionary, Editor, Slot, View};
use crate::frame::cob_id;
use crate::storage::Flash;
use crate::tables::{Array, Memory, Services, Sizes, Tables};
use crate::{BusState, Frame, NmtCommand, NmtState};

/// The identifiers of the predefined connection set. Most have the node-ID added.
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

/// The services that may have a frame to send, the most urgent first.
///
/// There is no transmit queue. Each service keeps its frame until the driver has taken it.
pub mod sender {
    pub const LSS: u8 = 1 << 0;
    pub const BOOT_UP: u8 = 1 << 1;
    pub const START_ALL: u8 = 1 << 2;
    pub const SYNC: u8 = 1 << 3;
    pub const EMCY: u8 = 1 << 4;
    pub const HEARTBEAT: u8 = 1 << 5;
    pub const SDO: u8 = 1 << 6;
    pub const TPDO: u8 = 1 << 7;
}

/// The events that the application has not taken yet.
pub mod event {
    pub const RESET: u8 = 1 << 0;
    pub const BIT_RATE: u8 = 1 << 1;
    pub const STATE: u8 = 1 << 2;
    pub const SYNC: u8 = 1 << 3;
    pub const TIME: u8 = 1 << 4;
    pub const BOOTLOADER: u8 = 1 << 5;
}

/// The state of one port's services.
///
/// The fields keep this order: a Cortex-M0+ reaches only the first bytes of a struct in one instruction.
#[repr(C)]
pub struct PortState<M: Memory> {
    pub state: NmtState,
    pub bus: BusState,
    pub senders: u8,
    pub events: u8,
    pub lss: lss::Slave,
    /// The identifier of SDO requests; `cob_id::NONE` in the states without SDO.
    pub sdo_request: u32,
    pub heartbeat: heartbeat::Producer,
    pub sync: sync::Sync,
    pub sdo: sdo::Server,
    pub emcy: emcy::Producer,
    pub time: sync::Time,
    pub errors: M::Errors<emcy::ErrorState>,
    pub consumers: M::Consumers<heartbeat::Consumer>,
    pub rpdos: M::Rpdos<Rpdo>,
    pub tpdos: M::Tpdos<Tpdo>,
    pub buffer: M::Buffer<u8>,
    pub slots: M::Slots<Slot>,
}

impl<M: Memory> PortState<M> {
    pub fn new(tables: &Tables) -> Self {
        let sizes = Sizes::of(tables.objects, tables.runs, tables.classes);
        Self {
            state: NmtState::Initialising,
            bus: BusState::Active,
            senders: 0,
            events: 0,
            sdo_request: cob_id::NONE,
            sdo: Default::default(),
            buffer: Array::filled(sizes.buffer, Default::default),
            heartbeat: Default::default(),
            consumers: Array::filled(sizes.consumers, Default::default),
            emcy: Default::default(),
            errors: Array::filled(sizes.errors(tables.errors.len()), Default::default),
            sync: Default::default(),
            time: Default::default(),
            lss: Default::default(),
            rpdos: Array::filled(sizes.rpdos, Default::default),
            tpdos: Array::filled(sizes.tpdos, Default::default),
            slots: Array::filled(sizes.slots, Default::default),
        }
    }

    #[inline]
    pub fn may_send(&self) -> bool {
        self.bus != BusState::Off && !self.lss.is_switching()
    }
}

/// What the ports have in common.
pub struct Shared {
    pub clock: Clock,
    pub config: Config,
    /// A port has received reset node, which concerns both.
    pub reset_requested: bool,
}

/// All that the services of one port work on. Each service adds its methods in its own file.
pub struct Link<'a, D: Dictionary> {
    pub od: &'a mut D,
    pub number: u8,
    pub port: &'a mut PortState<D::Memory>,
    pub shared: &'a mut Shared,
    pub flash: &'a mut dyn Flash,
    pub domains: &'a mut dyn Domains,
}

impl<D: Dictionary> Link<'_, D> {
    #[inline]
    pub fn view(&self) -> View<'_> {
        dictionary::view(self.od, self.number)
    }

    #[inline]
    pub fn edit(&mut self) -> Editor<'_> {
        dictionary::edit(self.od, self.number)
    }

    /// The value of a communication parameter; 0 if the dictionary lacks it.
    pub fn parameter(&self, index: u16, sub: u8) -> u32 {
        self.view().get(index, sub).unwrap_or(0)
    }

    /// Whether the device has a service. In generated code this is a constant.
    #[inline(always)]
    pub fn offers(&self, service: u16) -> bool {
        let listed = || self.od.tables().profile.services & service != 0;
        D::SERVICES.has(service) && (D::SERVICES != Services::ALL || listed())
    }

    /// An identifier of the predefined connection set.
    #[inline]
    pub fn own_id(&self, base: u32) -> u32 {
        base + u32::from(self.view().node_id())
    }

    /// Takes a frame by a short way if there is one for it, and tells whether it has.
    #[inline(always)]
    pub fn receive_common(&mut self, frame: &Frame) -> bool {
        if frame.key == self.port.sdo_request {
            self.serve_expedited(frame)
        } else {
            self.offers(Services::RPDO) && self.receive_plain_rpdo(frame)
        }
    }

    /// Takes a frame that [`Self::receive_common`] has left.
    pub fn receive_other(&mut self, frame: &Frame) {
        if frame.key == self.port.sdo_request {
            self.receive_sdo(frame);
        } else if self.offers(Services::RPDO) && self.receive_rpdo(frame) {
            // It was for an RPDO.
        } else if frame.key == id::LSS_REQUEST {
            if self.offers(Services::LSS) {
                self.receive_lss(frame);
            }
        } else if self.port.state == NmtState::Initialising {
            // An unconfigured node serves only LSS.
        } else if frame.key == id::NMT {
            self.receive_nmt(frame);
        } else if frame.key == self.own_id(id::HEARTBEAT) | Frame::REMOTE {
            if self.offers(Services::GUARDING) {
                self.receive_guard_request();
            }
        } else if frame.key & !0x7F == id::HEARTBEAT {
            if self.offers(Services::CONSUMERS) {
                self.receive_heartbeat(frame);
            }
        } else if self.port.state == NmtState::Stopped {
            // The other services are silent.
        } else if self.offers(Services::SYNC) && frame.key == self.port.sync.key {
            self.receive_sync(frame);
        } else if self.offers(Services::TIME) && frame.key == self.port.time.key {
            self.receive_time(frame);
        } else if self.offers(Services::TPDO) && frame.is_remote() {
            self.receive_tpdo_request(frame);
        }
    }

    /// Lets every service look at its timers.
    pub fn poll_timers(&mut self) {
        self.poll_sdo();
        self.poll_heartbeat();
        self.poll_emcy();
        if self.offers(Services::CONSUMERS) {
            self.poll_consumers();
        }
        if self.offers(Services::GUARDING) {
            self.poll_life_guard();
        }
        if self.offers(Services::SYNC) {
            self.poll_sync();
        }
        if self.offers(Services::RPDO) {
            self.poll_rpdos();
        }
        if self.offers(Services::TPDO) {
            self.poll_tpdos();
        }
        if self.offers(Services::LSS) {
            self.poll_lss();
        }
    }

    /// Offers frames to `send` until it refuses one or none is left.
    pub fn transmit(&mut self, send: &mut dyn FnMut(&Frame) -> bool) {
        while self.port.senders != 0 && self.port.may_send() {
            let first = self.port.senders & self.port.senders.wrapping_neg();
            if !self.transmit_service(first, send) {
                return;
            }
            self.port.senders &= !first;
        }
    }

    /// Whether the service has nothing left to send.
    fn transmit_service(&mut self, service: u8, send: &mut dyn FnMut(&Frame) -> bool) -> bool {
        match service {
            sender::LSS => send(&Frame::with_word(id::LSS_REPLY, 8, self.port.lss.reply)),
            sender::BOOT_UP => send(&Frame::with_word(self.own_id(id::HEARTBEAT), 1, 0)),
            sender::START_ALL => send(&Frame::with_word(id::NMT, 2, NmtCommand::Start as u64)),
            sender::SYNC => send(&self.port.sync.frame()),
            sender::EMCY => self.transmit_emcy(send),
            sender::HEARTBEAT => self.transmit_heartbeat(send),
            sender::SDO => self.transmit_sdo(send),
            _ => !self.offers(Services::TPDO) || self.transmit_tpdos(send),
        }
    }
}
