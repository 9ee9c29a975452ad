//! Limits how fast an output moves within its range.

use crate::average::short;

const FRACTION: u32 = 14;

#[derive(Debug, Default)]
pub(super) struct Ramp {
    low: i32,
    high: i32,
    /// What a millisecond adds, and what it takes away.
    steps: [i32; 2],
    position: i32,
}

fn fine(value: i32) -> i32 {
    i32::from(short(value)) << FRACTION
}

impl Ramp {
    /// `times` are the milliseconds that it takes from one end to the other, up and down.
    pub(super) fn configure(&mut self, [a, b]: [i32; 2], times: [i32; 2]) {
        (self.low, self.high) = (fine(a.min(b)), fine(a.max(b)));
        let span = self.high - self.low;
        self.steps = times.map(|time| (span / time.max(1)).saturating_add(1));
    }

    pub(super) fn value(&self) -> i32 {
        (self.position + (1 << (FRACTION - 1))) >> FRACTION
    }

    pub(super) fn jump(&mut self, value: i32) {
        self.position = fine(value);
    }

    /// One step towards a value in the range. From outside the range it starts at the nearer end.
    pub(super) fn approach(&mut self, target: i32) {
        let (from, to) = (
            self.position.clamp(self.low, self.high),
            fine(target).clamp(self.low, self.high),
        );
        self.position = to.clamp(from - self.steps[1], from + self.steps[0]);
    }

    /// One step towards 0: as far as the range goes, and from there at once.
    pub(super) fn release(&mut self) {
        if self.position != 0 {
            self.approach(0);
            if self.position == 0.clamp(self.low, self.high) {
                self.position = 0;
            }
        }
    }
}
