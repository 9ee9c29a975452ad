//! The expressions of a spec: their arithmetic, and the evaluator of their byte code.

mod arithmetic;
mod entry;
mod eval;

pub use arithmetic::{Number, Op};
pub use eval::SOURCE_DEPTH;
pub(crate) use eval::Scope;
