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
