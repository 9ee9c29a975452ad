//! The MCP2515, for od-rp2040 and od-embassy. Its methods give `None` for what it cannot do now.

use crate::bit_timing::BitTiming;
use embassy_time::{Delay, Duration, Instant};
use embedded_hal::spi::SpiDevice;
use mcp2515::buffer::{RxBuf, TxBuf};
use mcp2515::regs::{CanCtrl, CanInte, CanIntf, CanStat, OpMode, Reg, Register};
use mcp2515::{MCP2515, Settings};
use od_runtime::{BitRate, BusState, Frame};

/// How long the controller gets to join the bus, as in Linux's driver. After that it counts as bus-off.
const PATIENCE: Duration = Duration::from_secs(1);
/// How soon a controller that has not answered is set up again. Its supply may come later than ours.
const RETRY: Duration = Duration::from_millis(100);

/// The controller on an SPI bus. Whoever owns it watches its interrupt pin.
pub struct Controller<S> {
    driver: MCP2515<S>,
    crystal_mhz: u8,
    /// `None` keeps it off the bus.
    timing: Option<BitTiming>,
    phase: Phase,
    /// When it is set up again, unless it is running by then.
    retry_at: Instant,
    /// From when on it counts as bus-off, unless it is running by then.
    overdue_at: Instant,
    /// Whether it has been bus-off since the main loop last asked.
    has_been_off: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Phase {
    /// It is not set up.
    Stopped,
    /// It is set up and has been asked for normal mode, for which it waits until the bus is idle.
    Joining,
    Running,
}

/// The register EFLG, which the driver lacks.
#[derive(Clone, Copy)]
struct ErrorFlags(u8);

impl ErrorFlags {
    const WARNING: u8 = 1 << 0;
    const BUS_OFF: u8 = 1 << 5;
}

impl Reg<1> for ErrorFlags {
    const ADDRESSES: [Register; 1] = [Register::EFLG];

    fn read([flags]: [u8; 1]) -> Self {
        Self(flags)
    }

    fn write(self) -> [u8; 1] {
        [self.0]
    }
}

/// The values of CNF1, CNF2 and CNF3, for one sample in each bit. Every field holds its length less one.
fn configuration(timing: BitTiming) -> [u8; 3] {
    /// Makes CNF3 give the length of the second phase.
    const BTLMODE: u8 = 1 << 7;
    // The data sheet wants the jump to be shorter than the second phase.
    let jump = timing.jump_width().min(timing.after_sample - 1);
    // Propagation and the first phase take up to 8 quanta each.
    let phase = timing.before_sample / 2;
    let propagation = timing.before_sample - phase;
    [
        (jump - 1) << 6 | (timing.prescaler - 1) as u8,
        BTLMODE | (phase - 1) << 3 | (propagation - 1),
        timing.after_sample - 1,
    ]
}

impl<S: SpiDevice> Controller<S> {
    /// A controller that is off the bus.
    pub fn new(spi: S, crystal_mhz: u8) -> Self {
        Self {
            driver: MCP2515::new(spi),
            crystal_mhz,
            timing: None,
            phase: Phase::Stopped,
            retry_at: Instant::MIN,
            overdue_at: Instant::MIN,
            has_been_off: false,
        }
    }

    /// The timing of a bit rate, if the crystal can make it. The prescaler has six bits.
    pub fn timing(&self, rate: BitRate) -> Option<BitTiming> {
        BitTiming::new(BitTiming::mcp2515_hertz(self.crystal_mhz), rate)
            .filter(|timing| timing.prescaler <= 64)
    }

    /// Whether a low level on the interrupt pin means anything. A controller without a supply holds it low too.
    pub fn is_set_up(&self) -> bool {
        self.phase != Phase::Stopped
    }

    /// Begins to join the bus. [`state`](Self::state) finishes that, or tries again.
    pub fn start(&mut self, rate: BitRate) -> Option<()> {
        self.timing = self.timing(rate);
        self.overdue_at = Instant::now() + PATIENCE;
        self.set_up()
    }

    fn set_up(&mut self) -> Option<()> {
        (self.phase, self.retry_at) = (Phase::Stopped, Instant::now() + RETRY);
        let values = configuration(self.timing?);
        // The driver would give normal mode under 0.1 ms to come, and would sample at 75 %. So it only resets
        // the controller and opens its filters, and leaves it in configuration mode.
        let settings = Settings {
            mode: OpMode::Configuration,
            ..Settings::default()
        };
        let driver = &mut self.driver;
        driver.init(&mut Delay, settings).ok()?;
        let registers = [Register::CNF1, Register::CNF2, Register::CNF3];
        driver.write_register_addr(&registers, &values).ok()?;
        let wanted = CanInte::new()
            .with_rx0ie(true)
            .with_rx1ie(true)
            .with_tx0ie(true)
            .with_errie(true);
        driver.write_register(wanted).ok()?;
        let normal = CanCtrl::new().with_reqop(OpMode::Normal);
        driver.modify_register(normal, CanCtrl::MASK_REQOP).ok()?;
        (self.phase, self.retry_at) = (Phase::Joining, Instant::now() + PATIENCE);
        Some(())
    }

    /// Asks the controller whether it is on the bus.
    fn follow_mode(&mut self) -> Option<()> {
        let status: CanStat = self.driver.read_register().ok()?;
        match (self.phase, status.opmod_or_err() == Ok(OpMode::Normal)) {
            (Phase::Joining, true) => self.phase = Phase::Running,
            // A dip in its own supply has reset it, and frames have been lost as in a bus-off.
            (Phase::Running, false) => {
                (self.phase, self.retry_at) = (Phase::Stopped, Instant::MIN);
                self.overdue_at = Instant::MIN;
            }
            _ => {}
        }
        Some(())
    }

    /// Only one of the three buffers is used, because the controller would not keep their order.
    pub fn transmit(&mut self, frame: &Frame) -> Option<()> {
        if self.phase == Phase::Joining {
            self.follow_mode()?;
        }
        if self.phase != Phase::Running || self.driver.read_status().ok()?.tx0req() {
            return None;
        }
        // An error only says that the first attempt has failed; the controller goes on trying.
        _ = (self.driver).send_message_via_buffer(TxBuf::B0, frame.to_can()?);
        Some(())
    }

    /// The error state. The controller recovers from bus-off by itself, and this restarts one that does not run.
    pub fn state(&mut self) -> Option<BusState> {
        self.follow_mode()?;
        if self.phase != Phase::Running {
            let now = Instant::now();
            if now >= self.retry_at {
                self.set_up();
            }
            return (now < self.overdue_at).then_some(BusState::Active);
        }
        let ErrorFlags(flags) = self.driver.read_register().ok()?;
        let off = core::mem::take(&mut self.has_been_off) || flags & ErrorFlags::BUS_OFF != 0;
        Some(match flags & ErrorFlags::WARNING {
            _ if off => BusState::Off,
            0 => BusState::Active,
            _ => BusState::Warning,
        })
    }

    /// Does what a low interrupt pin asks for. It delivers up to two frames.
    pub fn on_interrupt(&mut self, mut deliver: impl FnMut(Frame)) -> Option<()> {
        let driver = &mut self.driver;
        let flags: CanIntf = driver.read_register().ok()?;
        // The second buffer only fills while the first is full, so this is the order of arrival.
        let buffers = [
            (flags.rx0if(), RxBuf::B0, CanIntf::MASK_RX0IF),
            (flags.rx1if(), RxBuf::B1, CanIntf::MASK_RX1IF),
        ];
        for (_, buffer, mask) in buffers.into_iter().filter(|(full, ..)| *full) {
            match driver.read_message_from_buf(buffer) {
                Ok(frame) => deliver(Frame::from_can(&frame)?),
                // The driver refuses a length above 8, and would leave such a frame in its buffer.
                Err(_) => driver.modify_register(CanIntf::new(), mask).ok()?,
            }
        }
        if flags.tx0if() {
            (driver.modify_register(CanIntf::new(), CanIntf::MASK_TX0IF)).ok()?;
        }
        if flags.errif() {
            // Only the flags of an overflow are writable, and they would raise the interrupt again.
            driver.write_register(ErrorFlags(0)).ok()?;
            (driver.modify_register(CanIntf::new(), CanIntf::MASK_ERRIF)).ok()?;
            let ErrorFlags(errors) = driver.read_register().ok()?;
            self.has_been_off |= errors & ErrorFlags::BUS_OFF != 0;
        }
        Some(())
    }
}
