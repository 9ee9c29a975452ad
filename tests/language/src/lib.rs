//! Dictionaries for the tests of the spec language. That this compiles shows that they need no `std` and no `unsafe`.
#![no_std]
#![forbid(unsafe_code)]

/// Analog inputs and curves.
#[od_macros::dictionary("specs/family.yaml")]
pub mod family {}

/// The same with two inputs.
#[od_macros::dictionary("specs/family.yaml", variant = "ai2")]
pub mod ai2 {}

/// That variant again, from the build script.
pub mod built {
    include!(concat!(env!("OUT_DIR"), "/dictionary.rs"));
}

/// Every basic type, and awkward names.
#[od_macros::dictionary("specs/types.yaml")]
pub mod types {}

/// Names that are taken.
#[od_macros::dictionary("specs/names.yaml")]
pub mod names {}

/// Writes that the application may refuse.
#[od_macros::dictionary("specs/hooks.yaml")]
pub mod hooks {}

/// A small product with an application of its own.
#[od_macros::dictionary("specs/gauge.yaml")]
pub mod gauge {}

/// What a master sees differently from the firmware.
#[od_macros::dictionary("specs/rig.yaml")]
pub mod rig {}

/// A dictionary without a spec's names.
#[od_macros::dictionary("specs/vendor.eds")]
pub mod vendor {}

/// The Rust examples of the docs.
#[cfg(doctest)]
mod docs {
    #[doc = include_str!("../../../README.md")]
    struct Readme;

    #[doc = include_str!("../../../docs/rust.md")]
    struct Rust;

    #[doc = include_str!("../../../docs/blocks.md")]
    struct Blocks;

    #[doc = include_str!("../../../docs/client.md")]
    struct Client;

    #[doc = include_str!("../../../docs/profiles.md")]
    struct Profiles;
}
