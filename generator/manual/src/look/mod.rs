//! What one row looks like: the headings of a table, the heading of a section, or labels with their values.

pub(crate) mod header;
pub(crate) mod heading;
pub(crate) mod pairs;
