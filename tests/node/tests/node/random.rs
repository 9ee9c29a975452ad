//! A million random frames and time steps. `ODGEN_SEED` chooses another million.

use fastrand::Rng;
use node_tests::*;
use od_model::{Address, Device, Entry, Value};
use od_runtime::{BusState, FaultId, Frame, Port, access};

/// Frames that get past the first check of some service, with random details.
fn frame(rng: &mut Rng, node_id: u8, entries: &[(Address, &Entry)]) -> Frame {
    let node = u16::from(node_id & 0x7F);
    let mut data = rng.u64(..).to_le_bytes();
    let mut length = if rng.u8(..10) == 0 {
        rng.usize(..=8)
    } else {
        8
    };
    let id = match rng.u8(..100) {
        0..55 => {
            let (address, entry) = entries[rng.usize(..entries.len())];
            let (mapped, _) = entries[rng.usize(..entries.len())];
            let values = [
                rng.u32(..3),
                rng.u32(..300),
                rng.u32(..),
                0x8000_0000 | rng.u32(..0x800),
                rng.u32(0x181..0x190),
                u32::from(mapped.index) << 16 | u32::from(mapped.sub) << 8 | 1 << rng.u8(..7),
                [SAVE, LOAD][rng.usize(..2)],
            ];
            let commands = [0x22, 0x22, 0x22, 0x22, 0x21, 0x20, 0x40, 0xA4, 0xC6, 0xC0];
            data[0] = if entry.access.is_writable() {
                commands[rng.usize(..10)]
            } else {
                0x40
            };
            data[1..3].copy_from_slice(&address.index.to_le_bytes());
            data[3] = address.sub;
            data[4..].copy_from_slice(&values[rng.usize(..values.len())].to_le_bytes());
            0x600 + node
        }
        55..70 => {
            let commands = [
                0x00, 0x10, 0x0D, 0x60, 0x70, 0x01, 0x81, 0x82, 0xA1, 0xA2, 0xA3, 0xC1, data[0],
            ];
            (data[0], data[1]) = (commands[rng.usize(..commands.len())], data[1] % 3);
            0x600 + node
        }
        70..72 => {
            let reset = 0x81 + rng.u8(..2);
            let usual = [1, 1, 1, 2, 0x80][rng.usize(..5)];
            (data[0], data[1]) = (if rng.u8(..30) == 0 { reset } else { usual }, 0);
            0x000
        }
        72..75 => {
            data[0] = [0x04, 0x11, 0x13, 0x15, 0x17, 0x40, 0x4C, 0x51, 0x5E][rng.usize(..9)];
            (data[1], data[2]) = ([0, 1, 127, data[1]][rng.usize(..4)], 0);
            0x7E5
        }
        75..80 => {
            length = rng.usize(..2);
            [0x080, 0x700 + node, 0x700 + rng.u16(..4)][rng.usize(..3)]
        }
        80..95 => rng.u16(3..11) * 0x80 + node,
        _ => rng.u16(..0x800),
    };
    let frame = Frame::standard(id, &data[..length]).unwrap();
    if rng.u8(..20) == 0 {
        frame.to_remote()
    } else {
        frame
    }
}

fn assert_within_limits(b: &Bench, address: Address, entry: &Entry) {
    let bytes = access::get_on_port(b.od(), Port::First, address).unwrap();
    let value = match entry.data_type {
        data_type if data_type.size().is_none() => return,
        od_model::DataType::F32 => f64::from(access::decode::<f32>(bytes)),
        signed if signed.is_signed() => access::decode::<i64>(bytes) as f64,
        _ => access::decode::<u64>(bytes) as f64,
    };
    let number = |limit: &Value| match limit {
        Value::Real(real) => Some(f64::from(*real as f32)),
        other => other.as_int().map(|int| int as f64),
    };
    let within = entry
        .low
        .as_ref()
        .and_then(number)
        .is_none_or(|low| value >= low)
        && entry
            .high
            .as_ref()
            .and_then(number)
            .is_none_or(|high| value <= high)
        && (entry.allowed.is_empty() || entry.allowed.iter().any(|r| r.contains(&(value as i128))));
    assert!(within, "{address} is {value}");
}

fn hammer(device: &Device, steps: usize) {
    let seed = std::env::var("ODGEN_SEED").map_or(301, |seed| seed.parse().unwrap());
    let mut rng = Rng::with_seed(seed);
    let mut b = Bench::new(od_lower::lower(device).unwrap().dictionary());
    let entries: Vec<_> = device.entries().collect();
    let is_limited = |e: &Entry| e.low.is_some() || e.high.is_some() || !e.allowed.is_empty();
    let settings = entries
        .iter()
        .filter(|(_, e)| e.access.is_writable() && is_limited(e));
    let mut accepted = 0;
    for step in 0..steps {
        let port = Port::ALL[usize::from(rng.bool() && device.info.second_port)];
        b.select_port(port);
        match rng.u16(..1000) {
            0 => b.stall(rng.u32(..1_000_000)),
            1 => b.node_mut().set_bus_state(port, BusState::Off),
            2 => b.limit_transmission(Some(rng.usize(..3))),
            3..20 => b.node_mut().set_bus_state(port, BusState::Active),
            20..40 => b.limit_transmission(None),
            40..50 => b.node_mut().set_fault(FaultId(rng.u16(..4)), rng.bool()),
            50..150 => b.stall(rng.u32(..50)),
            _ => {}
        }
        b.send(frame(&mut rng, b.node_id(), &entries));
        let frames = b.take_frames();
        accepted += frames
            .iter()
            .filter(|frame| frame.data().first() == Some(&0x60))
            .count();
        b.take_events();
        if step % entries.len() == 0 {
            settings
                .clone()
                .for_each(|(address, entry)| assert_within_limits(&b, *address, entry));
        }
    }
    assert!(accepted > steps / 50, "only {accepted} writes got through");
}

#[test]
fn no_frame_makes_the_node_panic_or_break_a_fixed_limit() {
    hammer(
        &device(&DEVICE.replace("node_id: 5", "node_id: 5\n  ports: 2")),
        1_000_000,
    );
}

#[test]
fn nor_does_any_frame_do_so_to_a_product_with_rules_and_guards() {
    let spec = concat!(env!("CARGO_MANIFEST_DIR"), "/../../specs/ax031201.yaml");
    hammer(
        &odgen::internal::open(spec.as_ref(), None).unwrap(),
        100_000,
    );
}
