//! The first bytes of an image.

/// What has happened since the node last looked; see [`signal`].
pub const SIGNALS: usize = 0;
/// The NMT state of each port, as in a heartbeat.
pub const STATES: usize = 1;
/// The node-ID of each port.
pub const NODE_IDS: usize = 3;
/// One bit for each entry, set when it changes and cleared by the application.
pub const CHANGED: usize = 5;

/// The bits of [`SIGNALS`].
pub mod signal {
    /// Blocks must decode their settings again.
    pub const SETTING: u8 = 1 << 0;
    /// A value that a TPDO may carry has changed.
    pub const PROCESS: u8 = 1 << 1;
    /// A communication parameter has changed.
    pub const COMMUNICATION: u8 = 1 << 2;
    /// One of the application's faults has come or gone.
    pub const FAULT: u8 = 1 << 3;
    /// A trigger has changed in the present write.
    pub const ARMED: u8 = 1 << 4;
}
