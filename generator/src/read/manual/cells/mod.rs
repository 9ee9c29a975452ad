//! What the text of one cell means.

mod choice;
pub(super) mod column;
pub(super) mod default;
mod formula;
pub(super) mod index;
pub(super) mod name;
pub(super) mod number;
pub(super) mod range;
pub(super) mod sub;
pub(super) mod types;
pub(super) mod words;
