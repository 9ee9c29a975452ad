//! The master's side of the protocols, with no I/O and no clock. The caller carries the frames and keeps the time.

pub mod lss;
pub mod sdo;

use od_runtime::{Frame, NmtCommand, NmtState, NodeId};

/// A frame whose identifier and length are known to be valid.
fn frame(id: u16, data: &[u8]) -> Frame {
    Frame::standard(id, data).expect("the identifier has 11 bits, and the data at most 8 bytes")
}

/// The node-ID in a data frame's identifier, if that is `base` plus a node-ID.
fn sender(frame: &Frame, base: u32) -> Option<NodeId> {
    let id = frame.id().checked_sub(base).filter(|id| *id < 0x80)?;
    NodeId::new(id as u8).filter(|_| !frame.is_extended() && !frame.is_remote())
}

/// An NMT command for one node, or for all.
pub fn nmt(command: NmtCommand, node: Option<NodeId>) -> Frame {
    frame(0, &[command as u8, node.map_or(0, NodeId::get)])
}

/// The node and the state in a heartbeat or a guarding reply. A boot-up gives [`NmtState::Initialising`].
pub fn heartbeat(frame: &Frame) -> Option<(NodeId, NmtState)> {
    let states = [
        NmtState::Initialising,
        NmtState::Stopped,
        NmtState::Operational,
        NmtState::PreOperational,
    ];
    // The top bit is node guarding's toggle.
    let code = frame.data().first()? & 0x7F;
    Some((
        sender(frame, 0x700)?,
        states.into_iter().find(|state| *state as u8 == code)?,
    ))
}
