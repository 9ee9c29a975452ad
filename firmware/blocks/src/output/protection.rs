//! Switches an output off while its load is shorted or the supply is out of range.
//!
//! A short is told by its resistance and not by its current, so it is found at any duty cycle: more current
//! flows than the voltage that was applied can drive through the least sound load.

use super::{FULL_DUTY, Output};
use od_runtime::block::{Context, Num};
use od_runtime::pins::{Drive, Pins};

/// The milliseconds for which a shorted output is off before it is tried again.
const RETRY_AFTER: u16 = 250;
/// The milliseconds for which a retry must hold, beyond a period of the PWM, for the short to count as gone.
const PROOF: u16 = 20;
/// The milliseconds for which the supply must be back in range, so that a sagging one makes no chatter.
const SUPPLY_SETTLES: u16 = 100;
/// The time constants, in milliseconds, with which a voltage is forgotten. The measurement lags behind it a
/// little. A coil's current outlasts it by much more, but only ever falls meanwhile.
const SENSE_LAG: u16 = 4;
const COIL_LAG: u16 = 128;

#[derive(Debug, Default)]
pub(super) struct Protection {
    /// The least resistance of a sound load; 0 if shorts are not looked for.
    milliohms: u16,
    /// The milliamperes that are put down to the noise of the measurement.
    noise: u16,
    /// The lowest and the highest supply in millivolts; 0 for no limit.
    supplies: [u16; 2],
    /// The milliseconds in a period of the PWM.
    period: u16,
    /// The fading peak of the mean voltage on the load, in millivolts.
    applied: u16,
    /// The milliseconds for which the current has been too high for that.
    excess: u16,
    /// The milliseconds for which the output stays off.
    pause: u16,
    /// The milliseconds until the last short counts as gone.
    doubt: u16,
}

/// What an output may do in one cycle.
#[derive(Clone, Copy, Debug)]
pub(super) struct Verdict {
    /// It must not be driven.
    pub(super) cut: bool,
    /// Its load is shorted, as far as is known.
    pub(super) shorted: bool,
}

fn unsigned(value: i32) -> u16 {
    value.clamp(0, u16::MAX.into()) as u16
}

impl Protection {
    /// `hertz` is the frequency of the PWM, if the measurement may show its single pulses.
    pub(super) fn configure(
        &mut self,
        hertz: Option<u16>,
        output: &Output,
        channel: usize,
        context: &Context<'_>,
    ) {
        let get = |setting: &Num| unsigned(setting.get(context, channel));
        self.milliohms = get(&output.short_milliohms);
        self.noise = get(&output.rated_current) / 10;
        self.supplies = [get(&output.lowest_supply), get(&output.highest_supply)];
        self.period = hertz
            .and_then(|hertz| 1000_u16.checked_div(hertz))
            .unwrap_or(0);
    }

    /// Judges the supply, and the current that the last cycle has caused.
    #[inline]
    pub(super) fn judge(&mut self, pin: u8, pins: &mut dyn Pins) -> Verdict {
        if self.milliohms | self.supplies[0] | self.supplies[1] == 0 {
            return Verdict {
                cut: false,
                shorted: false,
            };
        }
        self.pause = self.pause.saturating_sub(1);
        self.doubt = self.doubt.saturating_sub(1);
        if self.applied != 0 && self.finds_short(pin, pins) {
            (self.applied, self.excess) = (0, 0);
            (self.pause, self.doubt) = (RETRY_AFTER, RETRY_AFTER + self.period + PROOF);
        }
        if self.supplies != [0; 2] {
            let ([lowest, highest], supply) = (self.supplies, pins.supply());
            if supply < lowest.into() || highest != 0 && supply > highest.into() {
                self.pause = self.pause.max(SUPPLY_SETTLES);
            }
        }
        Verdict {
            cut: self.pause != 0,
            shorted: self.doubt != 0,
        }
    }

    fn finds_short(&mut self, pin: u8, pins: &mut dyn Pins) -> bool {
        let Some(current) = pins.load_current(pin) else {
            return false;
        };
        let across = |current: i32| current.saturating_mul(self.milliohms.into()) / 1000;
        let (carried, needed) = (
            across(current),
            across(current.saturating_sub(self.noise.into())),
        );
        let applied = self.applied;
        let faded = |lag: u16| applied - applied.div_ceil(lag);
        self.applied = unsigned(carried).min(faded(COIL_LAG)).max(faded(SENSE_LAG));
        if needed <= applied.into() {
            self.excess = 0;
            return false;
        }
        self.excess = self.excess.saturating_add(1);
        // A board may see the single pulses of a slow PWM. Only a current that even the whole supply
        // cannot explain is a short at once; any other must last for a period.
        self.excess > self.period || needed > pins.supply().max(applied.into())
    }

    /// Notes what the pin is driven with.
    pub(super) fn note(&mut self, drive: Drive, pins: &mut dyn Pins) {
        if self.milliohms == 0 {
            self.applied = 0;
            return;
        }
        let duty = match drive {
            Drive::Level(true) => FULL_DUTY,
            Drive::Pwm { duty, .. } => duty.into(),
            _ => 0,
        };
        let millivolts = match duty {
            0 => 0,
            _ => unsigned(duty.saturating_mul(pins.supply()) / FULL_DUTY),
        };
        self.applied = self.applied.max(millivolts);
    }
}
