//! The program download of CiA 302-3: the node's side of 1F50h, 1F51h, 1F56h and 1F57h.

use super::port::sender;
use super::{Domains, Node};
use crate::dictionary::{self, Dictionary, Values};
use crate::program::{Awaits, Status, control, entry};
use crate::tables::{Place, Services, header};
use crate::{Abort, Event, NmtState, Port};
use embedded_storage::nor_flash::NorFlash;

/// From one step of an erase to the next. The main loop answers the master in between.
const STEP_MICROS: u32 = 1000;
/// How long the confirmation of a start gets to leave the controller.
const FAREWELL_MICROS: u32 = 50_000;

impl<D: Dictionary, F: NorFlash, S: Domains> Node<D, F, S> {
    /// Whether a master has stopped the program for an [update](crate::Event::ProgramStopped). No function
    /// blocks, logic or PDOs run then, and code of your own must keep its outputs off.
    #[inline(always)]
    pub fn is_program_stopped(&self) -> bool {
        self.has_program() && self.program_status().is_stopped()
    }

    /// Whether this firmware has just been loaded, and the next reset would bring the old one back.
    pub fn is_on_trial(&self) -> bool {
        self.has_program() && self.program_status().control == control::CONFIRM
    }

    /// Keeps a firmware that is on trial, as a master's 80h in 1F51h does. A device whose masters do not know
    /// that code calls this once it has seen that it works, and that a master can reach it.
    pub fn confirm_program(&mut self) -> Result<(), Abort> {
        self.command_program(control::CONFIRM)
    }

    /// In generated code this is a constant, so a device without program download has none of this file.
    #[inline(always)]
    pub(super) fn has_program(&self) -> bool {
        (const { D::SERVICES.has(Services::PROGRAM) }) && self.od.offers(Services::PROGRAM)
    }

    fn program_status(&self) -> Status {
        self.domains.program_status().unwrap_or(Status {
            control: control::START,
            ..Status::default()
        })
    }

    #[inline(always)]
    pub(super) fn is_program_control(&self, place: &Place) -> bool {
        self.has_program() && place.address() == entry::CONTROL
    }

    /// A master's write to 1F51h. It needs Pre-operational, and no other port in Operational.
    pub(super) fn control_program(&mut self, place: &Place, code: u8) -> Result<(), Abort> {
        let state = header::device_state(self.od.image(), self.ports.number());
        if state != NmtState::PreOperational as u8 {
            return Err(Abort::DEVICE_STATE);
        }
        // A spec can put the entry behind a lock or a hook.
        dictionary::admit(&mut self.od, place, &[code])?;
        self.command_program(code)
    }

    fn command_program(&mut self, code: u8) -> Result<(), Abort> {
        let product = [1, 2].map(|sub| self.od.get(0x1018, sub, 0));
        let (program, _) = self.domains.program().ok_or(Abort::NOT_STORED)?;
        let outcome = program.command(code, product);
        self.clock.due = self.clock.now;
        outcome
    }

    /// Whether a block download goes on with an image that has been refused. The abort then waits for the end of
    /// the block. If it came at once, the rest of the block would pass for new requests, and could write any entry.
    #[inline(always)]
    pub(super) fn has_refused_image(&self, place: &Place) -> bool {
        self.has_program()
            && place.address() == entry::DATA
            && self.program_status().awaits != Awaits::Data
    }

    /// The master waits for the acknowledgement of a block.
    #[inline(always)]
    pub(super) fn pause_program(&mut self, place: &Place) -> Result<(), Abort> {
        if self.has_program()
            && place.address() == entry::DATA
            && let Some((program, _)) = self.domains.program()
        {
            return program.pause();
        }
        Ok(())
    }

    /// Ends a download that has lost its transfer, and brings the entries up to date.
    pub(super) fn follow_program(&mut self) {
        let mut ports = self.ports.all.as_ref().iter();
        if self.program_status().awaits == Awaits::Data
            && !ports.any(|port| port.is_downloading(entry::DATA))
            && let Some((program, _)) = self.domains.program()
        {
            program.abandon();
        }
        let (status, now) = (self.program_status(), self.clock.now);
        let Some((_, memo)) = self.domains.program() else {
            return;
        };
        let old = core::mem::replace(&mut memo.shown, status);
        if old.awaits != status.awaits {
            memo.due = now.plus_micros(match status.awaits {
                Awaits::Restart => FAREWELL_MICROS,
                _ => STEP_MICROS,
            });
        }
        if old != status {
            self.each_port(Self::show_program);
        }
    }

    /// Puts the program's state into the current port's entries.
    pub(super) fn show_program(&mut self) {
        let status = self.program_status();
        for (address, value) in [
            (entry::CONTROL, status.control.into()),
            (entry::ID, status.id),
            (entry::STATUS, status.flash),
        ] {
            (self.od).set(address.index, address.sub, self.ports.number(), value);
        }
    }

    /// Erases the next page, or restarts, when that is due.
    pub(super) fn poll_program(&mut self) {
        self.follow_program();
        let (now, node_ids) = (self.clock.now, Port::ALL.map(|port| self.node_id(port)));
        let mut ports = self.ports.all.as_ref().iter();
        let is_replying =
            ports.any(|port| port.senders & sender::SDO != 0 || port.replying_server().is_some());
        let Some((program, memo)) = self.domains.program() else {
            return;
        };
        let is_due = now.micros_until(memo.due) == 0;
        match memo.shown.awaits {
            Awaits::Command | Awaits::Data => return,
            // An erase stops the processor, so a reply that the master is waiting for goes first.
            Awaits::Work if is_due && !is_replying => {
                memo.due = now.plus_micros(STEP_MICROS);
                program.work(node_ids);
            }
            Awaits::Restart if is_due => return self.restart_program(),
            _ => {}
        }
        self.clock.after(STEP_MICROS);
    }

    /// Whether reset node must go through the bootloader: to start new firmware, or to drop one that is on trial.
    #[inline(always)]
    pub(super) fn resets_chip(&self) -> bool {
        self.has_program()
            && (self.is_on_trial() || self.program_status().awaits == Awaits::Restart)
    }

    pub(super) fn restart_program(&mut self) {
        if let Some((program, _)) = self.domains.program() {
            program.restart();
        }
        self.power_on(self.clock.now);
    }

    /// The event of a program that was stopped or started since the last such event.
    pub(super) fn program_event(&mut self) -> Option<Event> {
        let is_stopped = self.is_program_stopped();
        let (_, memo) = self.domains.program()?;
        if core::mem::replace(&mut memo.reported_stopped, is_stopped) == is_stopped {
            return None;
        }
        // The blocks start anew, so that no ramp or latch goes on from where it was.
        self.blocks_stale = true;
        Some(match is_stopped {
            true => Event::ProgramStopped,
            false => Event::ProgramStarted,
        })
    }
}
