//! The first FDCAN controller of the G0, for classic frames. After reset it lets every frame into FIFO 0.

use crate::io::wait_until;
use crate::system;
use embassy_stm32::interrupt::Interrupt;
use embassy_stm32::pac::{FDCAN1 as CAN, FDCANRAM1 as RAM};
use embassy_stm32::{interrupt, peripherals, rcc};
use od_app::bit_timing::BitTiming;
use od_app::chip;
use od_runtime::{BusState, Frame, Port};

/// The words of one element in the message RAM.
const ELEMENT: usize = 18;
/// The first word of an element.
const EXTENDED: u32 = 1 << 30;
const REMOTE: u32 = 1 << 29;
const STANDARD_SHIFT: u32 = 18;
/// The second word.
const DLC_SHIFT: u32 = 16;

pub fn power_up(_: Port, _rx: u8) {
    rcc::enable_and_reset::<peripherals::FDCAN1>();
    system::enable_interrupts(&[Interrupt::TIM16_FDCAN_IT0]);
}

pub fn hertz() -> u32 {
    rcc::frequency::<peripherals::FDCAN1>().0
}

pub fn start(_: Port, timing: BitTiming) {
    CAN.cccr().modify(|w| w.set_init(true));
    wait_until(|| CAN.cccr().read().init());
    CAN.cccr().modify(|w| w.set_cce(true));
    CAN.nbtp().write(|w| {
        w.set_nbrp(timing.prescaler - 1);
        w.set_ntseg1(timing.before_sample - 1);
        w.set_ntseg2(timing.after_sample - 1);
        w.set_nsjw(timing.jump_width() - 1);
    });
    CAN.txbtie().write(|w| w.0 = 0b111);
    CAN.ie().write(|w| {
        w.set_rfne(0, true);
        w.set_tce(true);
    });
    CAN.ile().write(|w| w.set_eint0(true));
    CAN.cccr().write(|w| w.set_init(false));
}

pub fn transmit(_: Port, frame: &Frame) -> bool {
    let status = CAN.txfqs().read();
    if status.tfqf() {
        return false;
    }
    let slot = usize::from(status.tfqpi());
    let id = if frame.is_extended() {
        frame.id() | EXTENDED
    } else {
        frame.id() << STANDARD_SHIFT
    };
    let [low, high] = chip::data_words(frame);
    for (n, word) in [id, (frame.dlc() as u32) << DLC_SHIFT, low, high]
        .into_iter()
        .enumerate()
    {
        RAM.txbuf(slot * ELEMENT + n).write_value(word);
    }
    CAN.txbar().write(|w| w.set_ar(slot, true));
    true
}

pub fn state(_: Port) -> BusState {
    let status = CAN.psr().read();
    if status.bo() {
        // Bus-off stops the controller, so none is missed. Letting it run again starts the recovery.
        CAN.cccr().modify(|w| w.set_init(false));
        BusState::Off
    } else if status.ew() {
        BusState::Warning
    } else {
        BusState::Active
    }
}

#[interrupt]
fn TIM16_FDCAN_IT0() {
    CAN.ir().write_value(CAN.ir().read());
    while CAN.rxfs(0).read().ffl() != 0 {
        let slot = CAN.rxfs(0).read().fgi();
        let word = |n| RAM.rxfifo0(usize::from(slot) * ELEMENT + n).read();
        let header = word(0);
        let extended = header & EXTENDED != 0;
        let id = (header & (REMOTE - 1)) >> if extended { 0 } else { STANDARD_SHIFT };
        let dlc = (word(1) >> DLC_SHIFT) as u8 & 0xF;
        chip::deliver_words(
            Port::First,
            id,
            extended,
            header & REMOTE != 0,
            dlc,
            [word(2), word(3)],
        );
        CAN.rxfa(0).write(|w| w.set_fai(slot));
    }
}
