//! A CANopen device: the services of CiA 301 and CiA 305 around one dictionary.
//!
//! This file has the public interface. Each service adds its methods to [`Node`] in a file of its own,
//! and works on the current port.

mod blocks;
mod clock;
mod details;
mod dispatch;
mod domains;
mod emcy;
mod heartbeat;
mod led;
mod lss;
mod nmt;
mod parameters;
mod pdo;
mod port;
mod program;
mod saving;
mod sdo;
mod sync;

pub use clock::Instant;
pub use domains::Domains;
pub use led::{Leds, Pattern};

use crate::block::{Blocks, Prompt};
use crate::bytes;
use crate::dictionary::{self, Dictionary, Values};
use crate::pins::Pins;
use crate::tables::Blank;
use crate::tables::header::{self, signal};
use crate::typed::Entries;
use crate::{
    BitRate, BusState, DetailedFault, Event, FaultDetails, FaultId, Frame, Group, NmtState, NodeId,
    Port, StorageError,
};
use clock::{Clock, Timer};
use embedded_storage::nor_flash::NorFlash;
use port::{PortState, Ports, event};

/// The signals that the services act on.
const FOR_SERVICES: u8 = signal::PROCESS | signal::COMMUNICATION | signal::FAULT;

/// What a board knows about the node beyond its dictionary.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Config {
    /// For each port, the node-ID while none is stored. Without one, the dictionary's.
    pub node_ids: [Option<NodeId>; 2],
    /// The value of 1018h:04 while none is stored. Without one, its default.
    pub serial_number: Option<u32>,
}

/// A device with one or two CAN ports.
///
/// Frames and the time go in through [`receive`](Self::receive) and [`poll`](Self::poll). Frames come
/// out of [`transmit`](Self::transmit), which should follow each of those calls.
///
/// `F` keeps the stored settings; see [`NoFlash`](crate::NoFlash). `S` streams the domains.
#[repr(C)] // What is used most comes first, as in a port's state.
pub struct Node<D: Dictionary, F, S = ()> {
    clock: Clock,
    ports: Ports<D::Memory>,
    /// The application has not heard of the last reset node yet.
    reset_unreported: bool,
    /// The blocks have not been reset since then.
    blocks_stale: bool,
    /// A TPDO has started or stopped, so other entries may have to be watched for changes.
    tpdos_restarted: bool,
    /// The erasing is to start a period after the next poll, which is the first to know when the save has ended.
    has_just_saved: bool,
    config: Config,
    /// Runs while the spare bank of the flash needs erasing.
    erase_timer: Timer,
    flash: F,
    domains: S,
    od: D,
}

impl<D: Dictionary, F: NorFlash> Node<D, F> {
    /// Powers a node on: loads what is stored, and has the boot-up frame ready.
    pub fn new(od: D, flash: F, config: Config, now: Instant) -> Self {
        Self::with_domains(od, flash, (), config, now)
    }
}

impl<D: Dictionary, F: NorFlash, S: Domains> Node<D, F, S> {
    /// Does what [`Node::new`] does, with a place for the data of domains.
    pub fn with_domains(od: D, flash: F, domains: S, config: Config, now: Instant) -> Self {
        let mut node = Self::unstarted(od, flash, domains, config);
        node.power_on(now);
        node
    }

    /// A node that is not powered on yet. Call [`power_on`](Self::power_on) before anything else.
    ///
    /// A node that is put into a static first, and powered on there, never passes through the stack.
    /// Give it the generated `Dictionary::UNLOADED` for that.
    #[inline(always)]
    pub fn unstarted(od: D, flash: F, domains: S, config: Config) -> Self {
        let now = Instant::default();
        let mut node = Self {
            clock: Clock { now, due: now },
            ports: Ports::BLANK,
            reset_unreported: false,
            blocks_stale: false,
            tpdos_restarted: false,
            has_just_saved: false,
            config,
            erase_timer: Timer::STOPPED,
            flash,
            domains,
            od,
        };
        node.ports.allocate(node.od.tables());
        node
    }

    /// Starts as after a loss of power: only what is in flash remains.
    pub fn power_on(&mut self, now: Instant) {
        self.clock = Clock { now, due: now };
        self.od.take_signals(signal::BOOTLOADER);
        dictionary::load_default_versions(&mut self.od);
        self.each_port(Self::power_on_port);
        self.reset_node();
        self.resume_erasing();
    }

    /// The dictionary.
    pub fn od(&self) -> &D {
        &self.od
    }

    /// The dictionary, to change it. The next [`poll`](Self::poll) acts on the changes.
    pub fn od_mut(&mut self) -> &mut D {
        &mut self.od
    }

    /// The flash that the node was given.
    pub fn flash_mut(&mut self) -> &mut F {
        &mut self.flash
    }

    /// The domains that the node was given.
    pub fn domains_mut(&mut self) -> &mut S {
        &mut self.domains
    }

    /// The ports that the device has.
    #[inline(always)]
    pub fn ports(&self) -> &'static [Port] {
        &Port::ALL[..self.ports.count().into()]
    }

    /// Takes a frame from the bus. A store or a restore command is carried out before this returns.
    #[inline(always)]
    pub fn receive(&mut self, port: Port, frame: &Frame, now: Instant) {
        self.clock.now = now;
        if self.ports.select(port as u8) {
            self.dispatch(frame);
        }
    }

    /// Does what [`receive`](Self::receive) does, and lets the blocks [react](crate::block::Block::react) to the frame.
    #[inline(always)]
    pub fn receive_with_blocks<K: Blocks>(
        &mut self,
        port: Port,
        frame: &Frame,
        now: Instant,
        blocks: &mut K,
        pins: &mut dyn Pins,
    ) {
        if !K::REACT || !self.ports.select(port as u8) {
            return self.receive(port, frame, now);
        }
        // An earlier reset that the application has not heard of yet is none of this frame's doing.
        let earlier = self.port().events & event::RESET;
        self.port().events ^= earlier;
        self.receive(port, frame, now);
        let prompt = match self.port().events & event::RESET {
            0 => Prompt::Frame,
            _ => Prompt::CommunicationReset,
        };
        self.port().events |= earlier;
        self.prompt_blocks(blocks, pins, prompt);
    }

    /// Lets time pass, and acts on what the application has changed. After a save that has filled half of
    /// the flash, a call may erase one sector.
    #[inline(always)]
    pub fn poll(&mut self, now: Instant) {
        self.clock.now = now;
        if self.od.signals() & FOR_SERVICES != 0 {
            self.follow_signals();
        }
        if self.clock.is_due() {
            self.poll_timers();
        }
        if self.has_program() {
            self.poll_program();
        }
    }

    /// When [`poll`](Self::poll) is next needed, unless a frame comes or the dictionary changes first.
    pub fn next_deadline(&self) -> Instant {
        match self.od.signals() & FOR_SERVICES {
            0 => self.clock.due,
            _ => self.clock.now,
        }
    }

    /// Offers the waiting frames to `send`, in order. One that it refuses is offered again next time.
    #[inline(always)]
    pub fn transmit(&mut self, port: Port, send: impl FnMut(&Frame) -> bool) {
        if self.has_frames(port) {
            self.ports.select(port as u8);
            self.send_frames(send);
        }
    }

    /// Whether [`transmit`](Self::transmit) may have something to offer.
    #[inline(always)]
    pub fn has_frames(&self, port: Port) -> bool {
        matches!(self.ports.get(port), Some(state) if state.senders != 0)
    }

    /// Takes the next event. Events of one kind do not queue up: the latest stands for all.
    pub fn next_event(&mut self) -> Option<Event> {
        if core::mem::take(&mut self.reset_unreported) {
            return Some(Event::ResetApplication);
        }
        if self.has_program()
            && let Some(event) = self.program_event()
        {
            return Some(event);
        }
        for &port in self.ports() {
            self.ports.select(port as u8);
            let state = self.ports.current();
            let first = state.events & state.events.wrapping_neg();
            state.events ^= first;
            return Some(match first {
                0 => continue,
                event::RESET => Event::ResetCommunication(port),
                event::BIT_RATE => Event::BitRate(port, state.lss.bit_rate),
                event::STATE => Event::State(port, state.state),
                event::SYNC => Event::Sync(port),
                _ => state.time.event(port),
            });
        }
        let asked = self.od.offers(crate::tables::Services::ROLES)
            && self.od.take_signals(signal::BOOTLOADER) != 0;
        asked.then_some(Event::Bootloader)
    }

    /// Runs the function blocks for one millisecond, unless the [program is stopped](Self::is_program_stopped).
    pub fn run_blocks(&mut self, blocks: &mut impl Blocks, pins: &mut dyn Pins) {
        if self.is_program_stopped() {
            return;
        }
        self.prompt_on_bus_off(blocks, pins);
        let was_reset = core::mem::take(&mut self.blocks_stale);
        let changed = self.od.take_signals(signal::SETTING) != 0;
        self.with_context(pins, |context| {
            if was_reset {
                blocks.reset();
                blocks.configure(context);
            } else {
                blocks.follow_settings(changed, context);
            }
            blocks.tick(context);
        });
    }

    /// Says whether one of the application's faults is present. Reset node clears them all.
    pub fn set_fault(&mut self, fault: FaultId, present: bool) {
        self.od.put_fault(fault.0.into(), present);
        if self.od.signals() & signal::FAULT != 0 {
            self.follow_signals();
        }
    }

    /// Raises a fault with a code and data of the application's choice. They go into its EMCY and into 1003h.
    ///
    /// While the fault is present, a call with the same code does nothing, so it can be made in every cycle. One
    /// with another code ends the old error and raises the new one.
    pub fn raise_fault(&mut self, fault: DetailedFault, details: FaultDetails) {
        self.raise_with_details(fault, details);
    }

    /// Ends a fault that [`raise_fault`](Self::raise_fault) has raised, if it is present.
    pub fn clear_fault(&mut self, fault: DetailedFault) {
        self.set_fault(FaultId(fault.0), false);
    }

    /// Stores the present values of a group, as `save` in 1010h does. With two ports, it stores the
    /// communication objects of both. [`Group::FACTORY`] needs no unlocking here.
    ///
    /// When this returns `Ok`, the values are in flash. After an error, the old ones are still there.
    pub fn save(&mut self, group: Group) -> Result<(), StorageError> {
        self.store_for_application(group, true)
    }

    /// Drops the stored values of a group, as `load` in 1011h does, so that the next reset gives their
    /// defaults. The present values stay until then.
    pub fn restore(&mut self, group: Group) -> Result<(), StorageError> {
        self.store_for_application(group, false)
    }

    /// Tells the node the error state of a port's controller.
    pub fn set_bus_state(&mut self, port: Port, state: BusState) {
        if self.ports.select(port as u8) && self.port().bus != state {
            self.port().bus = state;
            self.set_error(emcy::Error::BUS_OFF, state == BusState::Off);
        }
    }

    /// An event for a TPDO, counted from 1: it is sent as if its data had changed.
    pub fn request_tpdo(&mut self, port: Port, number: u16) {
        if self.ports.select(port as u8) {
            self.trigger_tpdo(number);
        }
    }

    /// Does what [`request_tpdo`](Self::request_tpdo) does, for each TPDO of each port that maps an entry now.
    ///
    /// Name the entry as `entry!(0x2000)`, as a generated `Field`, or with its channel as in
    /// `(ai::Field::Fv, ai::Id::CH2)`. A TPDO of type 254 or 255 goes as soon as its inhibit time allows, and one
    /// of type 0 at the next SYNC. The other types keep to their SYNCs and remote requests.
    pub fn request_tpdos_with(&mut self, entries: impl Entries<D>) {
        // The application may just have mapped the entry itself.
        if self.od.signals() & signal::COMMUNICATION != 0 {
            self.follow_parameters();
        }
        self.trigger_tpdos_with(&|entry| entries.includes(entry));
    }

    /// Changes the NMT state of a configured port, as its master could.
    pub fn set_state(&mut self, port: Port, state: NmtState) {
        if self.ports.select(port as u8)
            && ![state, self.port().state].contains(&NmtState::Initialising)
        {
            self.follow_parameters();
            self.enter(state);
        }
    }

    /// The NMT state of a port.
    pub fn state(&self, port: Port) -> NmtState {
        self.ports
            .get(port)
            .map_or(NmtState::Initialising, |p| p.state)
    }

    /// The active node-ID of a port.
    pub fn node_id(&self, port: Port) -> NodeId {
        crate::access::node_id(&self.od, port)
    }

    /// The active bit rate of a port.
    pub fn bit_rate(&self, port: Port) -> BitRate {
        self.ports
            .get(port)
            .map_or(BitRate::DEFAULT, |p| p.lss.bit_rate)
    }

    /// Makes the node refuse the bit rates that a port's controller cannot make.
    pub fn limit_bit_rates(&mut self, port: Port, possible: impl Fn(BitRate) -> bool) {
        for rate in BitRate::all() {
            let bit = header::IMPOSSIBLE_RATES * 8 + port as usize * 16 + usize::from(rate.index());
            bytes::put_bit(self.od.image_mut(), bit, !possible(rate));
        }
    }

    /// What the indicators of CiA 303-3 show for a port.
    pub fn leds(&self, port: Port) -> Leds {
        self.ports
            .get(port)
            .map(PortState::leds)
            .unwrap_or_default()
    }

    /// The state of the current port.
    #[inline(always)]
    fn port(&mut self) -> &mut PortState<D::Memory> {
        self.ports.current()
    }

    /// Does something with each port as the current one.
    #[inline(always)]
    fn each_port(&mut self, action: impl Fn(&mut Self)) {
        let current = self.ports.number();
        for number in 0..self.ports.count() {
            self.ports.select(number);
            action(self);
        }
        self.ports.select(current);
    }

    /// The value of one of the current port's communication parameters; 0 if the dictionary lacks it.
    #[inline(never)]
    fn parameter(&self, index: u16, sub: u8) -> u32 {
        self.od.get(index, sub, self.ports.number())
    }

    /// The active node-ID of the current port.
    #[inline(never)]
    fn own_id(&self) -> u32 {
        self.od.node_id(self.ports.number()).into()
    }
}
