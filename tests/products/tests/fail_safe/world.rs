//! A product on the bench, the random things that happen to it, and the test's own record of them.

use crate::products::{Family, Product};
use fastrand::Rng;
use od_runtime::block::Blocks;
use od_runtime::testing::{Bench, Load, SimulatedPins, Unit};
use od_runtime::{Address, BusState, Dictionary, Frame, NmtCommand, NmtState, Port, access};
use std::collections::BTreeMap;

/// The master's node-ID, and the milliseconds between its heartbeats and that the node waits for one.
const MASTER: u16 = 5;
const HEARTBEAT: u32 = 10;
const CONSUMER: u32 = 30;
/// The milliseconds that outputs get to follow an event, and to follow a setting, whose work is spread out.
const REACTION: u32 = 3;
const RECONFIGURATION: u32 = 15;

/// One port, as its master knows it.
pub struct Link {
    state: NmtState,
    is_bus_off: bool,
    is_master_alive: bool,
    /// `None` until the node has had a heartbeat.
    last_heartbeat: Option<u32>,
    /// The values that this port was the last to write, and whether it has given each up since.
    pub written: BTreeMap<(u16, u8), bool>,
}

impl Link {
    pub fn is_operational(&self) -> bool {
        self.state == NmtState::Operational
    }

    pub fn is_lost(&self, now: u32) -> bool {
        self.is_bus_off
            || self
                .last_heartbeat
                .is_some_and(|last| now - last >= CONSUMER)
    }

    fn enter(&mut self, state: NmtState) {
        self.state = state;
        for given_up in self.written.values_mut() {
            *given_up = state != NmtState::Operational;
        }
    }
}

pub struct World<D: Dictionary, B> {
    bench: Bench<D, B>,
    pub product: &'static Product,
    pub ports: Vec<Link>,
    pub volts: f64,
    /// Of the first two inputs.
    pub levels: [bool; 2],
    loads: [Load; 2],
    pub millis: u32,
    settled_at: u32,
    /// The last events, for the message of a failure.
    pub history: Vec<String>,
}

impl<D: Dictionary + Default, B: Blocks + Default> World<D, B> {
    pub fn new(product: &'static Product) -> Self {
        let bench = Bench::with_blocks(D::default(), B::default());
        let link = |_| Link {
            state: NmtState::PreOperational,
            is_bus_off: false,
            is_master_alive: true,
            last_heartbeat: None,
            written: BTreeMap::new(),
        };
        let mut world = Self {
            ports: bench.node().ports().iter().map(link).collect(),
            bench,
            product,
            volts: 24.0,
            levels: [false; 2],
            loads: [Load::Healthy; 2],
            millis: 0,
            settled_at: 0,
            history: Vec::new(),
        };
        (0..world.ports.len()).for_each(|port| world.follow_reset(port));
        world
    }

    pub fn pins(&mut self) -> &mut SimulatedPins {
        self.bench.pins()
    }

    /// The value of an entry of one or two bytes; 0 if the product lacks it.
    pub fn get(&self, index: u16, sub: u8) -> i32 {
        let od = self.bench.od();
        match access::find(od, Address::new(index, sub)).map(|entry| access::get_bytes(od, entry)) {
            Some(&[byte]) => byte.into(),
            Some(&[low, high]) => i16::from_le_bytes([low, high]).into(),
            _ => 0,
        }
    }

    pub fn is_operational(&self) -> bool {
        self.ports.iter().any(Link::is_operational)
    }

    pub fn is_shorted(&self, pin: u8) -> bool {
        pin <= self.product.sensing && self.loads[usize::from(pin - 1)] == Load::Short
    }

    pub fn has_settled(&self) -> bool {
        self.millis >= self.settled_at
    }

    fn note(&mut self, event: String, reaction: u32) {
        self.settled_at = self.settled_at.max(self.millis + reaction);
        self.history.push(format!("{} ms: {event}", self.millis));
        self.history.drain(..self.history.len().saturating_sub(40));
    }

    /// One millisecond passes.
    pub fn tick(&mut self) {
        let were_lost: Vec<_> = self
            .ports
            .iter()
            .map(|link| link.is_lost(self.millis))
            .collect();
        self.bench.wait(1);
        self.millis += 1;
        for (port, was_lost) in were_lost.into_iter().enumerate() {
            self.bench.select_port(Port::ALL[port]);
            let link = &mut self.ports[port];
            let has_timed_out = link.is_lost(self.millis);
            if link.is_master_alive && !link.is_bus_off && self.millis.is_multiple_of(HEARTBEAT) {
                self.bench
                    .send(Frame::standard(0x700 + MASTER, &[5]).unwrap());
                link.last_heartbeat = Some(self.millis);
            }
            let is_lost = link.is_lost(self.millis);
            if [has_timed_out, is_lost] != [was_lost; 2] {
                self.note(format!("port {port} is lost: {is_lost}"), REACTION);
            }
            self.bench.take_frames();
        }
        self.follow_states();
    }

    /// The node also changes its state by itself, as 1029h says.
    fn follow_states(&mut self) {
        for port in 0..self.ports.len() {
            let state = self.bench.node().state(Port::ALL[port]);
            if state != self.ports[port].state {
                self.ports[port].enter(state);
                self.note(format!("port {port} is {state:?}"), REACTION);
            }
        }
    }

    /// A port has been reset, and its master sets its heartbeat consumer up again.
    fn follow_reset(&mut self, port: usize) {
        let link = &mut self.ports[port];
        link.enter(NmtState::PreOperational);
        (link.last_heartbeat, link.is_bus_off) = (None, false);
        self.bench.select_port(Port::ALL[port]);
        self.bench
            .node_mut()
            .set_bus_state(Port::ALL[port], BusState::Active);
        self.bench.nmt(NmtCommand::EnterPreOperational);
        self.bench
            .write(0x1016, 1, u32::from(MASTER) << 16 | CONSUMER)
            .unwrap();
    }

    /// Downloads a value in the size of its entry, and tells whether it was accepted.
    fn download(&mut self, index: u16, sub: u8, value: i32, reaction: u32) -> bool {
        let size = self.bench.upload(index, sub).map(|old| old.len());
        let accepted = size
            .and_then(|size| {
                self.bench
                    .download(index, sub, &value.to_le_bytes()[..size])
            })
            .is_ok();
        if accepted {
            self.note(format!("{index:04X}:{sub:02X} = {value}"), reaction);
        }
        accepted
    }

    fn own(&mut self, port: usize, address: (u16, u8)) {
        for link in &mut self.ports {
            link.written.remove(&address);
        }
        self.ports[port].written.insert(address, false);
        self.note(format!("port {port} owns {address:X?}"), REACTION);
    }

    fn change_settings(&mut self, rng: &mut Rng) {
        let settings = self.product.settings.concat();
        // Settings mostly matter together, so those of one event are for one channel.
        let channel = rng.u8(1..=self.product.outputs.max(2));
        for _ in 0..rng.u8(1..12) {
            let (index, subs, values) = settings[rng.usize(..settings.len())];
            self.download(
                index,
                channel.min(subs),
                values[rng.usize(..values.len())],
                RECONFIGURATION,
            );
        }
    }

    fn command(&mut self, rng: &mut Rng, port: usize) {
        let product = self.product;
        let mut value = || [0_i16, 400, 1000, 4500][rng.usize(..4)];
        let values: Vec<_> = product
            .rpdo
            .iter()
            .flat_map(|_| value().to_le_bytes())
            .collect();
        let (single, sub) = (value().into(), rng.u8(1..=product.outputs.max(1)));
        let (index, sub, value) = match (rng.u8(..3), product.family) {
            (0, _) if self.ports[port].is_operational() && !values.is_empty() => {
                self.bench.send(Frame::standard(0x27F, &values).unwrap());
                return product
                    .rpdo
                    .iter()
                    .for_each(|sub| self.own(port, (0x7300, *sub)));
            }
            (1, Family::Bitmaps) => (0x6200, 1, rng.i32(0..32)),
            (1, Family::Arrays) => (0x6220, sub, rng.i32(0..2)),
            _ => (0x7300, sub, single),
        };
        if self.download(index, sub, value, REACTION) {
            self.own(port, (index, sub));
        }
    }

    fn nmt(&mut self, port: usize, command: NmtCommand) {
        self.bench.nmt(command);
        self.note(format!("{command:?} on port {port}"), REACTION);
        match command {
            NmtCommand::ResetCommunication => self.follow_reset(port),
            NmtCommand::ResetNode => {
                for port in 0..self.ports.len() {
                    self.ports[port].written.clear();
                    self.follow_reset(port);
                }
            }
            _ => {}
        }
    }

    /// Lets one random thing happen, and returns for how many milliseconds its effect is to be watched.
    pub fn disturb(&mut self, rng: &mut Rng) -> u32 {
        let (port, pin) = (rng.usize(..self.ports.len()), rng.usize(..2));
        self.bench.select_port(Port::ALL[port]);
        let mut long = false;
        match rng.u8(..100) {
            // A port that is bus-off hears nothing, so all that can happen to it is its recovery.
            _ if self.ports[port].is_bus_off => self.set_bus_off(port, false),
            0..25 => self.change_settings(rng),
            25..45 => self.command(rng, port),
            45..63 => self.nmt(port, NmtCommand::Start),
            63..66 => self.nmt(port, NmtCommand::EnterPreOperational),
            66..68 => self.nmt(port, NmtCommand::Stop),
            68 => self.nmt(port, NmtCommand::ResetCommunication),
            69 if rng.u8(..3) == 0 => self.nmt(port, NmtCommand::ResetNode),
            69..74 => _ = self.download(0x1029, 1, [1, 1, 1, 0, 2][rng.usize(..5)], REACTION),
            74..77 => self.set_bus_off(port, true),
            77..84 => (self.ports[port].is_master_alive, long) = (rng.u8(..3) != 0, true),
            84..89 => {
                let volts = [7.9, 8.0, 12.0, 24.0, 24.0, 36.0, 36.1, 48.0][rng.usize(..8)];
                self.volts = volts;
                self.pins().set_supply(volts);
                self.note(format!("{volts} V"), REACTION);
            }
            89..95 => {
                let load = [Load::Healthy, Load::Open, Load::Short][rng.usize(..3)];
                (self.loads[pin], long) = (load, true);
                self.pins().set_load(pin as u8 + 1, load);
                self.note(format!("load {} is {load:?}", pin + 1), 0);
            }
            _ => {
                self.levels[pin] ^= true;
                let volts = if self.levels[pin] { 3.0 } else { 0.0 };
                self.pins().set_input(pin as u8 + 1, volts, Unit::Volt);
                self.note(format!("input {} has {volts} V", pin + 1), REACTION);
            }
        }
        self.follow_states();
        self.settled_at.saturating_sub(self.millis) + rng.u32(1..if long { 80 } else { 6 })
    }

    fn set_bus_off(&mut self, port: usize, is_off: bool) {
        let state = if is_off {
            BusState::Off
        } else {
            BusState::Active
        };
        self.bench.node_mut().set_bus_state(Port::ALL[port], state);
        self.ports[port].is_bus_off = is_off;
        self.note(format!("port {port} is {state:?}"), REACTION);
    }
}
