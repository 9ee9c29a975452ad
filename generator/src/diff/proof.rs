//! Proves that one condition follows from another, by trying every case that can differ.
//!
//! Conditions that only compare and choose cannot tell two values apart unless a constant lies between them, so a
//! few values around each constant stand for all. With arithmetic or bits, every value is tried. Where the cases are
//! too many, or real numbers or control sources take part, there is no proof.

use super::Diff;
use super::side::{Key, Side};
use crate::analysis::narrow;
use indexmap::IndexMap;
use od_model::{Address, Entry, Expr, Op, Outcome};
use std::collections::{BTreeSet, HashMap};
use std::ops::RangeInclusive;

/// The most cases of one proof, and of all proofs in one comparison.
const CASES: usize = 70_000;
pub(super) const ALL_CASES: usize = 2_000_000;
/// The NMT states, as a heartbeat has them.
const STATES: [i64; 3] = [4, 5, 127];

/// That all of some tests hold on one side.
pub(super) struct Claim<'a> {
    side: &'a Side<'a>,
    tests: &'a [&'a Expr],
    /// What a test counts as if it gives nothing.
    if_nothing: bool,
    /// An entry that holds the result of an expression.
    replaced: Option<(Address, &'a Expr)>,
}

/// What a case gives a value to: an entry, or with `None` the NMT state.
type Variable = Option<Key>;

/// What the expressions of a proof are made of.
#[derive(Default)]
struct Parts {
    /// Each variable, and how often it is used other than as a table's key.
    variables: IndexMap<Variable, isize>,
    /// The ends of the ranges in the tables' keys.
    edges: BTreeSet<i64>,
    /// All other constants.
    constants: BTreeSet<i64>,
    /// For each variable, the bits that are tested and how often.
    bits: HashMap<Variable, (u64, isize)>,
    computes: bool,
    opaque: bool,
}

impl<'a> Claim<'a> {
    /// Guards, which pass if they give nothing.
    pub(super) fn guards(side: &'a Side<'a>, tests: &'a [&'a Expr]) -> Self {
        Self {
            side,
            tests,
            if_nothing: true,
            replaced: None,
        }
    }

    /// The conditions of a rule, which fail if they give nothing.
    pub(super) fn conditions(side: &'a Side<'a>, tests: &'a [&'a Expr]) -> Self {
        Self {
            if_nothing: false,
            ..Self::guards(side, tests)
        }
    }

    /// The same claim while an entry holds a value.
    pub(super) fn with(self, entry: Address, value: &'a Expr) -> Self {
        Self {
            replaced: Some((entry, value)),
            ..self
        }
    }

    fn collect(&self, parts: &mut Parts) {
        let variable = |address| Some(self.side.key(address));
        for expr in self
            .tests
            .iter()
            .copied()
            .chain(self.replaced.map(|(_, value)| value))
        {
            for read in expr.reads() {
                *parts.variables.entry(variable(read)).or_default() += 1;
            }
            expr.walk(&mut |part| match part {
                Expr::Int(constant) => _ = parts.constants.insert(*constant),
                Expr::NmtState => _ = parts.variables.insert(None, 1),
                Expr::Bit(address, bit) => {
                    let (mask, uses) = parts.bits.entry(variable(*address)).or_default();
                    (*mask, *uses) = (*mask | 1 << (bit & 63), *uses + 1);
                }
                Expr::Binary(op, ..) => {
                    parts.computes |= matches!(op, Op::Add | Op::Sub | Op::Mul | Op::Div)
                }
                Expr::Cell {
                    table,
                    column,
                    keys,
                } => {
                    for row in &self.side.device.tables[*table].rows {
                        parts.edges.extend(
                            row.keys
                                .iter()
                                .flatten()
                                .flat_map(|range| [*range.start(), *range.end()]),
                        );
                        parts.constants.extend(row.cells[*column].0);
                    }
                    for key in keys {
                        if let Expr::Entry(address) = key {
                            *parts.variables.entry(variable(*address)).or_default() -= 1;
                        }
                    }
                }
                Expr::Real(_) | Expr::Source(..) => parts.opaque = true,
                Expr::Entry(_) | Expr::Written | Expr::If(_) | Expr::Fold { .. } => {}
            });
        }
    }

    /// The result of an expression in one case.
    fn evaluate(&self, expr: &Expr, case: &Case<'_>, written: i64) -> Option<Outcome> {
        let free = |part: &Expr| {
            let variable = match part {
                Expr::Written => return Some(Outcome::Int(written)),
                Expr::Entry(address) => Some(self.side.key(*address)),
                Expr::NmtState => None,
                _ => return None,
            };
            Some(Outcome::Int(
                case.values[case.parts.variables.get_index_of(&variable)?],
            ))
        };
        let device = self.side.device;
        device.evaluate(expr, &|part| match (part, self.replaced) {
            // A rule that gives nothing leaves its target as it is.
            (Expr::Entry(address), Some((entry, value))) if *address == entry => {
                match device.evaluate(value, &free)? {
                    Outcome::Nothing => free(part),
                    outcome => Some(outcome),
                }
            }
            _ => free(part),
        })
    }

    fn holds(&self, case: &Case<'_>, written: i64) -> Option<bool> {
        self.tests.iter().try_fold(true, |all, test| {
            let outcome = self.evaluate(test, case, written)?;
            Some(
                all && if outcome == Outcome::Nothing {
                    self.if_nothing
                } else {
                    outcome.is_true()
                },
            )
        })
    }

    /// The limits that the written value is compared with in one case.
    fn limits(&self, case: &Case<'_>) -> impl Iterator<Item = i64> {
        self.tests.iter().filter_map(move |test| match test {
            Expr::Binary(_, written, limit) if **written == Expr::Written => {
                match self.evaluate(limit, case, 0)? {
                    Outcome::Int(limit) => Some(limit),
                    _ => None,
                }
            }
            _ => None,
        })
    }
}

/// A value for each variable.
struct Case<'a> {
    parts: &'a Parts,
    values: Vec<i64>,
}

type Domain = Vec<RangeInclusive<i64>>;

fn ends(domain: &Domain) -> impl Iterator<Item = i64> + Clone {
    domain
        .iter()
        .flat_map(|range| [*range.start(), *range.end()])
}

/// The values of a domain that are at most `reach` away from one of the `marks`.
fn around(marks: impl Iterator<Item = i64>, reach: i64, domain: &Domain) -> Vec<i64> {
    let near = marks
        .chain(ends(domain))
        .flat_map(|mark| mark.saturating_sub(reach)..=mark.saturating_add(reach));
    let near: BTreeSet<_> = near
        .filter(|value| domain.iter().any(|range| range.contains(value)))
        .collect();
    near.into_iter().collect()
}

/// What a master can write to an entry; `None` if it is no integer.
fn writable(entry: &Entry) -> Option<Domain> {
    let both = [entry.admitted(1)?, entry.admitted(127)?].concat();
    Some(
        od_model::merged(both)
            .iter()
            .map(|range| narrow(*range.start())..=narrow(*range.end()))
            .collect(),
    )
}

impl Diff<'_> {
    /// What a variable can hold while a master of the old device is at work.
    fn domain(&self, variable: &Variable) -> Option<Domain> {
        let Some(key) = variable else {
            return Some(STATES.map(|state| state..=state).into());
        };
        let (_, entry) = self.old.entries.get(key).or(self.new.entries.get(key))?;
        // The application sets a live value without regard to its limits.
        if !entry.access.is_writable() {
            return entry
                .data_type
                .range()
                .map(|(min, max)| vec![narrow(min)..=narrow(max)]);
        }
        let initial = narrow(
            entry
                .initial()
                .and_then(|value| value.at_node(1))
                .unwrap_or(0),
        );
        let mut domain = writable(entry)?;
        domain.extend(
            (!domain.iter().any(|range| range.contains(&initial))).then_some(initial..=initial),
        );
        Some(domain)
    }

    /// Whether `claim` is proved to hold wherever `premise` does, for any value that is written to `target`.
    pub(super) fn implies(
        &self,
        premise: &Claim<'_>,
        claim: &Claim<'_>,
        target: Option<&Entry>,
    ) -> bool {
        self.prove(premise, claim, target) == Some(true)
    }

    fn prove(
        &self,
        premise: &Claim<'_>,
        claim: &Claim<'_>,
        target: Option<&Entry>,
    ) -> Option<bool> {
        let mut parts = Parts::default();
        let mut reads_written = false;
        for own in [premise, claim] {
            own.collect(&mut parts);
            own.tests
                .iter()
                .for_each(|test| test.walk(&mut |part| reads_written |= *part == Expr::Written));
        }
        let written = if reads_written {
            writable(target?)?
        } else {
            vec![0..=0]
        };
        let choices = (!parts.opaque).then(|| self.choices(&parts, &written))??;
        let count = choices
            .iter()
            .try_fold(1_usize, |count, values| count.checked_mul(values.len()));
        let count = count.filter(|count| *count <= CASES)?;
        self.budget.set(self.budget.get().checked_sub(count)?);
        for mut number in 0..count {
            let pick = |values: &Vec<i64>| {
                let rest = number / values.len();
                values[std::mem::replace(&mut number, rest) % values.len()]
            };
            let case = Case {
                parts: &parts,
                values: choices.iter().map(pick).collect(),
            };
            let marks = premise
                .limits(&case)
                .chain(claim.limits(&case))
                .chain(parts.edges.iter().copied());
            for value in around(marks, 1, &written) {
                if premise.holds(&case, value)? && !claim.holds(&case, value)? {
                    return Some(false);
                }
            }
        }
        Some(true)
    }

    /// For each variable, values that stand for all that it can hold.
    fn choices(&self, parts: &Parts, written: &Domain) -> Option<Vec<Vec<i64>>> {
        let domains: Vec<_> = parts
            .variables
            .keys()
            .map(|variable| self.domain(variable))
            .collect::<Option<_>>()?;
        let edges = parts.edges.iter().copied();
        let marks = (parts
            .constants
            .iter()
            .copied()
            .chain([0])
            .chain(edges.clone()))
        .chain(domains.iter().chain([written]).flat_map(ends));
        // So many variables can lie between two constants, each above the other.
        let reach = 1 + parts.variables.values().filter(|uses| **uses > 0).count() as i64;
        let choose = |((variable, uses), domain): ((&Variable, &isize), &Domain)| match parts
            .bits
            .get(variable)
        {
            // Where only bits are tested, the other bits do not matter.
            Some((mask, tests)) if tests == uses && parts.edges.is_empty() => {
                let subsets =
                    std::iter::successors(Some(*mask), |bits| Some(bits.checked_sub(1)? & mask));
                subsets.take(CASES + 1).map(|bits| bits as i64).collect()
            }
            None if *uses == 0 => around(edges.clone(), 1, domain),
            None if !parts.computes => around(marks.clone(), reach, domain),
            _ => domain.iter().cloned().flatten().take(CASES + 1).collect(),
        };
        Some(parts.variables.iter().zip(&domains).map(choose).collect())
    }
}
