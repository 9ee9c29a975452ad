//! Splits a content stream into operators and their operands, one at a time.
//!
//! lopdf builds the list of all operators first, which takes fifty times the stream's size, and gives up on the whole page
//! at one that it does not know. A drawing may have millions.

use crate::tally::streak;

/// An operand. An array is flattened, since only its strings and numbers count.
#[derive(Debug, PartialEq)]
pub(super) enum Operand<'a> {
    Number(f32),
    Name(&'a [u8]),
    Text(Vec<u8>),
}

/// The most operands of one operator that are kept.
const MAX_OPERANDS: usize = 10_000;

pub(super) struct Operators<'a>(pub(super) &'a [u8]);

impl<'a> Operators<'a> {
    /// The next operator, whose operands are put into `operands`.
    pub(super) fn next(&mut self, operands: &mut Vec<Operand<'a>>) -> Option<&'a [u8]> {
        operands.clear();
        loop {
            let operand = match *self.0.first()? {
                first if is_numeric(first) => {
                    let digits = str::from_utf8(self.take(is_numeric)).unwrap_or_default();
                    Operand::Number(digits.parse().unwrap_or(0.0))
                }
                first if is_regular(first) => return Some(self.operator()),
                _ => match self.0.split_off_first()? {
                    b'/' => Operand::Name(self.take(is_regular)),
                    b'(' => Operand::Text(self.literal()),
                    b'<' if !self.0.starts_with(b"<") => Operand::Text(self.hex()),
                    // A comment, or a bracket of a dictionary or an array.
                    sign => {
                        match sign {
                            b'%' => _ = self.take(|byte| !matches!(byte, b'\n' | b'\r')),
                            b'<' => _ = self.0.split_off_first(),
                            _ => {}
                        }
                        continue;
                    }
                },
            };
            operands.extend((operands.len() < MAX_OPERANDS).then_some(operand));
        }
    }

    fn operator(&mut self) -> &'a [u8] {
        let operator = self.take(is_regular);
        if operator == b"ID" {
            // The data of an inline image follow, up to a word `EI`.
            let is_end = |four: &[u8]| matches!(four, [before, b'E', b'I', after] if before.is_ascii_whitespace() && after.is_ascii_whitespace());
            self.0 = &self.0[self.0.windows(4).position(is_end).unwrap_or(self.0.len())..];
        }
        operator
    }

    fn take(&mut self, test: impl Fn(u8) -> bool) -> &'a [u8] {
        let own;
        (own, self.0) = self.0.split_at(streak(self.0, |byte| test(*byte)));
        own
    }

    fn hex(&mut self) -> Vec<u8> {
        let own = self.take(|byte| byte != b'>').iter();
        let mut digits = own.filter_map(|byte| char::from(*byte).to_digit(16));
        std::iter::from_fn(|| Some((digits.next()? << 4 | digits.next().unwrap_or(0)) as u8))
            .collect()
    }

    fn literal(&mut self) -> Vec<u8> {
        let (mut text, mut depth) = (Vec::new(), 0_u32);
        while let Some(byte) = self.0.split_off_first() {
            match byte {
                b')' if depth == 0 => break,
                b'\\' => text.extend(self.escaped()),
                _ => {
                    depth = (depth + u32::from(*byte == b'(')) - u32::from(*byte == b')');
                    text.push(*byte);
                }
            }
        }
        text
    }

    fn escaped(&mut self) -> Option<u8> {
        let octal = streak(self.0.iter().take(3), |byte| matches!(byte, b'0'..=b'7'));
        let length = octal.max(1 + usize::from(self.0.starts_with(b"\r\n")));
        let own = self.0.split_off(..length)?;
        Some(match own[0] {
            _ if octal > 0 => own.iter().fold(0, |all, digit| all << 3 | (digit - b'0')),
            b'\n' | b'\r' => return None,
            b'n' => b'\n',
            b'r' => b'\r',
            b't' => b'\t',
            b'b' => 8,
            b'f' => 12,
            byte => byte,
        })
    }
}

fn is_numeric(byte: u8) -> bool {
    matches!(byte, b'0'..=b'9' | b'-' | b'+' | b'.')
}

fn is_regular(byte: u8) -> bool {
    byte > b' ' && !b"()<>[]{}/%".contains(&byte)
}
