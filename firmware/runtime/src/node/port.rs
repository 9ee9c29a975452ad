//! The state of the CAN ports.

use super::pdo::{Pdo, Slot};
use super::{emcy, heartbeat, lss, sdo, sync};
use crate::tables::{Array, Blank, Memory, Tables};
use crate::{BusState, NmtState, Port};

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
    /// The SDO servers from 1201h on share the last bit, and have their turn after the TPDOs.
    pub const FURTHER_SDO: u8 = TPDO;
}

/// The events that the application has not taken yet.
pub mod event {
    pub const RESET: u8 = 1 << 0;
    pub const BIT_RATE: u8 = 1 << 1;
    pub const STATE: u8 = 1 << 2;
    pub const SYNC: u8 = 1 << 3;
    pub const TIME: u8 = 1 << 4;
}

/// The state of one port's services.
///
/// Fields are in this order, here and in each service, because a Cortex-M0+ reaches only the first 32
/// bytes, 32 half-words or 32 words of a struct in one instruction.
#[repr(C)]
pub struct PortState<M: Memory> {
    pub state: NmtState,
    pub bus: BusState,
    pub senders: u8,
    pub events: u8,
    pub lss: lss::Slave,
    pub sdo: sdo::Server,
    pub heartbeat: heartbeat::Producer,
    pub sync: sync::Sync,
    pub time: sync::Time,
    pub emcy: emcy::Producer,
    pub errors: M::Errors<emcy::ErrorState>,
    pub buffer: M::Buffer<u8>,
    pub consumers: M::Consumers<heartbeat::Consumer>,
    /// The RPDOs, then the TPDOs.
    pub pdos: M::Pdos<Pdo>,
    pub slots: M::Slots<Slot>,
    pub servers: M::Servers<sdo::Further<M>>,
}

impl<M: Memory> Blank for PortState<M> {
    const BLANK: Self = Self {
        state: NmtState::Initialising,
        bus: BusState::Active,
        senders: 0,
        events: 0,
        lss: Blank::BLANK,
        sdo: Blank::BLANK,
        heartbeat: Blank::BLANK,
        sync: Blank::BLANK,
        time: Blank::BLANK,
        emcy: Blank::BLANK,
        errors: Blank::BLANK,
        buffer: Blank::BLANK,
        consumers: Blank::BLANK,
        pdos: Blank::BLANK,
        slots: Blank::BLANK,
        servers: Blank::BLANK,
    };
}

impl<M: Memory> PortState<M> {
    /// Forgets everything.
    #[inline(always)]
    pub fn clear(&mut self, tables: &Tables) {
        *self = Self::BLANK;
        self.allocate(tables);
    }

    #[inline(always)]
    fn allocate(&mut self, tables: &Tables) {
        self.errors.allocate(tables.sizes.errors);
        self.buffer.allocate(tables.sizes.buffer);
        self.consumers.allocate(tables.sizes.consumers);
        self.pdos.allocate(tables.pdos.len() as u16);
        self.slots.allocate(tables.sizes.slots);
        self.servers.allocate(tables.sizes.servers);
        for server in self.servers.as_mut() {
            server.buffer.allocate(tables.sizes.buffer);
        }
    }
}

/// The ports, one of which is *current*: that on whose behalf the services are working.
///
/// With one port the choice is a constant, and the compiler reaches its state directly.
#[repr(C)]
pub struct Ports<M: Memory> {
    pub all: M::Ports<PortState<M>>,
    current: u8,
}

impl<M: Memory> Blank for Ports<M> {
    const BLANK: Self = Self {
        all: Blank::BLANK,
        current: 0,
    };
}

impl<M: Memory> Ports<M> {
    #[inline(always)]
    pub fn allocate(&mut self, tables: &Tables) {
        self.all.allocate(tables.profile.ports.into());
        for port in self.all.as_mut() {
            port.allocate(tables);
        }
    }

    #[inline(always)]
    pub fn count(&self) -> u8 {
        self.all.as_ref().len() as u8
    }

    /// Makes a port the current one, and tells whether the device has it.
    #[inline(always)]
    pub fn select(&mut self, number: u8) -> bool {
        if self.count() > 1 {
            self.current = number;
        }
        number < self.count()
    }

    /// The number of the current port.
    #[inline(always)]
    pub fn number(&self) -> u8 {
        if self.count() > 1 {
            self.current & 1
        } else {
            0
        }
    }

    #[inline(always)]
    pub fn current(&mut self) -> &mut PortState<M> {
        if self.count() == 1 {
            &mut self.all.as_mut()[0]
        } else {
            self.selected()
        }
    }

    #[inline(never)]
    fn selected(&mut self) -> &mut PortState<M> {
        let number = self.number();
        &mut self.all.as_mut()[usize::from(number)]
    }

    #[inline(always)]
    pub fn get(&self, port: Port) -> Option<&PortState<M>> {
        self.all.as_ref().get(port as usize)
    }
}
