//! Counts how many of some items pass a test. Most of the reader's choices rest on such counts.

/// How many items pass a test.
pub(crate) fn count<T>(items: impl IntoIterator<Item = T>, test: impl FnMut(T) -> bool) -> usize {
    items.into_iter().map(test).map(usize::from).sum()
}

/// The share of texts that pass a test; 0 of none.
pub(crate) fn share(texts: &[&str], test: impl Fn(&str) -> bool) -> f32 {
    count(texts, |text| test(text)) as f32 / texts.len().max(1) as f32
}

/// How many items pass a test before the first that fails it.
pub(crate) fn streak<T>(items: impl IntoIterator<Item = T>, test: impl FnMut(T) -> bool) -> usize {
    items.into_iter().map(test).take_while(|own| *own).count()
}
