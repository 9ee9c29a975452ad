//! The node's task.

use crate::bus::Bus;
use crate::od::Dictionary;
use crate::program::{Program, blank_node, node};
use od_embassy::{Runner, SharedNode};
use od_runtime::nor_flash::NorFlash;
use od_runtime::pins::Pins;
use od_runtime::testing::{MemoryFlash, SimulatedPins, Unit};
use od_runtime::{Address, Application, Domains, NoFlash, Node};
use std::cell::Cell;
use std::rc::Rc;
use std::sync::atomic::{AtomicBool, Ordering};

const READ_BYTE: &str = "605#4000200000000000";

#[test]
fn a_request_is_answered_before_any_time_passes() {
    let (mut program, bus, _) = Program::serving();
    assert_eq!(program.ask(&bus, READ_BYTE), ["585#4F00200007000000"]);
}

#[test]
fn an_idle_node_wakes_every_ten_milliseconds_and_for_its_heartbeat() {
    let (mut program, bus, _) = Program::serving();
    bus.0.borrow_mut().looks = 0;
    program.wait(100);
    assert_eq!(bus.0.borrow().looks, 10);

    program.ask(&bus, "605#2B17100003000000");
    for _ in 0..5 {
        program.wait(3);
        assert_eq!(bus.take().last().unwrap(), "705#7F");
    }
}

#[test]
fn lss_moves_the_controller_to_a_rate_that_it_supports_and_refuses_another() {
    let (mut program, bus, _) = Program::serving();
    assert_eq!(bus.0.borrow().kbits, Some(125));
    program.ask(&bus, "7E5#0401000000000000");
    assert_eq!(
        program.ask(&bus, "7E5#1300070000000000"),
        ["7E4#1301000000000000"]
    );
    assert_eq!(
        program.ask(&bus, "7E5#1300020000000000"),
        ["7E4#1300000000000000"]
    );
    program.ask(&bus, "7E5#1505000000000000");
    program.wait(4);
    assert_eq!(bus.0.borrow().kbits, Some(125));
    program.wait(1);
    assert_eq!(bus.0.borrow().kbits, Some(500));
}

#[test]
fn a_bus_off_that_is_reported_once_gives_its_emcy() {
    let (mut program, bus, _) = Program::serving();
    bus.0.borrow_mut().has_been_off = true;
    program.wait(20);
    assert!(bus.take().iter().any(|frame| frame.starts_with("085#4081")));
}

#[test]
fn the_segments_of_a_block_leave_in_order_as_soon_as_there_is_room() {
    let (mut program, bus, _) = Program::serving();
    program.ask(&bus, "605#A00810007F000000");
    bus.0.borrow_mut().room = Some(1);
    bus.deliver("605#A300000000000000");
    for sequence in ["01", "02", "03", "84"] {
        program.settle();
        let sent = bus.take();
        assert_eq!((sent.len(), &sent[0][4..6]), (1, sequence));
    }
}

#[test]
fn other_tasks_run_while_frames_are_waiting() {
    let (mut program, bus, _) = Program::serving();
    (0..1000).for_each(|_| bus.deliver("123#"));
    let (waiting, observer) = (Rc::new(Cell::new(0)), bus.clone());
    let seen = waiting.clone();
    program.spawn(async move { seen.set(observer.0.borrow().incoming.len()) });
    assert!(waiting.get() > 900);
    assert!(bus.0.borrow().incoming.is_empty());
}

#[test]
fn a_saved_setting_is_there_for_the_handle_before_the_next_runner_runs() {
    let (mut program, bus, handle) = Program::serving();
    program.ask(&bus, "605#2F00200063000000");
    assert_eq!(
        program.ask(&bus, "605#2310100173617665"),
        ["585#6010100100000000"]
    );
    let flash = handle.with_node(|node| node.flash_mut().bytes().to_vec());
    let (_runner, handle) = Runner::new(node(MemoryFlash::holding(flash)), Bus::default());
    assert_eq!(handle.read(|od| od.byte()), 0x63);
}

#[test]
fn a_download_is_streamed_into_the_domains() {
    let (mut program, bus, handle) = Program::serving();
    program.ask(&bus, "605#2112200005000000");
    program.ask(&bus, "605#0501020304050000");
    let address = Address::new(0x2012, 0);
    handle.with_node(|node| assert_eq!(node.domains_mut().get(address).unwrap(), [1, 2, 3, 4, 5]));
}

/// Counts its ticks in an entry, from 100 at each start.
struct Counter;

impl Application<Dictionary> for Counter {
    const PERIOD_MS: u16 = 5;

    fn start(
        &mut self,
        node: &mut Node<Dictionary, impl NorFlash, impl Domains>,
        _: &mut dyn Pins,
    ) {
        node.od_mut().set_long(100).unwrap();
    }

    fn tick(&mut self, node: &mut Node<Dictionary, impl NorFlash, impl Domains>, _: &mut dyn Pins) {
        let next = node.od().long() + 1;
        node.od_mut().set_long(next).unwrap();
    }
}

#[test]
fn an_application_starts_ticks_and_starts_again_at_reset_node() {
    let (mut program, bus) = (Program::default(), Bus::default());
    let (mut runner, handle) = Runner::new(blank_node(), bus.clone());
    program.spawn(async move { runner.run(&mut Counter).await });
    program.wait(52);
    assert_eq!(handle.read(|od| od.long()), 110);
    program.ask(&bus, "000#8105");
    assert_eq!(handle.read(|od| od.long()), 100);
}

#[test]
fn a_product_runs_its_blocks_on_the_pins_and_answers_on_both_ports() {
    use od_generated::ax031201::{Blocks, Dictionary};

    let mut program = Program::default();
    let (first, second, mut pins) = (Bus::default(), Bus::default(), SimulatedPins::default());
    pins.set_input(3, 2.5, Unit::Volt);
    let ports = (first.clone(), second.clone());
    program.spawn(async move {
        let mut node = SharedNode::new(Dictionary::UNLOADED, NoFlash, Default::default());
        let (mut runner, _) = Runner::with_blocks(&mut node, ports, Blocks::default(), pins);
        runner.run(&mut ()).await
    });
    program.wait(500);
    for bus in [second, first] {
        assert_eq!(bus.take()[0], "77F#00");
        assert_eq!(
            program.ask(&bus, "67F#4000710300000000"),
            ["5FF#4B007103C4090000"]
        );
    }
}

#[test]
fn the_bootloader_is_entered_after_the_confirmation() {
    use od_generated::ax031511::Dictionary;

    static ENTERED: AtomicBool = AtomicBool::new(false);
    let (mut program, bus) = (Program::default(), Bus::default());
    let can = bus.clone();
    program.spawn(async move {
        let mut node = SharedNode::new(Dictionary::UNLOADED, NoFlash, Default::default());
        let (mut runner, _) = Runner::new(&mut node, can);
        runner.on_bootloader(|| ENTERED.store(true, Ordering::Relaxed));
        runner.run(&mut ()).await
    });
    bus.take();
    assert_eq!(
        program.ask(&bus, "67F#2FAA550001000000"),
        ["5FF#60AA550000000000"]
    );
    assert!(!ENTERED.load(Ordering::Relaxed));
    program.wait(60);
    assert!(ENTERED.load(Ordering::Relaxed));
}
