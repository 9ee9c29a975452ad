//! The first bytes of an image, through which the dictionary and the node tell each other things.

use crate::NmtState;

/// What has happened since the node last looked; see [`signal`].
pub const SIGNALS: usize = 0;
/// The NMT state of each port, as in a heartbeat.
pub const STATES: usize = 1;
/// The active node-ID of each port.
pub const NODE_IDS: usize = 3;
/// Sixteen bits for each port: the bit rates that its controller cannot make, by CiA 305 index.
pub const IMPOSSIBLE_RATES: usize = 5;
/// One bit for each entry, set when it changes and cleared by the application.
pub const CHANGED: usize = 9;

/// In the last byte of `Layout::outdated`, after the readers: more than one write has changed a setting
/// since the blocks last ran.
pub const SEVERAL_WRITES: u8 = 1 << 7;

/// The bits of [`SIGNALS`]. The class of an entry says which of the first three a change raises.
pub mod signal {
    /// A setting has changed, so blocks may have to be configured again.
    pub const SETTING: u8 = 1 << 0;
    /// A value that a TPDO carries has changed.
    pub const PROCESS: u8 = 1 << 1;
    /// A communication parameter has changed, or 1010h or 1011h has taken a command.
    pub const COMMUNICATION: u8 = 1 << 2;
    /// One of the application's faults has come or gone.
    pub const FAULT: u8 = 1 << 3;
    /// A trigger has changed in the present write.
    pub const ARMED: u8 = 1 << 4;
    /// The entry with the role `bootloader` was written.
    pub const BOOTLOADER: u8 = 1 << 5;
    /// A command of 1010h waits for the node.
    pub const SAVE: u8 = 1 << 6;
    /// A command of 1011h waits for the node.
    pub const RESTORE: u8 = 1 << 7;
}

/// The NMT state of the device: Operational while either port is, and otherwise that of this port.
#[inline]
pub(crate) fn device_state(image: &[u8], port: u8) -> u8 {
    const OPERATIONAL: u8 = NmtState::Operational as u8;
    match *crate::bytes::part(image, STATES, 2) {
        [OPERATIONAL, _] | [_, OPERATIONAL] => OPERATIONAL,
        [first, _] if port == 0 => first,
        [_, second] => second,
        _ => 0,
    }
}
