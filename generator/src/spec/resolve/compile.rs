//! From the syntax of an expression to its meaning, folding what is constant.

use super::value::{Typed, Val, whole};
use super::{Res, Resolver, Scope};
use crate::report::Finding;
use crate::spec::syntax::{self, Ast};
use crate::spec::yaml::Node;
use od_model::{Expr, Op, Outcome, SourceField};

/// How many parts an expression may have once its names are replaced.
const MAX_PARTS: usize = 500;

impl Resolver<'_> {
    /// `hint` is the enum whose members need no prefix.
    pub(super) fn compile(&self, node: &Node, scope: Scope<'_>, hint: Option<usize>) -> Res<Typed> {
        if let Some(value) = syntax::integer(node.text()?) {
            return Ok(Val::Int(value).into());
        }
        let typed = self.nested(node, || {
            self.lower(&self.syntax(node, scope)?, node, scope, hint)
        })?;
        let mut parts = 0;
        if let Val::Expr(expr) = &typed.val {
            expr.walk(&mut |_| parts += 1);
        }
        if parts > MAX_PARTS {
            return Err(node.error(
                "limit",
                format!("this expression expands to more than {MAX_PARTS} parts"),
            ));
        }
        Ok(typed)
    }

    pub(super) fn expr(&self, node: &Node, scope: Scope<'_>, hint: Option<usize>) -> Res<Expr> {
        self.compile(node, scope, hint)?.into_expr(node)
    }

    /// The expression under a key, unless there is none or it is `none`.
    pub(super) fn expr_of(&self, map: &Node, key: &str, scope: Scope<'_>) -> Res<Option<Expr>> {
        let Some(node) = map.get(key) else {
            return Ok(None);
        };
        let typed = self.compile(node, scope, None)?;
        if matches!(typed.val, Val::Nothing) {
            Ok(None)
        } else {
            typed.into_expr(node).map(Some)
        }
    }

    pub(super) fn lower(
        &self,
        ast: &Ast<'_>,
        at: &Node,
        scope: Scope<'_>,
        hint: Option<usize>,
    ) -> Res<Typed> {
        self.spend(1, at)?;
        match ast {
            Ast::Int(value) => Ok(Val::Int(*value).into()),
            Ast::Real(value) => Ok(Val::Real(*value).into()),
            Ast::Address(..) => self.entry_value(self.one_target(ast, at, scope)?, at),
            Ast::Path(steps) => self.path_value(steps, at, scope, hint),
            Ast::Call(name, arguments, field) => {
                self.call(name, arguments, *field, at, scope, hint)
            }
            Ast::Binary(op, parts) => {
                let left = self.lower(&parts[0], at, scope, hint)?;
                let right = self.lower(&parts[1], at, scope, left.enumeration.or(hint))?;
                binary(*op, left, right, at)
            }
            Ast::Range(_) | Ast::All => Err(at.expected("one value, not a range")),
        }
    }

    fn call(
        &self,
        name: &str,
        arguments: &[Ast<'_>],
        field: Option<&str>,
        at: &Node,
        scope: Scope<'_>,
        hint: Option<usize>,
    ) -> Res<Typed> {
        let lower = |ast, hint| self.lower(ast, at, scope, hint);
        let op = if name == "min" { Op::Min } else { Op::Max };
        match (name, arguments, field) {
            ("min" | "max", [array], None) => self.fold(op, array, at, scope),
            ("min" | "max", [first, rest @ ..], None) => {
                rest.iter().try_fold(lower(first, hint)?, |so_far, next| binary(op, so_far, lower(next, hint)?, at))
            }
            ("if", [test, then, otherwise], None) => match lower(test, None)? {
                Typed { val: Val::Int(0) | Val::Nothing, .. } => lower(otherwise, hint),
                Typed { val: Val::Int(_), .. } => lower(then, hint),
                test => {
                    let (then, otherwise) = (lower(then, hint)?, lower(otherwise, hint)?);
                    let (enumeration, real) = (then.enumeration.or(otherwise.enumeration), then.real || otherwise.real);
                    let parts = [test.into_expr(at)?, then.into_expr(at)?, otherwise.into_expr(at)?];
                    Ok(Typed { val: Val::Expr(Expr::If(Box::new(parts))), enumeration, real })
                }
            },
            ("bit", [word, bit], None) => self.bit(lower(word, None)?, whole(&lower(bit, None)?, at)?, at),
            ("source", [kind], Some(end @ ("first" | "last"))) => Ok(self.source_numbers(lower(kind, None)?.into_expr(at)?, end == "last", at)),
            ("source", [kind, number], Some(field @ ("value" | "min" | "max" | "digits"))) => {
                let field = match field {
                    "value" => SourceField::Value,
                    "min" => SourceField::Min,
                    "max" => SourceField::Max,
                    _ => SourceField::Digits,
                };
                let parts = [lower(kind, None)?.into_expr(at)?, lower(number, None)?.into_expr(at)?];
                Ok(Val::Expr(Expr::Source(field, Box::new(parts))).into())
            }
            _ => Err(Finding::error("bad-expression", at.span, format!("`{name}` is no function, or is called in the wrong way"))
                .help("there are min(..), max(..), if(c, a, b), bit(entry, k), source(kind).first or .last, and source(kind, number).value, .min, .max or .digits")
                .into()),
        }
    }

    fn bit(&self, word: Typed, bit: i128, at: &Node) -> Res<Typed> {
        let has_bit = |width: Option<u8>| {
            u8::try_from(bit)
                .ok()
                .filter(|bit| *bit < width.unwrap_or(0) && !word.real)
        };
        let val = match word.val {
            Val::Int(value) => has_bit(Some(64)).map(|bit| Val::Int((value >> bit) & 1)),
            Val::Expr(Expr::Entry(address)) => {
                has_bit(self.entry(address).and_then(|entry| entry.data_type.bits()))
                    .map(|bit| Val::Expr(Expr::Bit(address, bit)))
            }
            _ => None,
        };
        val.map(Typed::from).ok_or_else(|| {
            at.error(
                "bad-expression",
                format!("`bit` needs an integer entry that has a bit {bit}"),
            )
        })
    }

    /// The least or greatest element of an array.
    fn fold(&self, op: Op, array: &Ast<'_>, at: &Node, scope: Scope<'_>) -> Res<Typed> {
        let elements = self.targets(array, at, Scope { i: None, ..scope })?;
        let values = elements
            .iter()
            .map(|address| self.entry_value(*address, at))
            .collect::<Res<Vec<_>>>()?;
        match elements[..] {
            [first, .., last]
                if first.index == last.index
                    && usize::from(last.sub - first.sub) + 1 == elements.len() =>
            {
                let expr = Expr::Fold {
                    op,
                    index: first.index,
                    first: first.sub,
                    last: last.sub,
                };
                Ok(Typed {
                    val: Val::Expr(expr),
                    enumeration: None,
                    real: values[0].real,
                })
            }
            _ if values.len() > MAX_PARTS / 2 => {
                Err(at.error("limit", "too many entries for `min` or `max`"))
            }
            _ => values
                .into_iter()
                .try_fold(Val::Nothing.into(), |so_far, next| {
                    binary(op, so_far, next, at)
                }),
        }
    }
}

fn binary(op: Op, left: Typed, right: Typed, at: &Node) -> Res<Typed> {
    let computes = matches!(op, Op::Add | Op::Sub | Op::Mul | Op::Div);
    let chooses = matches!(op, Op::Min | Op::Max);
    let real = left.real || right.real;
    if computes && real {
        return Err(at.error(
            "bad-expression",
            "a real number can be compared, but not computed with",
        ));
    }
    let overflow = || at.error("bad-expression", "this overflows, or divides by zero");
    let val = match (op, &left.val, &right.val) {
        (Op::Min | Op::Max, Val::Nothing, _) => return Ok(right),
        (Op::Min | Op::Max, _, Val::Nothing) => return Ok(left),
        (_, Val::Nothing, _) | (_, _, Val::Nothing) => Val::Nothing,
        (_, Val::Int(a), Val::Int(b)) => Val::Int(fold(op, *a, *b).ok_or_else(overflow)?),
        (Op::Add | Op::Sub, Val::Node(a), Val::Int(b)) | (Op::Add, Val::Int(a), Val::Node(b)) => {
            Val::Node(fold(op, *a, *b).ok_or_else(overflow)?)
        }
        // These would give nothing with an operand that is nothing, so it must be sure to have a value.
        (Op::And, Val::Int(0), other) | (Op::And, other, Val::Int(0)) if has_value(other) => {
            Val::Int(0)
        }
        (Op::Or, Val::Int(sure), other) | (Op::Or, other, Val::Int(sure))
            if *sure != 0 && has_value(other) =>
        {
            Val::Int(1)
        }
        _ => Val::Expr(Expr::binary(op, left.into_expr(at)?, right.into_expr(at)?)),
    };
    Ok(Typed {
        val,
        enumeration: None,
        real: real && chooses,
    })
}

fn has_value(val: &Val) -> bool {
    !matches!(val, Val::Expr(expr) if expr.may_be_nothing())
}

/// What the node computes from two constants. They keep 128 bits, so that all of `u64` and `i64` can be
/// written, and where the node would saturate the result is exact.
fn fold(op: Op, a: i128, b: i128) -> Option<i128> {
    let on_node = |a, b| match Outcome::Int(a).apply(op, Outcome::Int(b)) {
        Outcome::Int(result) if ![i64::MIN, i64::MAX].contains(&result) => Some(result.into()),
        _ => None,
    };
    let narrow = i64::try_from(a).ok().zip(i64::try_from(b).ok());
    narrow
        .and_then(|(a, b)| on_node(a, b))
        .or_else(|| match op {
            Op::Add => a.checked_add(b),
            Op::Sub => a.checked_sub(b),
            Op::Mul => a.checked_mul(b),
            Op::Div => a.checked_div(b),
            Op::Min => Some(a.min(b)),
            Op::Max => Some(a.max(b)),
            Op::And | Op::Or => on_node((a != 0).into(), (b != 0).into()),
            _ => on_node(a.cmp(&b) as i64, 0),
        })
}
