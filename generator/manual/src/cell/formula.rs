//! Simple arithmetic in a default, such as `10*(x-1)` or `180h + Node-ID`.

use super::{number, run};
use crate::vocabulary::{MINUS, NODE, SUB};

/// The longest text that is taken for a formula, which also bounds its nesting.
const LONGEST: usize = 200;

/// A number plus a multiple of the node-ID.
#[derive(Clone, Copy)]
pub(super) struct Sum {
    pub(super) constant: i128,
    pub(super) nodes: i128,
}

/// A letter in lower case that counts objects or entries, and its value for one of them.
pub(crate) type Variable = (String, i128);

/// The value of a letter. That of the sub-indices comes last, and hides one of the index.
pub(super) fn value_of(variables: &[Variable], name: &str) -> Option<i128> {
    Some(variables.iter().rfind(|(own, _)| own == name)?.1)
}

/// The value of a letter or a name in a formula.
type Lookup<'l> = &'l dyn Fn(&str) -> Option<i128>;

/// The value of the formula that a text starts with, and the text after it.
pub(super) fn leading<'t>(text: &'t str, lookup: Lookup<'_>) -> Option<(Sum, &'t str)> {
    let mut parser = Parser { rest: text, lookup };
    let sum = (text.len() <= LONGEST).then(|| parser.sum())??;
    Some((sum, parser.rest))
}

/// Whether a text is a number plus the node-ID.
pub(crate) fn is_relative(text: &str) -> bool {
    text.contains('+') && matches!(leading(text, &|_| None), Some((Sum { nodes: 1, .. }, "")))
}

struct Parser<'t, 'l> {
    rest: &'t str,
    lookup: Lookup<'l>,
}

impl Parser<'_, '_> {
    fn eat(&mut self, signs: &[char]) -> bool {
        let rest = self.rest.trim_start().strip_prefix(signs);
        self.rest = rest.unwrap_or(self.rest);
        rest.is_some()
    }

    fn sum(&mut self) -> Option<Sum> {
        let mut sum = self.product()?;
        loop {
            // `180h (+ Node-ID)` has its sign within the brackets.
            let sign = match MINUS.strip(self.rest) {
                Some(rest) => {
                    self.rest = rest;
                    -1
                }
                None if self.eat(&['+']) || self.rest.trim_start().starts_with("(+") => 1,
                None => return Some(sum),
            };
            let term = self.product()?;
            sum.constant = sum.constant.checked_add(term.constant.checked_mul(sign)?)?;
            sum.nodes += sign * term.nodes;
        }
    }

    fn product(&mut self) -> Option<Sum> {
        let mut product = self.factor()?;
        while self.eat(&['*', '×', '·']) {
            let factor = self.factor()?;
            (factor.nodes == 0 && product.nodes == 0).then_some(())?;
            product.constant = product.constant.checked_mul(factor.constant)?;
        }
        Some(product)
    }

    fn factor(&mut self) -> Option<Sum> {
        self.rest = self.rest.trim_start();
        // Other words may come first, as in `the drive's node ID`.
        let named = NODE.split(self.rest.trim_start_matches(['$', '<', '[', '{']));
        let is_word = |c: char| c.is_alphabetic() || matches!(c, ' ' | '-' | '\'');
        let (constant, nodes, rest) = match named {
            Some((words, rest)) if words.chars().all(is_word) => {
                (0, 1, rest.trim_start_matches(['>', ']', '}']))
            }
            _ if self.eat(&['(']) => {
                self.eat(&['+']);
                return self.sum().filter(|_| self.eat(&[')']));
            }
            _ => match number::leading(self.rest) {
                Some((number, rest)) => (number.whole()?, 0, rest),
                None => {
                    let sub = SUB.strip(self.rest).map(|rest| ("sub", rest));
                    let (name, rest) = sub.unwrap_or(run(self.rest, char::is_alphanumeric));
                    ((self.lookup)(&name.to_lowercase())?, 0, rest)
                }
            },
        };
        self.rest = rest;
        Some(Sum { constant, nodes })
    }
}
