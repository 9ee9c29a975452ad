//! From a command to a drive state: polarity, delay, latching and blinking.

use super::gate::Command;
use super::{Output, OutputType};
use crate::timer::Timer;
use od_runtime::block::Context;

/// How the drive state of a digital output follows its command.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Polarity {
    /// The same, after a delay if one is set.
    #[default]
    Normal,
    /// The opposite.
    Inverse,
    /// Each change to on toggles it.
    Latched,
    /// It blinks while the command is on.
    Blink,
}

#[derive(Debug, Default)]
pub(super) struct Switch {
    polarity: Polarity,
    /// The delay before it goes off, and before it goes on.
    delays: [i32; 2],
    blink: i32,
    timer: Timer,
    toggled: bool,
    pub(super) commanded: bool,
    pub(super) on: bool,
}

impl Switch {
    pub(super) fn configure(
        &mut self,
        kind: OutputType,
        output: &Output,
        channel: usize,
        context: &Context<'_>,
    ) {
        // A hotshot needs the output's timer for itself.
        let timed = kind == OutputType::OnOff;
        self.polarity = output
            .polarity
            .get(context, channel)
            .filter(|polarity| timed || *polarity != Polarity::Blink)
            .unwrap_or_default();
        let delay = if timed {
            output.delay.get(context, channel)
        } else {
            0
        };
        self.delays = if output.delayed_state.get(context, channel) != 0 {
            [0, delay]
        } else {
            [delay, 0]
        };
        self.blink = output.blink_time.get(context, channel);
    }

    pub(super) fn rest(&mut self) {
        (self.timer, self.toggled, self.commanded, self.on) = Default::default();
    }

    pub(super) fn update(&mut self, command: Command) {
        let value = match command {
            Command::Follow(value) => value != 0,
            Command::Hold => return,
            Command::Force(_) | Command::RampOff => {
                self.timer = Timer::default();
                self.on = matches!(command, Command::Force(value) if value != 0);
                return;
            }
        };
        let rose = value && !self.commanded;
        self.commanded = value;
        self.toggled = self.polarity == Polarity::Latched && self.toggled != rose;
        let flips = match self.polarity {
            Polarity::Normal => self
                .timer
                .lasted(value != self.on, self.delays[usize::from(value)]),
            Polarity::Inverse => self.on == value,
            Polarity::Latched => self.on != self.toggled,
            Polarity::Blink if rose || !value => self.on != value,
            Polarity::Blink => self.timer.lasted(true, self.blink.saturating_sub(1)),
        };
        if flips {
            (self.on, self.timer) = (!self.on, Timer::default());
        }
    }
}
