//! The fragment names the bits of the controlword and the statusword, and the block acts on them. The two must agree.

use crate::Example;
use crate::drive402::{Controlword, Statusword, axis};
use od_runtime::testing::Unit;

const SHUTDOWN: Controlword = Controlword(0)
    .with_enable_voltage(true)
    .with_quick_stop(true);
const ON: Controlword = SHUTDOWN.with_switch_on(true);
const ENABLED: Controlword = ON.with_enable_operation(true);
const START: Controlword = ENABLED.with_new_set_point(true);

impl Example {
    /// Writes the word as an application does, and reads the answer after `millis`.
    fn give(&mut self, word: Controlword, millis: u32) -> Statusword {
        let mut axis = self.bench.od_mut().axis_mut(axis::Id::CH1);
        axis.set_controlword(word).unwrap();
        self.bench.wait(millis);
        self.bench.od().axis(axis::Id::CH1).statusword()
    }

    fn start_move(&mut self, target: i32, word: Controlword, millis: u32) -> Statusword {
        self.give(ENABLED, 1);
        self.set(0x607A, target);
        self.give(word, millis)
    }
}

#[test]
fn the_named_bits_enable_stop_and_reset_the_drive() {
    let mut drive = Example::new();
    let disabled = drive.give(Controlword(0), 1);
    assert!(disabled.switch_on_disabled() && !disabled.ready_to_switch_on());
    let ready = drive.give(SHUTDOWN, 1);
    assert!(ready.ready_to_switch_on() && !ready.switched_on() && !ready.switch_on_disabled());
    let on = drive.give(ON, 1);
    assert!(on.switched_on() && !on.operation_enabled());
    let enabled = drive.give(ENABLED, 1);
    assert!(enabled.operation_enabled() && enabled.voltage_enabled() && enabled.remote());
    assert!(enabled.quick_stop() && !enabled.fault() && !enabled.warning());

    drive.set(0x605A, 6_i16);
    let stopped = drive.give(ENABLED.with_quick_stop(false), 1);
    assert!(stopped.operation_enabled() && !stopped.quick_stop());

    for level in [1.0, 0.0] {
        drive.bench.pins().set_input(5, level, Unit::Level);
        assert!(drive.give(Controlword(0), 2).fault());
    }
    assert!(!drive.give(Controlword(0).with_fault_reset(true), 1).fault());
}

#[test]
fn the_named_bits_start_replace_and_halt_a_move() {
    let mut drive = Example::new();
    drive.enable(1);
    let moving = drive.start_move(1000, START, 1);
    assert!(moving.mode_status() && !moving.target_reached());
    assert!(drive.give(ENABLED, 1000).target_reached());

    drive.start_move(500, START.with_relative(true), 1000);
    assert_eq!(drive.get::<i32>(0x6064), 1500);

    drive.bench.write(0x607D, 2, 100_000).unwrap();
    let limited = drive.start_move(200_000, START, 50);
    assert!(limited.internal_limit() && !limited.mode_error());
    let halted = drive.give(ENABLED.with_halt(true), 500);
    assert!(halted.target_reached() && drive.get::<i32>(0x606C) == 0);

    drive.start_move(2000, START.with_change_immediately(true), 1000);
    assert_eq!(drive.get::<i32>(0x6064), 2000);

    // A jammed motor falls behind.
    drive.set(0x6065, 100_u32);
    drive.bench.pins().set_input(4, 1.0, Unit::Level);
    assert!(drive.start_move(10_000, START, 1000).mode_error());
}
