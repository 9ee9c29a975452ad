//! Names the true cause where YAML was copied from a web page, a chat or another tool, and its parser would name another.

use super::Res;
use super::yaml::{Content, Node};
use crate::report::lookalike::{describe, is_false_blank};
use crate::report::{FileId, Finding};
use od_model::Span;

/// Each line, and where it starts.
fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    text.split_inclusive('\n').scan(0, |at, line| {
        Some((std::mem::replace(at, *at + line.len()), line))
    })
}

/// No line of YAML starts with a backtick, so one at the margin is Markdown.
pub(super) fn refuse_fence(file: FileId, text: &str) -> Res<()> {
    match lines(text).find(|(_, line)| line.starts_with("```") || line.starts_with("~~~")) {
        Some((at, line)) => {
            let finding = Finding::error(
                "yaml-syntax",
                file.span(at..at + line.trim_end().len()),
                "this is a Markdown code fence, not YAML",
            );
            Err(finding
                .help("keep only the lines between the two fences")
                .into())
        }
        None => Ok(()),
    }
}

/// A false blank where YAML needs a true one: in the indentation, or after `:`, `,` or a list's `-`.
fn false_blank(line: &str) -> Option<(usize, char)> {
    line.char_indices().find(|(at, c)| {
        is_false_blank(*c) && {
            let before = line[..*at].trim_start();
            before.is_empty() || before == "-" || before.ends_with([':', ','])
        }
    })
}

fn blank_error(span: Span, blank: char) -> Box<Finding> {
    let (name, instead) = describe(blank).unwrap_or_default();
    Finding::error(
        "yaml-syntax",
        span,
        format!("this holds {name}, which YAML takes for a letter"),
    )
    .help(instead)
    .into()
}

/// The parser's complaint at byte `at`, unless a false blank before it explains that.
pub(super) fn syntax_error(file: FileId, text: &str, at: usize, complaint: &str) -> Box<Finding> {
    let mut so_far = lines(text)
        .take_while(|(start, _)| *start <= at)
        .filter(|(_, line)| !line.trim_start().starts_with('#'));
    if let Some((start, blank)) = so_far
        .find_map(|(start, line)| false_blank(line).map(|(within, blank)| (start + within, blank)))
    {
        return blank_error(file.span(start..start + blank.len_utf8()), blank);
    }
    let line = lines(text)
        .take_while(|(start, _)| *start <= at)
        .last()
        .map_or("", |(_, line)| line);
    let finding = Finding::error("yaml-syntax", file.span(at..at), complaint);
    let indentation = &line[..line.len() - line.trim_start().len()];
    let quote = line
        .chars()
        .find(|c| matches!(c, '\u{2018}'..='\u{201F}' | '\u{FF0C}' | '\u{FF1A}'))
        .and_then(describe);
    Box::new(match quote {
        _ if indentation.contains('\t') => Finding {
            message: "this line is indented with a tab".to_owned(),
            ..finding.help("YAML is indented with spaces")
        },
        Some((name, instead)) => Finding {
            message: format!("this line holds {name}: {complaint}"),
            ..finding.help(instead)
        },
        None => finding
            .help("text that holds `: `, ` #`, or within braces `,`, `[` or `{`, needs quotes"),
    })
}

/// Refuses a merge key, and a key that has swallowed its indentation or its value.
pub(super) fn check_key(key: &Node) -> Res<()> {
    let Content::Scalar(name, true) = &key.content else {
        return Ok(());
    };
    if &**name == "<<" {
        let finding = key.error("yaml-syntax", "odgen does not read YAML's merge key `<<`");
        return Err(finding
            .help("in a spec, put shared keys under `defaults`, or shared objects into a fragment")
            .into());
    }
    false_blank(name).map_or(Ok(()), |(_, blank)| Err(blank_error(key.span, blank)))
}
