//! The syntax of expressions.

pub(super) use crate::notation::integer;
use od_model::Op;

/// Keeps the trees shallow enough to walk by recursion.
const MAX_TOKENS: usize = 250;
/// A pair of brackets takes a stack frame for each level of precedence, so they have a limit of their own.
const MAX_NESTING: usize = 32;

/// An expression as it is written.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Ast<'a> {
    Int(i128),
    Real(f64),
    /// `0x6110:3`.
    Address(i128, i128),
    /// `ai[3].fv`.
    Path(Vec<Step<'a>>),
    /// `min(a, b)`, or `source(a, b).max` with its field.
    Call(&'a str, Vec<Ast<'a>>, Option<&'a str>),
    Binary(Op, Box<[Ast<'a>; 2]>),
    /// `1..4`, both ends included.
    Range(Box<[Ast<'a>; 2]>),
    /// The `*` in `ai[*]`.
    All,
}

/// One name in a path, and what is in the brackets after it.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Step<'a> {
    pub(super) name: &'a str,
    pub(super) pick: Option<Ast<'a>>,
}

/// Operators by rising precedence; a longer one stands before its own start.
const LEVELS: [&[(&str, Op)]; 5] = [
    &[("or", Op::Or)],
    &[("and", Op::And)],
    &[
        ("==", Op::Eq),
        ("!=", Op::Ne),
        ("<=", Op::Le),
        (">=", Op::Ge),
        ("<", Op::Lt),
        (">", Op::Gt),
    ],
    &[("+", Op::Add), ("-", Op::Sub)],
    &[("*", Op::Mul), ("/", Op::Div)],
];
const COMPARISON: usize = 2;

/// Parses an expression or a range.
pub(super) fn parse(text: &str) -> Result<Ast<'_>, String> {
    let mut parser = Parser {
        rest: text.trim(),
        tokens: 0,
        nesting: 0,
    };
    let ast = parser.range()?;
    if parser.rest.is_empty() {
        Ok(ast)
    } else {
        Err(parser.unexpected("an operator"))
    }
}

struct Parser<'a> {
    rest: &'a str,
    tokens: usize,
    nesting: usize,
}

fn is_word_char(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

fn binary<'a>(op: Op, left: Ast<'a>, right: Ast<'a>) -> Ast<'a> {
    Ast::Binary(op, Box::new([left, right]))
}

impl<'a> Parser<'a> {
    fn take(&mut self, bytes: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(bytes);
        self.rest = rest.trim_start();
        self.tokens += 1;
        taken
    }

    fn word_length(&self) -> usize {
        self.rest
            .find(|c| !is_word_char(c))
            .unwrap_or(self.rest.len())
    }

    fn eat(&mut self, token: &str) -> bool {
        let found = self.rest.as_bytes().first() == token.as_bytes().first()
            && self.rest.starts_with(token)
            && (!token.starts_with(is_word_char) || self.word_length() == token.len());
        if found {
            self.take(token.len());
        }
        found
    }

    fn expect(&mut self, token: &str) -> Result<(), String> {
        if self.eat(token) {
            Ok(())
        } else {
            Err(self.unexpected(&format!("`{token}`")))
        }
    }

    fn unexpected(&self, wanted: &str) -> String {
        match self.rest {
            "" => format!("expected {wanted} at the end"),
            rest => format!(
                "expected {wanted} before `{}`",
                rest.chars().take(20).collect::<String>()
            ),
        }
    }

    fn range(&mut self) -> Result<Ast<'a>, String> {
        let first = self.expression()?;
        Ok(if self.eat("..") {
            Ast::Range(Box::new([first, self.expression()?]))
        } else {
            first
        })
    }

    fn expression(&mut self) -> Result<Ast<'a>, String> {
        if self.nesting > MAX_NESTING {
            return Err(format!(
                "an expression has at most {MAX_NESTING} levels of brackets"
            ));
        }
        self.nesting += 1;
        let ast = self.level(0);
        self.nesting -= 1;
        ast
    }

    fn level(&mut self, level: usize) -> Result<Ast<'a>, String> {
        if self.tokens > MAX_TOKENS {
            return Err(format!("an expression has at most {MAX_TOKENS} parts"));
        }
        let Some(operators) = LEVELS.get(level) else {
            return self.operand();
        };
        if level == COMPARISON && self.eat("not") {
            return Ok(binary(Op::Eq, self.level(level)?, Ast::Int(0)));
        }
        let mut left = self.level(level + 1)?;
        while let Some((_, op)) = operators.iter().find(|(token, _)| self.eat(token)) {
            left = binary(*op, left, self.level(level + 1)?);
            if level == COMPARISON {
                break;
            }
        }
        Ok(left)
    }

    fn operand(&mut self) -> Result<Ast<'a>, String> {
        if self.eat("-") {
            return Ok(match self.level(LEVELS.len())? {
                Ast::Real(value) => Ast::Real(-value),
                other => binary(Op::Sub, Ast::Int(0), other),
            });
        } else if self.eat("+") {
            return self.level(LEVELS.len());
        } else if self.eat("(") {
            let inner = self.expression()?;
            self.expect(")")?;
            return Ok(inner);
        } else if self.eat(".inf") {
            return Ok(Ast::Real(f64::INFINITY));
        } else if self.eat(".nan") {
            return Ok(Ast::Real(f64::NAN));
        } else if self
            .rest
            .strip_prefix('.')
            .unwrap_or(self.rest)
            .starts_with(|c: char| c.is_ascii_digit())
        {
            return match self.number()? {
                Ast::Int(index) if self.eat(":") => match self.number()? {
                    Ast::Int(sub) => Ok(Ast::Address(index, sub)),
                    _ => Err("a sub-index is a whole number".to_owned()),
                },
                number => Ok(number),
            };
        }
        let name = self.name()?;
        if self.eat("(") {
            self.call(name)
        } else {
            self.path(name)
        }
    }

    fn name(&mut self) -> Result<&'a str, String> {
        match self.word_length() {
            0 => Err(self.unexpected("a number or a name")),
            length => Ok(self.take(length)),
        }
    }

    fn number(&mut self) -> Result<Ast<'a>, String> {
        let bytes = self.rest.as_bytes();
        let hex = self.rest.starts_with("0x") || self.rest.starts_with("0X");
        let continues = |at: usize| match bytes[at] {
            b'.' => {
                bytes.get(at + 1).is_some_and(u8::is_ascii_digit)
                    && (at == 0 || bytes[at - 1] != b'.')
            }
            b'+' | b'-' => !hex && at > 0 && bytes[at - 1].eq_ignore_ascii_case(&b'e'),
            byte => byte.is_ascii_alphanumeric() || byte == b'_',
        };
        let text = self.take(
            (0..bytes.len())
                .find(|at| !continues(*at))
                .unwrap_or(bytes.len()),
        );
        let real = || {
            text.parse()
                .ok()
                .filter(|value: &f64| value.is_finite())
                .map(Ast::Real)
        };
        integer(text).map(Ast::Int).or_else(real).ok_or_else(|| {
            match text.strip_suffix(['h', 'H']) {
                Some(digits) => format!("`{text}` is not a number; write `0x{digits}`"),
                None => format!("`{text}` is not a number"),
            }
        })
    }

    fn eat_dot(&mut self) -> bool {
        !self.rest.starts_with("..") && self.eat(".")
    }

    fn call(&mut self, name: &'a str) -> Result<Ast<'a>, String> {
        let mut arguments = vec![self.expression()?];
        while self.eat(",") {
            arguments.push(self.expression()?);
        }
        self.expect(")")?;
        let field = if self.eat_dot() {
            Some(self.name()?)
        } else {
            None
        };
        Ok(Ast::Call(name, arguments, field))
    }

    fn path(&mut self, mut name: &'a str) -> Result<Ast<'a>, String> {
        let mut steps = Vec::new();
        loop {
            let mut pick = None;
            if self.eat("[") {
                pick = Some(if self.eat("*") {
                    Ast::All
                } else {
                    self.range()?
                });
                self.expect("]")?;
            }
            steps.push(Step { name, pick });
            if !self.eat_dot() {
                return Ok(Ast::Path(steps));
            }
            name = self.name()?;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn products_bind_before_sums_and_comparisons() {
        assert_eq!(
            parse("1 + 2 * 3 < 4 and not a"),
            parse("((1 + (2 * 3)) < 4) and (a == 0)")
        );
    }

    #[test]
    fn a_range_is_not_read_as_a_real() {
        assert_eq!(
            parse("1..4"),
            Ok(Ast::Range(Box::new([Ast::Int(1), Ast::Int(4)])))
        );
        assert_eq!(parse("-1.5e-3"), Ok(Ast::Real(-0.0015)));
    }

    #[test]
    fn a_name_may_start_like_an_operator() {
        assert_eq!(
            parse("notch"),
            Ok(Ast::Path(vec![Step {
                name: "notch",
                pick: None
            }]))
        );
    }

    #[test]
    fn chained_comparisons_and_deep_brackets_are_refused() {
        assert!(parse("a < b < c").is_err());
        assert!(parse(&"(".repeat(100_000)).is_err());
        assert!(parse(&"-".repeat(100_000)).is_err());
    }
}
