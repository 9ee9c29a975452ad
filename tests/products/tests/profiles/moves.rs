//! Seeded random moves of the example drive, watched in every millisecond.

use crate::Example;
use fastrand::Rng;

/// A number from 1 to `2^bits`, with small ones as likely as large ones.
fn magnitude(rng: &mut Rng, bits: u32) -> i32 {
    let top = (1_i64 << rng.u32(0..=bits)).min(i32::MAX.into());
    rng.i32(1..=top as i32)
}

fn signed(rng: &mut Rng, bits: u32) -> i32 {
    magnitude(rng, bits) * if rng.bool() { 1 } else { -1 }
}

/// What every millisecond is held to. Velocities are in counts/s and accelerations in counts/s².
#[derive(Debug)]
struct Watch {
    #[expect(dead_code, reason = "a failure prints it")]
    seed: u64,
    limits: [i32; 2],
    velocity: i32,
    acceleration: i32,
    deceleration: i32,
    /// The last position and velocity.
    last: [i64; 2],
}

impl Watch {
    /// A drive with a random profile and random limits.
    fn set_up(seed: u64, rng: &mut Rng, bits: u32) -> (Example, Self) {
        let mut drive = Example::new();
        let watch = Self {
            seed,
            limits: [-magnitude(rng, bits), magnitude(rng, bits)],
            velocity: magnitude(rng, bits),
            acceleration: magnitude(rng, 31),
            deceleration: magnitude(rng, 31),
            last: [0; 2],
        };
        for (sub, limit) in (1..).zip(watch.limits) {
            drive.bench.write(0x607D, sub, limit).unwrap();
        }
        for (index, value) in [
            (0x607F, watch.velocity),
            (0x6081, watch.velocity),
            (0x6083, watch.acceleration),
            (0x6084, watch.deceleration),
            (0x6085, watch.deceleration),
        ] {
            drive.set(index, value);
        }
        (drive, watch)
    }

    fn wait(&mut self, drive: &mut Example, millis: u32) {
        for _ in 0..millis {
            drive.bench.wait(1);
            let read = |index| i64::from(drive.get::<i32>(index));
            let ([position, velocity], [from, before]) = ([0x6064, 0x606C].map(read), self.last);
            let holds = |what: &str, holds: bool| {
                assert!(holds, "{what} at {position}, {velocity}/s: {self:?}")
            };
            holds(
                "a limit",
                (self.limits[0].into()..=self.limits[1].into()).contains(&position),
            );
            holds("the velocity", velocity.abs() <= self.velocity.into());
            // The entries hold whole counts, so each difference may be off by one.
            holds(
                "the distance",
                ((position - from) * 1000 - velocity).abs() <= 1001,
            );
            let grown = velocity.abs()
                - if velocity * before < 0 {
                    0
                } else {
                    before.abs()
                };
            let shrunk = before.abs()
                - if velocity * before < 0 {
                    0
                } else {
                    velocity.abs()
                };
            holds(
                "the acceleration",
                (grown - 1) * 1000 < self.acceleration.into(),
            );
            holds(
                "the deceleration",
                (shrunk - 1) * 1000 < self.deceleration.into(),
            );
            self.last = [position, velocity];
        }
    }
}

#[test]
fn no_sequence_of_commands_exceeds_the_velocity_the_ramps_or_the_limits() {
    let (mut at_a_limit, mut at_full_speed) = (0, 0);
    for seed in 0..300 {
        let rng = &mut Rng::with_seed(seed);
        let bits = [12, 20, 31][seed as usize % 3];
        let (mut drive, mut watch) = Watch::set_up(seed, rng, bits);
        drive.set(0x605A, 6_i16);
        drive.enable(1);
        for _ in 0..25 {
            match rng.u8(0..10) {
                0..4 => {
                    drive.set(0x607A, signed(rng, bits));
                    drive.command(&[0x0F, 0x1F | rng.u16(0..4) << 5]);
                }
                4 | 5 => drive.set(0x60FF, signed(rng, bits)),
                6 => drive.set(0x6060, [0_i8, 1, 1, 3, 3][rng.usize(0..5)]),
                7 => drive.set(0x6081, magnitude(rng, bits)),
                // A halt, a quick stop or the end of operation.
                8 => drive.command(&[[0x10F, 0x0B, 0x07][rng.usize(0..3)]]),
                _ => drive.command(&[0x0F]),
            }
            watch.wait(&mut drive, magnitude(rng, 8) as u32);
            at_a_limit += u32::from(watch.limits.contains(&(watch.last[0] as i32)));
            at_full_speed += u32::from(watch.last[1].abs() == watch.velocity.into());
        }
    }
    assert!(
        at_a_limit > 200 && at_full_speed > 200,
        "{at_a_limit}, {at_full_speed}"
    );
}

#[test]
fn a_move_ends_exactly_on_its_target_in_the_least_time_and_without_overshoot() {
    let mut moves = 0;
    for seed in 0..1000 {
        let rng = &mut Rng::with_seed(seed);
        let (mut drive, mut watch) = Watch::set_up(seed, rng, 31);
        let target = signed(rng, 31).clamp(watch.limits[0], watch.limits[1]);
        // The time of a trapezoid, or of a triangle if the distance is too short for the full velocity.
        let [distance, top, up, down] = [
            target.abs(),
            watch.velocity,
            watch.acceleration,
            watch.deceleration,
        ]
        .map(f64::from);
        let ramps = (1.0 / up + 1.0 / down) / 2.0;
        let peak = top.min((distance / ramps).sqrt());
        let millis = 1000.0 * (distance / peak + peak * ramps);
        if millis > 1000.0 {
            continue;
        }
        watch.limits = [target.min(0), target.max(0)];
        drive.enable(1);
        drive.set(0x607A, target);
        drive.command(&[0x1F]);
        watch.wait(&mut drive, millis as u32 + 4);
        assert_eq!(
            (watch.last, drive.status()),
            ([target.into(), 0], 0x1637),
            "{watch:?}"
        );
        moves += 1;
    }
    assert!(moves > 200, "{moves}");
}

#[test]
fn the_limits_hold_in_every_mode_while_the_ramps_change() {
    for seed in 0..200 {
        let rng = &mut Rng::with_seed(seed);
        let bits = [14, 31][seed as usize % 2];
        let (mut drive, mut watch) = Watch::set_up(seed, rng, bits);
        drive.enable(8);
        for _ in 0..40 {
            match rng.u8(0..7) {
                0 => drive.set(0x607A, signed(rng, bits)),
                1 => drive.set(0x60FF, signed(rng, bits)),
                2 => drive.set(0x6060, [1_i8, 3, 8, 9][rng.usize(0..4)]),
                3 => drive.set(rng.u16(0x6083..=0x6085), magnitude(rng, 31)),
                4 => drive
                    .bench
                    .write(0x60C2, rng.u8(1..=2), rng.i8(-4..20))
                    .unwrap(),
                5 => drive.command(&[[0x10F, 0x0B, 0x07][rng.usize(0..3)]]),
                _ => drive.command(&[0x06, 0x0F, 0x3F]),
            }
            for _ in 0..magnitude(rng, 6) {
                drive.bench.wait(1);
                watch.last = [0x6064, 0x606C].map(|index| drive.get::<i32>(index).into());
                let [low, high] = watch.limits.map(i64::from);
                assert!(
                    (low..=high).contains(&watch.last[0])
                        && watch.last[1].abs() <= watch.velocity.into(),
                    "{watch:?}"
                );
            }
        }
    }
}
