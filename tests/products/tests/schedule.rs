//! The work of a changed setting is spread over cycles, and no channel runs on half of a write.

use od_runtime::NmtCommand;
use od_runtime::block::{Block, Context, Num, Source};
use od_runtime::testing::Bench;
use std::cell::RefCell;

#[od_macros::dictionary("schedule.yaml")]
mod od {}

const GAUGES: usize = 64;
/// What both sensors measure.
const TRUTH: i32 = 42;

/// What the gauges did in one cycle.
#[derive(Debug, Default)]
struct Cycle {
    configured: usize,
    /// Each gauge that ticked, and what it showed.
    shown: Vec<(usize, i32)>,
}

thread_local!(static CYCLE: RefCell<Cycle> = RefCell::default());

struct Sensor {
    factor: Num,
    reading: Num,
}

impl Block for Sensor {
    type State = i32;

    const SELECTIVE: bool = true;

    fn configure(&self, channel: usize, factor: &mut i32, context: &mut Context<'_>) {
        *factor = self.factor.get(context, channel);
    }

    fn tick(&self, channel: usize, factor: &mut i32, context: &mut Context<'_>) {
        self.reading.set(context, channel, TRUTH * *factor);
    }
}

struct Gauge {
    kind: Num,
    number: Num,
    offset: Num,
}

impl Block for Gauge {
    type State = Option<(Source, i32)>;

    const SELECTIVE: bool = true;

    fn configure(&self, channel: usize, state: &mut Self::State, context: &mut Context<'_>) {
        let get = |setting: &Num| setting.get(context, channel);
        let source = context.source(get(&self.kind), get(&self.number));
        *state = source.map(|source| (source, get(&self.offset)));
        CYCLE.with_borrow_mut(|cycle| cycle.configured += 1);
    }

    fn tick(&self, channel: usize, state: &mut Self::State, context: &mut Context<'_>) {
        let (source, offset) = state.expect("every gauge has a source");
        assert_eq!(
            offset,
            self.offset.get(context, channel),
            "gauge {channel} runs on an old setting"
        );
        let shown = source.raw(context) / 10_i32.pow(source.digits.into()) + offset;
        CYCLE.with_borrow_mut(|cycle| cycle.shown.push((channel, shown)));
    }
}

type Device = Bench<od::Dictionary, od::Blocks>;

fn cycle(device: &mut Device) -> Cycle {
    CYCLE.take();
    device.wait(1);
    CYCLE.take()
}

fn operational() -> Device {
    let mut device = Bench::with_blocks(od::Dictionary::new(), od::Blocks::new());
    device.nmt(NmtCommand::Start);
    device.wait(2);
    device
}

fn all_show(cycle: &Cycle, value: i32) -> bool {
    cycle
        .shown
        .iter()
        .copied()
        .eq((0..GAUGES).map(|gauge| (gauge, value)))
}

#[test]
fn a_setting_of_one_channel_configures_only_that_and_before_its_next_tick() {
    let mut device = operational();
    device.write(0x2201, 40, 5_u8).unwrap();
    let first = cycle(&mut device);
    assert_eq!((first.configured, first.shown.len()), (1, GAUGES));
    assert_eq!(first.shown[39], (39, TRUTH + 5));
    assert_eq!(cycle(&mut device).configured, 0);
}

#[test]
fn followers_of_a_rescaled_source_take_turns_and_never_mix_the_two_scales() {
    let mut device = operational();
    device.write(0x2000, 0, 2_u8).unwrap();
    // A turn for each of two look-ups, two sensors and the gauges.
    let cycles: Vec<_> = (0..4 + GAUGES).map(|_| cycle(&mut device)).collect();
    for cycle in &cycles {
        assert!(cycle.configured <= 1, "{cycle:?}");
        assert!(
            cycle.shown.iter().all(|(_, shown)| *shown == TRUTH),
            "{cycle:?}"
        );
    }
    assert!(all_show(cycles.last().unwrap(), TRUTH));
    assert_eq!(device.read(0x2100, 1), Ok(100 * TRUTH));
}

#[test]
fn followers_of_a_constant_run_on_while_they_wait_for_it() {
    let mut device = operational();
    for gauge in 1..=GAUGES {
        device.write(0x2200, gauge as u8, 2_u8).unwrap();
    }
    device.wait(100);
    device.write(0x2003, 0, 9_u16).unwrap();
    for done in 0..=GAUGES {
        let expected = (0..GAUGES).map(|gauge| (gauge, if gauge < done { 9 } else { 7 }));
        assert_eq!(cycle(&mut device).shown, expected.collect::<Vec<_>>());
    }
}

#[test]
fn a_new_state_or_a_further_write_ends_the_wait_at_once() {
    let stop: fn(&mut Device) = |device| device.nmt(NmtCommand::Stop);
    let write: fn(&mut Device) = |device| device.write(0x2003, 0, 9_u16).unwrap();
    // Either may come in the very cycle of the first write.
    for (interrupt, delay) in [(stop, 0), (stop, 10), (write, 0), (write, 10)] {
        let mut device = operational();
        device.write(0x2000, 0, 2_u8).unwrap();
        device.wait(delay);
        interrupt(&mut device);
        assert!(all_show(&cycle(&mut device), TRUTH), "after {delay} ms");
    }
}
