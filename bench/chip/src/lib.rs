//! A node without drivers. `black_box` stands for them, so that no service is optimised away.
#![no_std]

use core::hint::black_box;
use od_runtime::block::Blocks;
use od_runtime::nor_flash::{ErrorType, NorFlash, NorFlashErrorKind, ReadNorFlash};
use od_runtime::pins::Pins;
use od_runtime::{Config, Dictionary, Instant, Node};
use {cortex_m as _, panic_halt as _};

/// From `dictionary.yaml`.
pub mod baseline {
    include!(concat!(env!("OUT_DIR"), "/dictionary.rs"));
}

/// A flash of which the compiler knows nothing.
pub struct Flash;

impl ErrorType for Flash {
    type Error = NorFlashErrorKind;
}

fn opaque<T>(request: T) -> Result<(), NorFlashErrorKind> {
    black_box(request);
    black_box(Ok(()))
}

impl ReadNorFlash for Flash {
    const READ_SIZE: usize = 1;

    fn read(&mut self, offset: u32, bytes: &mut [u8]) -> Result<(), Self::Error> {
        opaque((offset, bytes))
    }

    fn capacity(&self) -> usize {
        black_box(0)
    }
}

impl NorFlash for Flash {
    const WRITE_SIZE: usize = 8;
    const ERASE_SIZE: usize = 2048;

    fn erase(&mut self, from: u32, to: u32) -> Result<(), Self::Error> {
        opaque((from, to))
    }

    fn write(&mut self, offset: u32, bytes: &[u8]) -> Result<(), Self::Error> {
        opaque((offset, bytes))
    }
}

/// Powers a node on.
pub fn start<D: Dictionary>(od: D) -> Node<D, Flash> {
    Node::new(
        od,
        Flash,
        black_box(Config::default()),
        black_box(Instant::default()),
    )
}

/// All that a main loop asks of a node.
pub fn run<D: Dictionary, K: Blocks>(node: &mut Node<D, Flash>, blocks: &mut K) -> ! {
    loop {
        for &port in node.ports() {
            let now = black_box(Instant::default());
            if let Some(frame) = black_box(None) {
                node.receive(port, &frame, now);
            }
            node.set_bus_state(port, black_box(od_runtime::BusState::Active));
            node.poll(now);
            node.transmit(port, |frame| black_box((frame, true)).1);
            black_box((node.next_event(), node.next_deadline(), node.leds(port)));
        }
        if !K::IDLE
            && let Some(pins) = black_box(None::<&mut dyn Pins>)
        {
            node.run_blocks(blocks, pins);
        }
    }
}
