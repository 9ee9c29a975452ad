//! Forms that are valid, and that people write meaning another number: `9000` for 9000h, `10-100` for a range.

use super::{Res, Resolver, Scope};
use crate::notation::signed;
use crate::report::{Finding, Severity};
use crate::spec::yaml::Node;
use od_model::DataType;
use std::collections::HashSet;

/// The two ends in a text such as `10-100` or `-5 - 5`.
fn dashed(text: &str) -> Option<(&str, &str, bool)> {
    let (at, dash) = text
        .char_indices()
        .skip(1)
        .find(|(_, c)| matches!(c, '-' | '–'))?;
    let (first, last) = (text[..at].trim(), text[at + dash.len_utf8()..].trim());
    Some((first, last, signed(first)? < signed(last)?))
}

fn is_decimal(text: &str, digits: usize) -> bool {
    text.len() == digits && text.bytes().all(|byte| byte.is_ascii_digit())
}

impl Resolver<'_> {
    /// Refuses `10-100` where a range may stand, also within the brackets of `ai[1-4]`, and warns of `100..10`.
    pub(super) fn check_range(&self, node: &Node) -> Res<()> {
        for (first, last) in node
            .key()
            .split(['[', ']'])
            .filter_map(|text| text.split_once(".."))
        {
            let (first, last) = (first.trim(), last.trim());
            if signed(first)
                .zip(signed(last))
                .is_some_and(|(first, last)| first > last)
            {
                let finding = Finding::warning(
                    "empty-range",
                    node.span,
                    format!("`{first}..{last}` runs backwards, so it holds no value"),
                );
                self.remark(finding.help(format!("write `{last}..{first}`")));
            }
        }
        for (first, last, ascending) in node.key().split(['[', ']']).filter_map(dashed) {
            let message = format!("`{first}-{last}` is a subtraction, not a range");
            if ascending {
                return Err(Finding::error("dash-range", node.span, message)
                    .help(format!("write `{first}..{last}`"))
                    .into());
            }
            self.remark(
                Finding::note("dash-range", node.span, message)
                    .help(format!("a range is `{last}..{first}`")),
            );
        }
        Ok(())
    }

    /// Remarks on `10-100`, or a date, where one value must stand.
    pub(super) fn check_subtraction(&self, node: &Node) {
        let text = node.key();
        let is_date = text
            .split('-')
            .map(|part| is_decimal(part, 4) || is_decimal(part, 2))
            .eq([true; 3]);
        if is_date || dashed(text).is_some_and(|(.., ascending)| ascending) && !text.contains(' ') {
            let note = Finding::note(
                "dash-range",
                node.span,
                format!("`{text}` is read as a subtraction"),
            );
            self.remark(note.help("one value is wanted here; give a range as `min` and `max`, or under `one_of` with `..`"));
        }
    }

    /// Remarks on `010`, which is 8 in an EDS and in YAML 1.1, and may be hex without its prefix.
    pub(super) fn check_leading_zero(&self, node: &Node) {
        let text = node.key();
        if let Some(number @ 10..) =
            signed(text).filter(|_| text.starts_with('0') && is_decimal(text, text.len()))
        {
            let note = Finding::note(
                "leading-zero",
                node.span,
                format!("`{text}` is read as the decimal number {number}"),
            );
            self.remark(note.help(format!("write `{number}`, or `0x{text}` if it is hex")));
        }
    }

    /// Remarks on a whole number for a real entry that looks like its bit pattern, or that it cannot hold exactly.
    pub(super) fn check_whole_real(&self, node: &Node, data_type: DataType) {
        let (text, single) = (node.key(), data_type == DataType::F32);
        let Some(number) = signed(text) else { return };
        let held = if single {
            f64::from(number as f32)
        } else {
            number as f64
        };
        if od_eds::hex_digits(text)
            .is_some_and(|digits| digits.len() == if single { 8 } else { 16 })
            && number != 0
        {
            self.remark(Finding::note(
                "bit-pattern",
                node.span,
                format!("`{text}` is read as the number {number}, not as a bit pattern"),
            ));
        } else if held as i128 != number {
            self.remark(Finding::note(
                "rounded",
                node.span,
                format!(
                    "{} cannot hold {number}, and rounds it to {}",
                    data_type.name(),
                    held as i128
                ),
            ));
        }
    }

    /// Remarks on a CAN-ID or an error code of so many decimal `digits`, since manuals print these in hex.
    pub(super) fn check_hex(&self, node: &Node, digits: usize) {
        let node = self.follow(node, Scope::default()).unwrap_or(node);
        if let Some(text) = node
            .key()
            .split('+')
            .map(str::trim)
            .find(|text| is_decimal(text, digits))
        {
            self.remark(decimal(node, text, "decimal-number"));
        }
    }

    /// Keeps an index for [`check_indices`](Self::check_indices).
    pub(super) fn saw_index(&self, node: &Node) {
        let node = self.follow(node, Scope::default()).unwrap_or(node);
        if is_decimal(node.key(), 4) || is_decimal(node.key(), 5) {
            self.decimal_indices.borrow_mut().push(node.clone());
        }
    }

    /// `9000` is a valid index, 2328h, so a remark on it is a note. It becomes a warning where hex was clearly meant:
    /// the number is round or lands among the PDOs, and no other index shows that the spec counts in decimal.
    pub(super) fn check_indices(&self) {
        let nodes = self.decimal_indices.take();
        let number = |node: &Node| signed(node.key()).unwrap_or(0);
        let all: HashSet<_> = nodes.iter().map(number).collect();
        let deliberate = all.iter().any(|index| *index > 9999 || index % 256 == 0);
        let mut noted = false;
        for node in nodes.iter().filter(|node| node.key().len() == 4) {
            let (index, finding) = (number(node), decimal(node, node.key(), "decimal-index"));
            let odd =
                (index % 100 == 0 || (5000..8000).contains(&index)) && !all.contains(&(index - 1));
            if index < 0x1000 || odd && !deliberate {
                self.remark(Finding {
                    severity: Severity::Warning,
                    ..finding
                });
            } else if (odd || !deliberate) && !std::mem::replace(&mut noted, true) {
                self.remark(finding);
            }
        }
    }
}

fn decimal(node: &Node, text: &str, code: &'static str) -> Finding {
    let number = signed(text).unwrap_or(0);
    let note = Finding::note(
        code,
        node.span,
        format!(
            "`{text}` is decimal, so it means {number:0width$X}h",
            width = text.len()
        ),
    );
    note.help(format!(
        "write `0x{text}` for {text}h, or `0x{number:X}` to keep it"
    ))
}
