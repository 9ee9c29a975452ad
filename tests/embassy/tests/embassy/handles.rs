//! Other tasks, through their handles.

use crate::program::{Handle, Program};
use embassy_time::{Duration, Timer, with_timeout};
use od_runtime::{FaultId, NmtState, Port};
use std::cell::RefCell;
use std::rc::Rc;

type Log = Rc<RefCell<Vec<u8>>>;

/// Starts a task that notes each change of the entry `byte`, and is then busy for so many milliseconds.
fn follow(program: &mut Program, handle: Handle, busy_millis: u64) -> Log {
    let log = Log::default();
    let seen = log.clone();
    program.spawn(async move {
        let mut byte = handle.watch(|od| od.byte());
        loop {
            let value = byte.changed().await;
            seen.borrow_mut().push(value);
            Timer::after_millis(busy_millis).await;
        }
    });
    log
}

#[test]
fn a_value_that_a_task_sets_goes_out_before_any_time_passes() {
    let (mut program, bus, handle) = Program::serving();
    program.ask(&bus, "000#0105");
    program.spawn(async move { handle.update(|od| od.set_inputs(0, 0x1234)).unwrap() });
    assert_eq!(bus.take(), ["185#34120200"]);
}

#[test]
fn a_fault_that_a_task_sets_goes_out_before_any_time_passes() {
    let (mut program, bus, handle) = Program::serving();
    program.spawn(async move { handle.with_node(|node| node.set_fault(FaultId(1), true)) });
    assert!(bus.take()[0].starts_with("085#0031"));
}

#[test]
fn every_watch_sees_a_change_by_the_master_by_a_task_and_by_a_reset() {
    let (mut program, bus, handle) = Program::serving();
    let logs = [(); 3].map(|()| follow(&mut program, handle, 0));
    program.ask(&bus, "605#2F00200001000000");
    program.ask(&bus, "605#2F00200001000000");
    program.spawn(async move { handle.update(|od| od.set_byte(2)).unwrap() });
    program.ask(&bus, "000#8105");
    for log in logs {
        assert_eq!(*log.borrow(), [1, 2, 7]);
    }
}

#[test]
fn a_crowd_of_watches_neither_hangs_nor_spins() {
    let (mut program, bus, handle) = Program::serving();
    // If they kept waking each other, the executor would never come to rest here.
    let logs = [(); 30].map(|()| follow(&mut program, handle, 0));
    for value in 1..=3 {
        program.ask(&bus, &format!("605#2F0020000{value}000000"));
        program.wait(1);
    }
    for log in logs {
        assert_eq!(*log.borrow(), [1, 2, 3]);
    }
}

#[test]
fn a_task_that_was_busy_gets_the_latest_value() {
    let (mut program, bus, handle) = Program::serving();
    let log = follow(&mut program, handle, 50);
    for value in 1..=3 {
        program.ask(&bus, &format!("605#2F0020000{value}000000"));
    }
    program.wait(200);
    assert_eq!(*log.borrow(), [1, 3]);
}

#[test]
fn a_wait_that_has_timed_out_loses_no_change() {
    let (mut program, _, handle) = Program::serving();
    let log = Log::default();
    let seen = log.clone();
    program.spawn(async move {
        let mut byte = handle.watch(|od| od.byte());
        with_timeout(Duration::from_millis(5), byte.changed())
            .await
            .unwrap_err();
        handle.update(|od| od.set_byte(9)).unwrap();
        let value = byte.changed().await;
        seen.borrow_mut().push(value);
    });
    program.wait(5);
    assert_eq!(*log.borrow(), [9]);
}

#[test]
fn a_task_can_wait_for_operational() {
    let (mut program, bus, handle) = Program::serving();
    program.spawn(async move {
        (handle.wait_for(|node| (node.state(Port::First) == NmtState::Operational).then_some(())))
            .await;
        handle.update(|od| od.set_byte(1)).unwrap();
    });
    program.wait(30);
    assert_eq!(handle.read(|od| od.byte()), 7);
    program.ask(&bus, "000#0105");
    assert_eq!(handle.read(|od| od.byte()), 1);
}
