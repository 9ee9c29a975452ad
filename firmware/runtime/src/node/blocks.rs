//! What function blocks are told about the ports: which values from the bus they can still trust, and when to react.

use super::{Domains, FOR_SERVICES, Node};
use crate::block::{Blocks, Context, Prompt};
use crate::dictionary::writers::{self, Writer};
use crate::dictionary::{Dictionary, Values};
use crate::pins::Pins;
use crate::tables::Services;
use crate::{BusState, NmtState};
use embedded_storage::nor_flash::NorFlash;

impl<D: Dictionary, F, S> Node<D, F, S> {
    /// Does something with the context of this cycle.
    #[inline(always)]
    pub(super) fn with_context(
        &mut self,
        pins: &mut dyn Pins,
        action: impl FnOnce(&mut Context<'_>),
    ) {
        let (tables, ports) = (self.od.tables(), self.ports.all.as_ref());
        let has_writers = self.od.offers(Services::WRITERS);
        let operational = ports.iter().any(|port| port.state == NmtState::Operational);
        let (mut late, mut lost, mut all_lost) = (false, false, true);
        for port in ports {
            let is_lost = port.emcy.lost_links != 0;
            late |= port.emcy.late_rpdos != 0;
            lost |= is_lost;
            // A port that is not Operational does not stand in for one that is.
            all_lost &= is_lost || operational && port.state != NmtState::Operational;
        }
        // While no port is Operational nothing is driven, and values count as they do with one port.
        let abandoned = operational && writers::any_abandoned(&self.od);

        let is_late = |entry| ports.iter().any(|port| port.late_rpdo_maps(tables, entry));
        let is_stale = |image: &[u8], entry| {
            let writer = has_writers.then(|| Writer::of(tables, image, entry));
            match writer.and_then(|writer| Some((writer, ports.get(writer.port()?)?))) {
                Some((writer, port)) => {
                    port.emcy.lost_links != 0
                        || abandoned && writer.has_abandoned()
                        || late && port.late_rpdo_maps(tables, entry)
                }
                None => late && is_late(entry),
            }
        };
        let mut context = Context::new(&mut self.od, pins);
        (context.communication_lost, context.bus_lost) = (lost, all_lost);
        if late {
            context.is_late = Some(&is_late);
        }
        if late || abandoned || has_writers && lost {
            context.is_stale = Some(&is_stale);
        }
        action(&mut context);
    }
}

impl<D: Dictionary, F: NorFlash, S: Domains> Node<D, F, S> {
    /// Lets the blocks react, and makes the TPDOs and EMCYs that follow from that ready.
    pub(super) fn prompt_blocks(
        &mut self,
        blocks: &mut impl Blocks,
        pins: &mut dyn Pins,
        mut prompt: Prompt,
    ) {
        if self.is_program_stopped() {
            prompt = Prompt::ProgramStopped;
        }
        let was_reset = prompt != Prompt::ProgramStopped && core::mem::take(&mut self.blocks_stale);
        self.with_context(pins, |context| {
            if was_reset {
                blocks.reset();
                blocks.configure(context);
            }
            blocks.react(context, prompt);
        });
        if self.od.signals() & FOR_SERVICES != 0 {
            self.follow_signals();
        }
    }

    #[inline(always)]
    pub(super) fn prompt_on_bus_off<K: Blocks>(&mut self, blocks: &mut K, pins: &mut dyn Pins) {
        if K::REACT && (self.ports.all.as_ref().iter()).any(|port| port.bus == BusState::Off) {
            self.prompt_blocks(blocks, pins, Prompt::BusOff);
        }
    }
}
