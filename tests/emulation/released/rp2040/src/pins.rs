//! What is connected to the pins of the rp2040.

use od_app::wired::*;

#[rustfmt::skip]
pub static WIRING: Wiring = Wiring {
    clock: Clock::Crystal(12),
    can: &[
        CanWire::Mcp2515 { spi: 0, sck: 18, mosi: 19, miso: 16, cs: 17, int: 20, crystal_mhz: 16 },
    ],
    leds: [Some(25), Some(22)],
    supply: Supply::Assumed(24000),
    inputs: &[
        Some(InputWire { pin: 26, analog: Some(Analog { pin: 26, channel: 0, full_scale: 11000 }), shunt_ohm: 250, series_ohm: 10000, captures: true }),
        Some(InputWire { pin: 27, analog: Some(Analog { pin: 27, channel: 1, full_scale: 11000 }), shunt_ohm: 250, series_ohm: 10000, captures: true }),
        Some(InputWire { pin: 28, analog: Some(Analog { pin: 28, channel: 2, full_scale: 11000 }), shunt_ohm: 250, series_ohm: 10000, captures: true }),
        Some(InputWire { pin: 10, analog: None, shunt_ohm: 250, series_ohm: 10000, captures: true }),
        Some(InputWire { pin: 11, analog: None, shunt_ohm: 250, series_ohm: 10000, captures: true }),
        Some(InputWire { pin: 12, analog: None, shunt_ohm: 250, series_ohm: 10000, captures: true }),
        Some(InputWire { pin: 13, analog: None, shunt_ohm: 250, series_ohm: 10000, captures: true }),
        Some(InputWire { pin: 14, analog: None, shunt_ohm: 250, series_ohm: 10000, captures: true }),
        Some(InputWire { pin: 15, analog: None, shunt_ohm: 250, series_ohm: 10000, captures: true }),
        Some(InputWire { pin: 21, analog: None, shunt_ohm: 250, series_ohm: 10000, captures: true }),
        Some(InputWire { pin: 9, analog: None, shunt_ohm: 250, series_ohm: 10000, captures: true }),
    ],
    outputs: &[
        Some(OutputWire { pin: 0, pwm: Some(Timer { number: 0, channel: 0, function: 4 }), full_scale_mv: 10000, full_scale_ua: 20000, sense: None }),
        Some(OutputWire { pin: 2, pwm: Some(Timer { number: 1, channel: 0, function: 4 }), full_scale_mv: 10000, full_scale_ua: 20000, sense: None }),
        Some(OutputWire { pin: 4, pwm: Some(Timer { number: 2, channel: 0, function: 4 }), full_scale_mv: 10000, full_scale_ua: 20000, sense: None }),
        Some(OutputWire { pin: 6, pwm: Some(Timer { number: 3, channel: 0, function: 4 }), full_scale_mv: 10000, full_scale_ua: 20000, sense: None }),
        Some(OutputWire { pin: 1, pwm: Some(Timer { number: 0, channel: 1, function: 4 }), full_scale_mv: 10000, full_scale_ua: 20000, sense: None }),
        Some(OutputWire { pin: 3, pwm: Some(Timer { number: 1, channel: 1, function: 4 }), full_scale_mv: 10000, full_scale_ua: 20000, sense: None }),
        Some(OutputWire { pin: 5, pwm: Some(Timer { number: 2, channel: 1, function: 4 }), full_scale_mv: 10000, full_scale_ua: 20000, sense: None }),
        Some(OutputWire { pin: 7, pwm: Some(Timer { number: 3, channel: 1, function: 4 }), full_scale_mv: 10000, full_scale_ua: 20000, sense: None }),
        Some(OutputWire { pin: 8, pwm: Some(Timer { number: 4, channel: 0, function: 4 }), full_scale_mv: 10000, full_scale_ua: 20000, sense: None }),
    ],
};
