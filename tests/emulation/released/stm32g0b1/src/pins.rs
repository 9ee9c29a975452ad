//! What is connected to the pins of the stm32g0b1.

use od_app::wired::*;

#[rustfmt::skip]
pub static WIRING: Wiring = Wiring {
    clock: Clock::Internal,
    can: &[
        CanWire::Builtin { rx: 11, tx: 12, function: 3 },
    ],
    leds: [Some(5), Some(35)],
    supply: Supply::Assumed(24000),
    inputs: &[
        Some(InputWire { pin: 0, analog: Some(Analog { pin: 0, channel: 0, full_scale: 11000 }), shunt_ohm: 250, series_ohm: 10000, captures: true }),
        Some(InputWire { pin: 1, analog: Some(Analog { pin: 1, channel: 1, full_scale: 11000 }), shunt_ohm: 250, series_ohm: 10000, captures: true }),
        Some(InputWire { pin: 4, analog: Some(Analog { pin: 4, channel: 4, full_scale: 11000 }), shunt_ohm: 250, series_ohm: 10000, captures: true }),
        Some(InputWire { pin: 18, analog: Some(Analog { pin: 18, channel: 10, full_scale: 11000 }), shunt_ohm: 250, series_ohm: 10000, captures: true }),
        Some(InputWire { pin: 6, analog: Some(Analog { pin: 6, channel: 6, full_scale: 11000 }), shunt_ohm: 250, series_ohm: 10000, captures: true }),
        Some(InputWire { pin: 7, analog: Some(Analog { pin: 7, channel: 7, full_scale: 11000 }), shunt_ohm: 250, series_ohm: 10000, captures: true }),
        Some(InputWire { pin: 27, analog: Some(Analog { pin: 27, channel: 15, full_scale: 11000 }), shunt_ohm: 250, series_ohm: 10000, captures: true }),
        Some(InputWire { pin: 28, analog: Some(Analog { pin: 28, channel: 16, full_scale: 11000 }), shunt_ohm: 250, series_ohm: 10000, captures: true }),
        Some(InputWire { pin: 16, analog: Some(Analog { pin: 16, channel: 8, full_scale: 11000 }), shunt_ohm: 250, series_ohm: 10000, captures: false }),
        Some(InputWire { pin: 17, analog: Some(Analog { pin: 17, channel: 9, full_scale: 11000 }), shunt_ohm: 250, series_ohm: 10000, captures: false }),
        Some(InputWire { pin: 26, analog: Some(Analog { pin: 26, channel: 11, full_scale: 11000 }), shunt_ohm: 250, series_ohm: 10000, captures: true }),
    ],
    outputs: &[
        Some(OutputWire { pin: 8, pwm: Some(Timer { number: 1, channel: 0, function: 2 }), full_scale_mv: 10000, full_scale_ua: 20000, sense: None }),
        Some(OutputWire { pin: 38, pwm: Some(Timer { number: 2, channel: 2, function: 2 }), full_scale_mv: 10000, full_scale_ua: 20000, sense: None }),
        Some(OutputWire { pin: 22, pwm: Some(Timer { number: 4, channel: 0, function: 9 }), full_scale_mv: 10000, full_scale_ua: 20000, sense: None }),
        Some(OutputWire { pin: 23, pwm: Some(Timer { number: 4, channel: 1, function: 9 }), full_scale_mv: 10000, full_scale_ua: 20000, sense: None }),
        Some(OutputWire { pin: 39, pwm: Some(Timer { number: 2, channel: 3, function: 2 }), full_scale_mv: 10000, full_scale_ua: 20000, sense: None }),
        Some(OutputWire { pin: 9, pwm: Some(Timer { number: 1, channel: 1, function: 2 }), full_scale_mv: 10000, full_scale_ua: 20000, sense: None }),
        Some(OutputWire { pin: 10, pwm: Some(Timer { number: 1, channel: 2, function: 2 }), full_scale_mv: 10000, full_scale_ua: 20000, sense: None }),
        Some(OutputWire { pin: 24, pwm: Some(Timer { number: 4, channel: 2, function: 9 }), full_scale_mv: 10000, full_scale_ua: 20000, sense: None }),
        Some(OutputWire { pin: 25, pwm: Some(Timer { number: 4, channel: 3, function: 9 }), full_scale_mv: 10000, full_scale_ua: 20000, sense: None }),
    ],
};
