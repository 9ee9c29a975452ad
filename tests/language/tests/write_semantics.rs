//! Limits and auto-updates, through the generated API.

use language_tests::family::{Axis, Dictionary, Origin, Pull, Sensor, ai, curve};
use language_tests::hooks;
use od_macros::entry;
use od_runtime::Abort;

const CH: ai::Id = ai::Id::CH1;

fn scaling(od: &Dictionary, channel: ai::Id) -> [i16; 3] {
    let input = od.ai(channel);
    [input.start(), input.scale1(), input.scale2()]
}

#[test]
fn defaults_come_from_the_row_that_the_other_defaults_select() {
    let od = Dictionary::new();
    assert_eq!(scaling(&od, CH), [200, 500, 4500]);
    assert_eq!(
        (od.ai(ai::Id::CH4).range(), scaling(&od, ai::Id::CH4)),
        (1, [1000, 4000, 20000])
    );
}

#[test]
fn a_change_cascades_on_its_own_channel_only() {
    let mut od = Dictionary::new();
    od.ai_mut(CH).set_sensor(Sensor::Current).unwrap();
    assert_eq!(
        (od.ai(CH).range(), scaling(&od, CH)),
        (1, [1000, 4000, 20000])
    );
    assert_eq!(scaling(&od, ai::Id::CH2), [200, 500, 4500]);
}

#[test]
fn writing_the_same_value_keeps_a_calibration() {
    let mut od = Dictionary::new();
    od.ai_mut(CH).set_scale1(777).unwrap();
    od.ai_mut(CH).set_sensor(Sensor::Voltage).unwrap();
    assert_eq!(od.ai(CH).scale1(), 777);
}

#[test]
fn a_trigger_with_a_condition_fires_only_under_it() {
    let mut od = Dictionary::new();
    od.ai_mut(CH).set_scale1(777).unwrap();
    od.ai_mut(CH).set_pulses(1).unwrap();
    assert_eq!(od.ai(CH).scale1(), 777);
    od.ai_mut(CH).set_sensor(Sensor::Frequency).unwrap();
    assert_eq!((od.ai(CH).pull(), od.ai(CH).scale2()), (Pull::Down, 30000));
    od.ai_mut(CH).set_pulses(0).unwrap();
    assert_eq!(od.ai(CH).scale2(), 10000);
}

#[test]
fn dependent_limits_refuse_with_their_abort_codes_and_change_nothing() {
    let mut od = Dictionary::new();
    assert_eq!(od.ai_mut(CH).set_scale1(199), Err(Abort::TOO_LOW));
    assert_eq!(od.ai_mut(CH).set_scale1(4501), Err(Abort::TOO_HIGH));
    assert_eq!(od.ai_mut(CH).set_scale2(5001), Err(Abort::TOO_HIGH));
    assert_eq!(scaling(&od, CH), [200, 500, 4500]);
    assert_eq!(od.ai_mut(CH).set_scale2(5000), Ok(()));
}

#[test]
fn allowed_values_follow_enums_channels_lists_and_rows() {
    let mut od = Dictionary::new();
    assert_eq!(od.write(entry!(0x6110:1), 41), Err(Abort::INVALID_VALUE));
    assert_eq!(
        od.ai_mut(ai::Id::CH3).set_sensor(Sensor::Frequency),
        Err(Abort::INVALID_VALUE)
    );
    assert_eq!(
        (od.set_period(9), od.set_period(10), od.set_period(0)),
        (Err(Abort::INVALID_VALUE), Ok(()), Ok(()))
    );
    od.ai_mut(CH).set_sensor(Sensor::Frequency).unwrap();
    assert_eq!(od.ai_mut(CH).set_range(1), Err(Abort::INVALID_VALUE));
}

#[test]
fn access_can_depend_on_an_entry_or_on_the_nmt_state() {
    let mut od = Dictionary::new();
    assert_eq!(od.set_calibration(1), Err(Abort::DEVICE_STATE));
    assert_eq!(od.ai_mut(CH).set_digits(1), Err(Abort::READ_ONLY));
    od.set_auto_update(false).unwrap();
    assert_eq!(od.ai_mut(CH).set_digits(1), Ok(()));
}

#[test]
fn the_present_value_passes_a_limit_that_it_has_come_to_break() {
    let mut od = Dictionary::new();
    od.set_auto_update(false).unwrap();
    od.ai_mut(CH).set_sensor(Sensor::Frequency).unwrap();
    od.ai_mut(CH).set_scale2(9000).unwrap();
    od.ai_mut(CH).set_sensor(Sensor::Voltage).unwrap();
    assert_eq!(
        (
            od.ai_mut(CH).set_scale2(9000),
            od.ai_mut(CH).set_scale2(8999)
        ),
        (Ok(()), Err(Abort::TOO_HIGH))
    );
}

#[test]
fn an_ordered_array_stays_ordered_and_within_its_source() {
    let (mut od, id) = (Dictionary::new(), curve::Id::CH2);
    assert_eq!(od.curve_mut(id).set_x(1, 21), Err(Abort::TOO_HIGH));
    assert_eq!(od.curve_mut(id).set_x(2, 9), Err(Abort::TOO_LOW));
    assert_eq!(od.curve_mut(id).set_x(4, 40), Err(Abort::NO_SUB_INDEX));
    od.curve_mut(id).set_origin(Origin::Input).unwrap();
    assert_eq!(od.curve_mut(id).set_number(5), Err(Abort::TOO_HIGH));
    od.curve_mut(id).set_number(4).unwrap();
    assert_eq!(
        (
            od.curve_mut(id).set_x(3, 20001),
            od.curve_mut(id).set_x(3, 20000)
        ),
        (Err(Abort::TOO_HIGH), Ok(()))
    );
    od.curve_mut(id).set_x(0, 5).unwrap();
    od.curve_mut(id).set_response_axis(Axis::Time).unwrap();
    od.curve_mut(id).set_x(3, 86_400_000).unwrap();
    assert_eq!(
        (od.curve(id).x(), od.curve(curve::Id::CH1).x()),
        ([0, 10, 20, 86_400_000], [0, 10, 20, 30])
    );
}

#[test]
fn repeated_records_limit_their_own_fields() {
    let (mut od, id) = (Dictionary::new(), curve::Id::CH1);
    od.curve_mut(id).set_test_high(1, 3).unwrap();
    assert_eq!(
        (
            od.curve_mut(id).set_test_low(1, 3),
            od.curve_mut(id).set_test_low(0, 3)
        ),
        (Err(Abort::TOO_HIGH), Ok(()))
    );
    assert_eq!(od.get(entry!(0x301B:2)), 3);
}

#[test]
fn an_integer_can_be_limited_by_reals() {
    let mut od = Dictionary::new();
    assert_eq!(od.set_threshold(2), Err(Abort::TOO_HIGH));
    od.set_constants(0, 2.0).unwrap();
    assert_eq!(od.set_threshold(2), Ok(()));
}

#[derive(Default)]
struct Lock {
    asked: usize,
}

impl hooks::Hooks for Lock {
    fn limit(&mut self, od: &hooks::Values, _: i16) -> Result<(), Abort> {
        self.asked += 1;
        if od.unlocked() {
            Ok(())
        } else {
            Err(Abort::new(0x0800_0021))
        }
    }

    fn motor_speed(
        &mut self,
        _: &hooks::Values,
        channel: hooks::motor::Id,
        value: u16,
    ) -> Result<(), Abort> {
        if usize::from(value) <= channel.number() * 100 {
            Ok(())
        } else {
            Err(Abort::TOO_HIGH)
        }
    }
}

#[test]
fn a_hook_is_asked_after_the_limits_and_before_anything_moves() {
    let mut od = hooks::Dictionary::with_hooks(Lock::default());
    assert_eq!(
        (od.set_limit(101), od.hooks().asked),
        (Err(Abort::TOO_HIGH), 0)
    );
    assert_eq!(
        (od.set_limit(7), od.limit()),
        (Err(Abort::new(0x0800_0021)), 5)
    );
    od.set_unlocked(true).unwrap();
    assert_eq!((od.write(entry!(0x2001), 7), od.limit()), (Ok(()), 7));
    let [first, second] = hooks::motor::Id::ALL;
    assert_eq!(
        (
            od.motor_mut(first).set_speed(150),
            od.motor_mut(second).set_speed(150)
        ),
        (Err(Abort::TOO_HIGH), Ok(()))
    );
    assert_eq!((od.motor(first).echo(), od.motor(second).echo()), (0, 150));
}
