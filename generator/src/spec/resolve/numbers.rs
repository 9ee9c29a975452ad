//! A value for an entry: with a unit if the user likes, and in real arithmetic if the entry is real.
//!
//! Expressions compute with whole numbers, as the node does, so `1/3` would be 0. Where a real number is wanted,
//! the constant parts of an expression are worked out here first.

use super::value::{Typed, Val, parse};
use super::{Res, Resolver, Scope};
use crate::notation::{Quantity, unit_of};
use crate::report::Finding;
use crate::spec::syntax::{self, Ast};
use crate::spec::yaml::Node;
use od_model::{Address, Entry, Op};

/// A constant in real arithmetic.
#[derive(Clone, Copy)]
struct Constant {
    value: f64,
    /// Whether arithmetic in whole numbers gives the same.
    whole: bool,
}

/// The quantity in a node, unless its text is an expression.
pub(super) fn quantity(node: &Node) -> Option<Quantity<'_>> {
    let text = node
        .as_str()
        .filter(|text| syntax::integer(text).is_none())?;
    Quantity::parse(text).filter(|_| syntax::parse(text).is_err())
}

impl Resolver<'_> {
    /// Compiles a default, a limit or what a rule sets.
    pub(super) fn value_for(
        &self,
        address: Address,
        entry: &Entry,
        node: &Node,
        scope: Scope<'_>,
    ) -> Res<Typed> {
        let given = self.follow(node, scope).unwrap_or(node);
        if let Some(quantity) = quantity(given) {
            let unit = unit_of(address, entry);
            let counts = match entry.data_type.is_real() {
                true => quantity.counts(unit).map(Val::Real),
                false => quantity.whole_counts(unit).map(Val::Int),
            };
            return counts
                .map(Typed::from)
                .map_err(|message| given.error("wrong-value", message));
        }
        self.check_leading_zero(given);
        match entry.data_type.is_real() {
            true => {
                self.check_whole_real(given, entry.data_type);
                self.compile_real(node, scope)
            }
            false => self.compile(node, scope, entry.enumeration),
        }
    }

    /// Compiles an expression that belongs to no entry, as a real number or as a whole one.
    pub(super) fn compile_as(&self, node: &Node, scope: Scope<'_>, real: bool) -> Res<Typed> {
        if real {
            self.compile_real(node, scope)
        } else {
            self.compile(node, scope, None)
        }
    }

    /// Compiles an expression whose result is a real number.
    pub(super) fn compile_real(&self, node: &Node, scope: Scope<'_>) -> Res<Typed> {
        let written = parse(node)?;
        let mut ast = written.clone();
        self.make_real(&mut ast, node, scope, true);
        if ast == written {
            return self.compile(node, scope, None);
        }
        self.nested(node, || self.lower(&ast, node, scope, None))
    }

    /// Parses an expression. A quotient that it compares with a real number becomes real too.
    pub(super) fn syntax<'n>(&self, node: &'n Node, scope: Scope<'_>) -> Res<Ast<'n>> {
        self.check_subtraction(node);
        self.with_reals(node, scope)
    }

    /// Does what [`syntax`](Self::syntax) does, where a range may stand.
    pub(super) fn with_reals<'n>(&self, node: &'n Node, scope: Scope<'_>) -> Res<Ast<'n>> {
        let mut ast = parse(node)?;
        self.make_real(&mut ast, node, scope, false);
        Ok(ast)
    }

    /// Replaces the constant parts of `ast` that stand for real numbers. `real` says whether `ast` as a whole does.
    fn make_real(&self, ast: &mut Ast<'_>, at: &Node, scope: Scope<'_>, real: bool) {
        if let Some(value) = real.then(|| self.fraction(ast, at, scope)).flatten() {
            *ast = Ast::Real(value);
            return;
        }
        let alike: &mut [Ast<'_>] = match ast {
            Ast::Binary(op @ (Op::Add | Op::Sub | Op::Mul | Op::Div | Op::And | Op::Or), parts) => {
                match (*op, &**parts) {
                    (Op::Div, [Ast::Int(a), Ast::Int(b)])
                        if a.checked_rem(*b).is_some_and(|rest| rest != 0) =>
                    {
                        let message =
                            format!("{a}/{b} is {} here, since whole numbers are divided", a / b);
                        self.remark(Finding::note("whole-division", at.span, message));
                    }
                    (Op::Div, _)
                        if real
                            && self
                                .real_constant(&parts[0], at, scope)
                                .and(self.real_constant(&parts[1], at, scope))
                                .is_none() =>
                    {
                        let message = "this divides the whole numbers in entries, so the real result has no fraction";
                        self.remark(Finding::note("whole-division", at.span, message));
                    }
                    _ => {}
                }
                let real = real && !matches!(op, Op::And | Op::Or);
                // A constant beside an entry stays whole, as the node cannot compute with reals.
                for part in parts.iter_mut() {
                    let real = real && self.fraction(part, at, scope).is_none();
                    self.make_real(part, at, scope, real);
                }
                return;
            }
            Ast::Binary(_, parts) => return self.make_alike(&mut parts[..], at, scope, false),
            Ast::Call("if", arguments, _) => {
                self.make_real(&mut arguments[0], at, scope, false);
                &mut arguments[1..]
            }
            Ast::Call("min" | "max", arguments, _) => arguments,
            _ => return,
        };
        self.make_alike(alike, at, scope, real);
    }

    /// Does what `make_real` does for operands that are all real if one of them is.
    fn make_alike(&self, operands: &mut [Ast<'_>], at: &Node, scope: Scope<'_>, real: bool) {
        let is_real = |ast| {
            self.lower(ast, at, scope, None)
                .is_ok_and(|typed| typed.real)
        };
        let real = real
            || operands
                .iter()
                .any(|ast| self.fraction(ast, at, scope).is_some())
                && operands.iter().any(is_real);
        operands
            .iter_mut()
            .for_each(|operand| self.make_real(operand, at, scope, real));
    }

    /// The value of a computed constant, where whole numbers would give another or none.
    fn fraction(&self, ast: &Ast<'_>, at: &Node, scope: Scope<'_>) -> Option<f64> {
        let computed = match ast {
            Ast::Path(steps) => self.stands_for(steps, at, scope).is_some(),
            _ => matches!(ast, Ast::Binary(..) | Ast::Call(..)),
        };
        let constant = computed.then(|| self.real_constant(ast, at, scope))??;
        (!constant.whole).then_some(constant.value)
    }

    fn real_constant(&self, ast: &Ast<'_>, at: &Node, scope: Scope<'_>) -> Option<Constant> {
        self.spend(1, at).ok()?;
        let of = |ast| self.real_constant(ast, at, scope);
        let join = |op, a: Constant, b: Constant| {
            let value = match op {
                Op::Add => a.value + b.value,
                Op::Sub => a.value - b.value,
                Op::Mul => a.value * b.value,
                Op::Div => a.value / b.value,
                Op::Min => a.value.min(b.value),
                _ => a.value.max(b.value),
            };
            let whole = a.whole && b.whole && value.fract() == 0.0;
            value.is_finite().then_some(Constant { value, whole })
        };
        match ast {
            Ast::Binary(op @ (Op::Add | Op::Sub | Op::Mul | Op::Div), parts) => {
                return join(*op, of(&parts[0])?, of(&parts[1])?);
            }
            Ast::Call(name @ ("min" | "max"), arguments, None) if arguments.len() > 1 => {
                let op = if *name == "min" { Op::Min } else { Op::Max };
                return arguments[1..]
                    .iter()
                    .try_fold(of(&arguments[0])?, |so_far, next| {
                        join(op, so_far, of(next)?)
                    });
            }
            Ast::Call("if", arguments, None) if arguments.len() == 3 => {
                return of(&arguments[if of(&arguments[0])?.value != 0.0 {
                    1
                } else {
                    2
                }]);
            }
            Ast::Path(steps) => {
                if let Some((node, scope)) = self.stands_for(steps, at, scope) {
                    return self
                        .nested(node, || Ok(self.real_constant(&parse(node)?, node, scope)))
                        .ok()?;
                }
            }
            _ => {}
        }
        match self.lower(ast, at, scope, None).ok()?.val {
            Val::Int(value) => Some(Constant {
                value: value as f64,
                whole: true,
            }),
            Val::Real(value) => Some(Constant {
                value,
                whole: false,
            }),
            _ => None,
        }
    }
}
