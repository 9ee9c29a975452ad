//! Sets of whole numbers, as an entry's allowed values are kept.

use std::ops::RangeInclusive;

/// The same values as ascending ranges that do not touch.
pub fn merged(mut ranges: Vec<RangeInclusive<i128>>) -> Vec<RangeInclusive<i128>> {
    ranges.sort_by_key(|range| *range.start());
    ranges.dedup_by(|next, last| {
        let touches = *next.start() <= last.end().saturating_add(1);
        if touches {
            *last = *last.start()..=*last.end().max(next.end());
        }
        touches
    });
    ranges
}

/// The values that are in both sets.
pub fn common(a: &[RangeInclusive<i128>], b: &[RangeInclusive<i128>]) -> Vec<RangeInclusive<i128>> {
    let overlaps = a.iter().flat_map(|a| {
        b.iter()
            .map(move |b| *a.start().max(b.start())..=*a.end().min(b.end()))
    });
    overlaps.filter(|range| !range.is_empty()).collect()
}
