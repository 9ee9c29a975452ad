//! Erases a sector of 128 KB on the F2 or the F4, and meanwhile tells a master that the flash is busy.
//!
//! Such an erase takes one or two seconds, in which the processor can fetch nothing from flash. Masters poll 1F57h
//! with a time-out of one second. So a small loop in RAM stands in for the node: it answers that one request, and
//! keeps the last other SDO request and NMT command for the node. All else is lost, as in any erase.

use super::{controller, unlock};
use crate::can;
use embassy_stm32::flash::{Error, MAX_ERASE_SIZE};
use embassy_stm32::pac::can::Can;
use embassy_stm32::pac::flash::regs::Cr;
use embassy_stm32::pac::flash::vals::Psize;
use embassy_stm32::pac::iwdg::vals::Key;
use embassy_stm32::pac::{FLASH, IWDG};
use od_app::chip;
use od_runtime::program::entry::STATUS;
use od_runtime::{NodeId, Port};

/// The smaller sectors, which together are as large as one of the others.
const SMALL_SECTORS: u32 = 5;
/// Where an 11-bit identifier is in a mailbox's register. The bits below it are 0 for a data frame.
const ID_SHIFT: u32 = 21;
const TRANSMIT: u32 = 1;
const NMT: u32 = 0;
const SDO_REQUEST: u32 = 0x600;
const SDO_REPLY: u32 = 0x580;
/// The first four bytes of an upload of 1F57h, without the command.
const ADDRESS: u32 = (STATUS.index as u32) << 8 | (STATUS.sub as u32) << 24;
const UPLOAD: u32 = 0x40;
const UPLOADED_FOUR_BYTES: u32 = 0x43;
const BUSY: u32 = 1;

/// A frame as a mailbox has it. A length of 0 stands for none.
#[derive(Clone, Copy, Default)]
struct Kept {
    id: u32,
    length: u8,
    data: [u32; 2],
}

/// A port, for as long as the erase lasts.
struct StandIn {
    can: Can,
    /// The node-ID; `None` if the port has no node.
    node_id: Option<u32>,
    nmt: Kept,
    request: Kept,
}

pub fn erase_while_polled(offset: u32, node_ids: [NodeId; 2]) -> Result<(), Error> {
    let mut ports = Port::ALL.map(|port| {
        let node_id = node_ids[port as usize];
        StandIn {
            can: can::registers(port),
            node_id: (node_id != NodeId::UNCONFIGURED).then_some(node_id.get().into()),
            nmt: Kept::default(),
            request: Kept::default(),
        }
    });
    let mut control = Cr(0);
    control.set_ser(true);
    control.set_psize(Psize::PSIZE32);
    control.set_snb((SMALL_SECTORS - 1 + offset / MAX_ERASE_SIZE as u32) as u8);
    controller::uncached(|| {
        // The vector table is in flash too, so no interrupt may come.
        critical_section::with(|_| {
            // A poll may have come since the node last looked.
            for (port, stand_in) in Port::ALL.into_iter().zip(&ports) {
                chip::retain(port, |frame| {
                    frame.is_extended() || !stand_in.answers(frame.id(), chip::data_words(frame)[0])
                });
            }
            // Writing a flag back clears it.
            FLASH.sr().modify(|_| {});
            unlock();
            let [first, second] = &mut ports;
            erase_from_ram(control, first, second);
            FLASH.cr().write(|w| w.set_lock(true));
            for (port, stand_in) in Port::ALL.into_iter().zip(&ports) {
                for Kept { id, length, data } in [stand_in.nmt, stand_in.request] {
                    if length != 0 {
                        chip::deliver_words(port, id, false, false, length, data);
                    }
                }
            }
        });
        match FLASH.sr().read() {
            status if status.wrperr() => Err(Error::Protected),
            status if status.pgserr() || status.pgperr() => Err(Error::Seq),
            _ => Ok(()),
        }
    })
}

/// All that this calls must be inlined. A call into flash would do no harm, but would wait for the end of the erase.
#[allow(unsafe_code, reason = "start-up code copies this section to RAM")]
#[unsafe(link_section = ".data.erase_from_ram")]
#[inline(never)]
fn erase_from_ram(mut control: Cr, first: &mut StandIn, second: &mut StandIn) {
    FLASH.cr().write_value(control);
    control.set_strt(true);
    FLASH.cr().write_value(control);
    while FLASH.sr().read().bsy() {
        IWDG.kr().write(|w| w.set_key(Key::RESET));
        first.serve();
        second.serve();
    }
}

impl StandIn {
    /// Takes one frame from the controller, if it has one.
    #[inline(always)]
    fn serve(&mut self) {
        let (can, Some(node_id)) = (self.can, self.node_id) else {
            return;
        };
        let queue = can.rfr(0).read();
        if queue.fmp() == 0 || queue.rfom() {
            return;
        }
        let header = can.rx(0).rir().read().0 & !TRANSMIT;
        let frame = Kept {
            id: header >> ID_SHIFT,
            length: can.rx(0).rdtr().read().dlc(),
            data: [can.rx(0).rdlr().read().0, can.rx(0).rdhr().read().0],
        };
        can.rfr(0).write(|w| w.set_rfom(true));
        let named_node = frame.data[0] >> 8 & 0xFF;
        if header == NMT && (named_node == 0 || named_node == node_id) {
            self.nmt = frame;
        } else if header == (SDO_REQUEST + node_id) << ID_SHIFT
            && !self.answers(frame.id, frame.data[0])
        {
            self.request = frame;
        }
    }

    /// Answers a frame with this 11-bit identifier and these first four bytes, if it is a poll of 1F57h.
    #[inline(always)]
    fn answers(&self, id: u32, head: u32) -> bool {
        let Some(node_id) = self.node_id else {
            return false;
        };
        if id != SDO_REQUEST + node_id || head != UPLOAD | ADDRESS {
            return false;
        }
        // On a busy bus, earlier frames may still be waiting in the other mailboxes.
        let free = self.can.tsr().read();
        let mailbox = match (free.tme(0), free.tme(1), free.tme(2)) {
            (true, _, _) => self.can.tx(0),
            (_, true, _) => self.can.tx(1),
            (_, _, true) => self.can.tx(2),
            _ => return false,
        };
        mailbox.tdtr().write(|w| w.set_dlc(8));
        mailbox
            .tdlr()
            .write(|w| w.0 = UPLOADED_FOUR_BYTES | ADDRESS);
        mailbox.tdhr().write(|w| w.0 = BUSY);
        mailbox
            .tir()
            .write(|w| w.0 = (SDO_REPLY + node_id) << ID_SHIFT | TRANSMIT);
        true
    }
}
