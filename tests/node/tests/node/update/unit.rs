//! A sealed unit on a bench: a chip with a bootloader, two slots and settings, and a master on its bus.

use od_app::{App, Board, Parts, Settings, UpdatableApp};
use od_boot::{Chip, Slots};
use od_client::{Bus, Client};
use od_lower::OwnedDictionary;
use od_runtime::nor_flash::{ErrorType, NorFlash, NorFlashErrorKind, ReadNorFlash};
use od_runtime::pins::{Drive, Pins};
use od_runtime::program::{control, entry};
use od_runtime::testing::{MemoryFlash, SimulatedPins};
use od_runtime::{
    Abort, Address, Application, BitRate, Config, Domains, Event, Frame, Instant, NmtCommand, Node,
    NodeId, Port,
};
use od_update::{Addresses, BoardName, Header, Label, Target, Updater};
use std::cell::{Cell, RefCell};
use std::collections::VecDeque;
use std::io;
use std::ops::Range;
use std::rc::Rc;
use std::time::Duration;

pub const NODE: NodeId = NodeId::new(5).unwrap();
pub const ACTIVE: Range<u32> = 512..512 + 10 * 256;
pub const DOWNLOAD: Range<u32> = ACTIVE.end..ACTIVE.end + 11 * 256;
const SETTINGS: Range<u32> = DOWNLOAD.end..DOWNLOAD.end + 8 * 256;
const ADDRESSES: Addresses = Addresses {
    state: 0..512,
    active: ACTIVE,
    download: DOWNLOAD,
};
pub const TARGET: Target = Target {
    board: BoardName::new("bench"),
    map: 7,
};
pub const GAIN: Address = Address::new(0x2000, 0);
pub const SERIAL: Address = Address::new(0x2001, 0);

const SPEC: &str = "
device: {name: Valve, vendor_id: 0x1234, product_code: 9, revision: REVISION, node_id: 5}
cia301: {program: true}
objects:
  gain: {index: 0x2000, type: u8, default: 1}
  batch: {index: 0x2001, type: u8, default: 1, store: factory}
  position: {index: 0x2002, type: u8, access: ro}
pdos: {tx: {1: {map: [position], event_timer: 10 ms}}}
";

/// The program of a revision from 1 to 3. They differ in length and in every page, and have a blank stretch.
pub fn program(revision: u32) -> Vec<u8> {
    let mut random = fastrand::Rng::with_seed(revision.into());
    let mut bytes = vec![0; [2001, 1203, 2560][revision as usize - 1]];
    random.fill(&mut bytes);
    bytes[300..340].fill(0xFF);
    bytes
}

pub fn header(revision: u32) -> Header {
    Header::new(
        &program(revision),
        [0x1234, 9, revision],
        100 + revision,
        TARGET,
    )
}

pub fn file(header: &Header, program: &[u8]) -> Vec<u8> {
    [&header.to_bytes()[..], program].concat()
}

pub fn image(revision: u32) -> Vec<u8> {
    file(&header(revision), &program(revision))
}

/// What outlasts a reset, and what the test looks at from outside.
#[derive(Default)]
pub struct Hardware {
    pub flash: RefCell<MemoryFlash>,
    pub pins: Cell<Drive>,
    /// A write at this offset reports success and flips a bit.
    pub weak_cell: Cell<Option<u32>>,
    pub has_watchdog: Cell<bool>,
    /// The flash's count of operations when each frame came.
    pub operations_at_frames: RefCell<Vec<usize>>,
    restarts: Cell<bool>,
    micros: Cell<u32>,
    to_node: RefCell<VecDeque<Frame>>,
    from_node: RefCell<VecDeque<Frame>>,
}

#[derive(Clone)]
pub struct Shared(Rc<Hardware>);

impl ErrorType for Shared {
    type Error = NorFlashErrorKind;
}

impl ReadNorFlash for Shared {
    const READ_SIZE: usize = 1;

    fn read(&mut self, offset: u32, bytes: &mut [u8]) -> Result<(), Self::Error> {
        self.0.flash.borrow_mut().read(offset, bytes)
    }

    fn capacity(&self) -> usize {
        SETTINGS.end as usize
    }
}

impl NorFlash for Shared {
    const WRITE_SIZE: usize = MemoryFlash::WRITE_SIZE;
    const ERASE_SIZE: usize = MemoryFlash::ERASE_SIZE;

    fn erase(&mut self, from: u32, to: u32) -> Result<(), Self::Error> {
        self.0.flash.borrow_mut().erase(from, to)
    }

    fn write(&mut self, offset: u32, bytes: &[u8]) -> Result<(), Self::Error> {
        let mut flash = self.0.flash.borrow_mut();
        flash.write(offset, bytes)?;
        let written = offset..offset + bytes.len() as u32;
        if let Some(at) = self.0.weak_cell.get().filter(|at| written.contains(at)) {
            self.0.weak_cell.set(None);
            flash.bytes_mut()[at as usize] ^= 1;
        }
        Ok(())
    }
}

impl Chip for Shared {
    type Flash = Self;

    const FLASH_BASE: u32 = 0;

    fn flash(&mut self) -> &mut Self {
        self
    }

    fn start_watchdog(&mut self) {
        self.0.has_watchdog.set(true);
    }

    fn feed_watchdog(&mut self) {}

    fn restart(&mut self) {
        self.0.restarts.set(true);
    }
}

pub struct Circuit(Rc<Hardware>, SimulatedPins);

impl Board for Circuit {
    type Flash = Settings<Shared, 256>;
    type Domains = ();

    fn now(&mut self) -> Instant {
        Instant::from_micros(self.0.micros.get())
    }

    fn sleep(&mut self, _: u32) {}

    fn receive(&mut self, _: Port) -> Option<Frame> {
        let frame = self.0.to_node.borrow_mut().pop_front()?;
        let operations = self.0.flash.borrow().operations();
        self.0.operations_at_frames.borrow_mut().push(operations);
        Some(frame)
    }

    /// A chip that resets sends nothing more.
    fn transmit(&mut self, _: Port, frame: &Frame) -> bool {
        if !self.0.restarts.get() {
            self.0.from_node.borrow_mut().push_back(*frame);
        }
        true
    }

    fn set_bit_rate(&mut self, _: Port, _: BitRate) {}

    fn pins(&mut self) -> &mut dyn Pins {
        &mut self.1
    }

    fn enter_bootloader(&mut self) {}
}

/// Logic that switches an output on whenever it is called.
#[derive(Default)]
pub struct Logic {
    pub starts: u32,
    pub events: Vec<Event>,
}

impl Application<OwnedDictionary> for Logic {
    const PERIOD_MS: u16 = 1;

    fn start(
        &mut self,
        _: &mut Node<OwnedDictionary, impl NorFlash, impl Domains>,
        _: &mut dyn Pins,
    ) {
        self.starts += 1;
    }

    fn tick(
        &mut self,
        _: &mut Node<OwnedDictionary, impl NorFlash, impl Domains>,
        pins: &mut dyn Pins,
    ) {
        pins.drive(1, Drive::Level(true));
    }

    fn event(
        &mut self,
        node: &mut Node<OwnedDictionary, impl NorFlash, impl Domains>,
        pins: &mut dyn Pins,
        event: Event,
    ) {
        self.events.push(event);
        self.tick(node, pins);
    }
}

type Firmware = UpdatableApp<OwnedDictionary, (), Circuit, Updater<Slots<Shared>>>;

pub struct Unit {
    pub hardware: Rc<Hardware>,
    /// `None` while the bootloader has failed, which it does only without power.
    pub firmware: Option<Firmware>,
    pub logic: Logic,
    key: Option<[u8; 32]>,
    clock: std::time::Instant,
}

fn dictionary(revision: u32) -> OwnedDictionary {
    thread_local! {
        static ALL: [OwnedDictionary; 3] =
            [1, 2, 3].map(|revision| node_tests::dictionary(&SPEC.replace("REVISION", &revision.to_string())));
    }
    ALL.with(|all| all[revision as usize - 1].clone())
}

impl Unit {
    /// Runs the bootloader, and then whichever firmware the active slot holds. It panics if that is not a whole one.
    pub fn reset(&mut self) {
        let hardware = &self.hardware;
        hardware.restarts.set(false);
        hardware.has_watchdog.set(false);
        hardware.to_node.borrow_mut().clear();
        let mut chip = Shared(hardware.clone());
        self.firmware = None;
        if od_boot::prepare(&mut chip, &ADDRESSES).is_err() {
            return;
        }
        let slot = hardware.flash.borrow().bytes()[ACTIVE.start as usize..].to_vec();
        let revision = (1..=3).find(|revision| slot.starts_with(&program(*revision)));
        let revision = revision.expect("the bootloader has started a firmware that is not whole");
        let label = Label {
            id: 100 + revision,
            addresses: ADDRESSES,
            target: TARGET,
        };
        let parts = Parts {
            board: Circuit(hardware.clone(), SimulatedPins::default()),
            flash: Settings::new(chip.clone(), SETTINGS, || {}),
            domains: (),
            config: Config::default(),
        };
        let updater = Updater::new(Slots::new(chip, label), self.key.as_ref());
        let firmware = App::with_program(dictionary(revision), (), parts, updater);
        self.firmware.insert(firmware).power_on();
        self.logic = Logic::default();
    }

    fn step(&mut self) {
        if let Some(firmware) = &mut self.firmware {
            firmware.step_with(&mut self.logic, |_| {});
            self.hardware.pins.set(firmware.board().1.drive_of(1));
        }
        if self.hardware.restarts.get() {
            self.reset();
        }
    }
}

impl Bus for Unit {
    fn send(&mut self, frame: &Frame) -> io::Result<()> {
        self.hardware.to_node.borrow_mut().push_back(*frame);
        self.step();
        Ok(())
    }

    fn receive(&mut self, timeout: Duration) -> io::Result<Option<Frame>> {
        let deadline = self.clock + timeout;
        while self.hardware.from_node.borrow().is_empty() && self.clock < deadline {
            self.clock += Duration::from_millis(1);
            self.hardware.micros.update(|micros| micros + 1000);
            self.step();
        }
        Ok(self.hardware.from_node.borrow_mut().pop_front())
    }

    fn now(&self) -> std::time::Instant {
        self.clock
    }
}

/// The master, with a unit of revision 1 on its bus.
pub struct Master(pub Client<Unit>);

impl Master {
    pub fn new(key: Option<[u8; 32]>) -> Self {
        let mut flash = MemoryFlash::blank(SETTINGS.end as usize);
        let first = program(1);
        flash.bytes_mut()[ACTIVE.start as usize..][..first.len()].copy_from_slice(&first);
        let mut unit = Unit {
            hardware: Rc::default(),
            firmware: None,
            logic: Logic::default(),
            key,
            clock: std::time::Instant::now(),
        };
        unit.hardware.flash.replace(flash);
        unit.reset();
        let mut master = Self(Client::new(unit));
        master.0.set_timeout(Duration::from_millis(20));
        master.wait(5);
        master
    }

    pub fn hardware(&mut self) -> Rc<Hardware> {
        self.0.bus().hardware.clone()
    }

    /// Returns the frames that have come meanwhile.
    pub fn wait(&mut self, millis: u64) -> Vec<Frame> {
        while self.0.receive(Duration::ZERO).unwrap().is_some() {}
        let mut frames = Vec::new();
        let keep = |frame: &Frame| {
            frames.push(*frame);
            None::<()>
        };
        (self.0.wait_for(Duration::from_millis(millis), keep)).unwrap();
        frames
    }

    pub fn nmt(&mut self, command: NmtCommand) {
        self.0.nmt(command, Some(NODE)).unwrap();
    }

    pub fn try_read(&mut self, address: Address) -> Result<u32, Abort> {
        let bytes = self.0.upload(NODE, address).map_err(abort)?;
        Ok((bytes.iter().rev()).fold(0, |number, byte| number << 8 | u32::from(*byte)))
    }

    pub fn read(&mut self, address: Address) -> u32 {
        self.try_read(address).unwrap()
    }

    pub fn write(&mut self, address: Address, bytes: &[u8]) -> Result<(), Abort> {
        self.0.download(NODE, address, bytes).map_err(abort)
    }

    pub fn command(&mut self, code: u8) -> Result<(), Abort> {
        self.write(entry::CONTROL, &[code])
    }

    pub fn revision(&mut self) -> u32 {
        self.read(Address::new(0x1018, 3))
    }

    /// Stops the program, and clears the flash.
    pub fn clear(&mut self) -> Result<(), Abort> {
        self.command(control::STOP)?;
        self.command(control::CLEAR)?;
        while self.try_read(entry::STATUS)? == 1 {
            self.wait(3);
        }
        Ok(())
    }

    /// All of an update but its confirmation.
    pub fn load(&mut self, image: &[u8]) -> Result<(), Abort> {
        self.clear()?;
        self.write(entry::DATA, image)?;
        self.command(control::START)?;
        self.wait(60);
        Ok(())
    }

    pub fn power_cycle(&mut self) {
        self.0.bus().reset();
        self.wait(1);
    }
}

fn abort(error: od_client::Error) -> Abort {
    error.abort().unwrap_or(Abort::TIMEOUT)
}
