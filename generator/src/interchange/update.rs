//! A manual's table of defaults, on its way to becoming a spec's table and rule.

/// The values that some objects take when others change.
#[derive(Clone, Debug)]
pub(crate) struct DraftUpdate {
    /// The line of the table's heading.
    pub(crate) line: u32,
    /// The objects that select a row; empty if the manual does not say.
    pub(crate) keys: Vec<u16>,
    /// The objects that a row sets.
    pub(crate) targets: Vec<u16>,
    pub(crate) rows: Vec<DraftRow>,
}

#[derive(Clone, Debug)]
pub(crate) struct DraftRow {
    /// What the manual calls the row.
    pub(crate) label: String,
    /// A value for each key, `None` for any; `None` as a whole if the label names no values.
    pub(crate) keys: Option<Vec<Option<i128>>>,
    /// A value for each target.
    pub(crate) cells: Vec<Option<i128>>,
}
