//! What the boards on a Cortex-M have in common: time, sleep, what interrupts hand over, and flash.

pub use crate::{Settings, serial_number};

use crate::wired::Edges;
use core::cell::{Cell, RefCell};
use core::pin::pin;
use core::task::{Context, Waker};
use critical_section::Mutex;
use embassy_time::{Duration, Instant, Timer};
use heapless::Deque;
use heapless::deque::DequeView;
use od_runtime::{Frame, Port};

/// The edges of one pin that are timed between two measurements, which bounds the interrupt load.
const EDGE_BUDGET: u8 = 50;
const LINES: usize = 32;

type Shared<T> = Mutex<RefCell<T>>;
type Handler = fn();

/// The queue of each port that is in use.
static INBOXES: Shared<[Option<&'static mut DequeView<Frame>>; 2]> =
    Mutex::new(RefCell::new([None, None]));
static EDGES: Shared<[(Edges, u8); LINES]> = Mutex::new(RefCell::new([(Edges::NONE, 0); LINES]));
/// What the edge interrupts do. It is set at run time, so that a program that times no edges links none of it.
static EDGE_HANDLER: Mutex<Cell<Option<Handler>>> = Mutex::new(Cell::new(None));

fn with<T, R>(shared: &Shared<T>, action: impl FnOnce(&mut T) -> R) -> R {
    critical_section::with(|token| action(&mut shared.borrow_ref_mut(token)))
}

/// For each of `PORTS` ports, a queue in which up to `FRAMES` received frames wait for the main loop.
///
/// A frame takes 16 bytes. At 1 Mbit/s, up to 21 come in each millisecond for which the loop is busy.
pub struct Inboxes<const PORTS: usize, const FRAMES: usize>([Deque<Frame, FRAMES>; PORTS]);

impl<const PORTS: usize, const FRAMES: usize> Inboxes<PORTS, FRAMES> {
    /// Empty queues.
    pub const EMPTY: Self = Self([const { Deque::new() }; PORTS]);

    /// From now on, [`deliver`] fills these queues.
    pub fn install(&'static mut self) {
        with(&INBOXES, |inboxes| {
            for (inbox, frames) in inboxes.iter_mut().zip(&mut self.0) {
                *inbox = Some(frames);
            }
        });
    }
}

/// The microseconds since the start, wrapping.
pub fn micros() -> u32 {
    Instant::now().as_micros() as u32
}

/// Sleeps until any interrupt, at the latest after so many microseconds. It needs a timer queue in embassy-time.
pub fn sleep(micros: u32) {
    // Polling arms the alarm, and its interrupt ends the sleep without any waker.
    let deadline = Instant::now() + Duration::from_micros(micros.into());
    _ = pin!(Timer::at(deadline)).poll(&mut Context::from_waker(Waker::noop()));
    // If the deadline has passed meanwhile, embassy may have dropped the timer, and no interrupt would come.
    if Instant::now() < deadline {
        wait_for_interrupt();
    }
}

/// Sleeps until any interrupt, unless a frame is waiting.
pub fn wait_for_interrupt() {
    // An interrupt that comes just before the WFE sets the event register, so it is not slept through.
    if with(&INBOXES, |inboxes| {
        inboxes.iter().flatten().all(|frames| frames.is_empty())
    }) {
        cortex_m::asm::wfe();
    }
}

/// For an interrupt: keeps a frame for the main loop. It is lost if that is too far behind.
pub fn deliver(port: Port, frame: Frame) {
    with(&INBOXES, |inboxes| {
        inboxes[port as usize].as_mut()?.push_back(frame).ok()
    });
}

/// Like [`deliver`], from the fields of a controller's mailbox. A length code above 8 means 8 bytes.
pub fn deliver_words(port: Port, id: u32, extended: bool, remote: bool, dlc: u8, words: [u32; 2]) {
    if let Some(frame) = Frame::from_words(id, extended, dlc, words) {
        deliver(port, if remote { frame.to_remote() } else { frame });
    }
}

/// The data of a frame as the two words of a mailbox.
pub fn data_words(frame: &Frame) -> [u32; 2] {
    frame.words()
}

/// The oldest frame that was delivered.
pub fn receive(port: Port) -> Option<Frame> {
    with(&INBOXES, |inboxes| {
        inboxes[port as usize].as_mut()?.pop_front()
    })
}

/// Drops the waiting frames for which `keep` says `false`. The others stay in their order.
pub fn retain(port: Port, mut keep: impl FnMut(&Frame) -> bool) {
    with(&INBOXES, |inboxes| {
        let frames = inboxes[port as usize].as_mut()?;
        for _ in 0..frames.storage_len() {
            if let Some(frame) = frames.pop_front().filter(&mut keep) {
                frames.push_back(frame).ok()?;
            }
        }
        Some(())
    });
}

/// Chooses what [`on_edge_interrupt`] calls. A board does this before it first unmasks a line.
#[inline]
pub fn set_edge_handler(handler: fn()) {
    critical_section::with(|token| EDGE_HANDLER.borrow(token).set(Some(handler)));
}

/// For an interrupt: calls the handler of edges, if there is one.
pub fn on_edge_interrupt() {
    if let Some(handler) = critical_section::with(|token| EDGE_HANDLER.borrow(token).get()) {
        handler();
    }
}

/// For an interrupt: notes an edge. If this returns `false`, the line is too busy and must be masked
/// until [`edges`] says otherwise.
pub fn record_edge(line: usize, rising: bool) -> bool {
    with(&EDGES, |lines| {
        let (edges, spent) = &mut lines[line % LINES];
        edges.record(rising, micros());
        *spent = spent.saturating_add(1);
        *spent < EDGE_BUDGET
    })
}

/// The edges of a line with the present time. `unmask` is called if the line was too busy.
pub fn edges(line: usize, unmask: impl FnOnce()) -> (Edges, u32) {
    with(&EDGES, |lines| {
        let (edges, spent) = &mut lines[line % LINES];
        if core::mem::take(spent) >= EDGE_BUDGET {
            unmask();
        }
        (*edges, micros())
    })
}
