//! Pins on a chip that only records what it is told.

use od_app::wired::*;
use od_runtime::pins::{Drive, Pins, Quantity};
use std::sync::mpsc::{self, Receiver, Sender};

#[derive(Debug, PartialEq)]
enum Call {
    Mode(u8, Mode),
    Modulate { channel: u8, hertz: u16, duty: u16 },
}

/// Its ADC reads a third of the full scale, and on channel 9 all of it.
struct Recorder(Sender<Call>);

impl Io for Recorder {
    fn set_mode(&mut self, pin: u8, mode: Mode) {
        self.0.send(Call::Mode(pin, mode)).unwrap();
    }

    fn is_high(&mut self, _: u8) -> bool {
        true
    }

    fn convert(&mut self, channel: u8) -> Option<u16> {
        Some(if channel == 9 { 4090 } else { 1365 })
    }

    fn temperature(&mut self) -> Option<i32> {
        None
    }

    fn modulate(&mut self, Timer { channel, .. }: Timer, hertz: u16, duty: u16) {
        self.0
            .send(Call::Modulate {
                channel,
                hertz,
                duty,
            })
            .unwrap();
    }

    fn capture(&mut self, _: u8, _: bool) {}

    fn edges(&mut self, _: u8) -> (Edges, u32) {
        (Edges::NONE, 0)
    }
}

const ANALOG: Analog = Analog {
    pin: 0,
    channel: 0,
    full_scale: 9000,
};

const fn output(pin: u8, channel: Option<u8>) -> Option<OutputWire> {
    let pwm = match channel {
        Some(channel) => Some(Timer {
            number: 1,
            channel,
            function: 2,
        }),
        None => None,
    };
    Some(OutputWire {
        pin,
        pwm,
        full_scale_mv: 10_000,
        full_scale_ua: 20_000,
        sense: None,
    })
}

static WIRING: Wiring = Wiring {
    clock: Clock::Internal,
    can: &[],
    leds: [None; 2],
    supply: Supply::Assumed(12_000),
    inputs: &[
        None,
        Some(InputWire {
            pin: 0,
            analog: Some(ANALOG),
            shunt_ohm: 250,
            series_ohm: 10_000,
            captures: true,
        }),
    ],
    outputs: &[output(11, Some(0)), output(12, Some(1)), output(13, None)],
};

fn pins() -> (WiredPins<Recorder>, Receiver<Call>) {
    let (sender, calls) = mpsc::channel();
    let pins = WiredPins::new(Recorder(sender), &WIRING);
    assert!(
        calls
            .try_iter()
            .eq([11, 12, 13].map(|pin| Call::Mode(pin, Mode::Output(false))))
    );
    (pins, calls)
}

#[test]
fn a_reading_is_scaled_to_each_quantity_and_a_missing_input_is_zero() {
    let (mut pins, _calls) = pins();
    let quantities = [
        Quantity::Voltage,
        Quantity::Current,
        Quantity::Resistance,
        Quantity::Duty,
    ];
    assert_eq!(
        quantities.map(|quantity| pins.read(2, quantity)),
        [3000, 12_000, 5000, 10_000]
    );
    assert_eq!(
        [0, 1, 3, 255].map(|pin| pins.read(pin, Quantity::Level)),
        [0; 4]
    );
}

#[test]
fn outputs_on_one_timer_take_the_frequency_of_the_lowest_and_are_written_only_on_a_change() {
    let (mut pins, calls) = pins();
    for _ in 0..2 {
        pins.drive(
            1,
            Drive::Pwm {
                duty: 2500,
                hertz: 400,
            },
        );
        pins.drive(2, Drive::Current(10_000));
    }
    assert_eq!(
        calls.try_iter().collect::<Vec<_>>(),
        [
            Call::Modulate {
                channel: 0,
                hertz: 400,
                duty: 2500
            },
            Call::Mode(11, Mode::Function(2)),
            Call::Modulate {
                channel: 1,
                hertz: 400,
                duty: 5000
            },
            Call::Mode(12, Mode::Function(2)),
        ]
    );
    pins.drive(1, Drive::Off);
    assert_eq!(calls.try_recv(), Ok(Call::Mode(11, Mode::Output(false))));
}

#[test]
fn a_load_current_that_saturates_its_measurement_is_more_than_any_load_draws() {
    const fn sensed(channel: u8) -> Option<OutputWire> {
        let sense = Some(Analog {
            channel,
            full_scale: 2400,
            ..ANALOG
        });
        Some(OutputWire {
            sense,
            ..output(11, None).unwrap()
        })
    }
    static SENSED: Wiring = Wiring {
        outputs: &[sensed(1), sensed(9)],
        ..WIRING
    };
    let (sender, _calls) = mpsc::channel();
    let mut pins: WiredPins<Recorder> = WiredPins::new(Recorder(sender), &SENSED);
    assert_eq!(
        [1, 2].map(|pin| pins.load_current(pin)),
        [Some(800), Some(100_000)]
    );
}

#[test]
fn a_pin_without_a_timer_is_on_at_full_duty_only() {
    let (mut pins, calls) = pins();
    pins.drive(3, Drive::Voltage(9999));
    pins.drive(3, Drive::Voltage(i32::MAX));
    assert!(
        calls
            .try_iter()
            .eq([false, true].map(|high| Call::Mode(13, Mode::Output(high))))
    );
}

#[test]
fn channels_beyond_the_size_read_zero_and_stay_off() {
    let (sender, calls) = mpsc::channel();
    let mut pins = WiredPins::<_, 1>::sized(Recorder(sender), &WIRING);
    let off = [11, 12, 13].map(|pin| Call::Mode(pin, Mode::Output(false)));
    assert!(calls.try_iter().eq(off));

    assert_eq!(pins.read(2, Quantity::Voltage), 0);
    pins.drive(2, Drive::Level(true));
    pins.drive(1, Drive::Level(true));
    assert!(calls.try_iter().eq([Call::Mode(11, Mode::Output(true))]));
    assert_eq!(WIRING.channels(), 3);
}

#[test]
fn a_negative_signal_needs_a_sign_pin_which_is_low_while_the_output_is_off() {
    let (mut pins, calls) = pins();
    pins.set_sign_pins(&[Some(20)]);
    pins.drive(2, Drive::Voltage(-2500));
    assert!(calls.try_iter().eq([Call::Mode(20, Mode::Output(false))]));

    let quarter = Call::Modulate {
        channel: 0,
        hertz: 20_000,
        duty: 2500,
    };
    pins.drive(1, Drive::Voltage(-2500));
    pins.drive(1, Drive::Voltage(-2500));
    assert!(calls.try_iter().eq([
        Call::Mode(20, Mode::Output(true)),
        quarter,
        Call::Mode(11, Mode::Function(2)),
    ]));
    pins.drive(1, Drive::Off);
    let off = [20, 11].map(|pin| Call::Mode(pin, Mode::Output(false)));
    assert!(calls.try_iter().eq(off));
}
