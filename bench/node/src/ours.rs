//! odgen's node in the counted loop.

use crate::{Message, NODE_ID, Stack};
use od_runtime::{Config, Dictionary, Frame, Instant, NoFlash, Node, Port};

struct Ours<D: Dictionary, T> {
    node: Node<D, NoFlash>,
    target: T,
}

impl<D: Dictionary, T: Fn(&D, usize) -> u16> Stack for Ours<D, T> {
    #[inline(always)]
    fn exchange(&mut self, frame: Option<Message>, micros: u32) -> Option<Message> {
        let now = Instant::from_micros(micros);
        if let Some((id, data)) = frame {
            self.node
                .receive(Port::First, &Frame::standard(id, &data)?, now);
        }
        self.node.poll(now);
        let mut reply = None;
        self.node.transmit(Port::First, |frame| {
            reply = Some(*frame);
            true
        });
        reply.map(|frame| {
            (
                frame.id() as u16,
                frame.data().try_into().unwrap_or_default(),
            )
        })
    }

    fn target(&self, element: usize) -> u16 {
        (self.target)(self.node.od(), element)
    }
}

/// Starts a node and runs the loop. `target` reads an element of 2000h.
pub fn run<D: Dictionary>(od: D, target: impl Fn(&D, usize) -> u16) {
    let now = Instant::default();
    let mut node = Node::new(od, NoFlash, Config::default(), now);
    let start = Frame::standard(0, &[1, NODE_ID as u8]).expect("a short frame");
    node.receive(Port::First, &start, now);
    let mut stack = Ours { node, target };
    while stack.exchange(None, 0).is_some() {}
    crate::run(&mut stack);
}
