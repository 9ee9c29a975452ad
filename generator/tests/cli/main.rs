//! The command line, as its users call it.

mod columns;
mod commands;
mod diff;
mod eds;
mod encodings;
mod factory;
mod findings;
mod import;
mod kept;
mod limits;
mod makers;
mod manual;
mod numbers;
mod profiles;
mod settings;
mod support;
mod xdd;
