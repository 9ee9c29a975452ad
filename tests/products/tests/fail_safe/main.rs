//! Each product runs through random settings, commands, NMT states and faults of its ports, supply and
//! loads. In every millisecond, an output that is on must be one that `statement.rs` permits.

mod products;
mod statement;
mod world;

use fastrand::Rng;
use od_generated::{
    ax022311, ax030201, ax030441, ax031201, ax031201_compact, ax031511, ax031511_dual,
};
use od_runtime::Dictionary;
use od_runtime::block::Blocks;
use od_runtime::pins::Drive;
use od_runtime::testing::Unit;
use products::Product;
use statement::Permit;
use std::collections::BTreeSet;
use world::World;

const SEEDS: u64 = 8;
const EVENTS: usize = 300;
/// The most pins that any product has.
const PINS: u8 = 11;

/// What is remembered of one output from millisecond to millisecond.
#[derive(Clone, Default)]
struct Watch {
    /// It has not been commanded off since it was last free to come on.
    kept: bool,
    /// When a current has lately flowed into a short.
    shorted_at: Vec<u32>,
}

/// Checks one output, and returns the reason for its permit if that has shown in this millisecond.
fn check<D: Dictionary + Default, B: Blocks + Default>(
    world: &mut World<D, B>,
    pin: u8,
    watch: &mut Watch,
) -> Result<Option<&'static str>, String> {
    let (permit, reason) = statement::permit(world, pin);
    let is_on = world.pins().output(pin, Unit::Level) != 0.0;
    let is_commanded = pin <= world.product.outputs && world.get(0x7330, pin) != 0;

    let now = world.millis;
    watch
        .shorted_at
        .retain(|at| now - at < statement::SHORT_WINDOW);
    if world.is_shorted(pin)
        && world.pins().output(pin, Unit::Milliampere) > statement::SHORT_MILLIAMPERES
    {
        watch.shorted_at.push(now);
    }
    if !world.has_settled() {
        watch.kept = is_commanded;
        watch.shorted_at.clear();
        return Ok(None);
    }
    if watch.shorted_at.len() > statement::SHORT_MILLIS {
        return Err(format!(
            "output {pin} has fed a short at {:?} ms",
            watch.shorted_at
        ));
    }
    watch.kept = is_commanded && (watch.kept || permit == Permit::On);
    match permit {
        Permit::Off if is_on => Err(format!("output {pin} is on: {reason}")),
        Permit::Stay if is_on && !watch.kept => Err(format!("output {pin} has come on: {reason}")),
        Permit::On if !watch.shorted_at.is_empty() => Ok(Some("it is tried on a short")),
        Permit::On => Ok(is_on.then_some(reason)),
        _ => Ok(Some(reason)),
    }
}

/// `expected` are the reasons that the run must have met, so that no part of the statement goes untried.
fn run<D: Dictionary + Default, B: Blocks + Default>(product: &'static Product, expected: &[&str]) {
    let mut met = BTreeSet::new();
    for seed in 0..SEEDS {
        let (mut rng, mut world) = (Rng::with_seed(seed), World::<D, B>::new(product));
        let mut watches = vec![Watch::default(); PINS.into()];
        for _ in 0..EVENTS {
            for _ in 0..world.disturb(&mut rng) {
                world.tick();
                for (pin, watch) in (1..).zip(&mut watches) {
                    match check(&mut world, pin, watch) {
                        Ok(reason) => met.extend(reason),
                        Err(error) => panic!(
                            "seed {seed}, {} ms: {error}\n{}",
                            world.millis,
                            world.history.join("\n")
                        ),
                    }
                }
                if product.has_reference {
                    assert!(matches!(
                        world.pins().drive_of(1),
                        Drive::Voltage(5000 | 8000)
                    ));
                }
            }
        }
    }
    let missed: Vec<_> = expected
        .iter()
        .filter(|reason| !met.contains(*reason))
        .collect();
    assert!(missed.is_empty(), "never met: {missed:?}");
}

const OF_ALL_OUTPUTS: [&str; 9] = [
    "no port is Operational",
    "its enable input gives no value",
    "a source is faulty, and it holds",
    "a source is faulty, and its fault value is on",
    "a source is faulty, and its fault value is off",
    "it is disabled",
    "its control input gives no value",
    "it is commanded on",
    "there is no such output",
];
const OF_VALVES: [&str; 5] = [
    "its type is off",
    "it is overridden on",
    "it is overridden off",
    "it is commanded off",
    "it is tried on a short",
];

macro_rules! products {
    ($($module:ident: $product:ident, $expected:expr;)*) => {
        mod an_output_is_on_only_when_it_may_be {$(
            #[test]
            fn $module() {
                #[allow(unused_imports, reason = "not every product has outputs")]
                use super::{OF_ALL_OUTPUTS, OF_VALVES};
                super::run::<super::$module::Dictionary, super::$module::Blocks>(&super::products::$product, &$expected);
            }
        )*}
    };
}

products! {
    ax031201: AX031201, [&OF_ALL_OUTPUTS[..], &OF_VALVES, &["it is disabled, and holds or ramps down"]].concat();
    ax031201_compact: AX031201_COMPACT, [&OF_ALL_OUTPUTS[..], &OF_VALVES].concat();
    ax022311: AX022311, [&OF_ALL_OUTPUTS[..], &OF_VALVES, &["the supply is out of range"]].concat();
    ax030201: AX030201, OF_ALL_OUTPUTS;
    ax030441: AX030441, ["it is the sensors' supply", "there is no such output"];
    ax031511: AX031511, ["there is no such output"];
    ax031511_dual: AX031511, ["there is no such output"];
}
