//! Simple arithmetic in a default, such as `10*(x-1)` or `180h + Node-ID`.

use super::number;

/// A number plus a multiple of the node-ID.
#[derive(Clone, Copy)]
pub(super) struct Sum {
    pub(super) constant: i128,
    pub(super) nodes: i128,
}

/// The longest text that is taken for a formula, which also bounds its nesting.
const LONGEST: usize = 200;

/// The value of the formula that a text starts with, and the text after it.
pub(super) fn leading<'t>(
    text: &'t str,
    lookup: &dyn Fn(&str) -> Option<i128>,
) -> Option<(Sum, &'t str)> {
    let mut parser = Parser { rest: text, lookup };
    let sum = (text.len() <= LONGEST).then(|| parser.sum())??;
    Some((sum, parser.rest))
}

struct Parser<'t, 'l> {
    rest: &'t str,
    lookup: &'l dyn Fn(&str) -> Option<i128>,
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
            let sign = match () {
                () if self.eat(&['+']) => 1,
                () if self.eat(&['-', '−', '–']) => -1,
                () => return Some(sum),
            };
            let term = self.product()?;
            sum.constant = sum.constant.checked_add(term.constant.checked_mul(sign)?)?;
            sum.nodes += sign * term.nodes;
        }
    }

    fn product(&mut self) -> Option<Sum> {
        let mut product = self.factor()?;
        while self.eat(&['*', '×', '·']) {
            let factor = self
                .factor()
                .filter(|factor| factor.nodes == 0 && product.nodes == 0)?;
            product.constant = product.constant.checked_mul(factor.constant)?;
        }
        Some(product)
    }

    fn factor(&mut self) -> Option<Sum> {
        self.rest = self.rest.trim_start();
        let node = pattern!(
            r"(?xi)^[$<\[{]?(?: (?:node|module?|device|station|slave|knoten)[-_‑–]?\ ?(?:id|number|nummer|n[or]\b\.?|addr(?:ess)?|adresse)
                | node | nid | id )\b[>\]}]?"
        );
        if let Some(found) = node.find(self.rest) {
            self.rest = &self.rest[found.end()..];
            return Some(Sum {
                constant: 0,
                nodes: 1,
            });
        }
        if self.eat(&['(']) {
            return self.sum().filter(|_| self.eat(&[')']));
        }
        let (constant, rest) = match number::leading(self.rest) {
            Some((number, rest)) => (number.whole()?, rest),
            None => {
                let name = pattern!(r"(?i)^(?:sub-?index|[a-z][a-z0-9]*)").find(self.rest)?;
                ((self.lookup)(name.as_str())?, &self.rest[name.end()..])
            }
        };
        self.rest = rest;
        Some(Sum { constant, nodes: 0 })
    }
}
