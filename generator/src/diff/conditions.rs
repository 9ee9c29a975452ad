//! What an entry has that depends on other entries: its conditions, its digits and its automatic updates.

use super::entry::At;
use super::proof::Claim;
use super::side::{Side, Update};
use super::values::is_relied_on;
use super::{Diff, masters_if};
use od_model::{Expr, Guard, Op, Refusal, Rule, Trigger};

/// Whether a guard also refuses the value that the entry has.
fn is_lock(guard: &Guard) -> bool {
    matches!(guard.refusal, Refusal::Locked | Refusal::State)
}

impl<'a> Diff<'a> {
    pub(super) fn guards(&mut self, old: At<'a>, new: At<'a>) {
        let structure = |at: At<'_>| -> Vec<_> {
            let one =
                |Guard {
                     test,
                     refusal,
                     factory,
                     text: _,
                     span: _,
                 }: &Guard| (at.side.structure(test), *refusal, *factory);
            at.entry.guards.iter().map(one).collect()
        };
        if structure(old) == structure(new) {
            return;
        }
        let looser = self.accepts_all(new, old, old);
        let verdict = match looser {
            true if self.accepts_all(old, new, new) => "with the same effect",
            true => "which accept more",
            false => "which may refuse more",
        };
        let [from, to] = [old, new].map(|at| {
            at.entry
                .guards
                .iter()
                .map(|guard| guard.text.as_str())
                .collect::<Vec<_>>()
                .join("; ")
        });
        let text = match (from.as_str(), to.as_str()) {
            _ if from == to => format!("conditions `{to}` have other values or operands"),
            ("", _) => format!("conditions none -> {to}"),
            (_, "") => format!("conditions {from} -> none"),
            _ => format!("conditions {from} -> {to}"),
        };
        self.push('~', format!("{text}, {verdict}"), masters_if(!looser));
    }

    /// Whether the guards of `wide` are proved to pass every write that those of `narrow` pass, of the values that `written` admits.
    fn accepts_all(&self, wide: At<'a>, narrow: At<'a>, written: At<'a>) -> bool {
        wide.entry.guards.iter().all(|guard| {
            // The present value passes any limit, so only a lock can vouch for a lock.
            let premises = narrow
                .entry
                .guards
                .iter()
                .filter(|own| is_lock(own) || !is_lock(guard));
            let premises: Vec<_> = premises.map(|own| &own.test).collect();
            let follows = |premises: &[&Expr]| {
                self.implies(
                    &Claim::guards(narrow.side, premises),
                    &Claim::guards(wide.side, &[&guard.test]),
                    Some(written.entry),
                )
            };
            let structure = wide.side.structure(&guard.test);
            // One premise is usually enough, and has far fewer cases than all together.
            premises
                .iter()
                .any(|own| narrow.side.structure(own) == structure)
                || premises.chunks(1).any(follows)
                || premises.len() != 1 && follows(&premises)
        })
    }

    /// Whether others may fail once an entry that no master writes has the second of `values` in place of the first.
    ///
    /// That is so if it gives the node a role, scales a value, switches a rule, or narrows another entry's condition.
    pub(super) fn matters_to_others(
        &self,
        old: At<'a>,
        new: At<'a>,
        values: Option<(&Expr, &Expr)>,
    ) -> bool {
        let mut readers = new.side.readers.get(&new.address()).into_iter().flatten();
        let narrows = |(owner, guard): &(_, &Guard)| {
            let Some(owner) = At::find(old.side, &new.side.key(*owner)) else {
                return false;
            };
            let Some((from, to)) = values else {
                return true;
            };
            let after = [&guard.test];
            let after = Claim::guards(new.side, &after).with(new.address(), to);
            let mut premises = owner
                .entry
                .guards
                .iter()
                .filter(|own| own.refusal == guard.refusal);
            !premises.any(|own| {
                self.implies(
                    &Claim::guards(old.side, &[&own.test]).with(old.address(), from),
                    &after,
                    Some(owner.entry),
                )
            })
        };
        let switches = |condition: &&Expr| {
            let Some((from @ Expr::Int(_), to @ Expr::Int(_))) = values else {
                return true;
            };
            let tests = [*condition];
            let [before, after] = [from, to]
                .map(|value| Claim::conditions(old.side, &tests).with(old.address(), value));
            !(self.implies(&before, &after, None) && self.implies(&after, &before, None))
        };
        new.entry.role.is_some()
            || old.side.scales.contains(&old.address())
            || old
                .side
                .switches
                .get(&old.address())
                .into_iter()
                .flatten()
                .any(switches)
            || readers.any(narrows)
    }

    /// Other digits make the same number mean another value.
    pub(super) fn digits(&mut self, old: At<'a>, from: Option<&Expr>, to: Option<&Expr>) {
        if self.old.optional(from) == self.new.optional(to) {
            return;
        }
        let rescaled = [from, to]
            .iter()
            .any(|digits| digits.is_some_and(|digits| *digits != Expr::Int(0)));
        match [self.old.words(from), self.new.words(to)] {
            [from, to] if from == to => self.push(
                '~',
                format!("digits `{to}` have other values"),
                old.all_if(rescaled),
            ),
            [from, to] => self.differ("digits", from, to, old.all_if(rescaled)),
        }
    }

    pub(super) fn updates(&mut self, old: At<'a>, new: At<'a>) {
        let [before, after] = [old, new].map(|at| {
            at.side
                .updates
                .get(&at.address())
                .map_or(&[][..], Vec::as_slice)
        });
        let structure = |side: &Side<'_>, updates: &[Update<'_>]| -> Vec<_> {
            updates
                .iter()
                .map(|update| (occasion(side, update), side.structure(update.value)))
                .collect()
        };
        if !self.comparable("rules", [!before.is_empty(), !after.is_empty()])
            || structure(self.old, before) == structure(self.new, after)
        {
            return;
        }
        // No master of the old device writes a new entry, so a rule that only such writes fire does not reach it.
        let is_reached = |trigger: &&Trigger| {
            self.old.entries.contains_key(&self.new.key(trigger.entry))
                || self.new.updates.contains_key(&trigger.entry)
        };
        let reached: Vec<_> = after
            .iter()
            .filter(|update| {
                update
                    .rule
                    .triggers
                    .iter()
                    .any(|trigger| is_reached(&trigger))
            })
            .collect();
        let same_occasions = before.len() == reached.len()
            && before.iter().zip(&reached).all(|(from, to)| {
                let triggers = to.rule.triggers.iter().filter(is_reached).collect();
                self.fires_alike(from, to, triggers)
            });
        // What a rule gives a setting is a default, which a master may overwrite. What it gives any other entry is behaviour.
        let harmful = |(from, to): (&Update<'_>, &&Update<'_>)| {
            self.old.structure(from.value) != self.new.structure(to.value)
                && (!old.entry.access.is_writable()
                    || old.object.index < 0x2000 && is_relied_on(old.address(), 1, 0)
                    || self.matters_to_others(old, new, Some((from.value, to.value))))
        };
        let (text, breaks) = match (before, after) {
            ([], _) => ("it gets an automatic update", !same_occasions),
            (_, []) => ("it loses its automatic update", true),
            _ if same_occasions => (
                "its automatic update changes",
                before.iter().zip(&reached).any(harmful),
            ),
            _ => ("its automatic update changes when it fires", true),
        };
        self.push('~', text, masters_if(breaks));
    }

    /// Whether two updates are proved to happen on the same writes, and after the same others.
    fn fires_alike(&self, from: &Update<'_>, to: &Update<'_>, triggers: Vec<&Trigger>) -> bool {
        let condition = |rule: &Rule, trigger: &Trigger| {
            let parts = rule.when.iter().chain(&trigger.when).cloned();
            parts
                .reduce(|a, b| Expr::binary(Op::And, a, b))
                .unwrap_or(Expr::Int(1))
        };
        let alike = |a: &Trigger, b: &Trigger| {
            self.old.key(a.entry) == self.new.key(b.entry) && {
                let (a, b) = (condition(from.rule, a), condition(to.rule, b));
                let (before, after) = ([&a], [&b]);
                let (before, after) = (
                    Claim::conditions(self.old, &before),
                    Claim::conditions(self.new, &after),
                );
                self.old.structure(&a) == self.new.structure(&b)
                    || self.implies(&before, &after, None) && self.implies(&after, &before, None)
            }
        };
        from.rule
            .triggers
            .iter()
            .all(|a| triggers.iter().any(|b| alike(a, b)))
            && triggers
                .iter()
                .all(|b| from.rule.triggers.iter().any(|a| alike(a, b)))
            && late_inputs(self.old, from) == late_inputs(self.new, to)
    }
}

/// When an update happens, as a text that is the same on both sides.
fn occasion(side: &Side<'_>, update: &Update<'_>) -> String {
    let Rule {
        triggers,
        when,
        set: _,
        span: _,
    } = update.rule;
    let trigger = |Trigger { entry, when }: &Trigger| {
        format!("{:?} {};", side.key(*entry), side.optional(when.as_ref()))
    };
    let triggers: String = triggers.iter().map(trigger).collect();
    format!(
        "{triggers} {} {:?}",
        side.optional(when.as_ref()),
        late_inputs(side, update)
    )
}

/// The entries that an update reads before another update has set them.
fn late_inputs(side: &Side<'_>, update: &Update<'_>) -> Vec<super::side::Key> {
    let reads = update
        .rule
        .when
        .iter()
        .chain([update.value])
        .flat_map(Expr::reads);
    let late = reads.filter(|read| {
        side.updates
            .get(read)
            .is_some_and(|all| all.iter().any(|other| other.position > update.position))
    });
    late.map(|read| side.key(read)).collect()
}
