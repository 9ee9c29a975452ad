//! Finds even spacing in addresses.

use od_model::Address;
use od_runtime::tables::Series;

/// A series of one address.
pub fn single(address: Address) -> Series {
    Series::new(address.index, address.sub, 1, 0, 0)
}

/// The series with one more address, if that is where it leads.
pub fn extended(mut series: Series, next: Address) -> Option<Series> {
    if series.count == 1 {
        series.index_step = next.index.checked_sub(series.index)?.try_into().ok()?;
        series.sub_step = next.sub.wrapping_sub(series.sub);
    }
    let fits = series.at(series.count) == next;
    series.count = series.count.checked_add(1)?;
    fits.then_some(series)
}
