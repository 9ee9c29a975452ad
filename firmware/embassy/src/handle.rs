//! The way from other tasks to the node.

use crate::SharedNode;
use core::future::poll_fn;
use core::pin::Pin;
use core::task::Poll;
use embassy_time::Timer;
use od_runtime::nor_flash::NorFlash;
use od_runtime::{Dictionary, Domains, NoFlash, Node};

/// How soon a task looks again if too many others are waiting.
const RETRY_MILLIS: u64 = 1;

/// Lets a task read and set entries, and await changes. Any number of tasks can have a copy.
///
/// They must run on the runner's executor, which the compiler checks: a handle is not `Send`. So it takes no lock
/// and masks no interrupt.
///
/// # Panics
///
/// The node is lent to one user at a time. A handle panics if it is used inside one of its own closures, or by code
/// that the node calls: an `Application`, a hook, a driver, pins or domains.
pub struct Handle<'a, D: Dictionary, F = NoFlash, S = ()>(pub(crate) &'a SharedNode<D, F, S>);

impl<D: Dictionary, F, S> Clone for Handle<'_, D, F, S> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<D: Dictionary, F, S> Copy for Handle<'_, D, F, S> {}

impl<'a, D: Dictionary, F: NorFlash, S: Domains> Handle<'a, D, F, S> {
    /// Reads entries, as in `handle.read(|od| od.alarm_at())`.
    pub fn read<R>(self, read: impl FnOnce(&D) -> R) -> R {
        read(self.0.node.borrow().od())
    }

    /// Sets entries, as in `handle.update(|od| od.set_temperature(215))`.
    ///
    /// The node sees all changes of one call together. It wakes at once, and sends the TPDOs that they trigger.
    pub fn update<R>(self, update: impl FnOnce(&mut D) -> R) -> R {
        self.with_node(|node| update(node.od_mut()))
    }

    /// Does what [`update`](Self::update) does with the whole node: its faults, its state, its LEDs and its storage.
    pub fn with_node<R>(self, action: impl FnOnce(&mut Node<D, F, S>) -> R) -> R {
        self.0.touched.signal(());
        action(&mut self.0.node.borrow_mut())
    }

    /// Follows a value from now on, as in `handle.watch(|od| od.alarm_at())`. A tuple follows several entries.
    pub fn watch<T: Clone + PartialEq, R: Fn(&D) -> T>(self, read: R) -> Watch<'a, D, F, S, T, R> {
        Watch {
            handle: self,
            seen: self.read(&read),
            read,
        }
    }

    /// Asks `check` now and after each step of the node, until it gives something.
    ///
    /// It can wait for an NMT state, or for the generated `take_change`. That clears the flag which it finds, so only
    /// one task should use it; a [`Watch`] takes nothing away from others.
    pub async fn wait_for<R>(self, mut check: impl FnMut(&mut Node<D, F, S>) -> Option<R>) -> R {
        let mut retry = None;
        poll_fn(|context| {
            if let Some(found) = check(&mut self.0.node.borrow_mut()) {
                self.0.touched.signal(());
                return Poll::Ready(found);
            }
            if !self.0.waiters.add(context.waker()) {
                let timer = retry.insert(Timer::after_millis(RETRY_MILLIS));
                if Pin::new(timer).poll(context).is_ready() {
                    context.waker().wake_by_ref();
                }
            }
            Poll::Pending
        })
        .await
    }
}

/// A value that one task follows; see [`Handle::watch`].
pub struct Watch<'a, D: Dictionary, F, S, T, R> {
    handle: Handle<'a, D, F, S>,
    read: R,
    seen: T,
}

impl<D, F, S, T, R> Watch<'_, D, F, S, T, R>
where
    D: Dictionary,
    F: NorFlash,
    S: Domains,
    T: Clone + PartialEq,
    R: Fn(&D) -> T,
{
    /// Waits until the value differs from the one that this watch saw last, and returns it.
    ///
    /// A change that came while the task was busy counts, whoever made it: a master, a rule, a reset or another task.
    /// Of several such changes the task gets the latest. Dropping the future loses none.
    pub async fn changed(&mut self) -> T {
        let differs =
            |node: &mut Node<D, F, S>| Some((self.read)(node.od())).filter(|now| *now != self.seen);
        self.seen = self.handle.wait_for(differs).await;
        self.seen.clone()
    }
}
