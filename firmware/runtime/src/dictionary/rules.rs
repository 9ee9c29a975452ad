//! Automatic updates: rules that set *targets* when one of their *triggers* changes.
//!
//! Each trigger of each rule has a bit in the image, which a change arms. The rules are sorted so that
//! one pass over them runs every cascade.

use super::image::tell_readers;
use super::limits::hold_to_limits;
use super::{Dictionary, Values, load_defaults};
use crate::Address;
use crate::bytes;
use crate::tables::code::Cursor;
use crate::tables::header::signal;
use crate::tables::{Place, Rules, Services, flag};

/// What becomes of the targets of a rule that fires.
#[derive(Clone, Copy, PartialEq)]
enum Action {
    Update,
    LoadDefaults,
}

/// Notes that an entry has changed, if it is a trigger.
#[inline(always)]
pub fn arm<D: Dictionary>(od: &mut D, place: &Place) {
    if od.offers(Services::RULES) && place.is(flag::TRIGGER) {
        arm_trigger(od, place.entry);
    }
}

#[inline(never)]
fn arm_trigger<D: Dictionary>(od: &mut D, entry: u16) {
    tell_readers(od.tables().triggers, entry.into(), armed(od));
    od.raise(signal::ARMED);
}

#[inline(always)]
fn armed<D: Dictionary>(od: &mut D) -> &mut [u8] {
    let layout = &od.tables().layout;
    od.region(layout.armed, layout.outdated)
}

/// Runs the rules whose triggers are armed.
#[inline(always)]
pub fn run_rules<D: Dictionary>(od: &mut D, port: u8) {
    if od.offers(Services::RULES) && od.signals() & signal::ARMED != 0 {
        pass(od, port, Action::Update);
    }
}

/// Gives defaults to all that the armed triggers lead to, whatever the rules' conditions.
#[inline(always)]
pub fn default_armed_targets<D: Dictionary>(od: &mut D, port: u8) {
    if od.offers(Services::RULES) {
        pass(od, port, Action::LoadDefaults);
    }
}

#[inline(never)]
fn pass<D: Dictionary>(od: &mut D, port: u8, action: Action) {
    let mut first_bit = 0;
    for rules in od.tables().rules {
        let end = first_bit + usize::from(rules.anchors.count) * usize::from(rules.triggers);
        let nearby = bytes::part(armed(od), first_bit / 8, end.div_ceil(8) - first_bit / 8);
        if nearby.iter().any(|byte| *byte != 0) {
            for channel in 0..rules.anchors.count {
                run(
                    od,
                    port,
                    action,
                    rules,
                    channel,
                    first_bit + usize::from(channel),
                );
            }
        }
        first_bit = end;
    }
    bytes::clear(armed(od));
    od.take_signals(signal::ARMED);
}

/// Runs one channel of a rule, if it fires. `bit` is that of its first trigger.
#[inline(always)]
fn run<D: Dictionary>(
    od: &mut D,
    port: u8,
    action: Action,
    rules: &Rules,
    channel: u8,
    mut bit: usize,
) {
    let anchor = rules.anchors.at(channel);
    let mut program = od.tables().program(rules.program);
    let when = program.section();
    let mut fires = false;
    for _ in 0..rules.triggers {
        let condition = program.section();
        if !fires && bytes::bit(armed(od), bit) {
            let mut scope = od.scope(port, anchor);
            fires = action == Action::LoadDefaults || scope.holds(condition) && scope.holds(when);
        }
        bit += usize::from(rules.anchors.count);
    }
    if fires {
        for _ in 0..rules.targets {
            set_target(od, port, action, anchor, program.section());
        }
    }
}

/// A rule's value is held to the target's type and fixed limits, and is no write that could be refused.
#[inline(never)]
fn set_target<D: Dictionary>(
    od: &mut D,
    port: u8,
    action: Action,
    anchor: Address,
    mut section: Cursor,
) {
    let mut scope = od.scope(port, anchor);
    let target = scope.target(&mut section);
    if action == Action::LoadDefaults {
        // Production data does not go with a setting that no longer fits.
        if od.tables().is_factory(target.class) {
            return;
        }
        load_defaults(od, target.entry, target.entry.saturating_add(1), port);
    } else {
        let Some(mut data) = scope.value(section).encode(&target, D::SERVICES) else {
            return;
        };
        let value = data.first_mut(target.size());
        if !hold_to_limits(od, &target, value) || !od.put(&target, value, target.is(flag::COMMAND))
        {
            return;
        }
    }
    arm(od, &target);
}
