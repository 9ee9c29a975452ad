//! Which values an expression can take, judged by the fixed limits of the entries that it reads.

use od_model::{Address, Device, Expr, Op, Pattern, SourceField, Table, Value};
use std::cell::RefCell;
use std::collections::{BTreeSet, HashMap};
use std::rc::Rc;

/// Past this many key combinations a table is not tried out.
pub(crate) const MAX_COMBINATIONS: usize = 20_000;

/// The lowest and highest result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Bounds {
    pub(crate) low: i64,
    pub(crate) high: i64,
    /// Whether there always is a result.
    pub(crate) total: bool,
}

impl Bounds {
    const ANY: Self = Self {
        low: i64::MIN,
        high: i64::MAX,
        total: false,
    };

    fn between(low: i64, high: i64) -> Self {
        Self {
            low,
            high,
            total: true,
        }
    }

    /// Either this or the other.
    pub(crate) fn union(self, other: Self) -> Self {
        Self {
            low: self.low.min(other.low),
            high: self.high.max(other.high),
            total: self.total && other.total,
        }
    }
}

/// One value for each key, and the row that they select.
pub(crate) type Combinations = Rc<[(Vec<i64>, Option<usize>)]>;

/// A table, and the values that each of its keys can take.
type Question = (usize, Vec<Pattern>);

/// Remembers the combinations of each table, as most channels have the same.
#[derive(Default)]
pub(crate) struct Analysis {
    tried: RefCell<HashMap<Question, Option<Combinations>>>,
}

impl Analysis {
    pub(crate) fn bounds(&self, device: &Device, expr: &Expr) -> Bounds {
        let of = |expr: &Expr| self.bounds(device, expr);
        match expr {
            Expr::Int(value) => Bounds::between(*value, *value),
            Expr::Bit(..) => Bounds::between(0, 1),
            Expr::NmtState => Bounds::between(0, 127),
            Expr::Entry(address) => entry_bounds(device, *address),
            Expr::Binary(op, left, right) => combine(*op, of(left), of(right)),
            Expr::If(parts) => of(&parts[1]).union(of(&parts[2])),
            Expr::Fold { .. } => {
                let elements = expr
                    .reads()
                    .into_iter()
                    .map(|address| entry_bounds(device, address));
                elements.reduce(Bounds::union).unwrap_or(Bounds::ANY)
            }
            Expr::Cell {
                table,
                column,
                keys,
            } => {
                let Some(combinations) = self.combinations(device, *table, keys) else {
                    return Bounds::ANY;
                };
                let cell =
                    |row: &Option<usize>| device.tables[*table].rows[(*row)?].cells[*column].0;
                let cells = combinations.iter().map(|(_, row)| cell(row));
                let total = cells.clone().all(|cell| cell.is_some())
                    && keys.iter().all(|key| of(key).total);
                let found = cells.flatten().map(|cell| Bounds {
                    low: cell,
                    high: cell,
                    total,
                });
                found.reduce(Bounds::union).unwrap_or(Bounds::ANY)
            }
            Expr::Source(SourceField::Digits, _) => Bounds {
                low: 0,
                high: 255,
                total: false,
            },
            Expr::Source(..) | Expr::Real(_) | Expr::Written => Bounds::ANY,
        }
    }

    /// Key values that stand for all that `keys` can take; `None` if they are too many.
    pub(crate) fn combinations(
        &self,
        device: &Device,
        table: usize,
        keys: &[Expr],
    ) -> Option<Combinations> {
        let key = (
            table,
            keys.iter().map(|key| self.domain(device, key)).collect(),
        );
        let mut tried = self.tried.borrow_mut();
        tried
            .entry(key)
            .or_insert_with_key(|(_, domains)| combinations(&device.tables[table], domains))
            .clone()
    }

    fn domain(&self, device: &Device, expr: &Expr) -> Pattern {
        let Bounds { low, high, .. } = self.bounds(device, expr);
        let allowed = match expr {
            Expr::Entry(address) => device
                .entry(*address)
                .map_or(&[][..], |entry| &entry.allowed),
            _ => &[],
        };
        match allowed {
            [] => vec![low..=high],
            _ => allowed
                .iter()
                .map(|range| narrow(*range.start()).max(low)..=narrow(*range.end()).min(high))
                .collect(),
        }
    }
}

/// The rows cut each key's domain into ranges that they treat alike. This takes one value from each, in all combinations.
pub(crate) fn combinations(table: &Table, domains: &[Pattern]) -> Option<Combinations> {
    let mut all = vec![Vec::new()];
    for (key, domain) in domains.iter().enumerate() {
        let patterns = table.rows.iter().flat_map(|row| &row.keys[key]);
        let edges = patterns.flat_map(|range| [*range.start(), range.end().saturating_add(1)]);
        let starts = edges.chain(domain.iter().map(|range| *range.start()));
        let values: BTreeSet<i64> = starts
            .filter(|value| domain.iter().any(|range| range.contains(value)))
            .collect();
        if all.len().saturating_mul(values.len()) > MAX_COMBINATIONS {
            return None;
        }
        let extend = |start: &Vec<i64>| {
            values
                .iter()
                .map(|value| [start.as_slice(), &[*value]].concat())
                .collect::<Vec<_>>()
        };
        all = all.iter().flat_map(extend).collect();
    }
    let select = |values: Vec<i64>| {
        let row = table.rows.iter().position(|row| row.matches(&values));
        (values, row)
    };
    Some(all.into_iter().map(select).collect())
}

/// The nearest i64.
pub(crate) fn narrow(value: i128) -> i64 {
    value.clamp(i64::MIN.into(), i64::MAX.into()) as i64
}

fn entry_bounds(device: &Device, address: Address) -> Bounds {
    let Some(entry) = device.entry(address) else {
        return Bounds::ANY;
    };
    let Some((low, high)) = entry.data_type.range() else {
        return Bounds {
            total: true,
            ..Bounds::ANY
        };
    };
    let limit = |limit: &Option<Value>| limit.as_ref().and_then(Value::as_int);
    let low = limit(&entry.low)
        .unwrap_or(low)
        .max(entry.allowed.first().map_or(low, |range| *range.start()));
    let high = limit(&entry.high)
        .unwrap_or(high)
        .min(entry.allowed.last().map_or(high, |range| *range.end()));
    Bounds::between(narrow(low), narrow(high))
}

fn combine(op: Op, a: Bounds, b: Bounds) -> Bounds {
    let total = a.total && b.total;
    let corners = |apply: fn(i64, i64) -> i64| {
        let all = [
            apply(a.low, b.low),
            apply(a.low, b.high),
            apply(a.high, b.low),
            apply(a.high, b.high),
        ];
        Bounds {
            low: all.into_iter().fold(i64::MAX, i64::min),
            high: all.into_iter().fold(i64::MIN, i64::max),
            total,
        }
    };
    // An operand of `min` or `max` that may be nothing cannot be relied on to cut the result.
    let sure = [a, b].into_iter().filter(|bounds| bounds.total);
    let either = Bounds {
        total: a.total || b.total,
        ..a.union(b)
    };
    match op {
        Op::Add => corners(i64::saturating_add),
        Op::Sub => corners(i64::saturating_sub),
        Op::Mul => corners(i64::saturating_mul),
        Op::Div if b.low <= b.high && (b.low > 0 || b.high < 0) => corners(i64::saturating_div),
        Op::Div => Bounds::ANY,
        Op::Min => Bounds {
            high: sure.map(|bounds| bounds.high).min().unwrap_or(either.high),
            ..either
        },
        Op::Max => Bounds {
            low: sure.map(|bounds| bounds.low).max().unwrap_or(either.low),
            ..either
        },
        Op::Eq | Op::Ne | Op::Lt | Op::Le | Op::Gt | Op::Ge | Op::And | Op::Or => Bounds {
            low: 0,
            high: 1,
            total,
        },
    }
}

/// The entries that an expression depends on, each once, with those that a control source may read for it.
#[cfg(feature = "cli")]
pub(crate) fn inputs(device: &Device, expr: &Expr) -> BTreeSet<Address> {
    let mut found = BTreeSet::from_iter(expr.reads());
    expr.walk(&mut |part| {
        let Expr::Source(field, _) = part else { return };
        for source in &device.sources {
            found.extend(
                source
                    .when
                    .iter()
                    .chain(property(source, *field))
                    .flat_map(Expr::reads),
            );
        }
    });
    found
}

/// One property of a control source.
#[cfg(feature = "cli")]
pub(crate) fn property(source: &od_model::Source, field: SourceField) -> Option<&Expr> {
    match field {
        SourceField::Value => Some(&source.value),
        SourceField::Min => source.min.as_ref(),
        SourceField::Max => source.max.as_ref(),
        SourceField::Digits => source.digits.as_ref(),
    }
}
