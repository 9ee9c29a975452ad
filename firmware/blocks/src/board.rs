//! What a board has once: its own measurements, and a reference voltage.

use crate::bind::block;
use crate::signal::FAULTY;
use od_runtime::block::{Block, Context, Num, Real};
use od_runtime::pins::Drive;

block! {
    /// Publishes the supply, the temperature and the state of the bus.
    #[derive(Debug)]
    pub struct Measurements {
        /// Result, in volts.
        pub supply: Real,
        /// Result, in degrees Celsius.
        pub temperature: Real,
        /// Result: not zero while a heartbeat or life guarding has timed out, or the port is bus-off; with
        /// two ports, while that holds for all that are Operational. It serves as the fault of values from the bus.
        pub bus_lost: Num,
        /// Result: the temperature as a whole number, in tenths of a degree.
        pub tenths_of_a_degree: Num = Num::constant(0),
    }
}

/// The last readings, so that a chip without a floating-point unit converts only new ones.
#[derive(Debug, Default)]
pub struct Readings(Option<[i32; 2]>);

impl Block for Measurements {
    type State = Readings;

    const SELECTIVE: bool = true;

    fn configure(&self, _: usize, state: &mut Readings, _: &mut Context<'_>) {
        state.0 = None;
    }

    fn tick(&self, channel: usize, state: &mut Readings, context: &mut Context<'_>) {
        let readings = [context.pins().supply(), context.pins().temperature()];
        if state.0.replace(readings) != Some(readings) {
            self.supply
                .set(context, channel, readings[0] as f32 / 1000.0);
            self.temperature
                .set(context, channel, readings[1] as f32 / 10.0);
            self.tenths_of_a_degree.set(context, channel, readings[1]);
        }
        self.bus_lost.set(
            context,
            channel,
            if context.bus_lost() { FAULTY } else { 0 },
        );
    }
}

block! {
    /// A supply for sensors, which is on in every NMT state.
    #[derive(Debug)]
    pub struct Reference {
        /// The output that carries it.
        pub pin: Num,
        /// The voltage.
        pub millivolts: Num,
    }
}

#[derive(Debug, Default)]
pub struct Setting(u8, Drive);

impl Block for Reference {
    type State = Setting;

    const SELECTIVE: bool = true;

    fn configure(&self, channel: usize, state: &mut Setting, context: &mut Context<'_>) {
        *state = Setting(
            self.pin.get(context, channel).try_into().unwrap_or(0),
            Drive::Voltage(self.millivolts.get(context, channel)),
        );
    }

    fn tick(&self, _: usize, state: &mut Setting, context: &mut Context<'_>) {
        context.pins().drive(state.0, state.1);
    }
}
