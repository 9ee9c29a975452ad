//! The main loop of every measured program of odgen's. Like firmware, each program has one dictionary.
#![no_std]

use bench_driver::{Io, argument, can, cause};
use core::hint::black_box;
use od_runtime::block::Blocks;
use od_runtime::nor_flash::NorFlash;
use od_runtime::{BusState, Dictionary, Domains, FaultId, Instant, Node, Port};

/// Includes a dictionary that the build script has generated, as the module `od`.
#[macro_export]
macro_rules! dictionary {
    ($stem:literal) => {
        mod od {
            include!(concat!(env!("OUT_DIR"), "/", $stem, ".rs"));
        }
    };
}

/// A program that runs a node. `$set` is how its application changes a value.
#[macro_export]
macro_rules! node_program {
    ($stem:literal, $flash:path, $domains:tt, $set:expr) => {
        $crate::dictionary!($stem);

        #[cortex_m_rt::entry]
        fn main() -> ! {
            let config = core::hint::black_box(od_runtime::Config::default());
            let blocks = cortex_m::singleton!(: od::Blocks = od::Blocks::default());
            let node = cortex_m::singleton!(: od_runtime::Node<od::Dictionary, $flash, $domains> =
                od_runtime::Node::unstarted(od::Dictionary::UNLOADED, $flash, $domains, config)
            );
            $crate::run(node.unwrap(), blocks.unwrap(), $set)
        }
    };
}

/// A program with nothing but a dictionary, whose tables and values are what it adds to `empty`.
#[macro_export]
macro_rules! tables_program {
    ($stem:literal) => {
        $crate::dictionary!($stem);

        #[cortex_m_rt::entry]
        fn main() -> ! {
            use od_runtime::Dictionary as _;
            let od = cortex_m::singleton!(: od::Dictionary = od::Dictionary::UNLOADED);
            loop {
                core::hint::black_box((&od, od.as_ref().map(|od| od.tables())));
            }
        }
    };
}

/// Powers the node on. Each round then sleeps, does what it was woken for, polls and transmits.
#[inline(always)]
pub fn run<D: Dictionary, K: Blocks>(
    node: &mut Node<D, impl NorFlash, impl Domains>,
    blocks: &mut K,
    set: impl Fn(&mut D, u32),
) -> ! {
    node.power_on(Instant::from_micros(argument()));
    loop {
        let (cause, micros) = bench_driver::sleep();
        let now = Instant::from_micros(micros);
        if cause == cause::TICK {
            // Only the poll is left to do.
        } else if cause != cause::FRAME {
            work(node, blocks, cause, &set);
        } else if let Some(frame) = can::receive() {
            node.receive(Port::First, &frame, now);
        }
        node.poll(now);
        for &port in node.ports() {
            node.transmit(port, can::send);
        }
    }
}

/// All else that a main loop and an application ask of a node.
#[inline(never)]
fn work<D: Dictionary, K: Blocks>(
    node: &mut Node<D, impl NorFlash, impl Domains>,
    blocks: &mut K,
    cause: u32,
    set: impl Fn(&mut D, u32),
) {
    match cause {
        cause::VALUE => set(node.od_mut(), argument()),
        cause::FAULT => node.set_fault(FaultId(0), argument() != 0),
        cause::CYCLE if !K::IDLE => node.run_blocks(blocks, black_box(&mut Io)),
        _ => {
            for &port in node.ports() {
                node.set_bus_state(port, black_box(BusState::Active));
                black_box((node.next_event(), node.next_deadline(), node.leds(port)));
            }
        }
    }
}
