//! `odgen bus update`: the master's side of the program download of CiA 302-3.

use super::terminal::{print, tell};
use super::{Progress, Res, failure};
use crate::report::Finding;
use od_client::protocol::heartbeat;
use od_client::{Client, Error, NmtCommand, NodeId, SdoError};
use od_model::Address;
use od_runtime::program::{control, entry};
use od_runtime::{Abort, DataType, NmtState};
use od_update::{Header, Refusal};
use std::time::{Duration, Instant};

/// What a node gets for each answer once it has stopped. Some stand still for 4 s while they erase a sector.
const STALL: Duration = Duration::from_secs(5);
/// What it gets to clear its flash, and again to swap its firmware in and perhaps out.
const LONG_JOB: Duration = Duration::from_secs(90);
/// How long new firmware must go on answering before it is confirmed.
const TRIAL: Duration = Duration::from_secs(1);
const POLL: Duration = Duration::from_millis(50);

struct Update<'a> {
    client: &'a mut Client,
    node: NodeId,
    header: &'a Header,
}

/// Loads an image, and says what runs afterwards. Without `confirms`, the new firmware is left on trial.
pub(crate) fn run(
    client: &mut Client,
    node: NodeId,
    (header, image): &(Header, Vec<u8>),
    confirms: bool,
) -> Res<()> {
    let mut update = Update {
        client,
        node,
        header,
    };
    update.check_product()?;
    let is_on_trial = update.state()? == control::CONFIRM;
    if is_on_trial && update.number(entry::ID)? != header.id {
        let message = format!("node {} has another firmware on trial", node.get());
        let help = "`odgen bus nmt reset` brings its old firmware back, and an update with the image on trial confirms that one";
        return Err(failure("update", message).help(help).into());
    }
    let timeout = update.client.timeout();
    update.client.set_timeout(timeout.max(STALL));
    if !is_on_trial {
        tell(&update.what_runs()?);
        update.command(control::STOP)?;
        update
            .load(image)
            .map_err(|finding| update.resume(*finding))?;
        update.await_restart(timeout)?;
    }
    update.watch_trial()?;
    if confirms {
        update.command(control::CONFIRM)?;
    }
    print(&update.what_runs()?);
    Ok(())
}

fn is_timeout(error: &Error) -> bool {
    matches!(error.sdo(), Some(SdoError::Timeout(_)))
}

fn failed(error: Error) -> Box<Finding> {
    let code = match error.sdo() {
        None => "bus",
        Some(SdoError::Abort(_)) => "abort",
        Some(SdoError::Timeout(_)) => "no-answer",
        Some(_) => "garbled-answer",
    };
    failure(code, error.to_string()).into()
}

impl Update<'_> {
    fn read(&mut self, address: Address) -> Result<u32, Error> {
        let data_type = match address {
            entry::CONTROL => DataType::U8,
            _ => DataType::U32,
        };
        let bytes = self.client.read(self.node, address, data_type)?;
        Ok((bytes.iter().rev()).fold(0, |number, byte| number << 8 | u32::from(*byte)))
    }

    fn number(&mut self, address: Address) -> Res<u32> {
        self.read(address).map_err(failed)
    }

    /// The value of 1F51h.
    fn state(&mut self) -> Res<u8> {
        match self.read(entry::CONTROL) {
            Err(error) if error.abort() == Some(Abort::NO_OBJECT) => {
                let message = format!(
                    "node {} has no program download: it lacks 1F51h",
                    self.node.get()
                );
                let help = "its first firmware with `cia301: {program: true}` must be flashed with a probe";
                Err(failure("update", message).help(help).into())
            }
            state => Ok(state.map_err(failed)? as u8),
        }
    }

    /// The node would refuse the image too, but only after its outputs have gone off.
    fn check_product(&mut self) -> Res<()> {
        for (sub, what) in [(1, "vendor-ID"), (2, "product code")] {
            let own = self.number(Address::new(0x1018, sub))?;
            let stated = self.header.product[usize::from(sub) - 1];
            if own != stated {
                let message = format!(
                    "node {} has the {what} 0x{own:08X}, but the image is for 0x{stated:08X}",
                    self.node.get()
                );
                return Err(failure("other-identity", message).into());
            }
        }
        Ok(())
    }

    /// A line such as `node 5 runs revision 0x00010002, image 0x8D21A0F3`.
    fn what_runs(&mut self) -> Res<String> {
        let revision = self.client.identity(self.node).map_err(failed)?.revision;
        let revision = revision.map(|number| format!("revision 0x{number:08X}, "));
        let (node, id) = (self.node.get(), self.number(entry::ID)?);
        let note = match self.state()? {
            control::START => "",
            control::CONFIRM => ", on trial until the next reset",
            _ => ", and its program is stopped",
        };
        Ok(format!(
            "node {node} runs {}image 0x{id:08X}{note}",
            revision.unwrap_or_default()
        ))
    }

    /// A node may have started by itself, or another master may have started it.
    fn command(&mut self, code: u8) -> Res<()> {
        let node = Some(self.node);
        (self.client.nmt(NmtCommand::EnterPreOperational, node)).map_err(failed)?;
        let written = self.client.download(self.node, entry::CONTROL, &[code]);
        written.map_err(|error| match error.abort() {
            Some(Abort::DEVICE_STATE) => {
                let help = "1F51h needs Pre-operational, on both ports of a node that has two";
                Box::new(failed(error).help(help))
            }
            _ => failed(error),
        })
    }

    /// Polls 1F57h until the flash is idle. A node that erases can miss a request.
    fn await_flash(&mut self) -> Res<()> {
        let deadline = Instant::now() + LONG_JOB;
        while Instant::now() < deadline {
            match self.read(entry::STATUS) {
                Ok(0) => return Ok(()),
                Ok(status) if status & Refusal::BUSY == 0 => return Err(self.refused(status)),
                Err(error) if !is_timeout(&error) => return Err(failed(error)),
                _ => std::thread::sleep(POLL),
            }
        }
        let message = format!("the flash of node {} stays busy", self.node.get());
        Err(failure("update", message).into())
    }

    fn refused(&self, status: u32) -> Box<Finding> {
        let (refusal, board) = (Refusal::of_status(status), self.header.target.board);
        let why = refusal.map_or("it gives no known reason".into(), |why| why.to_string());
        let message = format!(
            "node {} has refused the image: {why} (1F57h is 0x{status:08X})",
            self.node.get()
        );
        let finding = failure("update", message);
        Box::new(match refusal {
            Some(Refusal::OtherBoard) => {
                finding.help(format!("the image is for the board `{board}`"))
            }
            Some(Refusal::Signature) => finding.help("`odgen sign IMAGE --key FILE` signs it"),
            _ => finding,
        })
    }

    /// From the stopped program to the start of the new one.
    fn load(&mut self, image: &[u8]) -> Res<()> {
        self.command(control::CLEAR)?;
        self.await_flash()?;
        Progress::bar("loading");
        let sent = self.client.download(self.node, entry::DATA, image);
        Progress::end();
        if let Err(error) = sent {
            // The abort code says less than 1F57h does.
            let status = error.abort().and_then(|_| self.read(entry::STATUS).ok());
            let status = status.filter(|status| Refusal::of_status(*status).is_some());
            return Err(status.map_or_else(|| failed(error), |status| self.refused(status)));
        }
        self.await_flash()?;
        self.command(control::START)
    }

    /// Starts the old program again after a failure, and says what runs.
    fn resume(&mut self, finding: Finding) -> Box<Finding> {
        // Clearing drops an image that has arrived, which the start would otherwise run.
        let is_loaded = self.read(entry::ID).is_ok_and(|id| id == self.header.id);
        let dropped = if is_loaded {
            self.command(control::CLEAR)
        } else {
            Ok(())
        };
        let started = dropped.and_then(|()| self.command(control::START));
        match started.and_then(|()| self.what_runs()) {
            Ok(line) => _ = print(&line),
            Err(_) => tell("the node's program may still be stopped; a reset starts it"),
        }
        Box::new(finding)
    }

    /// Waits for the boot-up. An adapter can lose that one frame, so it also asks.
    fn await_restart(&mut self, timeout: Duration) -> Res<()> {
        tell(&format!("node {} restarts", self.node.get()));
        let (node, deadline) = (self.node, Instant::now() + LONG_JOB);
        let boot_up =
            |frame: &_| heartbeat(frame).filter(|it| *it == (node, NmtState::Initialising));
        while Instant::now() < deadline {
            if (self
                .client
                .wait_for(timeout.max(STALL), boot_up)
                .map_err(failed)?)
            .is_some()
            {
                return Ok(());
            }
            match self.read(entry::CONTROL) {
                Ok(state) if state != u32::from(control::STOP) => return Ok(()),
                Err(error) if !is_timeout(&error) => return Err(failed(error)),
                _ => {}
            }
        }
        let message = format!("node {} has not come back", node.get());
        let help = "switch it off and on, which brings its old firmware back; a node-ID or bit rate that was not stored is lost";
        Err(failure("no-answer", message).help(help).into())
    }

    /// Fails unless the new firmware runs, and goes on answering.
    fn watch_trial(&mut self) -> Res<()> {
        let (start, node) = (Instant::now(), self.node.get());
        let mut has_been_silent = false;
        loop {
            match self.read(entry::CONTROL) {
                Ok(state) if state != u32::from(control::CONFIRM) => break,
                Ok(_) if self.number(entry::ID)? != self.header.id => break,
                Ok(_) if has_been_silent => {
                    let message = format!(
                        "the new firmware of node {node} has missed a request, and is left on trial"
                    );
                    let help = "a reset brings the old firmware back, and another update with this image confirms it";
                    return Err(failure("update", message).help(help).into());
                }
                Ok(_) if start.elapsed() >= TRIAL => return Ok(()),
                Ok(_) => std::thread::sleep(POLL),
                // A firmware that has hung is rolled back by its watchdog.
                Err(error) if is_timeout(&error) && start.elapsed() < LONG_JOB => {
                    has_been_silent = true
                }
                Err(error) => return Err(failed(error)),
            }
        }
        print(&self.what_runs()?);
        let message = format!(
            "the new firmware has not kept running, and node {node} has gone back to the old one"
        );
        Err(failure("update", message).into())
    }
}
