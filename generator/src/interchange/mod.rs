//! What a reader and an emitter must agree on, so that neither knows the other.

pub(crate) mod cia306;
pub(crate) mod cia311;
