//! `odgen bus watch`: decodes a node's PDOs, heartbeats and EMCYs.

mod event;
mod mapping;
mod table;

use super::terminal::{Progress, print};
use super::{Remote, Res, identity, plain};
use crate::report::Report;
use event::Event;
use mapping::Mapping;
use od_client::protocol::heartbeat;
use od_client::{Frame, NmtState};
use std::io::{self, IsTerminal};
use std::time::{Duration, Instant};
use table::Table;

/// How long the node's SDO server must be left alone before it is asked again. A master configures a node after its
/// boot-up, and two clients on one server would disturb each other.
const QUIET: Duration = Duration::from_millis(500);
/// How often the clock is looked at.
const TICK: Duration = Duration::from_millis(100);

/// The options of the command.
pub(crate) struct Request {
    pub(crate) json: bool,
    pub(crate) lines: bool,
    pub(crate) duration: Option<Duration>,
}

/// A watch that has read the node's mapping.
pub(crate) struct Watch<'a> {
    remote: &'a Remote<'a>,
    mapping: Mapping,
    start: Instant,
    /// When the node's SDO server was last busy, or the node has booted.
    busy: Instant,
    /// When the last heartbeat came, until the next one is overdue.
    beat: Option<Instant>,
}

impl<'a> Watch<'a> {
    pub(crate) fn new(remote: &'a Remote<'a>, report: &mut Report) -> Res<Self> {
        let start = Instant::now();
        identity::check(remote, true, report)?;
        let mapping = Mapping::read(remote)?;
        Progress::clear();
        Ok(Self {
            remote,
            mapping,
            start,
            busy: start,
            beat: Some(Instant::now()),
        })
    }

    /// Runs until the time is over, the bus fails, or nobody reads the output any more.
    pub(crate) fn run(mut self, request: &Request) -> Res<()> {
        let device = self.remote.device;
        let mut table = (io::stdout().is_terminal() && !request.json && !request.lines)
            .then(|| Table::new(self.remote));
        let began = Instant::now();
        while request
            .duration
            .is_none_or(|duration| began.elapsed() < duration)
        {
            let received = self
                .remote
                .client
                .borrow_mut()
                .receive(TICK)
                .map_err(plain)?;
            let at = received.map_or_else(Instant::now, |(_, at)| at);
            let event = received.and_then(|(frame, at)| self.decode(&frame, at));
            for event in event.into_iter().chain(self.keep_time(at)?) {
                let seconds = at.duration_since(self.start).as_secs_f64();
                match &mut table {
                    Some(table) => table.take(&event, at),
                    None if print(&if request.json {
                        event.json(device, seconds)
                    } else {
                        event.line(device, seconds)
                    }) => {}
                    None => return Ok(()),
                }
            }
            table.iter_mut().for_each(Table::draw);
        }
        Ok(())
    }

    fn decode(&mut self, frame: &Frame, at: Instant) -> Option<Event> {
        let node = self.remote.node;
        if let Some((_, state)) = heartbeat(frame).filter(|(sender, _)| *sender == node) {
            self.beat = Some(at);
            if state == NmtState::Initialising {
                self.mapping.forget_if_before(at);
                self.busy = at;
            }
            return Some(Event::Heartbeat(state));
        }
        if self.mapping.follow_sdo(node, frame) {
            self.busy = at;
            return None;
        }
        self.mapping.decode(self.remote.device, frame)
    }

    /// Reads the mapping again if that is due, and tells if a heartbeat is overdue.
    fn keep_time(&mut self, now: Instant) -> Res<Option<Event>> {
        if self.mapping.is_stale && now.duration_since(self.busy) >= QUIET {
            match Mapping::read(self.remote) {
                Ok(mapping) => self.mapping = mapping,
                Err(finding) if finding.code == "bus" => return Err(finding),
                // It may be Stopped, or gone again.
                Err(_) => self.busy = Instant::now() + 4 * QUIET,
            }
        }
        let Some(period) = self.mapping.heartbeat_period() else {
            // The wait for a heartbeat starts when a master switches it on.
            self.beat = Some(now);
            return Ok(None);
        };
        let limit = 2 * period + TICK;
        let overdue = self.beat.take_if(|beat| now.duration_since(*beat) > limit);
        Ok(overdue.map(|_| Event::Silence(limit)))
    }
}
