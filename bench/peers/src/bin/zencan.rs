//! zencan's node in the counted loop: `zencan OPERATION ROUNDS`.

use bench_node::{Message, NODE_ID, Stack};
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

struct Zencan(Node<'static>);

impl Stack for Zencan {
    #[inline(always)]
    fn exchange(&mut self, frame: Option<Message>, micros: u32) -> Option<Message> {
        if let Some((id, data)) = frame {
            _ = od::NODE_MBOX.store_message(CanMessage::new(CanId::std(id), &data));
        }
        self.0.process(micros.into());
        let reply = od::NODE_MBOX.next_transmit_message()?;
        Some((
            reply.id().raw() as u16,
            reply.data().try_into().unwrap_or_default(),
        ))
    }

    fn target(&self, element: usize) -> u16 {
        od::OBJECT2000.get(element).unwrap_or(0)
    }
}

fn main() {
    let id = NodeId::new(NODE_ID as u8).expect("a valid node-ID");
    let node = Node::new(
        id,
        Callbacks::new(),
        &od::NODE_MBOX,
        &od::NODE_STATE,
        &od::OD_TABLE,
    );
    let mut stack = Zencan(node);
    while stack.exchange(None, 0).is_some() {}
    stack.exchange(Some((0, [1, NODE_ID as u8, 0, 0, 0, 0, 0, 0])), 0);
    while stack.exchange(None, 0).is_some() {}
    bench_node::run(&mut stack);
}
