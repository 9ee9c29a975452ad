//! A manual's table of defaults, on its way to becoming a spec's table and rule.

/// The values that some objects take when others change.
#[derive(Clone, Debug)]
pub struct DraftUpdate {
    /// The line of the table's heading.
    pub line: u32,
    /// The objects that select a row; empty if the manual does not say.
    pub keys: Vec<u16>,
    /// The objects that a row sets.
    pub targets: Vec<u16>,
    /// In the manual's order.
    pub rows: Vec<DraftRow>,
}

/// One row of a [`DraftUpdate`].
#[derive(Clone, Debug)]
pub struct DraftRow {
    /// What the manual calls the row.
    pub label: String,
    /// A value for each key, `None` for any; `None` as a whole if the label names no values.
    pub keys: Option<Vec<Option<i128>>>,
    /// A value for each target.
    pub cells: Vec<Option<i128>>,
}
