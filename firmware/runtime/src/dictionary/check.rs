//! Fixed limits and guards.

use super::eval::Scope;
use super::{Dictionary, Number, View};
use crate::Abort;
use crate::tables::code::{Cursor, check, from_order_key, order_key};
use crate::tables::{Place, Services};

/// One step of an entry's checks.
enum Step {
    Range { low: u64, high: u64 },
    OneOf { ranges: u16, code: Cursor },
    Guard { kind: u8, test: u16 },
}

impl View<'_> {
    /// Runs all checks on a write. Without a number, only what does not depend on the value is checked.
    pub fn check<D: Dictionary>(&self, place: &Place, raw: Option<u64>) -> Result<(), Abort> {
        let key = raw.map(|raw| key(place, raw));
        let mut code = Cursor::new(self.tables.code, place.class.checks);
        while let Some(step) = self.step(place, &mut code) {
            match (step, key) {
                (Step::Range { low, .. }, Some(key)) if key < low => return Err(Abort::TOO_LOW),
                (Step::Range { high, .. }, Some(key)) if key > high => return Err(Abort::TOO_HIGH),
                (Step::OneOf { ranges, code }, Some(key))
                    if !is_one_of(place, key, ranges, code) =>
                {
                    return Err(Abort::INVALID_VALUE);
                }
                (Step::Guard { kind, test }, _) if D::SERVICES.has(Services::GUARDS) => {
                    self.guard(place, raw, kind, test)?;
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// The nearest value within the fixed limits; `None` if that is not among the allowed ones.
    pub fn hold_to_limits(&self, place: &Place, raw: u64) -> Option<u64> {
        let wanted = key(place, raw);
        let (mut held, mut allowed) = (wanted, None);
        let mut code = Cursor::new(self.tables.code, place.class.checks);
        while let Some(step) = self.step(place, &mut code) {
            match step {
                Step::Range { low, high } => held = held.max(low).min(high),
                Step::OneOf { ranges, code } => allowed = Some((ranges, code)),
                Step::Guard { .. } => {}
            }
        }
        if allowed.is_some_and(|(ranges, code)| !is_one_of(place, held, ranges, code)) {
            None
        } else if held == wanted {
            Some(raw)
        } else {
            Some(from_order_key(place.class.data_type, place.size(), held))
        }
    }

    fn step(&self, place: &Place, code: &mut Cursor) -> Option<Step> {
        Some(match code.byte() {
            check::END => return None,
            kind @ check::RANGE..=check::LAST_RANGE => {
                let (mut low, mut high) = (code.number(place.size()), code.number(place.size()));
                if kind & check::RELATIVE_LOW != 0 {
                    low = low.saturating_add(self.node_offset());
                }
                if kind & check::RELATIVE_HIGH != 0 {
                    high = high.saturating_add(self.node_offset());
                }
                *code = Cursor::default();
                Step::Range { low, high }
            }
            check::ONE_OF => {
                let ranges = code.word();
                let start = *code;
                code.take(usize::from(ranges) * 2 * place.size());
                Step::OneOf {
                    ranges,
                    code: start,
                }
            }
            kind => Step::Guard {
                kind,
                test: code.word(),
            },
        })
    }

    fn guard(&self, place: &Place, raw: Option<u64>, kind: u8, test: u16) -> Result<(), Abort> {
        let refusal = match kind {
            check::LOCKED => Abort::READ_ONLY,
            check::STATE => Abort::DEVICE_STATE,
            // A dependent limit is no invariant, so the present value always passes.
            _ if raw.is_none_or(|raw| raw == self.raw(place)) => return Ok(()),
            check::TOO_LOW => Abort::TOO_LOW,
            check::TOO_HIGH => Abort::TOO_HIGH,
            _ => Abort::INVALID_VALUE,
        };
        let written = raw.and_then(|raw| Number::decode(place, raw));
        let scope = Scope::new(*self, place.address).writing(written);
        match scope.value(self.tables.program(test)) {
            Some(result) if !result.is_true() => Err(refusal),
            _ => Ok(()),
        }
    }
}

#[inline]
fn key(place: &Place, raw: u64) -> u64 {
    order_key(place.class.data_type, place.size(), raw)
}

fn is_one_of(place: &Place, key: u64, ranges: u16, mut code: Cursor) -> bool {
    (0..ranges).any(|_| (code.number(place.size())..=code.number(place.size())).contains(&key))
}
