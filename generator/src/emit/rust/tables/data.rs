//! The tables that are plain bytes: the defaults and the code.

use super::entries::{Users, runs_of};
use super::{Api, indented, label, object_label};
use od_lower::Rows;
use od_runtime::tables::{Run, flag};
use std::collections::BTreeMap;
use std::fmt::Write;

/// The bytes on one line.
const BYTES: usize = 16;
/// More bytes than this are printed as a byte string, which rustc takes much faster than an array.
const MAX_LISTED: usize = 20_000;

/// The defaults beside the first object that has them, and the code beside what it is for.
pub(super) fn data(api: &Api<'_>, rows: &Rows, users: &Users) -> String {
    let (mut owners, mut purposes) = (BTreeMap::new(), BTreeMap::new());
    let mut end = 0;
    for (&index, object) in rows.indices.iter().zip(&rows.objects) {
        let length = |(_, run): (usize, &Run)| {
            let size = usize::from(rows.classes[usize::from(run.class & Run::CLASS)].size);
            match run.class & (flag::ONE_DEFAULT | flag::OWN_DEFAULTS) {
                0 => 0,
                flag::ONE_DEFAULT => size,
                _ => size * usize::from(run.count),
            }
        };
        let (offset, length) = (
            usize::from(object.defaults) << rows.layout.shift,
            runs_of(rows, object).map(length).sum::<usize>(),
        );
        // An object whose defaults are part of an earlier one's shares those bytes.
        if offset >= end && length != 0 {
            owners.insert(offset, object_label(api, index));
            end = offset + length;
        }
    }
    for (n, class) in (0..)
        .zip(&rows.classes)
        .filter(|(_, class)| class.checks != 0)
    {
        if let Some((first, _)) = users.classes.get(&n) {
            purposes
                .entry(class.checks.into())
                .or_insert_with(|| format!("Checks of {}", label(api, *first)));
        }
    }
    for (what, offsets) in [
        ("Program", &rows.programs),
        ("Shared expression", &rows.shared),
    ] {
        for (n, offset) in offsets.iter().enumerate() {
            purposes
                .entry(usize::from(*offset))
                .or_insert_with(|| format!("{what} {n}"));
        }
    }
    bytes("defaults", &rows.defaults, &owners) + &bytes("code", &rows.code, &purposes)
}

/// A field of bytes. A new line starts at each offset that has a comment.
fn bytes(name: &str, bytes: &[u8], comments: &BTreeMap<usize, String>) -> String {
    let mut lines = String::new();
    if bytes.len() > MAX_LISTED {
        for line in bytes.chunks(BYTES) {
            lines.push_str("\\\n    ");
            line.iter()
                .for_each(|byte| _ = write!(lines, "\\x{byte:02X}"));
        }
        return format!("{name}: b\"{lines}\",\n");
    }
    let mut start = 0;
    for end in comments
        .range(1..bytes.len().max(1))
        .map(|(at, _)| *at)
        .chain([bytes.len()])
    {
        let mut comment = comments.get(&start);
        for line in bytes[start..end].chunks(BYTES) {
            let listed: Vec<_> = line.iter().map(|byte| format!("{byte:#04X},")).collect();
            lines += &listed.join(" ");
            lines += &comment
                .take()
                .map_or("\n".to_owned(), |text| format!(" // {start}: {text}\n"));
        }
        start = end;
    }
    format!("{name}: &[\n{}],\n", indented(&lines))
}
