//! The entries of an axis, and how its parts reach them.

use crate::bind::block;
use od_runtime::block::{Context, Fault, Num};

block! {
    /// The fields that a spec binds for an [`Axis`](super::Axis), by the indices of the first axis.
    ///
    /// Bind 0 for those of a mode that the axis lacks.
    #[derive(Debug)]
    pub struct AxisEntries {
        /// 6040h. The reaction to lost communication clears a bit of it.
        pub controlword: Num,
        /// Result: 6041h.
        pub statusword: Num,
        /// 6060h.
        pub mode: Num,
        /// Result: 6061h.
        pub mode_display: Num,
        /// Result: 603Fh.
        pub error_code: Num,
        /// 6007h: the reaction to lost communication.
        pub abort_option: Num,
        /// 605Ah.
        pub quick_stop_option: Num,
        /// 605Bh.
        pub shutdown_option: Num,
        /// 605Ch.
        pub disable_option: Num,
        /// 605Dh.
        pub halt_option: Num,
        /// 605Eh.
        pub fault_option: Num,
        /// Result: 6062h.
        pub position_demand: Num,
        /// Result: 6064h.
        pub position: Num,
        /// Result: 606Bh.
        pub velocity_demand: Num,
        /// Result: 606Ch.
        pub velocity: Num,
        /// Result: 60FDh.
        pub switches: Num,
        /// 607Dh:01.
        pub min_position: Num,
        /// 607Dh:02.
        pub max_position: Num,
        /// 607Fh.
        pub max_velocity: Num,
        /// 6084h.
        pub deceleration: Num,
        /// 6085h.
        pub quick_deceleration: Num,
        /// 6083h.
        pub acceleration: Num,
        /// 607Ah. Cyclic synchronous position sets it to the present position when it starts.
        pub target_position: Num,
        /// 6081h.
        pub profile_velocity: Num,
        /// 6067h.
        pub position_window: Num,
        /// 6068h, in milliseconds.
        pub position_time: Num,
        /// Result: 60F4h.
        pub following_error: Num,
        /// 6065h.
        pub following_window: Num,
        /// 6066h, in milliseconds.
        pub following_time: Num,
        /// 60FFh.
        pub target_velocity: Num,
        /// 606Dh.
        pub velocity_window: Num,
        /// 606Eh, in milliseconds.
        pub velocity_time: Num,
        /// 606Fh.
        pub velocity_threshold: Num,
        /// 6070h, in milliseconds.
        pub threshold_time: Num,
        /// 6098h.
        pub homing_method: Num,
        /// 607Ch.
        pub home_offset: Num,
        /// 6099h:01.
        pub switch_speed: Num,
        /// 6099h:02.
        pub zero_speed: Num,
        /// 609Ah.
        pub homing_acceleration: Num,
        /// 60C2h:01.
        pub period_value: Num,
        /// 60C2h:02.
        pub period_exponent: Num,
        /// A fault of the motor with a code of 2xxxh. Bind this and the next five with `raise`.
        pub current_fault: Fault,
        /// One with a code of 3xxxh.
        pub voltage_fault: Fault,
        /// One with a code of 4xxxh.
        pub temperature_fault: Fault,
        /// One with any other code.
        pub motor_fault: Fault,
        /// Lost communication.
        pub communication_fault: Fault,
        /// A following error.
        pub following_fault: Fault,
    }
}

/// The entries of one axis.
pub(super) struct View<'a, 'b> {
    pub entries: &'a AxisEntries,
    pub context: &'a mut Context<'b>,
    pub axis: usize,
}

impl View<'_, '_> {
    /// A value. An UNSIGNED32 saturates.
    pub(super) fn get(&self, field: impl FnOnce(&AxisEntries) -> &Num) -> i32 {
        self.read(field(self.entries))
    }

    pub(super) fn set(&mut self, field: impl FnOnce(&AxisEntries) -> &Num, value: i32) {
        self.write(field(self.entries), value);
    }

    /// Whether two values are no further apart than a window allows. The difference wraps.
    pub(super) fn within(
        &self,
        window: impl FnOnce(&AxisEntries) -> &Num,
        one: i32,
        other: i32,
    ) -> bool {
        one.wrapping_sub(other).saturating_abs() <= self.get(window)
    }

    // These two are not inlined, because an axis has many fields.
    #[inline(never)]
    fn read(&self, entry: &Num) -> i32 {
        entry.get(self.context, self.axis)
    }

    #[inline(never)]
    fn write(&mut self, entry: &Num, value: i32) {
        entry.set(self.context, self.axis, value);
    }
}
