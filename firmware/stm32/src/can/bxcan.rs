//! The bxCAN controllers of the F2 and the F4.

use crate::io::wait_until;
use crate::system;
use core::sync::atomic::{AtomicBool, Ordering};
use embassy_stm32::interrupt::Interrupt;
use embassy_stm32::pac::can::Can;
use embassy_stm32::pac::{CAN1, CAN2};
use embassy_stm32::{interrupt, peripherals, rcc};
use od_app::bit_timing::BitTiming;
use od_app::chip;
use od_runtime::{BusState, Frame, Port};

/// The low bits of a mailbox's identifier register.
const REQUEST: u32 = 1 << 0;
const REMOTE: u32 = 1 << 1;
const EXTENDED: u32 = 1 << 2;
/// The filter banks are all in the first controller, and those from this one on serve the second.
const SECOND_BANK: usize = 14;
/// PB5 and PB12, the receive pins of the second controller.
const SECOND_RX_PINS: [u8; 2] = [16 + 5, 16 + 12];
/// The longest frame at the lowest bit rate takes 16 ms.
const LONGEST_FRAME_MICROS: u32 = 20_000;

/// Whether the second controller is the first port, and the first controller the second.
static CROSSED: AtomicBool = AtomicBool::new(false);

pub fn registers(port: Port) -> Can {
    if (port == Port::First) != CROSSED.load(Ordering::Relaxed) {
        CAN1
    } else {
        CAN2
    }
}

fn port_of(can: Can) -> Port {
    if can == registers(Port::First) {
        Port::First
    } else {
        Port::Second
    }
}

/// Gives a port the controller that its receive pin leads to. The first port must come first.
pub fn power_up(port: Port, rx: u8) {
    if port == Port::First {
        CROSSED.store(SECOND_RX_PINS.contains(&rx), Ordering::Relaxed);
        // The second controller needs the clock of the first too.
        rcc::enable_and_reset::<peripherals::CAN1>();
    }
    let bank = if registers(port) == CAN1 {
        system::enable_interrupts(&[Interrupt::CAN1_RX0, Interrupt::CAN1_TX]);
        0
    } else {
        rcc::enable_and_reset::<peripherals::CAN2>();
        system::enable_interrupts(&[Interrupt::CAN2_RX0, Interrupt::CAN2_TX]);
        SECOND_BANK
    };
    // One 32-bit mask of zeros lets every frame into FIFO 0.
    CAN1.fmr().modify(|w| {
        w.set_finit(true);
        w.set_can2sb(SECOND_BANK as u8);
    });
    CAN1.fs1r().modify(|w| w.set_fsc(bank, true));
    CAN1.fb(bank).fr1().write(|w| w.0 = 0);
    CAN1.fb(bank).fr2().write(|w| w.0 = 0);
    CAN1.fa1r().modify(|w| w.set_fact(bank, true));
    CAN1.fmr().modify(|w| w.set_finit(false));
}

pub fn hertz() -> u32 {
    rcc::frequency::<peripherals::CAN1>().0
}

pub fn start(port: Port, timing: BitTiming) {
    let can = registers(port);
    can.mcr().write(|w| w.set_inrq(true));
    // The controller first lets a frame on the bus end, and ignores a new timing until then.
    let asked = chip::micros();
    while !can.msr().read().inak() && chip::micros().wrapping_sub(asked) < LONGEST_FRAME_MICROS {}
    can.btr().write(|w| {
        w.set_brp(timing.prescaler - 1);
        w.set_ts(0, timing.before_sample - 1);
        w.set_ts(1, timing.after_sample - 1);
        w.set_sjw(timing.jump_width() - 1);
    });
    can.ier().write(|w| {
        w.set_fmpie(0, true);
        w.set_tmeie(true);
        // Bus-off sets the flag ERRI. Its interrupt stays masked in the NVIC, and `state` takes the flag.
        w.set_bofie(true);
        w.set_errie(true);
    });
    // Frames leave in the order of their requests, and the controller recovers from bus-off by itself.
    can.mcr().write(|w| {
        w.set_inrq(true);
        w.set_txfp(true);
        w.set_abom(true);
    });
    can.mcr().modify(|w| w.set_inrq(false));
}

pub fn transmit(port: Port, frame: &Frame) -> bool {
    let can = registers(port);
    let status = can.tsr().read();
    let Some(mailbox) = (0..3).find(|&n| status.tme(n)).map(|n| can.tx(n)) else {
        return false;
    };
    let [low, high] = chip::data_words(frame);
    mailbox.tdtr().write(|w| w.set_dlc(frame.dlc() as u8));
    mailbox.tdlr().write(|w| w.0 = low);
    mailbox.tdhr().write(|w| w.0 = high);
    let id = if frame.is_extended() {
        frame.id() << 3 | EXTENDED
    } else {
        frame.id() << 21
    };
    mailbox.tir().write(|w| w.0 = id | REQUEST);
    true
}

pub fn state(port: Port) -> BusState {
    let can = registers(port);
    let has_been_off = can.msr().read().erri();
    if has_been_off {
        can.msr().write(|w| w.set_erri(true));
    }
    match can.esr().read() {
        errors if has_been_off || errors.boff() => BusState::Off,
        errors if errors.ewgf() => BusState::Warning,
        _ => BusState::Active,
    }
}

fn on_received(can: Can) {
    let port = port_of(can);
    while can.rfr(0).read().fmp() != 0 {
        let mailbox = can.rx(0);
        let header = mailbox.rir().read().0;
        let extended = header & EXTENDED != 0;
        let id = header >> if extended { 3 } else { 21 };
        let data = [mailbox.rdlr().read().0, mailbox.rdhr().read().0];
        chip::deliver_words(
            port,
            id,
            extended,
            header & REMOTE != 0,
            mailbox.rdtr().read().dlc(),
            data,
        );
        can.rfr(0).write(|w| w.set_rfom(true));
        wait_until(|| !can.rfr(0).read().rfom());
    }
}

/// The interrupt has woken the main loop, which is all that it is for.
fn on_sent(can: Can) {
    can.tsr()
        .write(|w| (0..3).for_each(|n| w.set_rqcp(n, true)));
}

#[interrupt]
fn CAN1_RX0() {
    on_received(CAN1);
}

#[interrupt]
fn CAN2_RX0() {
    on_received(CAN2);
}

#[interrupt]
fn CAN1_TX() {
    on_sent(CAN1);
}

#[interrupt]
fn CAN2_TX() {
    on_sent(CAN2);
}
