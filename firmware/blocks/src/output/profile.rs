//! Signal outputs that follow an input, or a command from the bus, along a profile of one or two slopes.

use super::gate::{Command, FaultMode, Gate};
use super::ramp::Ramp;
use crate::bind::block;
use crate::fixed::{Line, Shift, from_real};
use crate::signal::Signal;
use od_runtime::block::{Block, Choice, Context, List, Num, Real};
use od_runtime::pins::Drive;

/// What a [`ProfileOutput`] drives.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum SignalType {
    /// Millivolts.
    #[default]
    Voltage,
    /// Microamperes.
    Current,
}

/// Which stretch of its input a [`ProfileOutput`] follows. With two slopes it passes through the breakpoint.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Profile {
    /// From the input's minimum to its maximum.
    #[default]
    Single,
    /// Likewise, through the lower breakpoint.
    SingleTwoSlopes,
    /// From the top of the deadband to the maximum; off below.
    Upper,
    /// Likewise, through the upper breakpoint.
    UpperTwoSlopes,
    /// From the bottom of the deadband down to the minimum; off above.
    Lower,
    /// Likewise, through the lower breakpoint.
    LowerTwoSlopes,
}

block! {
    /// One analog signal output. Outside Operational it is off.
    #[derive(Debug)]
    pub struct ProfileOutput {
        /// What it drives.
        pub kind: Choice<SignalType>,
        /// The lowest field value that the type allows.
        pub bottom: Num,
        /// The highest.
        pub top: Num,
        /// The profile.
        pub profile: Choice<Profile>,
        /// The kind of control source that the inputs are. Their values have no decimals.
        pub input_kind: Num,
        /// The kind of the controlling source. Any but an input is a process value.
        pub control_kind: Num,
        /// Its number.
        pub control_number: Num,
        /// The input that enables the output from its minimum up; 0 for none. One that gives no value disables it.
        pub enable_input: Num,
        /// For each input: whether it is digital. The output then jumps between its two ends, without a ramp.
        pub digital: List,
        /// For each input: its minimum.
        pub input_minimum: List,
        /// Its lower breakpoint.
        pub lower_breakpoint: List,
        /// The bottom of its deadband.
        pub deadband_bottom: List,
        /// The top of its deadband.
        pub deadband_top: List,
        /// Its upper breakpoint.
        pub upper_breakpoint: List,
        /// Its maximum.
        pub input_maximum: List,
        /// The process value of the first scaling point, without decimals.
        pub low_pv: Num,
        /// Its command.
        pub low_command: Num,
        /// The process value of the second scaling point.
        pub high_pv: Num,
        /// Its command.
        pub high_command: Num,
        /// The command that gives the minimum.
        pub command_minimum: Real,
        /// The command that gives the breakpoint.
        pub command_breakpoint: Real,
        /// The command that gives the maximum.
        pub command_maximum: Real,
        /// The field value at the start of the profile.
        pub minimum: Num,
        /// The field value at its breakpoint.
        pub breakpoint: Num,
        /// The field value at its end.
        pub maximum: Num,
        /// The milliseconds from the lowest field value that the source can command to the highest.
        pub ramp_up: Num,
        /// The milliseconds back.
        pub ramp_down: Num,
        /// What happens while a source is faulty.
        pub fault_mode: Choice<FaultMode>,
        /// The field value to drive while a source is faulty, if `fault_mode` asks for one.
        pub fault_value: Num,
        /// Result: the field value that is driven.
        pub fv: Num,
    }
}

#[derive(Debug, Default)]
pub struct State {
    kind: SignalType,
    limits: [i32; 2],
    gate: Gate,
    /// From a process value to a command; an input needs none.
    scaling: Option<Line>,
    /// The values for which the output is not off.
    active: [i32; 2],
    /// The slope up to the knee, and the one beyond it.
    slopes: [Line; 2],
    knee: i32,
    ramp: Ramp,
}

impl State {
    /// The field value for an input's value, or for a command.
    fn along_profile(&self, value: i32) -> i32 {
        self.slopes[usize::from(value > self.knee)].held(value)
    }
}

fn whole(value: i32) -> i32 {
    Shift::from_digits(0).apply(value)
}

impl ProfileOutput {
    /// The start, the breakpoint and the end of a profile on one input, and the values for which it is not off.
    fn points(
        &self,
        profile: Profile,
        input: usize,
        channel: usize,
        context: &Context<'_>,
    ) -> ([i32; 3], [i32; 2]) {
        let get = |list: &List| whole(list.get(context, channel, input));
        let (minimum, maximum) = (get(&self.input_minimum), get(&self.input_maximum));
        match profile {
            _ if get(&self.digital) != 0 => ([0, 0, whole(1)], [i32::MIN, i32::MAX]),
            Profile::Single | Profile::SingleTwoSlopes => (
                [minimum, get(&self.lower_breakpoint), maximum],
                [i32::MIN, i32::MAX],
            ),
            Profile::Upper | Profile::UpperTwoSlopes => (
                [
                    get(&self.deadband_top),
                    get(&self.upper_breakpoint),
                    maximum,
                ],
                [get(&self.deadband_top), i32::MAX],
            ),
            Profile::Lower | Profile::LowerTwoSlopes => (
                [
                    get(&self.deadband_bottom),
                    get(&self.lower_breakpoint),
                    minimum,
                ],
                [i32::MIN, get(&self.deadband_bottom)],
            ),
        }
    }

    fn gate(&self, channel: usize, context: &Context<'_>) -> Gate {
        let input = element(self.enable_input.get(context, channel));
        let analog = self.digital.get(context, channel, input) == 0;
        Gate {
            control: Signal::of(context, channel, &self.control_kind, &self.control_number),
            enable: Signal::of(context, channel, &self.input_kind, &self.enable_input),
            enable_chosen: self.enable_input.get(context, channel) != 0,
            enable_from: analog.then(|| whole(self.input_minimum.get(context, channel, input))),
            fault_mode: self.fault_mode.get(context, channel).unwrap_or_default(),
            fault_value: self.fault_value.get(context, channel),
            ..Gate::default()
        }
    }
}

/// The place in the lists of an input that is numbered from 1.
fn element(number: i32) -> usize {
    (number as usize).wrapping_sub(1)
}

impl Block for ProfileOutput {
    type State = State;

    const SELECTIVE: bool = true;

    fn configure(&self, channel: usize, state: &mut State, context: &mut Context<'_>) {
        let get = |setting: &Num| setting.get(context, channel);
        let profile = self.profile.get(context, channel).unwrap_or_default();
        let from_input = get(&self.control_kind) == get(&self.input_kind);
        let commands = [
            &self.command_minimum,
            &self.command_breakpoint,
            &self.command_maximum,
        ]
        .map(|command| from_real(command.get(context, channel)));
        let ([start, knee, end], active) = if from_input {
            self.points(
                profile,
                element(get(&self.control_number)),
                channel,
                context,
            )
        } else {
            (commands, [i32::MIN, i32::MAX])
        };
        let [minimum, breakpoint, maximum] =
            [&self.minimum, &self.breakpoint, &self.maximum].map(get);
        let bends = matches!(
            profile,
            Profile::SingleTwoSlopes | Profile::UpperTwoSlopes | Profile::LowerTwoSlopes
        ) && start.min(end) < knee
            && knee < start.max(end);
        let halves = [
            Line::new([start, knee], [minimum, breakpoint]),
            Line::new([knee, end], [breakpoint, maximum]),
        ];
        state.slopes = match (bends, start < end) {
            (true, true) => halves,
            (true, false) => [halves[1], halves[0]],
            (false, _) => [Line::new([start, end], [minimum, maximum]); 2],
        };
        (state.knee, state.active) = (knee, active);
        let pair = |ends: [&Num; 2]| ends.map(|end| whole(get(end)));
        state.scaling = (!from_input).then(|| {
            Line::new(
                pair([&self.low_pv, &self.high_pv]),
                pair([&self.low_command, &self.high_command]),
            )
        });
        let [a, b] = if from_input {
            [start, end]
        } else {
            pair([&self.low_command, &self.high_command])
        };
        let [x, y, z] = [a, knee.clamp(a.min(b), a.max(b)), b].map(|at| state.along_profile(at));
        let input = element(get(&self.control_number));
        let jumps = from_input && self.digital.get(context, channel, input) != 0;
        state.ramp.configure(
            [x.min(y).min(z), x.max(y).max(z)],
            [&self.ramp_up, &self.ramp_down].map(|time| if jumps { 0 } else { get(time) }),
        );
        state.kind = self.kind.get(context, channel).unwrap_or_default();
        state.limits = [get(&self.bottom), get(&self.top)];
        state.gate = self.gate(channel, context);
    }

    fn tick(&self, channel: usize, state: &mut State, context: &mut Context<'_>) {
        let operational = context.operational();
        match if operational {
            state.gate.command(context)
        } else {
            Command::Force(0)
        } {
            Command::Follow(value) if (state.active[0]..=state.active[1]).contains(&value) => {
                let value = state
                    .scaling
                    .as_ref()
                    .map_or(value, |scaling| scaling.held(value));
                state.ramp.approach(state.along_profile(value));
            }
            Command::Follow(_) | Command::RampOff => state.ramp.release(),
            Command::Force(value) => state.ramp.jump(value),
            Command::Hold => {}
        }
        let fv = state.ramp.value().min(state.limits[1]).max(state.limits[0]);
        self.fv.set(context, channel, fv);
        let drive = if state.kind == SignalType::Current {
            Drive::Current(fv)
        } else {
            Drive::Voltage(fv)
        };
        context.pins().drive(
            crate::pin(channel),
            if operational { drive } else { Drive::Off },
        );
    }
}
