//! What the threads that wait for input hand to the main loop.

use od_runtime::{Frame, Port};
use std::sync::mpsc::{SyncSender, TrySendError};

/// Something that has come from outside.
pub enum Input {
    /// A frame, and the member of the bus that sent it.
    Frame(Port, usize, Frame),
    Joined(Port, Member),
    Left(Port, usize),
    /// One of the node's buses has gone, as this message says.
    Lost(String),
    /// An interface has room for another frame, or there is other work that must end the main loop's sleep.
    Room,
    /// A line of standard input.
    Line(String),
}

/// What a member of a bus is sent.
pub enum Output {
    Frame(Frame),
    /// The answer to an slcan command.
    Answer(&'static str),
    /// Whether an slcan client gets the time with each frame from now on.
    Timestamps(bool),
}

/// A client, or an interface. It has a queue and a thread of its own, so it holds up no other member.
pub struct Member {
    pub id: usize,
    pub queue: SyncSender<Output>,
    /// Whether a full queue makes the node keep its frame, as a full controller does. A client loses the frame.
    pub is_controller: bool,
}

impl Member {
    /// The frames that may wait for a client.
    pub const BACKLOG: usize = 16_384;
    /// The frames that may wait for an interface. There are few, as in a controller, so that the node keeps the
    /// rest and no stale ones go out when a dead bus comes back.
    pub const MAILBOXES: usize = 3;
}

/// The members of one bus, besides the node.
#[derive(Default)]
pub struct Bus {
    members: Vec<Member>,
}

impl Bus {
    pub fn join(&mut self, member: Member) {
        self.members.push(member);
    }

    pub fn leave(&mut self, id: usize) {
        self.members.retain(|member| member.id != id);
    }

    /// Gives a frame to all members but its sender, and tells whether there was room. An interface is the only
    /// member of its bus, so a frame that it refuses can be offered again.
    pub fn broadcast(&self, frame: &Frame, sender: Option<usize>) -> bool {
        let mut taken = true;
        for member in &self.members {
            if Some(member.id) != sender {
                let outcome = member.queue.try_send(Output::Frame(*frame));
                taken &= !(member.is_controller && matches!(outcome, Err(TrySendError::Full(_))));
            }
        }
        taken
    }
}
