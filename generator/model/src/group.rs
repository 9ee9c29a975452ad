//! The names that a spec gives to entries, and the blocks bound to them: the shape of the Rust API.

use crate::{Address, Expr, Span};

/// Entries that belong together, once for each channel.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Group {
    /// The name in the spec; empty for the device's own objects.
    pub name: String,
    /// The number of channels; `None` for a group that is there once.
    pub channels: Option<usize>,
    /// Its named values.
    pub fields: Vec<Field>,
    /// Its faults by name, each with a position in `Device::faults` per channel that has it.
    pub faults: Vec<(String, Vec<Option<usize>>)>,
    /// The function block that runs on it.
    pub block: Option<Block>,
}

/// One name in a [`Group`].
#[derive(Clone, Debug, PartialEq)]
pub struct Field {
    /// The name in the spec; `object.field` within a record.
    pub name: String,
    /// Whether each channel has numbered elements, and not one entry.
    pub list: bool,
    /// The entries of each channel; a single row if all channels share them.
    pub entries: Vec<Vec<Address>>,
}

/// A function block and what its fields stand for.
#[derive(Clone, Debug, PartialEq)]
pub struct Block {
    /// The Rust path of the struct.
    pub path: String,
    /// The fields of the struct.
    pub bindings: Vec<(String, Binding)>,
    /// Where it is defined.
    pub span: Span,
}

/// The value of one field of a block.
#[derive(Clone, Debug, PartialEq)]
pub enum Binding {
    /// A number for each channel.
    Num(Vec<Expr>),
    /// A REAL32 for each channel.
    Real(Vec<Expr>),
    /// Numbered elements for each channel.
    List(Vec<Vec<Expr>>),
    /// A `Num` or `List`, and the Rust path of the enum variant for each of its values.
    Choice(Box<Binding>, Vec<(i64, String)>),
    /// A position in `Device::faults` for each channel.
    Fault(Vec<Option<usize>>),
    /// The Rust path of a constant.
    Constant(String),
}
