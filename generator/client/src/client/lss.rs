//! Finds and configures nodes by LSS.

use super::Client;
use super::sdo::SAVING;
use crate::protocol::lss::{Fastscan, LssAddress, Request, Scan};
use crate::{Bus, Error};
use od_runtime::{BitRate, NodeId};
use std::time::Duration;

/// The share of the time-out for which a question waits whose answer may be silence.
const QUESTION: u32 = 20;
/// The questions of a fastscan.
const QUESTIONS: usize = 133;
/// The milliseconds for which a node is silent before and after a change of its bit rate.
const SWITCH_DELAY: u16 = 500;

/// The LSS master. What it sets goes to every node that is in the configuration state.
pub struct Lss<'a, B> {
    client: &'a mut Client<B>,
    short_frames: bool,
}

impl<B: Bus> Client<B> {
    /// The LSS master on this client's bus.
    pub fn lss(&mut self) -> Lss<'_, B> {
        Lss {
            client: self,
            short_frames: false,
        }
    }
}

impl<B: Bus> Lss<'_, B> {
    /// Leaves the unused bytes out of requests, for a node that takes no others.
    pub fn use_short_frames(&mut self, short: bool) {
        self.short_frames = short;
    }

    /// Puts every node into the configuration state.
    pub fn select_all(&mut self) -> Result<(), Error> {
        self.send(Request::SwitchAll(true))
    }

    /// Returns every node to the waiting state. One that has just got its first node-ID then starts.
    pub fn release_all(&mut self) -> Result<(), Error> {
        self.send(Request::SwitchAll(false))
    }

    /// Puts the node with this address into the configuration state, and tells how many have answered.
    pub fn select(&mut self, address: LssAddress) -> Result<usize, Error> {
        (0..3)
            .try_for_each(|field| self.send(Request::Select(field, address[usize::from(field)])))?;
        Ok(self.answers(Request::Select(3, address[3]))?.len())
    }

    /// The active node-ID of each node that is in the configuration state and supports the inquiry. 255 stands for none.
    pub fn node_ids(&mut self) -> Result<Vec<u8>, Error> {
        let answers = self.answers(Request::InquireNodeId)?;
        Ok(answers.into_iter().map(|id| id as u8).collect())
    }

    /// Whether any node is without a node-ID.
    pub fn any_unconfigured(&mut self) -> Result<bool, Error> {
        let wait = self.client.timeout / 4;
        Ok(self.ask(Request::AnyUnconfigured, wait)?.is_some())
    }

    /// Finds one node without a node-ID, and leaves it in the configuration state. Call it again for the next.
    ///
    /// A question waits for a twentieth of the time-out. If a node is slower, the scan is repeated with four times as long.
    pub fn fastscan(&mut self) -> Result<Option<LssAddress>, Error> {
        self.scan(Fastscan::default())
    }

    /// Does what [`fastscan`](Self::fastscan) does, but finds the highest address and not the lowest.
    pub fn fastscan_from_the_top(&mut self) -> Result<Option<LssAddress>, Error> {
        self.scan(Fastscan::from_the_top())
    }

    fn scan(&mut self, start: Fastscan) -> Result<Option<LssAddress>, Error> {
        let question = self.client.timeout / QUESTION;
        for (wait, linger) in [(question, question / 10), (4 * question, question)] {
            let mut scan = start;
            for asked in 1.. {
                // A node that is not there must not be taken for one that is slow.
                let wait = if asked == 1 {
                    self.client.timeout / 2
                } else {
                    wait
                };
                let answered = self.ask(scan.request(), wait)?.is_some();
                if answered {
                    // A slower node's answer must not count for the next question.
                    self.client.wait_for(linger, |_| None::<()>)?;
                }
                (self.client.progress)(asked, Some(QUESTIONS));
                match scan.record(answered) {
                    Scan::Going => {}
                    Scan::Nobody => return Ok(None),
                    Scan::Found(address) => return Ok(Some(address)),
                    Scan::Lost => break,
                }
            }
        }
        Err(Error::Fastscan)
    }

    /// Sets the node-ID, which applies from the node's next reset of communication.
    pub fn set_node_id(&mut self, node: NodeId) -> Result<(), Error> {
        self.command(Request::SetNodeId(node), "set this node-ID")
    }

    /// Sets the bit rate, which applies once it is activated, or stored and the node is switched on again.
    pub fn set_bit_rate(&mut self, rate: BitRate) -> Result<(), Error> {
        self.command(Request::SetBitRate(rate), "set this bit rate")
    }

    /// Has the nodes change to the bit rate that was set, and follows them with the bus. It takes a second.
    pub fn activate_bit_rate(&mut self, rate: BitRate) -> Result<(), Error> {
        let delay = Duration::from_millis(SWITCH_DELAY.into());
        self.send(Request::Activate(SWITCH_DELAY))?;
        self.client.wait_for(delay, |_| None::<()>)?;
        self.client.bus.set_bit_rate(rate)?;
        self.client.wait_for(delay + delay / 5, |_| None::<()>)?;
        Ok(())
    }

    /// Stores the node-ID and the bit rate.
    pub fn store(&mut self) -> Result<(), Error> {
        self.command(Request::Store, "store its node-ID and bit rate")
    }

    fn send(&mut self, request: Request) -> Result<(), Error> {
        let frame = if self.short_frames {
            request.short_frame()
        } else {
            request.frame()
        };
        self.client.send(&frame)
    }

    /// The first answer.
    fn ask(&mut self, request: Request, wait: Duration) -> Result<Option<u32>, Error> {
        self.client.catch_up()?;
        self.send(request)?;
        self.client.wait_for(wait, |frame| request.answer(frame))
    }

    /// The first answer, and those of other nodes that follow it.
    fn answers(&mut self, request: Request) -> Result<Vec<u32>, Error> {
        let timeout = self.client.timeout * if request == Request::Store { SAVING } else { 1 };
        let mut answers = Vec::from_iter(self.ask(request, timeout)?);
        if !answers.is_empty() {
            self.client.wait_for(self.client.timeout / 4, |frame| {
                answers.extend(request.answer(frame));
                None::<()>
            })?;
        }
        Ok(answers)
    }

    fn command(&mut self, request: Request, service: &'static str) -> Result<(), Error> {
        match self.answers(request)?.into_iter().max() {
            None => Err(Error::LssSilent(service)),
            Some(0) => Ok(()),
            Some(code) => Err(Error::LssRefused {
                service,
                code: code as u8,
            }),
        }
    }
}
