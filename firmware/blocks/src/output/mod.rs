//! Outputs: valves, relays and analog signals.

mod current;
mod digital;
mod gate;
mod profile;
mod protection;
mod ramp;
mod regulator;

pub use digital::Polarity;
pub use gate::{EnableResponse, FaultMode, OverrideResponse};
pub use profile::{Profile, ProfileOutput, SignalType};

use crate::bind::block;
use crate::fixed::{Line, Shift, mul_div};
use crate::signal::Signal;
use current::Driven;
use gate::{Command, Gate};
use od_runtime::block::{Block, Choice, Context, Fault, Num, Real};
use od_runtime::pins::Drive;

/// The duty cycle of 100 %.
const FULL_DUTY: i32 = 10_000;

/// What an [`Output`] drives.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum OutputType {
    /// Nothing.
    #[default]
    Off,
    /// Volts: a signal, or the mean of the switched supply.
    Voltage,
    /// Milliamperes through a coil, in a closed loop.
    Current,
    /// Milliamperes as a signal.
    SignalCurrent,
    /// A duty cycle in percent.
    Pwm,
    /// On or off.
    OnOff,
    /// On or off, where on is a high current for a time and then a lower one.
    Hotshot,
}

impl OutputType {
    fn is_digital(self) -> bool {
        matches!(self, Self::OnOff | Self::Hotshot)
    }
}

/// What an analog output does outside its scaling.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum ControlResponse {
    /// It holds at both ends.
    #[default]
    Hold,
    /// It is off below the first point.
    OffBelow,
    /// It is off above the second point.
    OffAbove,
}

block! {
    /// One output pin, analog or digital. Outside Operational it is off.
    #[derive(Debug)]
    pub struct Output {
        /// What it drives.
        pub kind: Choice<OutputType>,
        /// Whether the pin switches the supply, and is no signal source.
        pub switched: Num,
        /// The kind of the control input's source.
        pub control_kind: Num,
        /// Its number.
        pub control_number: Num,
        /// What happens outside the scaling.
        pub control_response: Choice<ControlResponse>,
        /// The kind of the enable input's source.
        pub enable_kind: Num,
        /// Its number.
        pub enable_number: Num,
        /// What it does.
        pub enable_response: Choice<EnableResponse>,
        /// The kind of the override input's source.
        pub override_kind: Num,
        /// Its number.
        pub override_number: Num,
        /// When it applies.
        pub override_response: Choice<OverrideResponse>,
        /// The field value under an override.
        pub override_value: Num,
        /// What happens while a source is faulty.
        pub fault_mode: Choice<FaultMode>,
        /// The field value to drive while a source is faulty, if `fault_mode` asks for one.
        pub fault_value: Num,
        /// The decimals of the process values.
        pub pv_digits: Num,
        /// The process value of the first scaling point.
        pub low_pv: Num,
        /// Its field value.
        pub low_fv: Num,
        /// The process value of the second scaling point.
        pub high_pv: Num,
        /// Its field value.
        pub high_fv: Num,
        /// The decimals of the field values.
        pub fv_digits: Num,
        /// The highest field value that the type allows.
        pub top: Num,
        /// The milliseconds from the lower field value to the higher.
        pub ramp_up: Num,
        /// The milliseconds back.
        pub ramp_down: Num,
        /// The switching frequency in hertz.
        pub frequency: Num,
        /// How a digital output follows its command.
        pub polarity: Choice<Polarity>,
        /// The milliseconds by which one edge comes late.
        pub delay: Num,
        /// The state that this edge leads to.
        pub delayed_state: Num,
        /// The milliseconds on, and then off, of blinking.
        pub blink_time: Num,
        /// The field value with which a hotshot starts.
        pub hotshot_current: Num,
        /// The milliseconds for which it lasts.
        pub hotshot_time: Num,
        /// The field value afterwards.
        pub hold_current: Num,
        /// In hertz.
        pub dither_frequency: Num,
        /// In milliamperes from peak to peak.
        pub dither_amplitude: Num,
        /// The current loop's gain: the duty cycle for an error of the rated current.
        pub loop_gain: Real,
        /// In seconds.
        pub loop_integral_time: Real,
        /// In seconds.
        pub loop_derivative_time: Real,
        /// In milliamperes.
        pub rated_current: Num,
        /// The resistance of a usual coil, from which the loop starts.
        pub coil_ohms: Num,
        /// The milliseconds over which the measured current is averaged.
        pub sense_time: Num,
        /// Whether a current that misses its target is a fault.
        pub detect: Num,
        /// By how much it may miss, as a field value.
        pub tolerance: Num,
        /// For how many milliseconds it may miss.
        pub fault_delay: Num,
        /// Result: the field value that is driven; for a digital output, its state.
        pub fv: Num,
        /// Result: the same, but for a digital output its command.
        pub commanded: Num,
        /// Result: the measured current of a current output; otherwise the field value.
        pub feedback: Num,
        /// The fault of too little current.
        pub open: Fault,
        /// The fault of too much. It may be the same one.
        pub short: Fault,
        /// Whether the settings name an enable input. If they do and it gives no value, the output is off.
        pub enable_chosen: Num = Num::constant(0),
        /// A load with fewer milliohms is a short, which switches the output off until it is gone; 0 for no such check.
        pub short_milliohms: Num = Num::constant(0),
        /// The output is off while the supply is below these millivolts; 0 for no limit.
        pub lowest_supply: Num = Num::constant(0),
        /// The output is off while the supply is above these millivolts; 0 for no limit.
        pub highest_supply: Num = Num::constant(0),
        /// The millivolts of supply for which the loop's gain is given. It is scaled for any other, unless this is 0.
        pub loop_supply: Num = Num::constant(0),
    }
}

#[derive(Debug, Default)]
pub struct State {
    kind: OutputType,
    switched: bool,
    gate: Gate,
    /// The values of the control input for which the output is not off.
    active: [i32; 2],
    scaling: Line,
    top: i32,
    /// From a field value to the unit of the pin, and back.
    shifts: [Shift; 2],
    hertz: u16,
    /// The hotshot and hold currents.
    currents: [i32; 2],
    hotshot_time: i32,
    on_for: i32,
    ramp: ramp::Ramp,
    switch: digital::Switch,
    coil: current::Coil,
    protection: protection::Protection,
}

impl State {
    /// Returns the field value, and what was commanded.
    fn update(&mut self, context: &Context<'_>) -> [i32; 2] {
        if !context.operational() {
            self.switch.rest();
            self.ramp.jump(0);
            return [0; 2];
        }
        let command = self.gate.command(context);
        if self.kind.is_digital() {
            self.switch.update(command);
            return [self.switch.on, self.switch.commanded].map(i32::from);
        }
        match command {
            Command::Follow(value) if (self.active[0]..=self.active[1]).contains(&value) => {
                self.ramp.approach(self.scaling.held(value))
            }
            Command::Follow(_) | Command::RampOff => self.ramp.release(),
            Command::Force(value) => self.ramp.jump(value),
            Command::Hold => {}
        }
        [self.ramp.value().min(self.top).max(0); 2]
    }

    /// Drives the pin. Returns the feedback, and whether the load is open or shorted.
    fn drive(&mut self, fv: i32, pin: u8, context: &mut Context<'_>) -> (i32, [bool; 2]) {
        let (operational, hertz, [to_pin, from_pin]) =
            (context.operational(), self.hertz, self.shifts);
        let pins = context.pins();
        let verdict = self.protection.judge(pin, pins);
        let pwm = |duty: i32| Drive::Pwm {
            duty: duty.clamp(0, FULL_DUTY) as u16,
            hertz,
        };
        let (mut feedback, mut driven) = (if verdict.cut { 0 } else { fv }, Driven::default());
        let drive = match self.kind {
            OutputType::Off => Drive::Off,
            OutputType::Voltage if self.switched => {
                pwm(mul_div(to_pin.apply(fv), FULL_DUTY, pins.supply()))
            }
            OutputType::Voltage => Drive::Voltage(to_pin.apply(fv)),
            OutputType::SignalCurrent => Drive::Current(to_pin.apply(fv)),
            OutputType::Pwm => pwm(to_pin.apply(fv)),
            OutputType::OnOff => Drive::Level(fv != 0),
            OutputType::Current => {
                driven = self.coil.drive(to_pin.apply(fv), true, verdict, pin, pins);
                feedback = from_pin.apply(driven.feedback);
                pwm(driven.duty.into())
            }
            OutputType::Hotshot => {
                // The valve has dropped out while the output was cut, and needs its hotshot again.
                self.on_for = if fv == 0 || verdict.cut {
                    0
                } else {
                    self.on_for.saturating_add(1)
                };
                let target = if fv == 0 {
                    0
                } else {
                    self.currents[usize::from(self.on_for > self.hotshot_time)]
                };
                pwm(self
                    .coil
                    .drive(to_pin.apply(target), false, verdict, pin, pins)
                    .duty
                    .into())
            }
        };
        let drive = if operational && !verdict.cut {
            drive
        } else {
            Drive::Off
        };
        self.protection.note(drive, pins);
        pins.drive(pin, drive);
        (feedback, [driven.open, driven.short])
    }
}

impl Output {
    /// The way from the control input to the field value.
    fn configure_analog(&self, channel: usize, state: &mut State, context: &Context<'_>) {
        let get = |setting: &Num| setting.get(context, channel);
        let shift = Shift::from_digits(get(&self.pv_digits));
        let process = [
            shift.apply(get(&self.low_pv)),
            shift.apply(get(&self.high_pv)),
        ];
        let field = [get(&self.low_fv), get(&self.high_fv)];
        let response = self.control_response.get(context, channel);
        state.active = match response.unwrap_or_default() {
            ControlResponse::Hold => [i32::MIN, i32::MAX],
            ControlResponse::OffBelow => [process[0], i32::MAX],
            ControlResponse::OffAbove => [i32::MIN, process[1]],
        };
        state.scaling.move_to(process, field);
        state.top = get(&self.top);
        let times = [get(&self.ramp_up), get(&self.ramp_down)];
        state.ramp.configure(field, times);
    }

    /// A setting may be an expression, which is slow, so one that the gate will not use is not read.
    fn configure_gate(&self, channel: usize, gate: &mut Gate, context: &Context<'_>) {
        let signal = |kind, number| Signal::of(context, channel, kind, number);
        gate.control = signal(&self.control_kind, &self.control_number);
        gate.enable = signal(&self.enable_kind, &self.enable_number);
        gate.enable_chosen = self.enable_chosen.get(context, channel) != 0;
        gate.enable_response = self
            .enable_response
            .get(context, channel)
            .unwrap_or_default();
        gate.overriding = signal(&self.override_kind, &self.override_number);
        if gate.overriding.is_some() {
            gate.override_response = self
                .override_response
                .get(context, channel)
                .unwrap_or_default();
            gate.override_value = self.override_value.get(context, channel);
        }
        gate.fault_mode = self.fault_mode.get(context, channel).unwrap_or_default();
        if gate.fault_mode != FaultMode::Hold {
            gate.fault_value = self.fault_value.get(context, channel);
        }
    }
}

impl Block for Output {
    type State = State;

    const SELECTIVE: bool = true;

    fn configure(&self, channel: usize, state: &mut State, context: &mut Context<'_>) {
        let kind = self.kind.get(context, channel).unwrap_or_default();
        if kind != state.kind {
            *state = State {
                kind,
                // A coil's current, a short and a bad supply all outlast a change of type.
                protection: core::mem::take(&mut state.protection),
                ..State::default()
            };
        }
        if kind == OutputType::Off {
            return;
        }
        let get = |setting: &Num| setting.get(context, channel);
        self.configure_gate(channel, &mut state.gate, context);
        state.switched = get(&self.switched) != 0;
        state.hertz = get(&self.frequency).clamp(1, u16::MAX.into()) as u16;
        // A current loop backs off from a short within a period, and it needs a smooth measurement anyway.
        let hertz = matches!(kind, OutputType::Voltage | OutputType::Pwm).then_some(state.hertz);
        state.protection.configure(hertz, self, channel, context);
        let pin_digits = match kind {
            OutputType::Voltage | OutputType::SignalCurrent => 3,
            OutputType::Pwm => 2,
            _ => 0,
        };
        let fv_digits = get(&self.fv_digits);
        state.shifts = [
            Shift::new(fv_digits, pin_digits),
            Shift::new(pin_digits, fv_digits),
        ];
        if kind.is_digital() {
            state.currents = [get(&self.hotshot_current), get(&self.hold_current)];
            state.hotshot_time = get(&self.hotshot_time);
            state.switch.configure(kind, self, channel, context);
        } else {
            self.configure_analog(channel, state, context);
        }
        if matches!(kind, OutputType::Current | OutputType::Hotshot) {
            let tolerance =
                (get(&self.detect) != 0).then(|| state.shifts[0].apply(get(&self.tolerance)));
            state.coil.configure(tolerance, self, channel, context);
        }
    }

    fn tick(&self, channel: usize, state: &mut State, context: &mut Context<'_>) {
        let [fv, commanded] = if state.kind == OutputType::Off {
            [0; 2]
        } else {
            state.update(context)
        };
        let (feedback, [open, short]) = state.drive(fv, crate::pin(channel), context);
        self.fv.set(context, channel, fv);
        self.commanded.set(context, channel, commanded);
        self.feedback.set(context, channel, feedback);
        // The fault that is present comes last, in case both are the same one.
        let (absent, other) = if short {
            (&self.open, &self.short)
        } else {
            (&self.short, &self.open)
        };
        absent.set(context, channel, false);
        other.set(context, channel, open || short);
    }
}
