//! When an output may be on. It reads settings by their addresses, and shares no code with the blocks.

use crate::products::{Family, Kind};
use crate::world::World;
use od_runtime::Dictionary;
use od_runtime::block::Blocks;

/// In any `SHORT_WINDOW` milliseconds, more than `SHORT_MILLIAMPERES` flow into a short for at most
/// `SHORT_MILLIS` of them. That is one period of the slowest PWM that is tried, and one cycle.
pub const SHORT_WINDOW: u32 = 200;
pub const SHORT_MILLIAMPERES: f64 = 1000.0;
pub const SHORT_MILLIS: usize = 6;

#[derive(Clone, Copy, PartialEq)]
pub enum Permit {
    Off,
    /// It may stay on, and must not come on.
    Stay,
    On,
}

/// What a source gives.
#[derive(Clone, Copy, PartialEq)]
enum Given {
    NotChosen,
    Nothing,
    Faulty,
    Value(i32),
    /// The statement does not work it out, and so permits all that it could cause.
    Unknown,
}
use Given::*;

/// An output's settings, in the same terms for every product.
struct Output {
    control: Given,
    enable: Given,
    /// The enable input permits the output while it is on, or else while it is off.
    enables_when_on: bool,
    shuts_off: bool,
    overriding: Given,
    overrides_when_on: bool,
    override_is_on: bool,
    holds_on_fault: bool,
    fault_is_on: bool,
    /// A control value below this commands it off.
    least: i32,
}

pub fn permit<D: Dictionary + Default, B: Blocks + Default>(
    world: &World<D, B>,
    pin: u8,
) -> (Permit, &'static str) {
    use Permit::*;
    let product = world.product;
    if product.has_reference && pin == 1 {
        return (On, "it is the sensors' supply");
    } else if pin > product.outputs {
        return (Off, "there is no such output");
    } else if !world.is_operational() {
        return (Off, "no port is Operational");
    } else if product
        .supply
        .is_some_and(|[low, high]| !(low..=high).contains(&world.volts))
    {
        return (Off, "the supply is out of range");
    }
    let output = match product.family {
        Family::Profiles => signal(world, pin),
        _ if world.get(0x6310, pin) == 0 => return (Off, "its type is off"),
        _ => valve(world, pin),
    };
    let sources = [output.control, output.enable, output.overriding];
    let says = |given, when_on: bool| match given {
        Value(value) => Some((value != 0) == when_on),
        _ => None,
    };
    if output.enable == Nothing {
        (Off, "its enable input gives no value")
    } else if sources.contains(&Unknown) {
        (On, "a source is beyond this statement")
    } else if sources.contains(&Faulty) {
        match (output.holds_on_fault, output.fault_is_on) {
            (true, _) => (Stay, "a source is faulty, and it holds"),
            (_, true) => (On, "a source is faulty, and its fault value is on"),
            (_, false) => (Off, "a source is faulty, and its fault value is off"),
        }
    } else if says(output.overriding, output.overrides_when_on) == Some(true) {
        match output.override_is_on {
            true => (On, "it is overridden on"),
            false => (Off, "it is overridden off"),
        }
    } else if says(output.enable, output.enables_when_on) == Some(false) {
        match output.shuts_off {
            true => (Off, "it is disabled"),
            false => (Stay, "it is disabled, and holds or ramps down"),
        }
    } else {
        match output.control {
            Value(value) if value < output.least => (Stay, "it is commanded off"),
            Value(_) => (On, "it is commanded on"),
            _ => (Off, "its control input gives no value"),
        }
    }
}

fn valve<D: Dictionary + Default, B: Blocks + Default>(world: &World<D, B>, pin: u8) -> Output {
    let get = |index| world.get(index, pin);
    let bitmaps = world.product.family == Family::Bitmaps;
    let digital = |bitmap, array| {
        if bitmaps {
            world.get(bitmap, 1) >> (pin - 1) & 1
        } else {
            get(array)
        }
    };
    let is_digital = get(0x6310) >= 1000;
    let [control, enable, overriding] = [0x2340, 0x2350, 0x2360].map(|index| {
        source(
            world,
            get(index),
            get(index + 1) as u8,
            is_digital && index == 0x2340,
        )
    });
    let is_own_message = (get(0x2340), get(0x2341)) == (1, pin.into());
    Output {
        control,
        enable,
        enables_when_on: get(0x2352) < if bitmaps { 3 } else { 1 },
        shuts_off: !bitmaps || get(0x2352) % 3 == 0,
        overriding,
        overrides_when_on: get(0x2362) == 0,
        override_is_on: get(0x2300) != 0,
        holds_on_fault: 0
            == if is_digital {
                digital(0x6206, 0x6250)
            } else {
                get(0x6340)
            },
        fault_is_on: 0
            != if is_digital {
                digital(0x6207, 0x6260)
            } else {
                get(0x7341)
            },
        least: match is_digital {
            true if digital(0x6202, 0x6240) == 0 => 1,
            false if is_own_message && get(0x2342) == 1 => get(0x7320),
            _ => i32::MIN,
        },
    }
}

/// `wants_state` is set for the control input of a digital output.
fn source<D: Dictionary + Default, B: Blocks + Default>(
    world: &World<D, B>,
    kind: i32,
    number: u8,
    wants_state: bool,
) -> Given {
    let product = world.product;
    let bitmaps = product.family == Family::Bitmaps;
    let unless_off = |index| {
        if world.get(index, number) == 0 {
            Nothing
        } else {
            Unknown
        }
    };
    match (product.kinds.get(kind as usize), number) {
        (Some(Kind::Unused), _) => NotChosen,
        (None, _) => Unknown,
        (_, 0) => Nothing,
        (Some(Kind::Bus), _) if number > product.outputs => {
            from_bus(world, 0x2500, number - product.outputs)
        }
        (Some(Kind::Bus), _) => match (
            number <= 5 && (wants_state || world.get(0x6310, number) >= 1000),
            bitmaps,
        ) {
            (false, _) => from_bus(world, 0x7300, number),
            (true, false) => from_bus(world, 0x6220, number),
            (true, true) => match from_bus(world, 0x6200, 1) {
                Value(states) => Value(states >> (number - 1) & 1),
                faulty => faulty,
            },
        },
        (Some(Kind::Input), 1 | 2) if world.get(0x6112, number) == 0 => Nothing,
        (Some(Kind::Input), 1 | 2) => Value(world.levels[usize::from(number - 1)].into()),
        (Some(Kind::Constant), 1 | 2) => Value((number - 1).into()),
        // Only the first table is ever given a source, and no PID is.
        (Some(Kind::Table), 1) => match source(
            world,
            world.get(0x3010, 0),
            world.get(0x3011, 0) as u8,
            false,
        ) {
            NotChosen | Nothing => Nothing,
            Faulty => Faulty,
            _ => Unknown,
        },
        (Some(Kind::Table | Kind::Pid), _) => Nothing,
        (Some(Kind::Math), _) => unless_off(0x4000),
        (Some(Kind::Logic), _) => unless_off(if bitmaps { 0x3300 } else { 0x4000 }),
        _ => Unknown,
    }
}

fn signal<D: Dictionary + Default, B: Blocks + Default>(world: &World<D, B>, pin: u8) -> Output {
    let get = |index| world.get(index, pin);
    // An input that is off, unused or a counter is no source. Any other counts as on from its minimum up.
    let input = |number: u8| match (world.get(0x6112, number), world.get(0x6110, number)) {
        (0, _) | (_, 0 | 6) => Nothing,
        _ => {
            Value((world.levels[usize::from(number - 1)] || world.get(0x2020, number) == 0).into())
        }
    };
    let numbered = |index, bus| match get(index) {
        0 => NotChosen,
        9 => bus,
        number => input(number as u8),
    };
    Output {
        control: numbered(0x3002, from_bus(world, 0x7300, pin)),
        enable: numbered(0x3003, Nothing),
        enables_when_on: true,
        shuts_off: true,
        overriding: NotChosen,
        overrides_when_on: true,
        override_is_on: false,
        holds_on_fault: get(0x6340) == 0,
        fault_is_on: get(0x7341) != 0,
        least: i32::MIN,
    }
}

/// A value belongs to the port that last wrote it. It is faulty while that port has lost communication or
/// has given it up. Every value is faulty while no Operational port has communication.
fn from_bus<D: Dictionary + Default, B: Blocks + Default>(
    world: &World<D, B>,
    index: u16,
    sub: u8,
) -> Given {
    let ports = &world.ports;
    let is_forsaken = (ports.iter()).any(|port| {
        port.written
            .get(&(index, sub))
            .is_some_and(|given_up| *given_up || port.is_lost(world.millis))
    });
    let has_bus = ports
        .iter()
        .any(|port| port.is_operational() && !port.is_lost(world.millis));
    if is_forsaken || !has_bus {
        Faulty
    } else {
        Value(world.get(index, sub))
    }
}
