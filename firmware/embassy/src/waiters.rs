//! The tasks that wait for the node's next step.

use core::cell::RefCell;
use core::task::Waker;

/// Each takes 8 bytes. A task that finds no room looks again by a timer.
const SLOTS: usize = 8;

// embassy-sync's list wakes all its tasks when it overflows, so one task too many would keep the processor busy.
#[derive(Default)]
pub struct Waiters(RefCell<[Option<Waker>; SLOTS]>);

impl Waiters {
    /// Adds a task, unless it is there already. Tells whether there was room.
    pub fn add(&self, waker: &Waker) -> bool {
        let mut slots = self.0.borrow_mut();
        let fits = |slot: &&mut Option<Waker>| slot.as_ref().is_none_or(|w| w.will_wake(waker));
        let slot = slots.iter_mut().find(fits);
        slot.map(|slot| *slot = Some(waker.clone())).is_some()
    }

    /// Wakes all tasks, and forgets them.
    pub fn wake(&self) {
        let mut slots = self.0.borrow_mut();
        slots
            .iter_mut()
            .map_while(Option::take)
            .for_each(Waker::wake);
    }
}
