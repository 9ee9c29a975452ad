//! Values that are worth trying for an entry: those at which some condition that reads it changes its mind.

use super::OFF;
use super::links::expressions;
use super::node::Node;
use crate::analysis::{narrow, property};
use od_model::{Address, Device, Expr, Op, Outcome, Rule};
use od_runtime::access;
use std::collections::HashMap;

/// The most hints for one entry.
const MAX_HINTS: usize = 48;
/// An entry with at most so many values gets all of them tried.
const FEW: i128 = 16;

/// The value that switches off a communication object that has this one, so that CiA 301 lets a master change it.
pub(super) fn opening(address: Address, present: &[u8]) -> Option<Vec<u8>> {
    const PRODUCES: u32 = 1 << 30;
    let word: u32 = access::decode(present);
    let word = match (address.index, address.sub) {
        (0x1014, 0) | (0x1201..0x1280, 1 | 2) | (0x1400..0x1600 | 0x1800..0x1A00, 1) => word | OFF,
        (0x1005, 0) => word & !PRODUCES,
        (0x1012, 0) => word & !(OFF | PRODUCES),
        (0x1006, 0) | (0x1016, 1..) | (0x1600..0x1800 | 0x1A00..0x1C00, 0) => 0,
        _ => return None,
    };
    word.to_le_bytes()
        .get(..present.len())
        .filter(|data| !data.is_empty())
        .map(<[u8]>::to_vec)
}

/// The hints in one state of a node.
pub(super) struct Hints<'a> {
    device: &'a Device,
    node: &'a Node<'a>,
    node_id: u8,
    found: HashMap<Address, Vec<Outcome>>,
}

/// The entry whose guard is looked at, and the value that is to be written to it.
type Owner = Option<(Address, Outcome)>;

impl<'a> Hints<'a> {
    pub(super) fn new(device: &'a Device, node: &'a Node<'a>, node_id: u8) -> Self {
        Self {
            device,
            node,
            node_id,
            found: HashMap::new(),
        }
    }

    pub(super) fn add(&mut self, address: Address, value: Outcome) {
        let known = self.found.entry(address).or_default();
        if known.len() < MAX_HINTS && value != Outcome::Nothing && !known.contains(&value) {
            known.push(value);
        }
    }

    /// Adds a value and its two neighbours, one of which a strict comparison needs.
    fn add_near(&mut self, address: Address, value: Outcome) {
        let is_real = self
            .device
            .entry(address)
            .is_some_and(|entry| entry.data_type.is_real());
        let near = match value {
            Outcome::Int(whole) if is_real => {
                return self.add_near(address, Outcome::Real(whole as f32));
            }
            Outcome::Real(real) if !is_real => {
                return self.add_near(address, Outcome::Int(real as i64));
            }
            Outcome::Int(whole) => {
                [whole, whole.saturating_sub(1), whole.saturating_add(1)].map(Outcome::Int)
            }
            Outcome::Real(real) => [real, real.next_down(), real.next_up()].map(Outcome::Real),
            Outcome::Nothing => return,
        };
        near.into_iter().for_each(|value| self.add(address, value));
    }

    fn evaluate(&self, expr: &Expr, owner: Owner) -> Option<Outcome> {
        self.node.evaluate(expr, &|part| {
            owner
                .filter(|_| *part == Expr::Written)
                .map(|(_, value)| value)
        })
    }

    /// Adds the values at which the parts of an expression give another result.
    pub(super) fn explore(&mut self, expr: &Expr, owner: Owner) {
        expr.walk(&mut |part| match part {
            Expr::Binary(Op::Eq | Op::Ne | Op::Lt | Op::Le | Op::Gt | Op::Ge, left, right) => {
                for (one, other) in [(left, right), (right, left)] {
                    self.evaluate(other, owner)
                        .into_iter()
                        .for_each(|value| self.solve(one, value, owner));
                }
            }
            Expr::Bit(address, bit) => {
                if let Some(Outcome::Int(word)) = self.evaluate(&Expr::Entry(*address), owner) {
                    self.add(*address, Outcome::Int(word ^ 1 << (bit & 63)));
                }
            }
            Expr::Cell { table, keys, .. } => {
                for row in &self.device.tables[*table].rows {
                    for (key, pattern) in keys.iter().zip(&row.keys) {
                        let ends = pattern
                            .iter()
                            .flat_map(|range| [*range.start(), *range.end()]);
                        ends.for_each(|end| self.solve(key, Outcome::Int(end), owner));
                    }
                }
            }
            Expr::Source(_, selection) => {
                for source in &self.device.sources {
                    self.solve(&selection[0], Outcome::Int(source.kind.into()), owner);
                    self.solve(&selection[1], Outcome::Int(source.number.into()), owner);
                }
            }
            _ => {}
        });
    }

    /// Adds the values that let a rule fire or not, and that make it set what its targets have hints for.
    pub(super) fn explore_rule(&mut self, rule: &Rule) {
        expressions(rule).for_each(|expr| self.explore(expr, None));
        for (target, value) in &rule.set {
            let wished = self.found.get(target).cloned().unwrap_or_default();
            wished
                .into_iter()
                .for_each(|wish| self.solve(value, wish, None));
        }
    }

    /// Adds the values with which one entry alone brings an expression to a result, or next to it.
    fn solve(&mut self, expr: &Expr, result: Outcome, owner: Owner) {
        match expr {
            Expr::Entry(_) | Expr::Fold { .. } => expr
                .reads()
                .into_iter()
                .for_each(|address| self.add_near(address, result)),
            Expr::Written => owner
                .into_iter()
                .for_each(|(address, _)| self.add_near(address, result)),
            Expr::If(parts) => parts[1..]
                .iter()
                .for_each(|branch| self.solve(branch, result, owner)),
            Expr::Source(field, _) => {
                let properties = self
                    .device
                    .sources
                    .iter()
                    .filter_map(|source| property(source, *field));
                properties.for_each(|own| self.solve(own, result, owner));
            }
            Expr::Binary(op, left, right) => {
                let [a, b] = [left, right]
                    .map(|operand| self.evaluate(operand, owner).unwrap_or(Outcome::Nothing));
                let [for_left, for_right] = match op {
                    Op::Add => [result.apply(Op::Sub, b), result.apply(Op::Sub, a)],
                    Op::Sub => [result.apply(Op::Add, b), a.apply(Op::Sub, result)],
                    Op::Mul => [result.apply(Op::Div, b), result.apply(Op::Div, a)],
                    Op::Div => [result.apply(Op::Mul, b), a.apply(Op::Div, result)],
                    Op::Min | Op::Max => [result; 2],
                    _ => return,
                };
                self.solve(left, for_left, owner);
                self.solve(right, for_right, owner);
            }
            _ => {}
        }
    }

    /// The hints for an entry that its fixed limits admit, and a few values that are always worth a try, each with its bytes.
    pub(super) fn values(&self, address: Address) -> Vec<(Outcome, Vec<u8>)> {
        let Some(entry) = self
            .device
            .entry(address)
            .filter(|entry| entry.data_type.size().is_some())
        else {
            return Vec::new();
        };
        let mut values = self.found.get(&address).cloned().unwrap_or_default();
        match entry.admitted(self.node_id) {
            Some(ranges) => {
                let few = ranges
                    .iter()
                    .map(|range| range.end() - range.start() + 1)
                    .sum::<i128>()
                    <= FEW;
                let usual: Vec<_> = match few {
                    true => ranges.iter().cloned().flatten().collect(),
                    // The ends of a communication object's type mean nothing that a master would want.
                    false if address.index < 0x2000 => Vec::new(),
                    false => [0, 1]
                        .into_iter()
                        .chain(
                            ranges
                                .iter()
                                .flat_map(|range| [*range.start(), *range.end()]),
                        )
                        .take(MAX_HINTS)
                        .collect(),
                };
                values.extend(usual.into_iter().map(|value| Outcome::Int(narrow(value))));
                values.retain(|value| matches!(value, Outcome::Int(whole) if ranges.iter().any(|range| range.contains(&(*whole).into()))));
            }
            None => values.extend([0.0, 1.0].map(Outcome::Real)),
        }
        let wire = |value: Outcome| {
            Some((
                value,
                value.to_value()?.to_wire(entry.data_type, self.node_id),
            ))
        };
        values.into_iter().filter_map(wire).collect()
    }
}
