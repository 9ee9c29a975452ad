//! When outputs take their error values.

use od_runtime::block::{Context, Num};

/// Tells whether the master has lost its hold on an output.
#[derive(Debug, Default)]
pub(super) struct Failure {
    operational: bool,
    stopped: bool,
}

impl Failure {
    /// Whether the NMT state differs from what [`Self::applies`] has last seen.
    pub(super) fn state_is_new(&self, context: &Context<'_>) -> bool {
        (self.operational, self.stopped) != (context.operational(), context.stopped())
    }

    /// True once when the node leaves Operational, and for as long as it is Stopped, its communication is lost or
    /// the RPDO of `value` is late.
    pub(super) fn applies(&mut self, value: &Num, context: &Context<'_>, channel: usize) -> bool {
        let has_left = self.operational && !context.operational();
        (self.operational, self.stopped) = (context.operational(), context.stopped());
        has_left || self.stopped || context.bus_lost() || value.is_late(context, channel)
    }
}
