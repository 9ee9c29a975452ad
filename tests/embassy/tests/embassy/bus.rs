//! A controller behind the trait `Driver`.

use od_embassy::Driver;
use od_runtime::{BitRate, BusState, Frame};
use std::cell::RefCell;
use std::collections::VecDeque;
use std::future::poll_fn;
use std::rc::Rc;
use std::task::{Poll, Waker};

/// The controller cannot make this bit rate, which the test device has.
const LACKING_KBITS: u16 = 20;

#[derive(Clone, Default)]
pub struct Bus(pub Rc<RefCell<State>>);

#[derive(Default)]
pub struct State {
    pub kbits: Option<u16>,
    pub has_been_off: bool,
    /// How many frames the controller takes before the test has taken them.
    pub room: Option<usize>,
    /// How often the node has looked for a frame.
    pub looks: usize,
    pub incoming: VecDeque<Frame>,
    sent: Vec<String>,
    waker: Option<Waker>,
}

/// A frame from the notation of `cansend`.
pub fn frame(text: &str) -> Frame {
    let (id, data) = text.split_once('#').unwrap();
    let byte = |at| u8::from_str_radix(&data[at..at + 2], 16).unwrap();
    let data: Vec<_> = (0..data.len()).step_by(2).map(byte).collect();
    Frame::standard(u16::from_str_radix(id, 16).unwrap(), &data).unwrap()
}

impl State {
    fn has_room(&self) -> bool {
        self.room.is_none_or(|room| self.sent.len() < room)
    }

    fn wake(&mut self) {
        self.waker.take().into_iter().for_each(Waker::wake);
    }
}

impl Bus {
    pub fn deliver(&self, text: &str) {
        let mut state = self.0.borrow_mut();
        state.incoming.push_back(frame(text));
        state.wake();
    }

    pub fn take(&self) -> Vec<String> {
        let mut state = self.0.borrow_mut();
        if !state.has_room() {
            state.wake();
        }
        std::mem::take(&mut state.sent)
    }
}

impl Driver for Bus {
    fn supports(&self, rate: BitRate) -> bool {
        rate.kbits() != LACKING_KBITS
    }

    fn start(&mut self, rate: BitRate) {
        self.0.borrow_mut().kbits = Some(rate.kbits());
    }

    fn receive(&mut self) -> Option<Frame> {
        let mut state = self.0.borrow_mut();
        state.looks += 1;
        state.incoming.pop_front()
    }

    fn transmit(&mut self, frame: &Frame) -> bool {
        let mut state = self.0.borrow_mut();
        assert!(state.kbits.is_some(), "a frame has come before the start");
        let has_room = state.has_room();
        state.sent.extend(has_room.then(|| frame.to_string()));
        has_room
    }

    fn state(&mut self) -> BusState {
        match std::mem::take(&mut self.0.borrow_mut().has_been_off) {
            true => BusState::Off,
            false => BusState::Active,
        }
    }

    async fn wait(&mut self, for_room: bool) {
        poll_fn(|context| {
            let mut state = self.0.borrow_mut();
            if !state.incoming.is_empty() || for_room && state.has_room() {
                return Poll::Ready(());
            }
            state.waker = Some(context.waker().clone());
            Poll::Pending
        })
        .await
    }
}
