//! `odgen bus lss`: finds one node, and gives it a node-ID or a bit rate.
//!
//! What LSS sets goes to every node in the configuration state, so most of this file makes sure that only the
//! right one is in it.

use super::terminal::{Progress, print};
use super::{Res, failure, network, plain, text};
use crate::report::{Finding, Report, counted};
use od_client::protocol::lss::LssAddress;
use od_client::{BitRate, Client, Error, NmtCommand, NodeId, Station};
use od_model::Span;

/// The options of the command.
pub(crate) struct Request {
    pub(crate) new_id: Option<NodeId>,
    pub(crate) new_rate: Option<BitRate>,
    pub(crate) choice: Choice,
    /// The bit rate that the bus has now, if it is known.
    pub(crate) rate: Option<BitRate>,
}

/// Which node is meant.
#[derive(Clone, Copy)]
pub(crate) enum Choice {
    /// The only one without a node-ID, or else the only one on the bus.
    Only,
    NodeId(NodeId),
    Identity(LssAddress),
    /// Every node, for a new bit rate.
    All,
}

/// The nodes that are in the configuration state.
#[derive(Default)]
struct Selected {
    /// The node-ID of the one node, if it has one.
    old_id: Option<NodeId>,
    /// Whether no other node is on the bus, so that its bit rate can change at once.
    is_whole_bus: bool,
    /// Whether they were selected by the global switch, which nothing confirms.
    is_unconfirmed: bool,
}

struct Session<'a> {
    client: &'a mut Client,
    request: &'a Request,
    stations: Vec<Station>,
    short_frames: bool,
}

pub(crate) fn run(client: &mut Client, request: &Request, report: &mut Report) -> Res<()> {
    let stations = network::stations(client, request.rate)?;
    let mut session = Session {
        client,
        request,
        stations,
        short_frames: false,
    };
    // A tool that was cut short may have left a node in the configuration state.
    session.release()?;
    let outcome = match request.new_id.is_some() || request.new_rate.is_some() {
        true => session.configure(report).map(Some),
        false => session.list(report).map(|()| None),
    };
    let released = session.release();
    match (outcome?, request.new_id) {
        (Some(selected), Some(new_id)) => {
            released.and_then(|()| session.restart(&selected, new_id, report))
        }
        _ => released,
    }
}

fn describe(address: LssAddress) -> String {
    text::identity(address.map(Some))
        .collect::<Vec<_>>()
        .join(", ")
}

fn refusal(message: String, help: impl Into<String>) -> Box<Finding> {
    failure("lss", message).help(help).into()
}

impl Session<'_> {
    fn lss(&mut self) -> od_client::Lss<'_, od_client::Link> {
        let mut lss = self.client.lss();
        lss.use_short_frames(self.short_frames);
        lss
    }

    fn release(&mut self) -> Res<()> {
        self.lss().release_all().map_err(plain)
    }

    fn list(&mut self, report: &mut Report) -> Res<()> {
        network::list(self.client, &self.stations, report)?;
        let unconfigured = self.unconfigured()?;
        for address in &unconfigured {
            print(&format!("unconfigured: {}", describe(*address)));
        }
        match self.stations.is_empty() && unconfigured.is_empty() {
            true => Err(refusal(
                "no node has answered".to_owned(),
                "check the bit rate and the wiring",
            )),
            false => Ok(()),
        }
    }

    /// Finds all nodes without a node-ID, and leaves them in the configuration state.
    fn unconfigured(&mut self) -> Res<Vec<LssAddress>> {
        let mut found = Vec::new();
        Progress::name("questions of the fastscan");
        while let Some(address) = self.lss().fastscan().map_err(plain)? {
            if found.contains(&address) {
                // This node answers even after it was found, and so hides those with higher addresses. One more
                // of them is enough to know that there are several.
                let highest = self.lss().fastscan_from_the_top().map_err(plain)?;
                found.extend(highest.filter(|highest| !found.contains(highest)));
                break;
            }
            found.push(address);
        }
        Ok(found)
    }

    /// Puts the node that is meant into the configuration state, and no other.
    fn select(&mut self) -> Res<Selected> {
        let by_id = "choose one with --node-id or --identity; `odgen bus lss` lists them";
        let node = match self.request.choice {
            Choice::All => {
                self.lss().select_all().map_err(plain)?;
                return Ok(Selected {
                    old_id: None,
                    is_whole_bus: true,
                    is_unconfirmed: true,
                });
            }
            Choice::Identity(address) => {
                let selected = self.select_address(address)?;
                return selected
                    .ok_or_else(|| refusal(format!("no node has {}", describe(address)), by_id));
            }
            Choice::NodeId(node) => node,
            Choice::Only => match (&self.unconfigured()?[..], &self.stations[..]) {
                ([_], _) => return self.count_selected(1),
                ([], []) => return self.select_globally(None),
                ([], [only]) => only.node,
                ([], several) => {
                    let ids: Vec<_> = several
                        .iter()
                        .map(|station| station.node.get().to_string())
                        .collect();
                    return Err(refusal(
                        format!(
                            "there are several nodes, with the node-IDs {}",
                            ids.join(", ")
                        ),
                        by_id,
                    ));
                }
                (several, _) => {
                    let options: Vec<_> = several
                        .iter()
                        .map(|address| format!("--identity {}", option(*address)))
                        .collect();
                    let message = format!(
                        "there are several nodes without a node-ID: {}",
                        counted(several.len(), "node", "nodes")
                    );
                    return Err(refusal(
                        message,
                        format!("choose one with {}", options.join(" or ")),
                    ));
                }
            },
        };
        self.select_node(node)
    }

    fn select_node(&mut self, node: NodeId) -> Res<Selected> {
        let (id, station) = (
            node.get(),
            self.stations
                .iter()
                .find(|station| station.node == node)
                .copied(),
        );
        let help = "connect only that node, or choose it with --identity";
        let answers = station
            .ok_or_else(|| refusal(format!("node {id} does not answer"), help))?
            .answers;
        if answers > 1 {
            return Err(refusal(
                format!("several nodes have the node-ID {id}"),
                help,
            ));
        }
        if self.stations.len() == 1 && matches!(self.request.choice, Choice::Only) {
            return self.select_globally(Some(node));
        }
        let identity = (answers == 1)
            .then(|| self.client.identity(node))
            .transpose()
            .map_err(plain)?;
        let address = identity.and_then(|identity| identity.lss_address());
        match address
            .map(|address| self.select_address(address))
            .transpose()?
            .flatten()
        {
            Some(selected) if selected.old_id.is_none_or(|own| own == node) => Ok(Selected {
                old_id: Some(node),
                ..selected
            }),
            None if self.stations.len() == 1 => self.select_globally(Some(node)),
            _ => Err(refusal(
                format!("LSS cannot select node {id} by its identity"),
                "connect only that node",
            )),
        }
    }

    /// `None` if no node has this address.
    fn select_address(&mut self, address: LssAddress) -> Res<Option<Selected>> {
        match self.lss().select(address).map_err(plain)? {
            0 => Ok(None),
            answers => self.count_selected(answers).map(Some),
        }
    }

    /// The procedure of many makers' manuals, for a node that is alone on its bus: switch all nodes.
    fn select_globally(&mut self, node: Option<NodeId>) -> Res<Selected> {
        self.lss().select_all().map_err(plain)?;
        // A node that is Stopped and sends no heartbeat has not shown so far.
        let selected = self.count_selected(1)?;
        if let Some((own, other)) = node
            .zip(selected.old_id)
            .filter(|(own, other)| own != other)
        {
            let message = format!(
                "there are several nodes, with the node-IDs {}, {}",
                own.get(),
                other.get()
            );
            return Err(refusal(message, "choose one with --node-id"));
        }
        Ok(Selected {
            old_id: node.or(selected.old_id),
            is_whole_bus: true,
            is_unconfirmed: true,
        })
    }

    /// Refuses to go on if more than one node is in the configuration state. `answers` have confirmed that they are.
    fn count_selected(&mut self, answers: usize) -> Res<Selected> {
        let ids = self.lss().node_ids().map_err(plain)?;
        if answers.max(ids.len()) > 1 {
            let message = format!(
                "several nodes would be configured at once: {} answer",
                answers.max(ids.len())
            );
            return Err(refusal(
                message,
                "connect one at a time, or choose one with --node-id if their identities differ",
            ));
        }
        let old_id = ids
            .first()
            .and_then(|id| NodeId::new(*id))
            .filter(|id| *id != NodeId::UNCONFIGURED);
        let is_whole_bus = self
            .stations
            .iter()
            .all(|station| Some(station.node) == old_id);
        Ok(Selected {
            old_id,
            is_whole_bus,
            is_unconfirmed: false,
        })
    }

    fn configure(&mut self, report: &mut Report) -> Res<Selected> {
        let selected = self.select()?;
        let Request {
            new_id, new_rate, ..
        } = *self.request;
        if let Some(id) = new_id.filter(|id| Some(*id) != selected.old_id)
            && self.stations.iter().any(|station| station.node == id)
        {
            return Err(refusal(
                format!("another node has the node-ID {} already", id.get()),
                "choose a free one",
            ));
        }
        // A node that refuses the bit rate must not be left with a new node-ID.
        let set = |session: &mut Self| -> Result<(), Error> {
            new_rate.map_or(Ok(()), |rate| session.lss().set_bit_rate(rate))?;
            new_id.map_or(Ok(()), |id| session.lss().set_node_id(id))
        };
        match set(self) {
            Err(Error::LssSilent(_)) if selected.is_unconfirmed => {
                // Some manuals give the requests without their unused bytes, and the node may take no others.
                self.short_frames = true;
                self.select_globally(selected.old_id)?;
                set(self)
            }
            outcome => outcome,
        }
        .map_err(plain)?;

        let changes_now = selected.is_whole_bus && self.client.bus().can_set_bit_rate();
        if let Some(rate) = new_rate.filter(|_| changes_now) {
            self.lss().activate_bit_rate(rate).map_err(plain)?;
        }
        let is_stored = match self.lss().store() {
            Ok(()) => true,
            Err(error @ Error::LssRefused { code: 1, .. }) if changes_now || new_rate.is_none() => {
                report.push(Finding::warning("lss", Span::default(), error.to_string()));
                false
            }
            Err(error) => {
                return Err(refusal(
                    error.to_string(),
                    "switch the node off and on to undo what was set",
                ));
            }
        };
        let kept = if is_stored {
            "stored"
        } else {
            "until it is switched off"
        };
        if let Some(rate) = new_rate {
            let when = if changes_now {
                "active"
            } else {
                "active after the node is switched off and on"
            };
            print(&format!(
                "bit rate {} kbit/s: {when}, and {kept}",
                rate.kbits()
            ));
        }
        if let Some(id) = new_id {
            print(&format!("node-ID {}: set, and {kept}", id.get()));
        }
        Ok(selected)
    }

    /// Has the node take up its new node-ID, and checks that it answers there.
    fn restart(&mut self, selected: &Selected, new_id: NodeId, report: &mut Report) -> Res<()> {
        // Some nodes restart by themselves, and then no longer hear their old node-ID.
        if let Some(old_id) = selected.old_id.filter(|old_id| *old_id != new_id) {
            self.client
                .nmt(NmtCommand::ResetCommunication, Some(old_id))
                .map_err(plain)?;
        }
        for _ in 0..3 {
            if self.client.answers(new_id).map_err(plain)? {
                return Ok(());
            }
        }
        let message = format!(
            "the node has taken the node-ID {}, but does not answer to it yet",
            new_id.get()
        );
        report.push(
            Finding::warning("no-answer", Span::default(), message).help("switch it off and on"),
        );
        Ok(())
    }
}

/// An address as `--identity` takes it.
fn option(address: LssAddress) -> String {
    address.map(|field| format!("0x{field:X}")).join(":")
}
