//! Random devices and random states that a master can bring them to. The master's own writes show that an order exists.

use super::{Job, Step, plan};
use crate::settings::Wanted;
use fastrand::Rng;
use od_lower::OwnedDictionary;
use od_model::{Address, Device, Span, Value};
use od_runtime::testing::{Bench, MemoryFlash};
use od_runtime::{Config, NodeId};

const NODE_ID: u8 = 5;

/// Settings that lock and limit each other, with rules, a command and a password.
fn random_spec(rng: &mut Rng) -> String {
    let count = rng.usize(3..7);
    let (mut objects, mut rules) = (String::new(), String::new());
    for at in 0..count {
        let other = |rng: &mut Rng| format!("o{}", (at + rng.usize(1..count)) % count);
        let (a, b, k) = (other(rng), other(rng), rng.u8(0..4));
        let guard = match rng.u8(0..14) {
            0 => format!("writable_if: {a} == {k}"),
            1 => format!("writable_if: {a} != {k}"),
            2 => format!("writable_if: {a} > {k} or {b} == 0"),
            3 => format!("writable_if: \"bit({a}, 1) == bit({b}, 0)\""),
            4 => format!("writable_if: o{at} == 0"),
            5 => "writable_if: password == 4711".to_owned(),
            6 => "writable_if: unlocked".to_owned(),
            7 => format!("below: {a} + {}", k + 1),
            8 => format!("min: {a} - {k}"),
            9 => format!("min: {a} - 2, below: {b} + 3"),
            _ => "description: free".to_owned(),
        };
        let most = [3, 7, 40][rng.usize(0..3)];
        objects += &format!(
            "  o{at}: {{index: 0x{:X}, type: u8, default: 0, max: {most}, {guard}}}\n",
            0x2000 + (at * 5) % 7
        );
        if at > 0 && rng.u8(0..3) == 0 {
            let trigger = format!("o{}", rng.usize(0..at));
            let when = if rng.bool() {
                format!("{a} != {k}")
            } else {
                "true".to_owned()
            };
            let value =
                [k.to_string(), trigger.clone(), format!("{b} + 1")][rng.usize(0..3)].clone();
            rules +=
                &format!("  - {{on_change: [{trigger}], when: {when}, set: {{o{at}: {value}}}}}\n");
        }
    }
    format!(
        "device: {{name: T}}\nallow: [default-out-of-limits]\ncia301: {{consumers: 3, time: true}}\nobjects:\n{objects}
  password: {{index: 0x2100, type: u16, default: 0}}
  unlocked: {{index: 0x2101, type: bool, access: ro, default: false}}
  reset: {{index: 0x2102, type: u8, command: true}}
  word: {{index: 0x2103, type: u16, pdo: true}}
  byte: {{index: 0x2104, type: u8, pdo: true}}
pdos: {{tx: {{1: {{map: [word], slots: 2}}}}}}
rules:\n{rules}  - {{on_change: [password], set: {{unlocked: password == 1234}}}}
  - {{on_change: [reset], set: {{o{}: 1}}}}\n",
        rng.usize(0..count)
    )
}

fn random_write(device: &Device, rng: &mut Rng) -> Step {
    let pick = |rng: &mut Rng, values: &[i128]| values[rng.usize(..values.len())];
    let (index, sub, value) = match rng.u8(0..24) {
        0 => (
            0x1005,
            0,
            pick(rng, &[0x80, 0x81, 0x4000_0080, 0x4000_0081]),
        ),
        1 => (0x1006, 0, pick(rng, &[0, 10_000])),
        2 => (0x1019, 0, pick(rng, &[0, 4, 9])),
        3 | 4 => (
            0x1016,
            rng.u8(1..4),
            pick(rng, &[0, 0x1_0064, 0x2_0064, 0x3_0064]),
        ),
        5 | 6 => (
            0x1800,
            1,
            pick(rng, &[0x185, 0x285, 0x8000_0185, 0x8000_0285, 0x4000_0185]),
        ),
        7 => (
            0x1800,
            [2, 3, 6][rng.usize(0..3)],
            pick(rng, &[0, 1, 252, 254]),
        ),
        8 => (0x1A00, 0, pick(rng, &[0, 0, 1, 2])),
        9 => (0x1A00, rng.u8(1..3), pick(rng, &[0x2103_0010, 0x2104_0008])),
        10 => (
            [0x1012, 0x1014][rng.usize(0..2)],
            0,
            pick(rng, &[0x85, 0x8000_0085, 0x100, 0x8000_0100]),
        ),
        11 | 12 => (0x2100, 0, pick(rng, &[0, 1234, 4711])),
        13 => (0x2102, 0, 1),
        _ => (
            0x2000 + rng.u16(0..7),
            0,
            pick(rng, &[0, 0, 1, 1, 2, 3, 4, 5, 7, 9, 40]),
        ),
    };
    let address = Address::new(index, sub);
    let data = device.entry(address).map_or(vec![0], |entry| {
        Value::Int(value).to_wire(entry.data_type, NODE_ID)
    });
    Step { address, data }
}

/// A node after some writes, and those of them that it took.
fn after(od: &OwnedDictionary, steps: &[Step]) -> (Bench<OwnedDictionary>, Vec<Step>) {
    let mut config = Config::default();
    config.node_ids[0] = NodeId::new(NODE_ID);
    let mut bench = Bench::with_board(od.clone(), (), MemoryFlash::default(), config);
    let taken = steps.iter().filter(|step| {
        bench
            .download(step.address.index, step.address.sub, &step.data)
            .is_ok()
    });
    let taken = taken.cloned().collect();
    (bench, taken)
}

/// What a master reads in the entries that `keep` selects.
fn values(
    device: &Device,
    bench: &mut Bench<OwnedDictionary>,
    keep: impl Fn(Address) -> bool,
) -> Wanted {
    let addresses = device.entries().map(|(address, _)| address);
    let kept = addresses.filter(|address| {
        address.index > 0x1003
            && !matches!(address.index, 0x1008 | 0x1010 | 0x1011)
            && keep(*address)
    });
    let read = |address: Address| {
        let data = bench.upload(address.index, address.sub).unwrap();
        (
            address,
            (
                super::node::number(device.entry(address).unwrap().data_type, &data).unwrap(),
                Span::default(),
            ),
        )
    };
    kept.map(read).collect()
}

#[test]
fn every_reachable_state_gets_an_order_from_any_other() {
    let cases = std::env::var("ODGEN_CASES").map_or(300, |cases| cases.parse().unwrap());
    let mut with_detours = 0;
    for seed in 0..cases {
        let mut rng = Rng::with_seed(seed);
        let spec = random_spec(&mut rng);
        let device =
            crate::internal::device(&spec).unwrap_or_else(|findings| panic!("{spec}{findings}"));
        let od = od_lower::lower(&device).unwrap().dictionary();
        let from_defaults = rng.bool();
        let mut walk = |length| -> Vec<_> {
            (0..length)
                .map(|_| random_write(&device, &mut rng))
                .collect()
        };
        let (mut first, before) = after(&od, &walk(if from_defaults { 0 } else { 40 }));
        let (mut last, all) = after(&od, &[before.clone(), walk(80)].concat());
        let start = values(&device, &mut first, |_| true);
        let mut wanted = values(&device, &mut last, |address| {
            let entry = device.entry(address).unwrap();
            entry.access.is_writable()
                && (!entry.command
                    || all[before.len()..]
                        .iter()
                        .any(|step| step.address == address))
        });
        // A backup has only what differs.
        if seed % 3 == 0 {
            wanted.retain(|address, value| start[address] != *value);
        }
        let job = Job {
            device: &device,
            wanted: &wanted,
            start: (!from_defaults).then_some(&start),
            node_id: NODE_ID,
        };
        let plan = plan(&job).unwrap();
        let own = |values: &Wanted| -> Vec<_> {
            values
                .iter()
                .filter(|(at, _)| at.index >= 0x2000)
                .map(|(at, (value, _))| format!("{at}={value}"))
                .collect()
        };
        let case = format!(
            "seed {seed}\n{spec}from {:?}\nto {:?}",
            own(&start),
            own(&wanted)
        );
        assert!(plan.refused.is_empty(), "{:?} in {case}", plan.refused);

        let steps = [before, plan.steps.clone()].concat();
        let (mut node, taken) = after(&od, &steps);
        assert_eq!(taken, steps, "{case}");
        assert_eq!(
            values(&device, &mut node, |address| wanted.contains_key(&address)),
            wanted,
            "{case}"
        );
        // What the settings do not name and no rule sets is as it was, also a password.
        let is_ruled = |address| {
            device
                .rules
                .iter()
                .any(|rule| rule.set.iter().any(|(target, _)| *target == address))
        };
        for (address, value) in values(&device, &mut node, |address| {
            !wanted.contains_key(&address) && !is_ruled(address)
        }) {
            assert_eq!(value, start[&address], "{address} in {case}");
        }
        let on_the_way = |step: &Step| {
            step.address.index >= 0x2000 && node.upload(step.address.index, 0).unwrap() != step.data
        };
        with_detours += u64::from(plan.steps.iter().any(on_the_way));
    }
    assert!(
        with_detours > cases / 10,
        "only {with_detours} cases needed a detour"
    );
}

#[test]
fn a_cut_cascade_ends_as_the_whole_device_does() {
    for seed in 0..6 {
        let mut rng = Rng::with_seed(seed);
        let mut spec = "device: {name: T}\nobjects:\n".to_owned();
        spec.extend((0..450).map(|at| {
            format!(
                "  o{at}: {{index: 0x{:X}, type: u16, default: 0}}\n",
                0x3000 - at
            )
        }));
        spec += "rules:\n";
        // With odd seeds the defaults are not what the rules give, so it shows whether a rule has fired.
        spec.extend((1..450).map(|at| {
            format!(
                "  - {{on_change: [o{0}], set: {{o{at}: o{0} + {1}}}}}\n",
                at - 1,
                seed % 2
            )
        }));
        let device = crate::internal::device(&spec).unwrap();
        let value = |at: u16| {
            (rng.u8(0..3) > 0).then(|| {
                (
                    Address::new(0x3000 - at, 0),
                    (Value::Int(rng.i128(0..4)), Span::default()),
                )
            })
        };
        let wanted: Wanted = (0..450).filter_map(value).collect();
        let job = Job {
            device: &device,
            wanted: &wanted,
            start: None,
            node_id: NODE_ID,
        };
        assert!(super::Cuts::new(&job).is_some());
        let plan = plan(&job).unwrap();
        let (mut node, _) = after(&od_lower::lower(&device).unwrap().dictionary(), &plan.steps);
        let mut expected = wanted.clone();
        expected.extend(
            plan.derived
                .into_iter()
                .map(|(address, value)| (address, (value, Span::default()))),
        );
        let mut held = values(&device, &mut node, |address| address.index >= 0x2000);
        held.retain(|address, (value, _)| wanted.contains_key(address) || *value != Value::Int(0));
        assert_eq!(held, expected, "seed {seed}");
    }
}

/// The products' limits depend on tables, on control sources and on the neighbours in an array.
#[test]
fn a_backup_of_a_product_after_random_writes_gets_an_order() {
    let cases = std::env::var("ODGEN_CASES").map_or(5, |cases| cases.parse().unwrap());
    // The further seeds need the longest detours: a limit must be lifted, and rules be undone or switched off.
    for seed in (0..cases).chain([80, 180, 698]) {
        let product =
            ["ax022311", "ax030201", "ax030441", "ax031201", "ax031511"][seed as usize % 5];
        let device =
            crate::internal::open(format!("../specs/{product}.yaml").as_ref(), None).unwrap();
        let od = od_lower::lower(&device).unwrap().dictionary();
        let is_setting = |address: Address| {
            let entry = device.entry(address).unwrap();
            address.index >= 0x2000
                && entry.access.is_writable()
                && entry.data_type.range().is_some()
                && !entry.command
                && entry.role.is_none()
        };
        let settings: Vec<_> = device
            .entries()
            .filter(|(address, _)| is_setting(*address))
            .collect();
        let mut rng = Rng::with_seed(seed);
        let mut write = |_| {
            let (address, entry) = settings[rng.usize(..settings.len())];
            let most = [1, 3, 12, 100, 6000][rng.usize(0..5)];
            Step {
                address,
                data: Value::Int(rng.i128(0..=most)).to_wire(entry.data_type, NODE_ID),
            }
        };
        let (mut node, _) = after(&od, &(0..2000).map(&mut write).collect::<Vec<_>>());
        let wanted = values(&device, &mut node, is_setting);
        let plan = plan(&Job {
            device: &device,
            wanted: &wanted,
            start: None,
            node_id: NODE_ID,
        })
        .unwrap();
        assert!(
            plan.refused.is_empty(),
            "seed {seed}, {product}: {:X?}",
            plan.refused
        );
        assert_eq!(
            values(&device, &mut after(&od, &plan.steps).0, is_setting),
            wanted,
            "seed {seed}"
        );
    }
}
