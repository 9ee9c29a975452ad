//! Reading constants, words and text from nodes.

use super::groups::Param;
use super::{Res, Resolver, Scope};
use crate::analysis::narrow;
use crate::notation::boolean;
use crate::report::Finding;
use crate::spec::syntax::{self, Ast};
use crate::spec::yaml::{Content, Node};
use od_model::{Expr, Op, merged};
use std::ops::RangeInclusive;

/// How deep parameters and named expressions may refer to each other.
pub(super) const MAX_DEPTH: usize = 32;

/// The result of compiling an expression: folded to a constant where that is possible.
#[derive(Clone, Debug)]
pub(super) enum Val {
    Int(i128),
    Real(f64),
    /// This offset plus the node-ID.
    Node(i128),
    Expr(Expr),
    Nothing,
}

#[derive(Clone, Debug)]
pub(super) struct Typed {
    pub(super) val: Val,
    pub(super) enumeration: Option<usize>,
    pub(super) real: bool,
}

impl From<Val> for Typed {
    fn from(val: Val) -> Self {
        Self {
            real: matches!(val, Val::Real(_)),
            val,
            enumeration: None,
        }
    }
}

impl Typed {
    pub(super) fn into_expr(self, at: &Node) -> Res<Expr> {
        Ok(match self.val {
            Val::Int(value) => Expr::Int(narrow(value)),
            Val::Real(value) => Expr::Real((value as f32).to_bits()),
            Val::Expr(expr) => expr,
            // The model has no literal for nothing; a division by zero gives it.
            Val::Nothing => Expr::binary(Op::Div, Expr::Int(0), Expr::Int(0)),
            Val::Node(_) => {
                return Err(at.error(
                    "wrong-value",
                    "`node` can only be added to a constant, in a default or a fixed limit",
                ));
            }
        })
    }
}

impl Resolver<'_> {
    /// The parameter that a name means in a node: its fragment's, else the device's.
    pub(super) fn param(&self, node: &Node, name: &str) -> Option<&Param> {
        self.envs[node.env as usize]
            .0
            .get(name)
            .or_else(|| self.envs[0].0.get(name))
    }

    pub(super) fn param_value<'n>(&'n self, param: &'n Param, scope: Scope<'_>) -> Res<&'n Node> {
        if !param.per_channel {
            return Ok(&param.value);
        }
        let value = self.follow(&param.value, scope)?;
        let Some(list) = value.as_list() else {
            return Ok(value);
        };
        let n = scope.n.ok_or_else(|| {
            value.error(
                "no-channel",
                "this differs by channel, but is used where all channels share it",
            )
        })?;
        self.pick(
            value,
            list,
            n,
            self.groups[scope.group].channels.unwrap_or(1),
        )
    }

    /// The item of a list that has one for each of `count` elements.
    pub(super) fn pick<'n>(
        &self,
        node: &Node,
        list: &'n [Node],
        position: usize,
        count: usize,
    ) -> Res<&'n Node> {
        let fits = list.len() == count || (list.len() > count && self.in_variant());
        let wrong = || {
            node.error(
                "wrong-length",
                format!("this list has {} items, for {count} entries", list.len()),
            )
        };
        list.get(position.wrapping_sub(1))
            .filter(|_| fits)
            .ok_or_else(wrong)
    }

    /// The node itself, or the value of the parameter that it names.
    pub(super) fn follow<'n>(&'n self, node: &'n Node, scope: Scope<'_>) -> Res<&'n Node> {
        let Content::Scalar(name, true) = &node.content else {
            return Ok(node);
        };
        let Some(param) = self.param(node, name) else {
            return Ok(node);
        };
        self.nested(node, || self.follow(self.param_value(param, scope)?, scope))
    }

    /// Runs `inner` one level further into names that stand for other values.
    pub(super) fn nested<T>(&self, at: &Node, inner: impl FnOnce() -> Res<T>) -> Res<T> {
        let mut open = self.open.borrow_mut();
        if open.len() >= MAX_DEPTH {
            return Err(match open.contains(&at.span) {
                true => at.error("name-cycle", "this is defined in terms of itself"),
                false => at.error(
                    "limit",
                    format!("names stand for other names more than {MAX_DEPTH} deep"),
                ),
            });
        }
        open.push(at.span);
        drop(open);
        let result = inner();
        self.open.borrow_mut().pop();
        result
    }

    /// Text. Only a parameter that is declared as `text` is put in place of its name.
    pub(super) fn text<'n>(&'n self, node: &'n Node, scope: Scope<'_>) -> Res<&'n str> {
        let declared = |name| {
            self.envs[node.env as usize].0.get(name).filter(|param| {
                param
                    .declared_type
                    .as_ref()
                    .is_some_and(|kind| kind.key() == "text")
            })
        };
        match &node.content {
            Content::Scalar(name, true) => match declared(&**name) {
                Some(param) => {
                    self.nested(node, || self.text(self.param_value(param, scope)?, scope))
                }
                None => Ok(name),
            },
            _ => node.text(),
        }
    }

    /// The position of a node's word among `words`.
    pub(super) fn word(&self, node: &Node, scope: Scope<'_>, words: &[&str]) -> Res<usize> {
        let position = |node: &Node| words.iter().position(|word| Some(*word) == node.as_str());
        if let Some(at) = position(node) {
            return Ok(at);
        }
        let node = self.follow(node, scope)?;
        let flag = boolean(node.key())
            .and_then(|flag| words.iter().position(|word| *word == flag.to_string()));
        let wrong = || {
            node.expected(&format!("one of {}", words.join(", ")))
                .suggest(node.key(), words.iter().copied())
                .into()
        };
        position(node).or(flag).ok_or_else(wrong)
    }

    pub(super) fn constant(&self, node: &Node, scope: Scope<'_>, hint: Option<usize>) -> Res<i128> {
        self.check_leading_zero(node);
        whole(&self.compile(node, scope, hint)?, node)
    }

    pub(super) fn int_in<T>(
        &self,
        node: &Node,
        scope: Scope<'_>,
        range: RangeInclusive<T>,
    ) -> Res<T>
    where
        T: TryFrom<i128> + PartialOrd + std::fmt::Display,
    {
        let value = self.constant(node, scope, None)?;
        let outside = || {
            node.error(
                "wrong-value",
                format!("{value} is outside {} to {}", range.start(), range.end()),
            )
        };
        T::try_from(value)
            .ok()
            .filter(|value| range.contains(value))
            .ok_or_else(outside)
    }

    /// A constant that fits `T`.
    pub(super) fn int<T: TryFrom<i128>>(&self, node: &Node, scope: Scope<'_>) -> Res<T> {
        let value = self.constant(node, scope, None)?;
        T::try_from(value).map_err(|_| {
            node.error(
                "wrong-value",
                format!("{value} does not fit {}", std::any::type_name::<T>()),
            )
        })
    }

    /// The constant under a key, if there is one.
    pub(super) fn int_of<T: TryFrom<i128>>(
        &self,
        map: &Node,
        key: &str,
        scope: Scope<'_>,
    ) -> Res<Option<T>> {
        map.get(key).map(|node| self.int(node, scope)).transpose()
    }

    pub(super) fn flag(&self, node: &Node, scope: Scope<'_>) -> Res<bool> {
        Ok(self.constant(node, scope, None)? != 0)
    }

    /// The flag under a key; false if there is none.
    pub(super) fn flag_of(&self, map: &Node, key: &str, scope: Scope<'_>) -> Res<bool> {
        map.get(key)
            .map_or(Ok(false), |node| self.flag(node, scope))
    }

    /// Whether the `if` of an object, rule or fault holds.
    pub(super) fn exists(&self, map: &Node, scope: Scope<'_>) -> Res<bool> {
        map.get("if")
            .map_or(Ok(true), |node| self.flag(node, scope))
    }

    /// `first..last`, or one value.
    pub(super) fn range(
        &self,
        node: &Node,
        scope: Scope<'_>,
        hint: Option<usize>,
    ) -> Res<RangeInclusive<i128>> {
        self.check_range(node)?;
        self.check_leading_zero(node);
        self.range_of(&self.with_reals(node, scope)?, node, scope, hint)
    }

    pub(super) fn range_of(
        &self,
        ast: &Ast<'_>,
        at: &Node,
        scope: Scope<'_>,
        hint: Option<usize>,
    ) -> Res<RangeInclusive<i128>> {
        let end = |ast| whole(&self.lower(ast, at, scope, hint)?, at);
        match ast {
            Ast::Range(ends) => Ok(end(&ends[0])?..=end(&ends[1])?),
            _ => end(ast).map(|value| value..=value),
        }
    }

    /// A value, a range or a list of them, as ascending ranges that do not touch.
    pub(super) fn set(
        &self,
        node: &Node,
        scope: Scope<'_>,
        hint: Option<usize>,
    ) -> Res<Vec<RangeInclusive<i128>>> {
        let mut ranges = Vec::new();
        for item in node.items() {
            ranges.push(self.range(item, scope, hint)?);
        }
        ranges.retain(|range| !range.is_empty());
        if ranges.is_empty() {
            return Err(node.error("wrong-value", "this allows no value at all"));
        }
        Ok(merged(ranges))
    }

    /// The values of a small map that has exactly these keys.
    pub(super) fn only_keys<'n, const N: usize>(
        &self,
        map: &'n Node,
        keys: [&str; N],
    ) -> Res<[&'n Node; N]> {
        let found = keys.map(|key| map.get(key));
        if map.all_pairs().len() != N || found.iter().any(Option::is_none) {
            return Err(map.expected(&format!("a map of {}", keys.join(" and "))));
        }
        Ok(found.map(|value| value.unwrap_or(map)))
    }
}

pub(super) fn parse(node: &Node) -> Res<Ast<'_>> {
    syntax::parse(node.text()?).map_err(|message| node.error("bad-expression", message))
}

pub(super) fn whole(typed: &Typed, at: &Node) -> Res<i128> {
    match typed.val {
        Val::Int(value) => Ok(value),
        Val::Expr(_) => Err(Finding::error(
            "not-constant",
            at.span,
            "this must be a constant, but depends on an entry",
        )
        .into()),
        _ => Err(at.expected("a whole number")),
    }
}
