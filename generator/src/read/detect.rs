//! Tells the formats apart by their content.

use super::eds;

/// What a text file holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Format {
    Spec,
    Eds,
    Xdd,
    Manual,
}

/// The keys at the top of a spec.
const SPEC_KEYS: [&str; 19] = [
    "spec",
    "device",
    "include",
    "base",
    "cia301",
    "params",
    "enums",
    "objects",
    "defaults",
    "tables",
    "rules",
    "faults",
    "fragments",
    "use",
    "sources",
    "pdos",
    "emergency",
    "override",
    "variants",
];

pub(super) fn format(text: &str) -> Format {
    let lines = text.lines().map(str::trim);
    let mut content = lines.filter(|line| !line.is_empty() && !line.starts_with([';', '#']));
    let Some(first) = content.next() else {
        return Format::Spec;
    };
    if first.starts_with('<') && is_xdd(text) {
        Format::Xdd
    } else if (is_spec(first, text) || has_fenced_spec(text)) && !has_table(text) {
        Format::Spec
    } else if is_eds(first, content) {
        Format::Eds
    } else {
        Format::Manual
    }
}

fn is_xdd(text: &str) -> bool {
    let head: String = text
        .chars()
        .take(4096)
        .flat_map(char::to_lowercase)
        .collect();
    let html = ["<html", "<!doctype html", "<table"]
        .iter()
        .any(|tag| head.contains(tag));
    !html && (head.contains("<?xml") || head.contains("<!doctype") || text.contains("ISO15745"))
}

/// A spec starts as YAML does. Prose that does so too has none of a spec's keys.
fn is_spec(first: &str, text: &str) -> bool {
    let key = |line: &'_ str| {
        let (key, _) = line.split_once(':')?;
        Some(
            key.trim_start_matches('{')
                .trim()
                .trim_matches(['"', '\''])
                .to_owned(),
        )
    };
    let known = |line: &str| key(line).is_some_and(|key| SPEC_KEYS.contains(&key.as_str()));
    let plain = |c: char| c.is_ascii_lowercase() || c.is_ascii_digit() || c == '_';
    let yaml = first.starts_with("---") || key(first).is_some_and(|key| !key.contains(' '));
    first.starts_with('{')
        || first.starts_with("%YAML")
        || key(first).is_some_and(|key| key.chars().all(plain) && !first.contains("://"))
        || yaml && text.lines().any(known)
}

/// A spec that was copied with its Markdown fence is taken for a spec, so that the finding can say so.
fn has_fenced_spec(text: &str) -> bool {
    let mut blocks = text.split("```").chain(text.split("~~~").skip(1)).skip(1);
    blocks.any(|block| {
        block
            .lines()
            .any(|line| line.starts_with("device:") || line.starts_with("base:"))
    })
}

/// Whether a line at the margin is a row of a table, as none in a spec can be.
fn has_table(text: &str) -> bool {
    let is_row = |line: &str| {
        line.starts_with('|') && line.len() > 4
            || line.starts_with(char::is_alphanumeric)
                && !line.contains(':')
                && line.matches('\t').count() > 1
    };
    memchr::memchr2(b'|', b'\t', text.as_bytes()).is_some() && text.lines().any(is_row)
}

/// An EDS has one of its sections near the start, with a key. A manual may quote one further on.
fn is_eds<'a>(first: &'a str, rest: impl Iterator<Item = &'a str>) -> bool {
    if eds::is_known_heading(first) {
        return true;
    }
    let reach = if first.starts_with('[') {
        usize::MAX
    } else {
        30
    };
    let mut within = false;
    std::iter::once(first).chain(rest).take(reach).any(|line| {
        let keyed = within && line.contains('=');
        within = eds::is_known_heading(line);
        keyed
    })
}
