//! The causes of the state Fault, and how they are reported.

use super::entries::View;
use od_runtime::FaultDetails;
use od_runtime::block::Prompt;

/// The error codes of CiA 301 and CiA 402.
const GENERIC: u16 = 0x1000;
const COMMUNICATION: u16 = 0x8100;
const HEARTBEAT: u16 = 0x8130;
const BUS_OFF: u16 = 0x8140;
const LATE_RPDO: u16 = 0x8250;
const FOLLOWING_ERROR: u16 = 0x8611;

#[derive(Clone, Copy, Debug)]
pub(super) enum Cause {
    /// With the motor's own code.
    Motor(u16),
    /// With the code from [`lost_communication`].
    Communication(u16),
    Following,
}

/// The error code for the way in which the master is out of reach, if it is.
pub(super) fn lost_communication(prompt: Prompt, view: &View<'_, '_>) -> Option<u16> {
    let (entries, context) = (view.entries, &*view.context);
    let commands = [
        &entries.controlword,
        &entries.target_position,
        &entries.target_velocity,
    ];
    if context.bus_lost() {
        Some(if prompt == Prompt::BusOff {
            BUS_OFF
        } else {
            HEARTBEAT
        })
    } else if context.rpdo_late()
        && commands
            .iter()
            .any(|entry| entry.is_late(context, view.axis))
    {
        Some(LATE_RPDO)
    } else {
        // The reset of one port does not concern a drive that the other keeps Operational.
        let was_reset = prompt == Prompt::CommunicationReset && !context.operational();
        (was_reset || context.stopped()).then_some(COMMUNICATION)
    }
}

/// The kinds of fault since the last fault reset.
#[derive(Debug, Default)]
pub(super) struct Faults {
    pub motor: bool,
    pub communication: bool,
    pub following: bool,
}

impl Faults {
    /// Notes a fault, and reports it in 603Fh and by EMCY.
    pub(super) fn raise(&mut self, cause: Cause, view: &mut View<'_, '_>) {
        let entries = view.entries;
        let (kind, fault, code) = match cause {
            Cause::Following => (
                &mut self.following,
                &entries.following_fault,
                FOLLOWING_ERROR,
            ),
            Cause::Communication(code) => {
                (&mut self.communication, &entries.communication_fault, code)
            }
            // The group of a code decides its bit in 1001h. Codes up to 00FFh would mean "no error".
            Cause::Motor(code) => match code {
                0x2000..0x3000 => (&mut self.motor, &entries.current_fault, code),
                0x3000..0x4000 => (&mut self.motor, &entries.voltage_fault, code),
                0x4000..0x5000 => (&mut self.motor, &entries.temperature_fault, code),
                ..0x100 => (&mut self.motor, &entries.motor_fault, GENERIC),
                _ => (&mut self.motor, &entries.motor_fault, code),
            },
        };
        *kind = true;
        fault.raise(view.context, view.axis, FaultDetails::new().with_code(code));
        view.set(|e| &e.error_code, code.into());
    }

    pub(super) fn clear(&mut self, view: &mut View<'_, '_>) {
        let entries = view.entries;
        for fault in [
            &entries.current_fault,
            &entries.voltage_fault,
            &entries.temperature_fault,
            &entries.motor_fault,
            &entries.communication_fault,
            &entries.following_fault,
        ] {
            fault.set(view.context, view.axis, false);
        }
        view.set(|e| &e.error_code, 0);
        *self = Self::default();
    }
}
