//! `odgen bus scan` and `nmt`, which need no dictionary.

use super::terminal::{Progress, print, tell};
use super::{Res, plain, text};
use crate::report::{Finding, Report};
use od_client::protocol::heartbeat;
use od_client::{
    Address, BitRate, Client, DataType, Error, Identity, NmtCommand, NmtState, NodeId, Station,
};
use od_model::Span;
use std::time::Duration;

/// How many times the time-out a node gets to boot.
const BOOTING: u32 = 3;

/// The nodes that answer an SDO or send a heartbeat.
pub(super) fn stations(client: &mut Client, rate: Option<BitRate>) -> Res<Vec<Station>> {
    // A request and its answer take up to 270 bits. The pause keeps a small adapter's queue from overflowing.
    let kbits = rate.unwrap_or(BitRate::DEFAULT).kbits();
    Progress::name("asking node-IDs");
    client
        .scan(Duration::from_micros(270_000 / u64::from(kbits)))
        .map_err(plain)
}

/// Prints a line for each node.
pub(crate) fn scan(client: &mut Client, rate: Option<BitRate>, report: &mut Report) -> Res<()> {
    let stations = stations(client, rate)?;
    list(client, &stations, report)?;
    if client.lss().any_unconfigured().map_err(plain)? {
        let message = "there is a node without a node-ID";
        report
            .push(Finding::note("lss", Span::default(), message).help("`odgen bus lss` finds it"));
    } else if stations.is_empty() {
        let help =
            "check the bit rate and the wiring; a node that is Stopped shows only by its heartbeat";
        report.push(
            Finding::warning("no-answer", Span::default(), "no node has answered").help(help),
        );
    }
    Ok(())
}

pub(super) fn list(client: &mut Client, stations: &[Station], report: &mut Report) -> Res<()> {
    for station in stations {
        let node = station.node.get();
        let mut parts = Vec::new();
        if station.answers > 1 {
            // Their answers would be mixed up.
            parts.push(format!("{} nodes share this node-ID", station.answers));
            let message = format!("{} nodes answer to node-ID {node}", station.answers);
            report.push(Finding::warning("garbled-answer", Span::default(), message));
        } else if station.answers == 0 {
            parts.push("answers no SDO".to_owned());
        } else {
            match introduction(client, station.node) {
                Ok(line) => parts.push(line),
                Err(error @ Error::Bus(_)) => return Err(plain(error)),
                Err(error) => {
                    parts.push("its identity cannot be read".to_owned());
                    report.push(Finding::warning(
                        "garbled-answer",
                        Span::default(),
                        error.to_string(),
                    ));
                }
            }
        }
        parts.extend(station.state.map(|state| state_name(state).to_owned()));
        print(&format!("{node:<3} {}", parts.join(", ")));
    }
    Ok(())
}

/// A node's name and identity.
fn introduction(client: &mut Client, node: NodeId) -> Result<String, Error> {
    let Identity {
        device_type,
        vendor_id,
        product_code,
        revision,
        serial_number,
        ..
    } = client.identity(node)?;
    let mut parts = match client.read(node, Address::new(0x1008, 0), DataType::VisibleString) {
        Ok(name) => vec![format!("{:?}", String::from_utf8_lossy(&name))],
        Err(Error::Sdo { .. }) => Vec::new(),
        Err(error) => return Err(error),
    };
    parts.extend(text::identity([
        vendor_id,
        product_code,
        revision,
        serial_number,
    ]));
    parts.extend(device_type.map(|number| format!("device type 0x{number:08X}")));
    Ok(parts.join(", "))
}

pub(super) fn state_name(state: NmtState) -> &'static str {
    match state {
        NmtState::Initialising => "boot-up",
        NmtState::Stopped => "Stopped",
        NmtState::Operational => "Operational",
        NmtState::PreOperational => "Pre-operational",
    }
}

/// Sends a command. NMT has no confirmation, so a node that then gives no sign of life is only a warning.
pub(crate) fn nmt(
    client: &mut Client,
    command: NmtCommand,
    node: NodeId,
    report: &mut Report,
) -> Res<()> {
    let timeout = client.timeout();
    let mut is_alive = || -> Result<bool, Error> {
        let state_of_node = |frame: &_| {
            heartbeat(frame)
                .filter(|(sender, _)| *sender == node)
                .map(|(_, state)| state)
        };
        let was_there = command == NmtCommand::Stop && client.answers(node)?;
        client.nmt(command, Some(node))?;
        match command {
            NmtCommand::Stop => Ok(was_there || client.wait_for(timeout, state_of_node)?.is_some()),
            NmtCommand::ResetNode | NmtCommand::ResetCommunication => {
                let boot_up = |frame: &_| {
                    state_of_node(frame).filter(|state| *state == NmtState::Initialising)
                };
                let has_booted = client.wait_for(BOOTING * timeout, boot_up)?.is_some();
                if has_booted {
                    tell(&format!("node {} has booted", node.get()));
                }
                Ok(has_booted || client.answers(node)?)
            }
            _ => client.answers(node),
        }
    };
    if !is_alive().map_err(plain)? {
        let message = format!(
            "the command was sent, but node {} gives no sign of life",
            node.get()
        );
        report.push(Finding::warning("no-answer", Span::default(), message));
    }
    Ok(())
}
