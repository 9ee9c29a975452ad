//! What the threads that wait for input hand to the main loop.

use od_runtime::{Frame, Port};
use std::sync::mpsc::SyncSender;

/// Something that has come from outside.
pub enum Input {
    /// A frame, and the member of the bus that sent it.
    Frame(Port, usize, Frame),
    Joined(Port, Member),
    Left(Port, usize),
    /// A line of standard input.
    Line(String),
}

/// What a member of a bus is sent.
pub enum Output {
    Frame(Frame),
    /// The answer to an slcan command.
    Answer(&'static str),
}

/// A client, or an interface. It has a queue and a thread of its own, so it holds up nobody else.
pub struct Member {
    pub id: usize,
    pub queue: SyncSender<Output>,
}

impl Member {
    /// The frames that may wait for a member. Beyond them it loses frames, as a slow controller does.
    pub const BACKLOG: usize = 16_384;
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

    /// Gives a frame to all members but its sender.
    pub fn broadcast(&self, frame: &Frame, sender: Option<usize>) {
        for member in self
            .members
            .iter()
            .filter(|member| Some(member.id) != sender)
        {
            _ = member.queue.try_send(Output::Frame(*frame));
        }
    }
}
