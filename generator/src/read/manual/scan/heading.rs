//! Lines that start a section or introduce an object.

use crate::read::manual::cells::index;
use crate::read::manual::draft::Heading;
use crate::read::manual::row::Row;

/// Whether a row starts a section: it has a section's number, or is marked up and names an object.
pub(super) fn is_section(row: &Row) -> bool {
    let first = row.filled().next().map_or("", |cell| &cell.text);
    let numbered =
        pattern!(r"^(?:- )?(?:[0-9]{1,2}|[A-Z])(?:\.[0-9]{1,3})+\.?(?: [A-Z0-9]\S*[A-Za-z]|$)");
    let short = row.filled().count() <= 4 && (first.contains(' ') || row.filled().count() > 1);
    first.contains('.') && short && first.len() < 160 && numbered.is_match(first)
        || row.heading && index::mentioned(first).next().is_some()
}

/// Whether a short line names an object and is no part of a sentence.
pub(super) fn is_title(row: &Row) -> bool {
    let text = row.joined().text;
    text.len() < 80
        && text.starts_with(|c: char| !c.is_lowercase())
        && pattern!(r"[hH0-9A-F]\s*[:–-]\s|\)$").is_match(&text)
}

pub(super) fn heading(row: &Row) -> Option<Heading> {
    let line = (row.filled().count() <= 4)
        .then(|| row.joined())
        .filter(|line| line.text.len() < 160)?;
    let certain = is_section(row);
    let number = pattern!(
        r"^(?:- )?(?:(?:[0-9]{1,2}|[A-Z])(?:\.[0-9]{1,3})+\.? )?(?:(?i:objects?|objekte?|index):? )?"
    )
    .find(&line.text)?;
    let text = &line.text[number.end()..];
    let bare = || {
        let (index, _, rest) = index::leading(text).filter(|_| certain || !number.is_empty())?;
        Some((index, 0..text.len() - rest.len()))
    };
    let (index, range) = index::mentioned(text).next().or_else(bare)?;
    let sub = index::leading(&text[range.start..]).and_then(|(_, sub, _)| sub);
    let (before, after) = (&text[..range.start], &text[range.end..]);
    let lead =
        pattern!(r"(?i)[ (\[,:–-]*(?:\b(?:at|in) )?(?:\b(?:objects?|objekte?|index):? )?[(\[]?$")
            .replace(before, "");
    let introduced =
        lead.len() + 1 < before.len() || before.ends_with(['(', '[']) || after.is_empty();
    if !certain
        && (text.ends_with(['.', ','])
            || text.starts_with(char::is_lowercase)
            || !before.is_empty() && !introduced)
    {
        return None;
    }
    let name = if lead.is_empty() {
        after.trim_start_matches([':', '-', '–', '—', ',', ')', ' '])
    } else {
        &lead
    };
    Some(Heading {
        index,
        sub: sub.map(str::to_owned),
        name: line.with(name),
        certain,
    })
}
