//! zencan's node in the same loop as odgen's.
#![no_std]
#![no_main]

use bench_driver::cause;
use zencan_node::common::NodeId;
use zencan_node::common::messages::{CanId, CanMessage};
use zencan_node::{Callbacks, Node};

#[allow(unsafe_code, clippy::all, reason = "zencan generates this")]
mod od {
    zencan_node::include_modules!(BASELINE);
}

/// One thread needs no lock, and odgen's node takes none either.
#[allow(unsafe_code, reason = "the crate's interface")]
mod no_lock {
    use zencan_node::critical_section::{self, Impl, RawRestoreState};

    struct NoLock;
    critical_section::set_impl!(NoLock);

    // SAFETY: the program has one thread and no interrupts.
    unsafe impl Impl for NoLock {
        unsafe fn acquire() -> RawRestoreState {}
        unsafe fn release(_: RawRestoreState) {}
    }
}

#[inline(never)]
fn receive() -> CanMessage {
    let (id, length, [low, high]) = bench_driver::receive();
    let bytes = [low.to_le_bytes(), high.to_le_bytes()];
    let mut frame = CanMessage::new(CanId::std(id as u16), bytes.as_flattened());
    frame.dlc = length as u8;
    frame
}

#[inline(never)]
fn send(frame: &CanMessage) {
    let data = u64::from_le_bytes(frame.data);
    bench_driver::send(
        frame.id().raw(),
        frame.dlc.into(),
        [data as u32, (data >> 32) as u32],
    );
}

#[cortex_m_rt::entry]
fn main() -> ! {
    let mut node = Node::new(
        NodeId::new(5).expect("a valid node-ID"),
        Callbacks::new(),
        &od::NODE_MBOX,
        &od::NODE_STATE,
        &od::OD_TABLE,
    );
    loop {
        let (cause, micros) = bench_driver::sleep();
        if cause == cause::FRAME {
            _ = od::NODE_MBOX.store_message(receive());
        }
        node.process(micros.into());
        // Asking again until there is none would cost zencan more, and no counted round sends two frames.
        if let Some(frame) = od::NODE_MBOX.next_transmit_message() {
            send(&frame);
        }
    }
}
