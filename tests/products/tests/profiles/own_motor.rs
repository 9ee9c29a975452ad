//! Two axes with a motor that a user might write: it lags, and it has real switches.

use crate::Master;
use od_blocks::cia402::{Demand, Feedback, Motor};
use od_runtime::Abort;
use od_runtime::pins::{Drive, Pins};
use od_runtime::testing::Unit;

#[od_macros::dictionary("two-axes.yaml")]
mod two_axes {}

type TwoAxes = Master<two_axes::Dictionary, two_axes::Blocks>;

/// A slide that covers half of the way to its demand in each millisecond.
///
/// Its output is high while it has power, and gives its true position on output 11 or 12.
#[derive(Default)]
pub struct Slide(i32);

impl Motor for Slide {
    fn update(&mut self, axis: usize, demand: Option<Demand>, pins: &mut dyn Pins) -> Feedback {
        let way = demand.map_or(0, |demand| demand.position - self.0);
        let step = way - way / 2;
        self.0 += step;
        pins.drive(1 + axis as u8, Drive::Level(demand.is_some()));
        pins.drive(11 + axis as u8, Drive::Voltage(self.0 * 1000));
        let mut feedback = Feedback::new(self.0, step * 1000);
        (feedback.negative_limit, feedback.positive_limit) = (self.0 <= -3000, self.0 >= 4000);
        // The first axis has a cam of 200 counts, and the second a switch for the whole negative side.
        feedback.home_switch = [(1000..1200).contains(&self.0), self.0 <= 500][axis];
        feedback.fault = (axis == 1 && pins.temperature() > 1000).then_some(0x4310);
        feedback
    }
}

#[test]
fn the_objects_and_the_pdos_follow_the_axes_and_the_modes() {
    let mut drive = TwoAxes::new();
    assert_eq!(drive.get::<u32>(0x1000), 0xFFFF_0192);
    assert_eq!(drive.bench.read::<u32>(0x1640, 1), Ok(0x6840_0010));
    assert_eq!(drive.bench.read::<u32>(0x1A42, 2), Ok(0x6864_0020));
    for offset in [0, 0x800] {
        drive.offset = offset;
        assert_eq!(
            [0x6502, 0x67FF].map(|index| drive.get::<u32>(index)),
            [0x21, 0x0002_0192]
        );
        assert!(drive.bench.write(0x6060 + offset, 0, 3_i8).is_err());
        assert_eq!(
            drive.bench.upload(0x60FF + offset, 0),
            Err(Abort::NO_OBJECT)
        );
    }
}

#[test]
fn each_axis_moves_and_fails_alone() {
    let mut drive = TwoAxes::new();
    for (offset, target) in [(0, 2000), (0x800, -2500)] {
        drive.offset = offset;
        drive.enable(1);
        drive.set(0x607A, target);
        drive.command(&[0x1F, 0x0F]);
    }
    drive.bench.wait(150);
    assert_eq!(drive.get::<i32>(0x60F4), -9);
    drive.bench.pins().set_temperature(120.0);
    drive.bench.wait(300);
    assert_eq!(
        (drive.status() & 0x4F, drive.get::<u16>(0x603F)),
        (0x08, 0x4310)
    );
    assert_eq!(
        drive.bench.take_frames().last().unwrap().data(),
        [0x10, 0x43, 0x09, 2, 0, 0, 0, 0]
    );
    assert_eq!(
        [1, 2].map(|pin| drive.bench.pins().output(pin, Unit::Level)),
        [1.0, 0.0]
    );
    drive.offset = 0;
    assert_eq!((drive.status(), drive.get(0x6064)), (0x0637, 2000));
}

#[test]
fn each_homing_method_ends_on_its_edge() {
    // The axis, the method, and the first count beyond the edge.
    for (axis, method, edge) in [
        (0, 17_i8, -2999),
        (0, 18, 3999),
        (0, 19, 999),
        (0, 20, 1000),
        (1, 21, 501),
        (1, 22, 500),
    ] {
        let mut drive = TwoAxes::new();
        drive.offset = 0x800 * u16::from(axis);
        drive.set(0x6098, method);
        drive.set(0x607C, 77);
        // They must not keep it from its switch.
        drive.bench.write(0x607D + drive.offset, 1, -10).unwrap();
        drive.bench.write(0x607D + drive.offset, 2, 10).unwrap();
        drive.enable(6);
        // The second time it starts on the edge.
        for _ in 0..2 {
            drive.command(&[0x0F, 0x1F]);
            assert_eq!(drive.status(), 0x0237, "method {method}");
            drive.bench.wait(2000);
            let truly = drive.bench.pins().output(11 + axis, Unit::Volt) as i32;
            assert_eq!(
                (drive.status(), drive.get(0x6064), truly),
                (0x1637, 77, edge),
                "method {method}"
            );
        }
    }
}
