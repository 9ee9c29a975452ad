//! Turns limits that depend on other entries into the widest fixed ones (write semantics, 6).

use super::access::Limited;
use crate::analysis::{Analysis, Bounds};
use od_model::{Address, Device, Expr, Value, common, merged};
use std::collections::HashMap;

/// Each round carries a limit one entry further along a chain; any round's result is safe.
const MAX_ROUNDS: usize = 12;

pub(super) fn settle(device: &mut Device, limited: &[Limited]) {
    let analysis = Analysis::default();
    let mut set_by_rules = HashMap::<Address, Vec<Expr>>::new();
    for (target, value) in device.rules.iter().flat_map(|rule| &rule.set) {
        set_by_rules.entry(*target).or_default().push(value.clone());
    }
    for item in limited {
        narrow_choices(device, &analysis, item);
        if let Some(entry) = device.entry_mut(item.address) {
            entry.limit_to_allowed();
        }
    }
    for _ in 0..MAX_ROUNDS {
        let mut moved = false;
        for item in limited {
            moved |= narrow_limits(
                device,
                &analysis,
                item,
                set_by_rules.get(&item.address).map_or(&[], Vec::as_slice),
            );
        }
        if !moved {
            break;
        }
    }
}

/// Allows only the values that some row allows.
fn narrow_choices(device: &mut Device, analysis: &Analysis, item: &Limited) -> Option<()> {
    let choices = item.choices.as_ref()?;
    let combinations = analysis.combinations(device, choices.table, &choices.keys)?;
    let sets: Vec<_> = combinations
        .iter()
        .map(|(_, row)| choices.sets[(*row)?].as_ref())
        .collect::<Option<_>>()?;
    let entry = device.entry_mut(item.address)?;
    let (low, high) = entry.data_type.range()?;
    let known = if entry.allowed.is_empty() {
        vec![low..=high]
    } else {
        entry.allowed.clone()
    };
    let set = common(
        &merged(sets.into_iter().flatten().cloned().collect()),
        &known,
    );
    (!set.is_empty()).then(|| entry.allowed = set)
}

/// Returns whether a limit moved.
fn narrow_limits(
    device: &mut Device,
    analysis: &Analysis,
    item: &Limited,
    set_by_rules: &[Expr],
) -> bool {
    let bounds = |expr| analysis.bounds(device, expr);
    let written_low = item
        .lows
        .iter()
        .map(bounds)
        .filter(|bounds| bounds.total)
        .map(|bounds| bounds.low)
        .max();
    let written_high = item
        .highs
        .iter()
        .map(bounds)
        .filter(|bounds| bounds.total)
        .map(|bounds| bounds.high)
        .min();
    // Rules and the default get past the guards, so the fixed limits must take them in.
    let default = device
        .entry(item.address)
        .and_then(|entry| entry.initial()?.as_int());
    let default = default.map(|value| Expr::Int(crate::analysis::narrow(value)));
    let others = set_by_rules
        .iter()
        .chain(&default)
        .map(bounds)
        .reduce(Bounds::union);
    let low = written_low.map(|low| others.map_or(low, |others| others.low.min(low)));
    let high = written_high.map(|high| others.map_or(high, |others| others.high.max(high)));

    let Some(entry) = device.entry_mut(item.address) else {
        return false;
    };
    let Some(range) = entry.data_type.range() else {
        return false;
    };
    let tighten = |limit: &mut Option<Value>, end: i128, new: Option<i64>, sign: i128| {
        let present = limit.as_ref().map_or(Some(end), Value::as_int);
        // The ends of i64 stand for no bound at all.
        let new = new
            .filter(|new| *new > i64::MIN + 1 && *new < i64::MAX - 1)
            .map(|new| i128::from(new).clamp(range.0, range.1));
        let tighter = new
            .zip(present)
            .is_some_and(|(new, present)| (new - present) * sign > 0);
        if tighter {
            *limit = new.map(Value::Int);
        }
        tighter
    };
    tighten(&mut entry.low, range.0, low, 1) | tighten(&mut entry.high, range.1, high, -1)
}
