//! Frequency, duty cycle and count, from the times of edges.

/// A measurement takes whole periods over at least this many microseconds.
const GATE: u32 = 20_000;
/// Pulses further apart than this are no frequency.
const SLOWEST: u32 = 10_000_000;

/// What an interrupt has seen of one input. Times are microseconds, and all numbers wrap.
#[derive(Clone, Copy, Debug, Default)]
pub struct Edges {
    rises: u32,
    last_rise: u32,
    /// The time spent high until the last rise.
    high: u32,
    /// The length of the pulse since then.
    pulse: u32,
}

impl Edges {
    /// Before any edge.
    pub const NONE: Self = Self {
        rises: 0,
        last_rise: 0,
        high: 0,
        pulse: 0,
    };

    /// Notes an edge.
    pub fn record(&mut self, rising: bool, now: u32) {
        if rising {
            self.rises = self.rises.wrapping_add(1);
            self.high = self.high.wrapping_add(core::mem::take(&mut self.pulse));
            self.last_rise = now;
        } else {
            self.pulse = now.wrapping_sub(self.last_rise);
        }
    }
}

/// The measurements of one input.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Meter {
    /// The edges at the start of this measurement; `None` until a rise starts one.
    start: Option<Edges>,
    /// In microseconds.
    period: u32,
    pub rises: u32,
    pub millihertz: i32,
    /// In hundredths of a percent; `None` without pulses.
    pub duty: Option<i32>,
}

impl Meter {
    /// A meter that takes no notice of the edges so far.
    pub fn after(edges: Edges) -> Self {
        Self {
            rises: edges.rises,
            ..Self::default()
        }
    }

    pub fn update(&mut self, edges: Edges, now: u32) {
        let rose = core::mem::replace(&mut self.rises, edges.rises) != edges.rises;
        let Some(start) = self.start else {
            self.start = rose.then_some(edges);
            return;
        };
        let elapsed = edges.last_rise.wrapping_sub(start.last_rise);
        let periods = edges.rises.wrapping_sub(start.rises);
        if elapsed >= GATE && periods != 0 {
            let share = |amount: u32, scale: u64| {
                let rounded = u64::from(amount) * scale + u64::from(elapsed / 2);
                (rounded / u64::from(elapsed)).min(i32::MAX as u64) as i32
            };
            self.millihertz = share(periods, 1_000_000_000);
            self.duty = Some(share(edges.high.wrapping_sub(start.high), 10_000).min(10_000));
            self.period = elapsed / periods;
            self.start = Some(edges);
        }
        let silence = now.wrapping_sub(edges.last_rise);
        if silence > self.period.saturating_mul(3).clamp(GATE, SLOWEST) {
            (self.millihertz, self.duty) = (0, None);
        }
        if silence > SLOWEST {
            self.start = None;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Plays a square wave for `on` microseconds and then silence, across the wrap of the clock.
    fn measure(period: u32, high: u32, on: u32, total: u32) -> Meter {
        let (mut edges, mut meter) = (Edges::NONE, Meter::default());
        for time in 0..total {
            let now = time.wrapping_sub(30_000);
            if time < on && [0, high].contains(&(time % period)) {
                edges.record(time % period == 0, now);
            }
            if time % 1000 == 0 {
                meter.update(edges, now);
            }
        }
        meter
    }

    #[test]
    fn a_fast_wave_gives_its_frequency_duty_and_count() {
        let meter = measure(400, 100, 100_000, 100_001);
        assert_eq!(
            (meter.millihertz, meter.duty, meter.rises),
            (2_500_000, Some(2500), 250)
        );
    }

    #[test]
    fn half_a_hertz_is_measured_after_one_period() {
        let meter = measure(2_000_000, 1_000_000, u32::MAX, 3_500_000);
        assert_eq!((meter.millihertz, meter.duty), (500, Some(5000)));
    }

    #[test]
    fn pulses_up_to_ten_seconds_apart_have_a_frequency() {
        let slow = measure(8_000_000, 2_000_000, u32::MAX, 15_000_000);
        assert_eq!((slow.millihertz, slow.duty), (125, Some(2500)));
        let slower = measure(10_500_000, 2_000_000, u32::MAX, 11_000_000);
        assert_eq!((slower.millihertz, slower.duty), (0, None));
    }

    #[test]
    fn the_frequency_falls_to_zero_when_the_pulses_stop() {
        let meter = measure(400, 100, 100_000, 125_000);
        assert_eq!((meter.millihertz, meter.duty), (0, None));
    }
}
