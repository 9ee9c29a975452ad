//! Automatic updates.
//!
//! Each trigger of each rule has a bit in the image, which a change arms. The rules are sorted so that
//! one pass over them runs every cascade.

use super::Editor;
use super::eval::Scope;
use crate::tables::code::Cursor;
use crate::tables::header::signal;
use crate::tables::{Class, Place, Rules};
use crate::{Address, bytes};

/// What becomes of the targets of a rule that fires.
#[derive(Clone, Copy, PartialEq)]
enum Action {
    Update,
    LoadDefaults,
}

impl Editor<'_> {
    /// Notes that a trigger has changed.
    pub fn arm(&mut self, address: Address) {
        let armed = &mut self.image[self.tables.layout.armed as usize..];
        let mut first_bit = 0;
        for series in self.tables.triggers {
            let reach = u16::from(series.index_step) * u16::from(series.count);
            if address.index.wrapping_sub(series.index) <= reach {
                for n in (0..series.count).filter(|&n| series.at(n) == address) {
                    bytes::put_bit(armed, first_bit + usize::from(n), true);
                }
            }
            first_bit += usize::from(series.count);
        }
        self.raise(signal::ARMED);
    }

    #[inline]
    pub fn run_armed_rules(&mut self) {
        if self.take_signals(signal::ARMED) != 0 {
            self.pass(Action::Update);
        }
    }

    /// Gives defaults to all that the armed triggers lead to, whatever the rules' conditions.
    pub fn default_armed_targets(&mut self) {
        if self.take_signals(signal::ARMED) != 0 {
            self.pass(Action::LoadDefaults);
        }
    }

    fn pass(&mut self, action: Action) {
        let layout = &self.tables.layout;
        let armed = layout.armed as usize..layout.faults as usize;
        let mut first_bit = 0;
        for rules in self.tables.rules {
            let bits = usize::from(rules.anchors.count) * usize::from(rules.triggers);
            let nearby = &self.image[armed.clone()][first_bit / 8..(first_bit + bits).div_ceil(8)];
            if nearby.iter().any(|&byte| byte != 0) {
                for n in 0..rules.anchors.count {
                    self.run(rules, n, first_bit, action);
                }
            }
            first_bit += bits;
        }
        self.image[armed].fill(0);
        self.take_signals(signal::ARMED);
    }

    fn run(&mut self, rules: &Rules, n: u8, first_bit: usize, action: Action) {
        let anchor = rules.anchors.at(n);
        let scope = Scope::new(self.view(), anchor);
        let holds = |condition| action == Action::LoadDefaults || scope.holds(condition);
        let armed = &self.image[self.tables.layout.armed as usize..];
        let mut program = self.tables.program(rules.program);
        let when = program.section();
        let mut fires = false;
        for trigger in 0..usize::from(rules.triggers) {
            let bit = first_bit + trigger * usize::from(rules.anchors.count) + usize::from(n);
            let condition = program.section();
            fires = fires || bytes::bit(armed, bit) && holds(condition);
        }
        if !fires || !holds(when) {
            return;
        }
        for _ in 0..rules.targets {
            let scope = Scope::new(self.view(), anchor);
            let mut section = program.section();
            let Some(target) = self.view().find(scope.address(&mut section)) else {
                continue;
            };
            let changed = match action {
                Action::Update => self.update(&target, anchor, section),
                Action::LoadDefaults => {
                    self.load_default(target.address);
                    true
                }
            };
            if changed && target.is(Class::TRIGGER) {
                self.arm(target.address);
            }
        }
    }

    fn update(&mut self, target: &Place, anchor: Address, value: Cursor) -> bool {
        let raw = Scope::new(self.view(), anchor)
            .value(value)
            .and_then(|value| value.encode(target))
            .and_then(|raw| self.view().hold_to_limits(target, raw));
        raw.is_some_and(|raw| self.put(target, raw) || self.repeat_command(target))
    }
}
