//! Random accepted settings and inputs: no panic, no overflow, and no output outside its configured range.
//! Configuring only the channels that a write concerns gives the same results as configuring all.
//!
//! Tests are built with overflow checks, so an overflow is a panic.

use fastrand::Rng;
use od_generated::{
    ax022311, ax030201, ax030441, ax031201, ax031201_compact, ax031511, ax031511_dual,
};
use od_model::{Address, DataType, Device, Entry, Value};
use od_runtime::block::{Blocks, Context};
use od_runtime::testing::{Bench, Load, Unit};
use od_runtime::{Dictionary, NmtCommand};

const ROUNDS: usize = 1500;
const WRITES_A_ROUND: usize = 12;

/// Mostly a value that is likely to be accepted, and often one at an end of its range.
fn random_value(rng: &mut Rng, entry: &Entry) -> Value {
    let Some((low, high)) = entry.data_type.range() else {
        let reals = [
            0.0,
            1.0,
            -1.0,
            1e30,
            -1e30,
            1e-30,
            f64::INFINITY,
            f64::NAN,
            rng.f64() * 100.0,
            rng.f64() * 100.0,
        ];
        return Value::Real(reals[rng.usize(..reals.len())]);
    };
    let limit = |limit: &Option<Value>, end| limit.as_ref().and_then(Value::as_int).unwrap_or(end);
    let (low, high) = rng.choice(&entry.allowed).cloned().map_or(
        (limit(&entry.low, low), limit(&entry.high, high)),
        |range| range.into_inner(),
    );
    Value::Int(match rng.u8(..8) {
        0 => low,
        1 => high,
        2..=5 => rng.i128(0..4).clamp(low, high),
        _ => rng.i128(low..=high),
    })
}

fn disturb<D: Dictionary, B: Blocks>(rng: &mut Rng, bench: &mut Bench<D, B>) {
    let size = [0.0, 1.0, 20.0, 1e4, 1e12, -1e12][rng.usize(..6)] * rng.f64();
    let unit = [
        Unit::Volt,
        Unit::Milliampere,
        Unit::Ohm,
        Unit::Hertz,
        Unit::Percent,
        Unit::Level,
    ][rng.usize(..6)];
    bench.pins().set_input(rng.u8(1..12), size, unit);
    match rng.u8(..40) {
        0 => bench.pins().set_supply(size),
        1 => bench.pins().set_temperature(size),
        2 => bench.pins().set_load(
            rng.u8(1..3),
            [Load::Healthy, Load::Open, Load::Short][rng.usize(..3)],
        ),
        3 => bench.nmt(NmtCommand::EnterPreOperational),
        _ => bench.nmt(NmtCommand::Start),
    }
}

/// The values that a group has under a name, for one channel.
fn values<D: Dictionary, B: Blocks>(
    bench: &Bench<D, B>,
    device: &Device,
    group: &str,
    name: &str,
    channel: usize,
) -> Vec<i64> {
    let fields = &device
        .groups
        .iter()
        .find(|found| found.name == group)
        .unwrap()
        .fields;
    let Some(field) = fields.iter().find(|field| field.name == name) else {
        return Vec::new();
    };
    let read = |address: &Address| {
        let id = od_runtime::access::find(bench.od(), *address).unwrap();
        match device.entry(*address).unwrap().data_type {
            DataType::I16 => od_runtime::access::get::<i16>(bench.od(), id).into(),
            _ => od_runtime::access::get::<u32>(bench.od(), id).into(),
        }
    };
    field.entries[channel].iter().map(read).collect()
}

/// Checks each block's result against its settings, and returns how many results were not 0.
fn check_ranges<D: Dictionary, B: Blocks>(
    bench: &Bench<D, B>,
    device: &Device,
    held: &mut [i64],
) -> usize {
    let mut active = 0;
    for group in &device.groups {
        for (channel, held) in held
            .iter_mut()
            .enumerate()
            .take(group.channels.unwrap_or(0))
        {
            let all = |names: &[&str]| {
                names
                    .iter()
                    .flat_map(|name| values(bench, device, &group.name, name, channel))
                    .collect::<Vec<_>>()
            };
            let (result, ends) = match group.block.as_ref().map_or("", |block| &block.path) {
                "od_blocks::Pid" | "od_blocks::Logic" => ("output", vec![1000]),
                "od_blocks::Conditional" | "od_blocks::Latch" => ("output", vec![1]),
                "od_blocks::Table" => ("output", all(&["y"])),
                "od_blocks::Math" => ("output", all(&["low", "high"])),
                "od_blocks::Output" => (
                    "fv",
                    [
                        all(&["scale1_fv", "scale2_fv", "fault_fv", "override_fv"]),
                        vec![1, *held],
                    ]
                    .concat(),
                ),
                "od_blocks::ProfileOutput" => {
                    let points = all(&["minimum", "breakpoint", "maximum"])
                        .into_iter()
                        .map(|code| i64::from(code as i16));
                    (
                        "fv",
                        points.chain(all(&["fault_fv"])).chain([*held]).collect(),
                    )
                }
                _ => continue,
            };
            let value = all(&[result])[0];
            let range = ends.iter().fold(0, |low, end| low.min(*end))
                ..=ends.iter().fold(0, |high, end| high.max(*end));
            assert!(
                range.contains(&value),
                "{}[{}] gives {value}, outside {range:?}",
                group.name,
                channel + 1
            );
            if result == "fv" {
                // An output may hold what it had under earlier settings.
                *held = value;
            }
            active += usize::from(value != 0);
        }
    }
    active
}

fn open(spec: &str, variant: Option<&str>) -> Device {
    odgen::internal::open(format!("../../specs/{spec}.yaml").as_ref(), variant).unwrap()
}

fn settings(device: &Device) -> Vec<(Address, &Entry)> {
    let is_setting = |(address, entry): &(Address, &Entry)| {
        address.index >= 0x2000 && entry.access.is_writable() && entry.role.is_none()
    };
    device.entries().filter(is_setting).collect()
}

fn exercise<D: Dictionary + Default, B: Blocks + Default>(spec: &str, variant: Option<&str>) {
    let device = open(spec, variant);
    let settings = settings(&device);
    let (mut rng, mut bench) = (
        Rng::with_seed(0x0D6E),
        Bench::with_blocks(D::default(), B::default()),
    );
    let (mut accepted, mut active, mut held) = (0, 0, [0; 255]);
    for _ in 0..ROUNDS {
        for _ in 0..WRITES_A_ROUND {
            let (address, entry) = settings[rng.usize(..settings.len())];
            let value = random_value(&mut rng, entry).to_wire(entry.data_type, 127);
            accepted += usize::from(bench.download(address.index, address.sub, &value).is_ok());
        }
        disturb(&mut rng, &mut bench);
        bench.wait(rng.u32(1..12));
        bench.take_frames();
        active += check_ranges(&bench, &device, &mut held);
    }
    assert!(
        accepted > ROUNDS * WRITES_A_ROUND / 2,
        "only {accepted} writes were accepted"
    );
    assert!(active > ROUNDS / 2, "only {active} results were not 0");
}

/// Blocks that are up to date in every tick, so that two of them can be compared cycle by cycle.
///
/// If `SELECTIVE`, they take all the turns of their schedule at once. Otherwise every change configures all.
#[derive(Default)]
struct Prompt<B, const SELECTIVE: bool>(B);

impl<B: Blocks, const SELECTIVE: bool> Blocks for Prompt<B, SELECTIVE> {
    fn reset(&mut self) {
        self.0.reset();
    }

    fn configure(&mut self, context: &mut Context<'_>) {
        self.0.configure(context);
    }

    fn follow_settings(&mut self, changed: bool, context: &mut Context<'_>) {
        if SELECTIVE {
            // No product has more sources and channels than this.
            for turn in 0..150 {
                self.0.follow_settings(changed && turn == 0, context);
            }
        } else if changed {
            self.0.configure(context);
        }
    }

    fn tick(&mut self, context: &mut Context<'_>) {
        self.0.tick(context);
    }
}

/// Makes a few random writes, lets time pass, and returns what the device then shows.
fn step<D: Dictionary, B: Blocks>(
    rng: &mut Rng,
    bench: &mut Bench<D, B>,
    settings: &[(Address, &Entry)],
    results: &[Address],
) -> Vec<String> {
    // A single write takes turns, and two are followed at once.
    for _ in 0..rng.u8(1..3) {
        let (address, entry) = settings[rng.usize(..settings.len())];
        let value = random_value(rng, entry).to_wire(entry.data_type, 127);
        _ = bench.download(address.index, address.sub, &value);
    }
    disturb(rng, bench);
    bench.wait(rng.u32(1..4));
    let mut shown = vec![format!("{:?}", bench.take_frames())];
    for pin in 1..12 {
        let pins = bench.pins();
        shown.push(format!(
            "pin {pin}: {:?} {:?}",
            pins.drive_of(pin),
            pins.setup_of(pin)
        ));
    }
    shown.extend(results.iter().map(|&address| {
        let entry = od_runtime::access::find(bench.od(), address).unwrap();
        format!(
            "{address}: {:?}",
            od_runtime::access::get_bytes(bench.od(), entry)
        )
    }));
    shown
}

fn compare<D: Dictionary + Default, B: Blocks + Default>(spec: &str, variant: Option<&str>) {
    let device = open(spec, variant);
    let settings = settings(&device);
    let results: Vec<_> = (device.entries())
        .filter(|(address, entry)| address.index >= 0x2000 && !entry.access.is_writable())
        .map(|(address, _)| address)
        .collect();
    let mut selective = Bench::with_blocks(D::default(), Prompt::<B, true>::default());
    let mut thorough = Bench::with_blocks(D::default(), Prompt::<B, false>::default());
    let (mut rng, mut last, mut changes) = (Rng::with_seed(0x5E1E), Vec::new(), 0);
    for round in 0..2 * ROUNDS {
        let found = step(&mut rng.clone(), &mut selective, &settings, &results);
        let expected = step(&mut rng, &mut thorough, &settings, &results);
        for (found, expected) in found.iter().zip(&expected) {
            assert_eq!(found, expected, "in round {round}");
        }
        changes += usize::from(expected != last);
        last = expected;
    }
    assert!(
        changes > ROUNDS / 4,
        "the results changed in only {changes} rounds"
    );
}

macro_rules! products {
    ($($module:ident: $spec:literal, $variant:expr;)*) => {
        mod any_settings_keep_outputs_in_range {$(
            #[test]
            fn $module() {
                super::exercise::<super::$module::Dictionary, super::$module::Blocks>($spec, $variant);
            }
        )*}

        mod configuring_selectively_gives_the_results_of_configuring_all {$(
            #[test]
            fn $module() {
                super::compare::<super::$module::Dictionary, super::$module::Blocks>($spec, $variant);
            }
        )*}
    };
}

products! {
    ax031201: "ax031201", None;
    ax031201_compact: "ax031201", Some("compact");
    ax022311: "ax022311", None;
    ax030441: "ax030441", None;
    ax031511: "ax031511", None;
    ax031511_dual: "ax031511", Some("dual");
    ax030201: "ax030201", None;
}
