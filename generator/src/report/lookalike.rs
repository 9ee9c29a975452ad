//! Characters that look like ASCII and are not. Word processors and web pages put them into text that is copied.

use super::{Finding, Report, Severity};

/// Whether a character shows as a blank or as nothing, though YAML takes it for a letter.
pub(crate) fn is_false_blank(c: char) -> bool {
    !c.is_ascii() && (c.is_whitespace() || matches!(c, '\u{200B}' | '\u{2060}' | '\u{FEFF}'))
}

/// What a character is, and what to type instead.
pub(crate) fn describe(c: char) -> Option<(String, &'static str)> {
    let (name, instead) = match c {
        '\u{A0}' | '\u{2007}' | '\u{202F}' => {
            ("a no-break space", "type an ordinary space instead")
        }
        '\u{200B}' | '\u{2060}' | '\u{FEFF}' | '\u{AD}' => ("an invisible character", "delete it"),
        _ if is_false_blank(c) => ("a special space", "type an ordinary space instead"),
        '\u{2010}'..='\u{2015}' | '\u{2212}' => (
            "a typographic dash",
            "type `-` for a minus, or `..` for a range",
        ),
        '\u{2018}'..='\u{201F}' => ("a typographic quote", "type `\"` instead"),
        '\u{2026}' => ("an ellipsis", "type `..` for a range"),
        '\u{FF0C}' | '\u{FF1A}' => ("a full-width punctuation mark", "type `,` or `:` instead"),
        _ => return None,
    };
    Some((format!("{name} (U+{:04X})", u32::from(c)), instead))
}

/// Names such a character in an error about a word or a number that holds one, since the user cannot see it.
pub(super) fn explain(finding: Finding, report: &Report) -> Finding {
    const LONGEST: usize = 200;
    let about_spelling = finding.code.starts_with("unknown-")
        || matches!(
            finding.code,
            "bad-expression" | "bad-name" | "wrong-value" | "unreadable-file"
        );
    let file = report.file_of(finding.span);
    let text = file
        .filter(|file| about_spelling && finding.severity == Severity::Error && !file.foreign)
        .and_then(|file| {
            file.text
                .get(finding.span.start as usize..finding.span.end as usize)
        });
    match text.and_then(|text| text.chars().take(LONGEST).find_map(describe)) {
        Some((name, instead)) => Finding {
            message: format!("this holds {name}: {}", finding.message),
            ..finding.help(instead)
        },
        None => finding,
    }
}
