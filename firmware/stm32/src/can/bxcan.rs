//! The bxCAN controllers of the F2 and the F4.

use crate::io::wait_until;
use crate::system;
use embassy_stm32::can::util::{NominalBitTiming, calc_can_timings};
use embassy_stm32::interrupt::Interrupt;
use embassy_stm32::pac::can::Can;
use embassy_stm32::pac::{CAN1, CAN2};
use embassy_stm32::{interrupt, peripherals, rcc};
use od_app::chip;
use od_runtime::{BitRate, BusState, Frame, Port};

/// The low bits of a mailbox's identifier register.
const REQUEST: u32 = 1 << 0;
const REMOTE: u32 = 1 << 1;
const EXTENDED: u32 = 1 << 2;
/// The filter banks are all in the first controller, and those from this one on serve the second.
const SECOND_BANK: usize = 14;

fn registers(port: Port) -> Can {
    match port {
        Port::First => CAN1,
        Port::Second => CAN2,
    }
}

pub fn power_up(port: Port) {
    let bank = match port {
        Port::First => {
            rcc::enable_and_reset::<peripherals::CAN1>();
            system::enable_interrupts(&[Interrupt::CAN1_RX0, Interrupt::CAN1_TX]);
            0
        }
        Port::Second => {
            rcc::enable_and_reset::<peripherals::CAN2>();
            system::enable_interrupts(&[Interrupt::CAN2_RX0, Interrupt::CAN2_TX]);
            SECOND_BANK
        }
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

pub fn timing(rate: BitRate) -> Option<NominalBitTiming> {
    calc_can_timings(
        rcc::frequency::<peripherals::CAN1>(),
        u32::from(rate.kbits()) * 1000,
    )
    .ok()
}

pub fn start(port: Port, timing: NominalBitTiming) {
    let can = registers(port);
    can.mcr().write(|w| w.set_inrq(true));
    wait_until(|| can.msr().read().inak());
    can.btr().write(|w| {
        w.set_brp(timing.prescaler.get() - 1);
        w.set_ts(0, timing.seg1.get() - 1);
        w.set_ts(1, timing.seg2.get() - 1);
        w.set_sjw(timing.sync_jump_width.get() - 1);
    });
    can.ier().write(|w| {
        w.set_fmpie(0, true);
        w.set_tmeie(true);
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
    match registers(port).esr().read() {
        errors if errors.boff() => BusState::Off,
        errors if errors.ewgf() => BusState::Warning,
        _ => BusState::Active,
    }
}

fn on_received(port: Port) {
    let can = registers(port);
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
fn on_sent(port: Port) {
    registers(port)
        .tsr()
        .write(|w| (0..3).for_each(|n| w.set_rqcp(n, true)));
}

#[interrupt]
fn CAN1_RX0() {
    on_received(Port::First);
}

#[interrupt]
fn CAN2_RX0() {
    on_received(Port::Second);
}

#[interrupt]
fn CAN1_TX() {
    on_sent(Port::First);
}

#[interrupt]
fn CAN2_TX() {
    on_sent(Port::Second);
}
