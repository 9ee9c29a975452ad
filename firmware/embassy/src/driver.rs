//! What the node needs from a CAN controller.

use embassy_futures::select::select;
use od_runtime::{BitRate, BusState, Frame, Port};

/// A CAN controller. Only [`wait`](Self::wait) may take time.
///
/// The controller stays off the bus until [`start`](Self::start). It receives every frame, and repeats one that it
/// could not send. [`Frame::from_can`] and [`Frame::to_can`] convert the frames of embedded-can.
pub trait Driver {
    /// Whether the controller's clock can make a bit rate. LSS refuses the others.
    fn supports(&self, rate: BitRate) -> bool;

    /// Joins the bus at a bit rate, or moves to another. At a rate that it does not support, the controller must
    /// stay off the bus.
    fn start(&mut self, rate: BitRate);

    /// The oldest frame that has come.
    fn receive(&mut self) -> Option<Frame>;

    /// Queues a frame, and tells whether there was room. Frames must leave in this order, whatever their identifiers.
    fn transmit(&mut self, frame: &Frame) -> bool;

    /// The error state, which is asked for every 10 ms. A controller that is bus-off must start its recovery.
    ///
    /// A recovery can take less than 10 ms, so one that has been bus-off since the last call reports that once.
    fn state(&mut self) -> BusState;

    /// Waits until a frame can be received or, if `for_room` is set, until one can be transmitted.
    ///
    /// It may end earlier. The future is often dropped unfinished, and that must lose no frame.
    fn wait(&mut self, for_room: bool) -> impl Future<Output = ()>;
}

/// The controllers of a device: one [`Driver`], or a pair of them for a device with `ports: 2`.
pub trait Ports: sealed::Ports {}

impl<T: sealed::Ports> Ports for T {}

pub(crate) mod sealed {
    use super::*;

    pub trait Ports {
        type First: Driver;
        type Second: Driver;

        fn first(&mut self) -> &mut Self::First;
        fn second(&mut self) -> Option<&mut Self::Second>;
        fn supports(&self, rate: BitRate) -> bool;
        /// Waits until any controller is ready. `for_room` is indexed by [`Port`].
        fn wait(&mut self, for_room: [bool; 2]) -> impl Future<Output = ()>;
    }

    impl<A: Driver> Ports for A {
        type First = A;
        type Second = A;

        fn first(&mut self) -> &mut A {
            self
        }

        fn second(&mut self) -> Option<&mut A> {
            None
        }

        fn supports(&self, rate: BitRate) -> bool {
            Driver::supports(self, rate)
        }

        fn wait(&mut self, for_room: [bool; 2]) -> impl Future<Output = ()> {
            Driver::wait(self, for_room[Port::First as usize])
        }
    }

    impl<A: Driver, B: Driver> Ports for (A, B) {
        type First = A;
        type Second = B;

        fn first(&mut self) -> &mut A {
            &mut self.0
        }

        fn second(&mut self) -> Option<&mut B> {
            Some(&mut self.1)
        }

        fn supports(&self, rate: BitRate) -> bool {
            Driver::supports(&self.0, rate) && Driver::supports(&self.1, rate)
        }

        async fn wait(&mut self, [first, second]: [bool; 2]) {
            select(
                Driver::wait(&mut self.0, first),
                Driver::wait(&mut self.1, second),
            )
            .await;
        }
    }
}
