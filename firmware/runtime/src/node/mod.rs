//! A CANopen device: the services of CiA 301 and CiA 305 around one dictionary.

mod clock;
mod domains;
mod emcy;
mod heartbeat;
mod led;
mod link;
mod lss;
mod nmt;
mod parameters;
mod pdo;
mod sdo;
mod sync;

pub use clock::Instant;
pub use domains::Domains;
pub use led::{Leds, Pattern};

use crate::block::{Blocks, Context};
use crate::dictionary::{self, Dictionary};
use crate::pins::Pins;
use crate::tables::header::{self, signal};
use crate::tables::{Array, Memory, Services};
use crate::{BitRate, BusState, Event, FaultId, Frame, NmtState, NodeId, Port};
use clock::Clock;
use embedded_storage::nor_flash::NorFlash;
use link::{Link, PortState, Shared, event};

/// The signals that the services act on.
const FOR_SERVICES: u8 = signal::PROCESS | signal::COMMUNICATION | signal::FAULT;

/// What a board knows about the node beyond its dictionary.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Config {
    /// For each port, the node-ID while none is stored. Without one, the dictionary's.
    pub node_ids: [Option<NodeId>; 2],
    /// The value of 1018h:04. Without one, its default.
    pub serial_number: Option<u32>,
}

type Ports<D> = <<D as Dictionary>::Memory as Memory>::Ports<PortState<<D as Dictionary>::Memory>>;

/// A device with one or two CAN ports.
///
/// Frames and the time go in through [`receive`](Self::receive) and [`poll`](Self::poll). Frames come
/// out of [`transmit`](Self::transmit), which should follow each of those calls.
///
/// `F` keeps the stored settings; see [`NoFlash`](crate::NoFlash). `S` streams the domains.
#[repr(C)] // The small fields come first, as in a port's state.
pub struct Node<D: Dictionary, F, S = ()> {
    /// The application has not heard of the last reset node yet.
    reset_unreported: bool,
    /// The blocks have not been reset since then.
    blocks_stale: bool,
    shared: Shared,
    flash: F,
    domains: S,
    ports: Ports<D>,
    od: D,
}

impl<D: Dictionary, F: NorFlash> Node<D, F> {
    /// Powers a node on: loads what is stored, and has the boot-up frame ready.
    pub fn new(od: D, flash: F, config: Config, now: Instant) -> Self {
        Self::with_domains(od, flash, (), config, now)
    }
}

impl<D: Dictionary, F: NorFlash, S: Domains> Node<D, F, S> {
    /// Like [`Node::new`], with a place for the data of domains.
    pub fn with_domains(od: D, flash: F, domains: S, config: Config, now: Instant) -> Self {
        let mut node = Self::unstarted(od, flash, domains, config);
        node.power_on(now);
        node
    }

    /// A node that does nothing until [`power_on`](Self::power_on) is called.
    #[inline(always)]
    pub fn unstarted(od: D, flash: F, domains: S, config: Config) -> Self {
        let (tables, now) = (od.tables(), Instant::default());
        Self {
            ports: Array::filled(tables.profile.ports.into(), || PortState::new(tables)),
            od,
            shared: Shared {
                clock: Clock { now, due: now },
                config,
                reset_requested: false,
            },
            flash,
            domains,
            reset_unreported: false,
            blocks_stale: false,
        }
    }

    /// Starts again as after a loss of power: only what is in flash remains.
    pub fn power_on(&mut self, now: Instant) {
        self.shared.clock = Clock { now, due: now };
        self.each_link(|link| link.power_on());
        self.reset_node();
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
    pub fn ports(&self) -> &'static [Port] {
        &Port::ALL[..self.ports.as_ref().len()]
    }

    /// Takes a frame from the bus. A store or a restore command is carried out before this returns.
    #[inline]
    pub fn receive(&mut self, port: Port, frame: &Frame, now: Instant) {
        self.shared.clock.now = now;
        if self
            .link(port)
            .is_some_and(|mut link| !link.receive_common(frame))
        {
            self.receive_other(port, frame);
        }
    }

    /// Lets time pass, and acts on what the application has changed.
    #[inline]
    pub fn poll(&mut self, now: Instant) {
        self.shared.clock.now = now;
        if self.signals() != 0 {
            self.follow_signals();
        }
        if self.shared.clock.is_due() {
            self.poll_timers();
        }
    }

    /// When [`poll`](Self::poll) is next needed, unless a frame comes or the dictionary changes first.
    pub fn next_deadline(&self) -> Instant {
        match self.signals() {
            0 => self.shared.clock.due,
            _ => self.shared.clock.now,
        }
    }

    /// Offers the waiting frames to `send`, in order. One that it refuses is offered again next time.
    #[inline]
    pub fn transmit(&mut self, port: Port, mut send: impl FnMut(&Frame) -> bool) {
        if let Some(state) = self.ports.as_mut().get_mut(port as usize)
            && state.senders != 0
            && !state.transmit_lone_reply(&mut send)
        {
            self.transmit_all(port, &mut send);
        }
    }

    /// Whether [`transmit`](Self::transmit) may have something to offer.
    #[inline]
    pub fn has_frames(&self, port: Port) -> bool {
        self.port(port).is_some_and(|state| state.senders != 0)
    }

    /// Takes the next event. Events of one kind do not queue up: the latest stands for all.
    pub fn next_event(&mut self) -> Option<Event> {
        if core::mem::take(&mut self.reset_unreported) {
            return Some(Event::ResetApplication);
        }
        let mut ports = self.ports.as_mut().iter_mut().zip(Port::ALL);
        let (state, port) = ports.find(|(state, _)| state.events != 0)?;
        let first = state.events & state.events.wrapping_neg();
        state.events ^= first;
        Some(match first {
            event::RESET => Event::ResetCommunication(port),
            event::BIT_RATE => Event::BitRate(port, state.lss.bit_rate),
            event::STATE => Event::State(port, state.state),
            event::SYNC => Event::Sync(port),
            event::TIME => Event::Time {
                port,
                days: state.time.days,
                millis: state.time.millis,
            },
            _ => Event::Bootloader,
        })
    }

    /// Runs the function blocks for one millisecond.
    pub fn run_blocks(&mut self, blocks: &mut impl Blocks, pins: &mut dyn Pins) {
        if core::mem::take(&mut self.blocks_stale) {
            blocks.reset();
        }
        let ports = self.ports.as_ref();
        let is_late = |entry| ports.iter().any(|port| port.late_rpdo_maps(entry));
        let any_late = ports.iter().any(|port| port.emcy.late_rpdos != 0);
        let mut context = Context {
            od: dictionary::edit(&mut self.od, 0),
            pins,
            communication_lost: ports.iter().any(|port| port.emcy.lost_links != 0),
            is_late: any_late.then_some(&is_late),
            found: None,
        };
        if context.od.take_signals(signal::SETTING) != 0 {
            context.configure(blocks);
        }
        blocks.tick(&mut context);
    }

    /// Says whether one of the application's faults is present. Reset node clears them all.
    pub fn set_fault(&mut self, fault: FaultId, present: bool) {
        dictionary::edit(&mut self.od, 0).put_fault(fault.0.into(), present);
        if self.signals() & signal::FAULT != 0 {
            self.follow_signals();
        }
    }

    /// Tells the node the error state of a port's controller.
    pub fn set_bus_state(&mut self, port: Port, state: BusState) {
        if let Some(mut link) = self.link(port).filter(|link| link.port.bus != state) {
            link.port.bus = state;
            link.set_error(emcy::Error::BusOff, state == BusState::Off);
        }
    }

    /// An event for a TPDO, counted from 1: it is sent as if its data had changed.
    pub fn request_tpdo(&mut self, port: Port, number: u16) {
        if let Some(mut link) = self.link(port) {
            link.request_tpdo(number);
        }
    }

    /// Changes the NMT state of a configured port, as its master could.
    pub fn set_state(&mut self, port: Port, state: NmtState) {
        if let Some(mut link) = self.link(port)
            && ![state, link.port.state].contains(&NmtState::Initialising)
        {
            link.enter(state);
        }
    }

    /// The NMT state of a port.
    pub fn state(&self, port: Port) -> NmtState {
        self.port(port).map_or(NmtState::Initialising, |p| p.state)
    }

    /// The active node-ID of a port.
    pub fn node_id(&self, port: Port) -> NodeId {
        crate::access::node_id(&self.od, port)
    }

    /// The active bit rate of a port.
    pub fn bit_rate(&self, port: Port) -> BitRate {
        self.port(port).map_or(BitRate::DEFAULT, |p| p.lss.bit_rate)
    }

    /// Tells LSS to refuse the bit rates that the controller cannot make.
    pub fn limit_bit_rates(&mut self, port: Port, possible: impl Fn(BitRate) -> bool) {
        if let Some(link) = self.link(port) {
            let impossible = BitRate::all().filter(|&rate| !possible(rate));
            link.port.lss.impossible_rates = impossible.map(|rate| 1 << rate.index()).sum();
        }
    }

    /// What the indicators of CiA 303-3 show for a port.
    pub fn leds(&self, port: Port) -> Leds {
        self.port(port).map(PortState::leds).unwrap_or_default()
    }

    #[inline]
    fn signals(&self) -> u8 {
        self.od.image()[header::SIGNALS] & FOR_SERVICES
    }

    #[inline]
    fn port(&self, port: Port) -> Option<&PortState<D::Memory>> {
        self.ports.as_ref().get(port as usize)
    }

    #[inline]
    fn link(&mut self, port: Port) -> Option<Link<'_, D>> {
        Some(Link {
            port: self.ports.as_mut().get_mut(port as usize)?,
            od: &mut self.od,
            number: port as u8,
            shared: &mut self.shared,
            flash: &mut self.flash,
            domains: &mut self.domains,
        })
    }

    #[inline]
    fn each_link(&mut self, mut visit: impl FnMut(&mut Link<'_, D>)) {
        for port in Port::ALL {
            if let Some(mut link) = self.link(port) {
                visit(&mut link);
            }
        }
    }

    // These are not inlined, so that the common paths need not put a link on the stack.
    #[inline(never)]
    fn receive_other(&mut self, port: Port, frame: &Frame) {
        if let Some(mut link) = self.link(port) {
            link.receive_other(frame);
        }
        if self.shared.reset_requested {
            self.reset_node();
        }
    }

    #[inline(never)]
    fn transmit_all(&mut self, port: Port, send: &mut dyn FnMut(&Frame) -> bool) {
        if let Some(mut link) = self.link(port) {
            link.transmit(send);
        }
    }

    #[inline(never)]
    fn follow_signals(&mut self) {
        let signals = dictionary::edit(&mut self.od, 0).take_signals(FOR_SERVICES);
        self.each_link(|link| {
            if signals & signal::COMMUNICATION != 0 {
                link.configure_all();
            }
            if signals & signal::FAULT != 0 {
                link.follow_faults();
            }
            if link.offers(Services::TPDO) {
                link.detect_changes();
            }
        });
    }

    #[inline(never)]
    fn poll_timers(&mut self) {
        let clock = &mut self.shared.clock;
        clock.due = clock.now.plus_micros(Clock::LONGEST);
        self.each_link(|link| link.poll_timers());
    }

    #[cold]
    fn reset_node(&mut self) {
        self.shared.reset_requested = false;
        self.reset_unreported = true;
        self.blocks_stale = true;
        self.domains.reset();
        if let Some(mut link) = self.link(Port::First) {
            link.reset_application();
        }
        self.each_link(|link| link.reset_communication());
    }
}
