// tests/device.rs
use od_runtime::testing::{Bench, Unit};
use od_runtime::{Abort, NmtCommand};
use pressure_firmware::{Device, Logic, device};

/// A sensor whose transducer has given this voltage for one tick.
fn sensor(volts: f64) -> Bench<Device, (), Logic> {
    let mut bench = Bench::new(device()).with_application(Logic::default());
    bench.pins().set_input(1, volts, Unit::Volt);
    bench.wait(10);
    bench
}

#[test]
fn the_middle_of_the_span_is_sent_as_half_the_range() {
    let mut bench = sensor(2.5);
    bench.nmt(NmtCommand::Start);
    let half = bench.od().range() / 2;
    let tpdo = bench.frames().last().unwrap();
    assert_eq!((tpdo.id(), tpdo.data()), (0x185, &half.to_le_bytes()[..]));
}

#[test]
fn an_open_wire_raises_an_emcy() {
    let bench = sensor(0.0);
    let emcy = bench.frames().last().unwrap();
    assert_eq!((emcy.id(), &emcy.data()[..2]), (0x85, &[0x30, 0x50][..]));
}

#[test]
fn the_calibration_needs_the_password_and_outlasts_a_restore() -> Result<(), Abort> {
    let mut bench = sensor(0.52);
    assert!(bench.write(0x2100, 0, 520u16).is_err());
    bench.write(0x2F00, 0, 0x5EC2E7u32)?;
    bench.write(0x2100, 0, 520u16)?;
    bench.download(0x1010, 5, b"save")?;
    bench.download(0x1011, 1, b"load")?;
    bench.power_cycle();
    bench.wait(10);
    assert_eq!((bench.od().zero(), bench.od().pressure()), (520, 0));
    Ok(())
}
