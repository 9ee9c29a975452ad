//! Decides who has the say over an output: a fault, the override, the enable input or the control input, in that order.
//! An enable input that gives no value comes before them all.

use crate::signal::{Signal, giving};
use od_runtime::block::Context;

/// When an output is enabled, and what it does otherwise.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum EnableResponse {
    /// While the input is on; else it shuts off.
    #[default]
    OnElseOff,
    /// While the input is on; else it ramps down.
    OnElseRamp,
    /// While the input is on; else it holds.
    OnElseHold,
    /// While the input is off; else it shuts off.
    OffElseOff,
    /// While the input is off; else it ramps down.
    OffElseRamp,
    /// While the input is off; else it holds.
    OffElseHold,
}

/// When an override applies.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum OverrideResponse {
    /// While the input is on.
    #[default]
    WhenOn,
    /// While the input is off.
    WhenOff,
}

/// What an output does while one of its sources is faulty.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum FaultMode {
    /// It stays as it is.
    Hold,
    /// It takes its fault value.
    #[default]
    Preset,
}

/// What an output is to do in this cycle.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Command {
    /// Follow this value of the control input.
    Follow(i32),
    /// Take this field value at once.
    Force(i32),
    Hold,
    RampOff,
}

#[derive(Debug, Default)]
pub(super) struct Gate {
    pub(super) control: Option<Signal>,
    pub(super) enable: Option<Signal>,
    /// Whether the settings name an enable input, even one that does not exist.
    pub(super) enable_chosen: bool,
    /// The enable input is on from this value up; without one, whenever it is not 0.
    pub(super) enable_from: Option<i32>,
    pub(super) enable_response: EnableResponse,
    pub(super) overriding: Option<Signal>,
    pub(super) override_response: OverrideResponse,
    pub(super) override_value: i32,
    pub(super) fault_mode: FaultMode,
    pub(super) fault_value: i32,
}

impl Gate {
    pub(super) fn command(&self, context: &Context<'_>) -> Command {
        use EnableResponse::*;
        let enable = giving(&self.enable, context);
        // An interlock that cannot be read permits nothing, whichever way round it is meant.
        if enable.is_none() && (self.enable_chosen || self.enable.is_some()) {
            return Command::Force(0);
        }
        if [&self.control, &self.enable, &self.overriding]
            .into_iter()
            .flatten()
            .any(|signal| signal.is_faulty(context))
        {
            return if self.fault_mode == FaultMode::Hold {
                Command::Hold
            } else {
                Command::Force(self.fault_value)
            };
        }
        if giving(&self.overriding, context).is_some_and(|signal| {
            signal.is_on(context) == (self.override_response == OverrideResponse::WhenOn)
        }) {
            return Command::Force(self.override_value);
        }
        let on = enable.map(|signal| {
            self.enable_from.map_or_else(
                || signal.is_on(context),
                |least| signal.value(context) >= least,
            )
        });
        match (self.enable_response, on) {
            (OnElseOff, Some(false)) | (OffElseOff, Some(true)) => Command::Force(0),
            (OnElseRamp, Some(false)) | (OffElseRamp, Some(true)) => Command::RampOff,
            (OnElseHold, Some(false)) | (OffElseHold, Some(true)) => Command::Hold,
            _ => giving(&self.control, context).map_or(Command::Force(0), |signal| {
                Command::Follow(signal.value(context))
            }),
        }
    }
}
