//! A device's own logic on the bench.

use od_generated::thermometer::Dictionary;
use od_runtime::nor_flash::NorFlash;
use od_runtime::pins::{InputSetup, Pins, Pull, Quantity};
use od_runtime::testing::{Bench, Unit};
use od_runtime::{Application, Domains, Event, NmtCommand, NmtState, Node, Port};

#[derive(Default)]
struct Probe {
    /// The alarm threshold at each start.
    starts: Vec<i16>,
    ticks: u32,
    events: Vec<Event>,
}

impl Application<Dictionary> for Probe {
    const PERIOD_MS: u16 = 20;

    fn start(
        &mut self,
        node: &mut Node<Dictionary, impl NorFlash, impl Domains>,
        pins: &mut dyn Pins,
    ) {
        pins.set_up_input(1, InputSetup::new(Quantity::Voltage, Pull::Floating));
        self.starts.push(node.od().alarm_at());
    }

    fn tick(
        &mut self,
        node: &mut Node<Dictionary, impl NorFlash, impl Domains>,
        pins: &mut dyn Pins,
    ) {
        self.ticks += 1;
        node.od_mut()
            .set_temperature(pins.read(1, Quantity::Voltage) as i16);
    }

    fn event(
        &mut self,
        _: &mut Node<Dictionary, impl NorFlash, impl Domains>,
        _: &mut dyn Pins,
        event: Event,
    ) {
        self.events.push(event);
    }
}

fn bench() -> Bench<Dictionary, (), Probe> {
    Bench::new(Dictionary::new()).with_application(Probe::default())
}

#[test]
fn ticks_come_once_in_each_period_and_see_the_pins() {
    let mut bench = bench();
    bench.pins().set_input(1, 0.25, Unit::Volt);
    bench.wait(19);
    assert_eq!(bench.od().temperature(), 0);
    bench.wait(1);
    assert_eq!(bench.od().temperature(), 250);
    bench.wait(980);
    assert_eq!(bench.application().ticks, 50);
}

#[test]
fn it_starts_with_the_stored_settings_after_power_on_and_reset_node_only() {
    let mut bench = bench();
    bench.write(0x2001, 0, 900i16).unwrap();
    bench.download(0x1010, 1, b"save").unwrap();
    bench.write(0x2001, 0, 100i16).unwrap();
    bench.nmt(NmtCommand::ResetCommunication);
    assert_eq!(bench.application().starts, [800]);
    bench.nmt(NmtCommand::ResetNode);
    bench.power_cycle();
    assert_eq!(bench.application().starts, [800, 900, 900]);
}

#[test]
fn it_hears_every_event_that_the_bench_shows() {
    let mut bench = bench();
    bench.nmt(NmtCommand::Start);
    let events = bench.take_events();
    assert_eq!(events[0], Event::ResetApplication);
    assert_eq!(
        events.last(),
        Some(&Event::State(Port::First, NmtState::Operational))
    );
    assert_eq!(bench.application().events, events);
}
