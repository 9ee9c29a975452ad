//! embassy's time, as the test moves it. embassy's own mock would never let a busy wait end.

use embassy_time_driver::{Driver, time_driver_impl};
use std::cell::{Cell, RefCell};
use std::task::Waker;

const MILLISECOND: u64 = embassy_time_driver::TICK_HZ / 1000;

// Each test has a thread, and so a clock, of its own.
thread_local! {
    static NOW: Cell<u64> = const { Cell::new(0) };
    static RUNS_UNTIL: Cell<u64> = const { Cell::new(0) };
    static ALARMS: RefCell<Vec<(u64, Waker)>> = const { RefCell::new(Vec::new()) };
}

struct Clock;

time_driver_impl!(static CLOCK: Clock = Clock);

impl Driver for Clock {
    fn now(&self) -> u64 {
        let now = NOW.get();
        if now < RUNS_UNTIL.get() {
            tick();
        }
        now
    }

    fn schedule_wake(&self, at: u64, waker: &Waker) {
        if at <= NOW.get() {
            waker.wake_by_ref();
        } else {
            ALARMS.with_borrow_mut(|alarms| alarms.push((at, waker.clone())));
        }
    }
}

/// Lets one millisecond pass.
pub fn tick() {
    NOW.set(NOW.get() + MILLISECOND);
    ALARMS.with_borrow_mut(|alarms| {
        let due = alarms.extract_if(.., |(at, _)| *at <= NOW.get());
        due.for_each(|(_, waker)| waker.wake());
    });
}

/// Lets so many milliseconds pass by themselves, one at each reading of the clock.
pub fn run_for(millis: u64) {
    RUNS_UNTIL.set(NOW.get() + millis * MILLISECOND);
}
