//! Proves each row that a rule can load against the limits whose operands that row sets (write semantics, 3).

use super::Checker;
use super::values::misfit;
use crate::analysis::Analysis;
use crate::report::Finding;
use od_model::{Address, Expr, Outcome, Refusal, Rule, Span};

/// One row of a table, as a rule loads it.
struct Case<'a> {
    table: usize,
    keys: &'a [Expr],
    values: &'a [i64],
    row: usize,
}

impl Checker<'_> {
    pub(super) fn rules(&mut self) {
        let (device, analysis) = (self.device, Analysis::default());
        for rule in &device.rules {
            let mut lookups = Vec::new();
            for (_, value) in &rule.set {
                value.walk(&mut |part| match part {
                    Expr::Cell { table, keys, .. } if !lookups.contains(&(*table, keys)) => {
                        lookups.push((*table, keys))
                    }
                    _ => {}
                });
            }
            self.load(rule, None);
            for (table, keys) in lookups {
                let mut proven = vec![false; device.tables[table].rows.len()];
                for (values, row) in analysis
                    .combinations(device, table, keys)
                    .iter()
                    .flat_map(|all| all.iter())
                {
                    if let Some(row) = row.filter(|row| !proven[*row]) {
                        proven[row] = self.load(
                            rule,
                            Some(&Case {
                                table,
                                keys,
                                values,
                                row,
                            }),
                        );
                    }
                }
            }
        }
    }

    /// Runs a rule with nothing known but a row's keys, and checks what it sets. Returns whether it fired.
    fn load(&mut self, rule: &Rule, case: Option<&Case<'_>>) -> bool {
        let device = self.device;
        let mut set: Vec<(Address, Outcome, Span)> = Vec::new();
        let evaluate = |expr: &Expr, set: &[(Address, Outcome, Span)], written: Option<Outcome>| {
            device.evaluate(expr, &|part| {
                let key = || {
                    case?
                        .keys
                        .iter()
                        .position(|key| key == part)
                        .map(|at| Outcome::Int(case.map_or(0, |case| case.values[at])))
                };
                match part {
                    Expr::Written => written,
                    Expr::Entry(address) => set
                        .iter()
                        .rev()
                        .find(|(target, ..)| target == address)
                        .map(|(_, value, _)| *value)
                        .or_else(key),
                    Expr::Cell {
                        table,
                        column,
                        keys,
                    } if case.is_some_and(|case| (case.table, case.keys) == (*table, keys)) => {
                        Some(
                            device.tables[*table].rows[case?.row].cells[*column]
                                .0
                                .map_or(Outcome::Nothing, Outcome::Int),
                        )
                    }
                    _ => key(),
                }
            })
        };
        if rule
            .when
            .as_ref()
            .and_then(|when| evaluate(when, &set, None))
            .is_some_and(|holds| !holds.is_true())
        {
            return false;
        }
        for (target, value) in &rule.set {
            let span = match (value, case) {
                (Expr::Cell { table, column, .. }, Some(case)) if *table == case.table => {
                    device.tables[*table].rows[case.row].cells[*column].1
                }
                (Expr::Entry(copied), _) => set
                    .iter()
                    .find(|(target, ..)| target == copied)
                    .map_or(rule.span, |(.., span)| *span),
                _ => rule.span,
            };
            set.extend(
                evaluate(value, &set, None)
                    .filter(|value| *value != Outcome::Nothing)
                    .map(|value| (*target, value, span)),
            );
        }
        for (target, outcome, span) in &set {
            let Some((entry, value)) = device.entry(*target).zip(outcome.to_value()) else {
                continue;
            };
            let mut limits = entry
                .guards
                .iter()
                .filter(|guard| !matches!(guard.refusal, Refusal::Locked | Refusal::State));
            let finding = misfit(entry, &value).or_else(|| {
                let guard = limits.find(|guard| {
                    evaluate(&guard.test, &set, Some(*outcome)) == Some(Outcome::Int(0))
                })?;
                Some(
                    Finding::error(
                        "default-out-of-limits",
                        *span,
                        format!("{value} breaks a limit: it must be {}", guard.text),
                    )
                    .related(guard.span, "the limit"),
                )
            });
            if let Some(finding) = finding {
                let row = case.map_or(String::new(), |case| {
                    format!(
                        " when {}",
                        self.key_values(&device.tables[case.table], case.values)
                    )
                });
                self.fault(
                    Finding {
                        span: *span,
                        ..finding
                    }
                    .label(format!("sets {}{row}", self.describe(*target))),
                );
            }
        }
        true
    }
}
