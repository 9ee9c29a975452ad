//! That every row of a table can be reached, and every combination of keys has a row.

use super::Checker;
use crate::analysis::{self, Analysis, MAX_COMBINATIONS};
use crate::report::Finding;
use od_model::{Binding, Device, Expr, Pattern, Table};
use std::collections::HashSet;

impl Checker<'_> {
    pub(super) fn tables(&mut self) {
        let device = self.device;
        for table in device.tables.iter().filter(|table| !table.name.is_empty()) {
            self.unreachable_rows(table);
        }
        let (analysis, mut tried) = (Analysis::default(), HashSet::new());
        for expr in expressions(device) {
            expr.walk(&mut |part| {
                let Expr::Cell { table, keys, .. } = part else {
                    return;
                };
                if !tried.insert((*table, keys)) {
                    return;
                }
                let combinations = analysis.combinations(device, *table, keys);
                let Some((values, _)) = combinations
                    .iter()
                    .flat_map(|all| all.iter())
                    .find(|(_, row)| row.is_none())
                else {
                    return;
                };
                let table = &device.tables[*table];
                let shown = keys.iter().take_while(|key| **key != Expr::Written).count();
                let finding = Finding::error(
                    "missing-row",
                    table.span,
                    format!(
                        "no row matches {}",
                        self.key_values(table, &values[..shown])
                    ),
                );
                let read: Vec<String> = part
                    .reads()
                    .into_iter()
                    .map(|address| address.to_string())
                    .collect();
                let label = if read.is_empty() {
                    String::new()
                } else {
                    format!("with the keys at {}", read.join(", "))
                };
                self.fault(
                    finding
                        .label(label)
                        .help("add a row, use `any`, or add `otherwise`"),
                );
            });
        }
    }

    fn unreachable_rows(&mut self, table: &Table) {
        let values = |enumeration: Option<usize>| -> Pattern {
            match enumeration
                .map(|at| &self.device.enums[at])
                .filter(|defined| !defined.bits)
            {
                Some(defined) => defined
                    .members
                    .iter()
                    .map(|member| analysis::narrow(member.value))
                    .map(|value| value..=value)
                    .collect(),
                None => vec![i64::MIN..=i64::MAX],
            }
        };
        let domains: Vec<Pattern> = table
            .keys
            .iter()
            .map(|key| values(key.enumeration))
            .collect();
        let Some(combinations) = analysis::combinations(table, &domains) else {
            let message = format!(
                "this table tells more than {MAX_COMBINATIONS} combinations of keys apart, so its rows are not checked"
            );
            return self.fault(Finding::warning("table-unchecked", table.span, message));
        };
        let reached: HashSet<usize> = combinations.iter().filter_map(|(_, row)| *row).collect();
        for (_, row) in table
            .rows
            .iter()
            .enumerate()
            .filter(|(at, _)| !reached.contains(at))
        {
            let finding = Finding::error("unreachable-row", row.span, "this row is never chosen");
            self.fault(
                finding.help("the first row that matches wins: move this one up, or remove it"),
            );
        }
    }

    /// `type = current, range = 3`.
    pub(super) fn key_values(&self, table: &Table, values: &[i64]) -> String {
        let show = |(key, value): (&od_model::Column, &i64)| {
            let members = key
                .enumeration
                .map_or(&[][..], |at| &self.device.enums[at].members);
            let member = members
                .iter()
                .find(|member| member.value == i128::from(*value));
            format!(
                "{} = {}",
                key.name,
                member.map_or_else(|| value.to_string(), |member| member.name.clone())
            )
        };
        table
            .keys
            .iter()
            .zip(values)
            .map(show)
            .collect::<Vec<_>>()
            .join(", ")
    }
}

/// Every expression of a device.
fn expressions(device: &Device) -> Vec<&Expr> {
    fn bound<'a>(binding: &'a Binding, all: &mut Vec<&'a Expr>) {
        match binding {
            Binding::Num(values) | Binding::Real(values) => all.extend(values),
            Binding::List(rows) => all.extend(rows.iter().flatten()),
            Binding::Choice(inner, _) => bound(inner, all),
            Binding::Fault(_) | Binding::Constant(_) => {}
        }
    }
    let entries = device.objects.iter().flat_map(|object| &object.entries);
    let mut all: Vec<&Expr> = entries
        .flat_map(|entry| {
            entry
                .guards
                .iter()
                .map(|guard| &guard.test)
                .chain(&entry.digits)
        })
        .collect();
    for rule in &device.rules {
        all.extend(
            rule.triggers
                .iter()
                .filter_map(|trigger| trigger.when.as_ref())
                .chain(&rule.when),
        );
        all.extend(rule.set.iter().map(|(_, value)| value));
    }
    all.extend(
        device
            .sources
            .iter()
            .flat_map(|source| [&source.when, &source.min, &source.max, &source.digits])
            .flatten(),
    );
    let blocks = device
        .groups
        .iter()
        .filter_map(|group| group.block.as_ref());
    blocks
        .flat_map(|block| &block.bindings)
        .for_each(|(_, binding)| bound(binding, &mut all));
    all
}
