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
    /// Its generic arguments: paths and numbers.
    pub generics: Vec<String>,
    /// The fields of the struct.
    pub bindings: Vec<(String, Binding)>,
    /// Where it is defined.
    pub span: Span,
}

/// The pins that the channels of a block measure or drive.
#[derive(Clone, Debug, PartialEq)]
pub struct BlockPins {
    /// Whether they are outputs.
    pub outputs: bool,
    /// Whether they are only ever high or low.
    pub digital: bool,
    /// Their numbers, from 1.
    pub numbers: Vec<usize>,
}

impl Block {
    /// The path with its generic arguments.
    pub fn rust_type(&self) -> String {
        match self.generics.is_empty() {
            true => self.path.clone(),
            false => format!("{}::<{}>", self.path, self.generics.join(", ")),
        }
    }

    /// The first path in its type that does not come with odgen.
    pub fn foreign_path(&self) -> Option<&str> {
        let paths = (self.generics.iter()).filter(|argument| argument.parse::<u64>().is_err());
        let mut paths = [&self.path].into_iter().chain(paths).map(String::as_str);
        paths.find(|path| !path.trim_start_matches(':').starts_with("od_blocks::"))
    }

    /// Its path within od-blocks, if it is a block of CiA 401 or CiA 402.
    pub fn of_profile(&self) -> Option<&str> {
        let own = self
            .path
            .trim_start_matches(':')
            .strip_prefix("od_blocks::")?;
        own.starts_with("cia40").then_some(own)
    }

    /// The pins of a block of CiA 401. Each channel has `pin_count` of them from `pin` on, or else that one.
    pub fn pins(&self) -> Option<BlockPins> {
        let name = self.of_profile()?.strip_prefix("cia401::")?;
        let constants = |field: &str| {
            let (_, binding) = self.bindings.iter().find(|(name, _)| name == field)?;
            let Binding::Num(channels) = binding else {
                return None;
            };
            let constant = |expr: &Expr| match expr {
                Expr::Int(number) => u8::try_from(*number).ok().map(usize::from),
                _ => None,
            };
            channels.iter().map(constant).collect::<Option<Vec<_>>>()
        };
        let counts = constants("pin_count").unwrap_or_default().into_iter();
        let channels = constants("pin")?
            .into_iter()
            .zip(counts.chain(std::iter::repeat(1)));
        Some(BlockPins {
            outputs: name.contains("Output"),
            digital: name.starts_with("Digital"),
            numbers: channels
                .flat_map(|(first, count)| first..first + count)
                .collect(),
        })
    }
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
