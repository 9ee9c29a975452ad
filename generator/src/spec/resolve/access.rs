//! Limits, allowed values, order and conditional access.

use super::entry::{Given, fixed};
use super::layout::Draft;
use super::tables::Choices;
use super::value::Val;
use super::{Res, Resolver};
use crate::spec::grammar::{ORDERS, STATES};
use crate::spec::yaml::Node;
use od_model::{Address, DataType, Entry, Expr, Guard, Op, Refusal, Value, common, merged};

/// The heartbeat's number for each of `STATES`.
const STATE_CODES: [i64; 3] = [127, 5, 4];

/// The limits of one entry that depend on other entries.
pub(super) struct Limited {
    pub(super) address: Address,
    /// Each gives a lowest value.
    pub(super) lows: Vec<Expr>,
    pub(super) highs: Vec<Expr>,
    pub(super) choices: Option<Choices>,
}

impl Resolver<'_> {
    pub(super) fn apply_access_rules(
        &self,
        address: Address,
        draft: &Draft,
        entry: &mut Entry,
    ) -> Option<Limited> {
        let mut limited = Limited {
            address,
            lows: Vec::new(),
            highs: Vec::new(),
            choices: None,
        };
        self.take(self.conditions(draft, entry));
        self.take(self.allowed_values(draft, entry, &mut limited));
        for key in ["min", "max", "above", "below"] {
            self.take(self.limit(key, draft, entry, &mut limited));
        }
        if limited.choices.is_none() {
            entry.limit_to_allowed();
        }
        self.take(self.order(address, draft, entry));
        (!limited.lows.is_empty() || !limited.highs.is_empty() || limited.choices.is_some())
            .then_some(limited)
    }

    fn conditions(&self, draft: &Draft, entry: &mut Entry) -> Res<()> {
        if let Some(node) = self.given(draft, "writable_in")?.node() {
            let mut test = Expr::Int(0);
            for (at, item) in node.items().iter().enumerate() {
                let state = Expr::binary(
                    Op::Eq,
                    Expr::NmtState,
                    Expr::Int(STATE_CODES[self.word(item, draft.scope(), STATES)?]),
                );
                test = if at == 0 {
                    state
                } else {
                    Expr::binary(Op::Or, test, state)
                };
                if at >= STATES.len() {
                    return Err(item.error("wrong-value", "a state is named twice"));
                }
            }
            let states: Vec<&str> = node.items().iter().map(Node::key).collect();
            entry.guards.push(guard(
                test,
                Refusal::State,
                format!("writable in {}", states.join(", ")),
                node,
            ));
        }
        if let Some(node) = self.given(draft, "writable_if")?.node() {
            match self.expr(node, draft.scope(), None)? {
                Expr::Int(always) if always != 0 => {}
                test => entry.guards.push(guard(
                    test,
                    Refusal::Locked,
                    format!("writable if {}", node.key()),
                    node,
                )),
            }
        }
        Ok(())
    }

    fn allowed_values(&self, draft: &Draft, entry: &mut Entry, limited: &mut Limited) -> Res<()> {
        let members = entry
            .enumeration
            .map(|at| &self.device.enums[at])
            .filter(|defined| !defined.bits);
        if let Some(defined) = members {
            entry.allowed = merged(
                defined
                    .members
                    .iter()
                    .map(|member| member.value..=member.value)
                    .collect(),
            );
        }
        let Some(node) = self.given(draft, "one_of")?.node() else {
            return Ok(());
        };
        let node = self.follow(node, draft.scope())?;
        let (low, high) = entry
            .data_type
            .range()
            .ok_or_else(|| node.error("wrong-shape", "`one_of` is for whole numbers"))?;
        let set = match self.choices(node, draft.scope())? {
            Some(choices) if choices.keys.iter().any(|key| !matches!(key, Expr::Int(_))) => {
                entry.guards.push(guard(
                    self.choice_test(&choices),
                    Refusal::Invalid,
                    format!("one of {}", node.key()),
                    node,
                ));
                limited.choices = Some(choices);
                return Ok(());
            }
            Some(choices) => self.constant_choice(&choices, node)?,
            None => Some(self.set(node, draft.scope(), entry.enumeration)?),
        };
        let Some(set) = set else { return Ok(()) };
        let whole = [low..=high];
        if common(
            &set,
            if members.is_some() {
                &entry.allowed
            } else {
                &whole
            },
        ) != set
        {
            let type_name = members.map_or(entry.data_type.name(), |defined| &defined.name);
            return Err(node.error(
                "limit-out-of-range",
                format!("not all of these are values of {type_name}"),
            ));
        }
        entry.allowed = set;
        Ok(())
    }

    fn limit(&self, key: &str, draft: &Draft, entry: &mut Entry, limited: &mut Limited) -> Res<()> {
        let (op, step, words) = match key {
            "min" => (Op::Ge, 0, "at least"),
            "max" => (Op::Le, 0, "at most"),
            "above" => (Op::Gt, 1, "above"),
            _ => (Op::Lt, -1, "below"),
        };
        let lower = matches!(op, Op::Ge | Op::Gt);
        let node = match self.given(draft, key)? {
            Given::Value(node, _) => node,
            Given::Cleared if step == 0 => {
                *(if lower {
                    &mut entry.low
                } else {
                    &mut entry.high
                }) = None;
                return Ok(());
            }
            _ => return Ok(()),
        };
        let typed = self.value_for(limited.address, entry, node, draft.scope())?;
        let field = if lower {
            &mut entry.low
        } else {
            &mut entry.high
        };
        let range = entry.data_type.range();
        match (&typed.val, range) {
            (Val::Nothing, _) => {}
            (Val::Int(value), Some((low, high))) => {
                let value = value.saturating_add(step);
                if !(low..=high).contains(&value) {
                    return Err(node.error(
                        "limit-out-of-range",
                        format!("{value} does not fit {}", entry.data_type.name()),
                    ));
                }
                let earlier = field
                    .as_ref()
                    .and_then(Value::as_int)
                    .filter(|_| step != 0)
                    .unwrap_or(value);
                *field = Some(Value::Int(if lower {
                    value.max(earlier)
                } else {
                    value.min(earlier)
                }));
            }
            (Val::Int(_) | Val::Real(_) | Val::Node(_), _) if step == 0 => {
                *field = fixed(typed.val, entry.data_type, node)?
            }
            _ if range.is_none() && entry.data_type != DataType::F32 => {
                return Err(node.error(
                    "wrong-shape",
                    format!("a {} takes no such limit", entry.data_type.name()),
                ));
            }
            _ => {
                let (real, bound) = (typed.real, typed.into_expr(node)?);
                let refusal = if lower {
                    Refusal::TooLow
                } else {
                    Refusal::TooHigh
                };
                entry.guards.push(guard(
                    Expr::binary(op, Expr::Written, bound.clone()),
                    refusal,
                    format!("{words} {}", node.key()),
                    node,
                ));
                if range.is_some() && !real {
                    let bounds = if lower {
                        &mut limited.lows
                    } else {
                        &mut limited.highs
                    };
                    bounds.push(Expr::binary(Op::Add, bound, Expr::Int(step as i64)));
                }
            }
        }
        Ok(())
    }

    fn order(&self, address: Address, draft: &Draft, entry: &mut Entry) -> Res<()> {
        let Some(node) = self.given(draft, "order")?.node() else {
            return Ok(());
        };
        let strict = self.word(node, draft.scope(), ORDERS)? == 1;
        let object = self
            .objects
            .get(&address.index)
            .filter(|object| object.kind.has_subs());
        let elements = object
            .ok_or_else(|| node.error("wrong-shape", "only an array has an `order`"))?
            .data();
        let before = elements
            .clone()
            .filter(|other| other.sub < address.sub)
            .last();
        let after = elements.clone().find(|other| other.sub > address.sub);
        let sides = match strict {
            true => [
                (Op::Gt, "above the element before"),
                (Op::Lt, "below the next element"),
            ],
            false => [
                (Op::Ge, "at least the element before"),
                (Op::Le, "at most the next element"),
            ],
        };
        for ((neighbour, refusal), (op, text)) in
            [(before, Refusal::TooLow), (after, Refusal::TooHigh)]
                .into_iter()
                .zip(sides)
        {
            let Some(neighbour) = neighbour else { continue };
            let value = self
                .entry_value(Address::new(address.index, neighbour.sub), node)?
                .into_expr(node)?;
            entry.guards.push(guard(
                Expr::binary(op, Expr::Written, value),
                refusal,
                text.to_owned(),
                node,
            ));
        }
        Ok(())
    }
}

fn guard(test: Expr, refusal: Refusal, text: String, at: &Node) -> Guard {
    Guard {
        test,
        refusal,
        factory: false,
        text,
        span: at.span,
    }
}
