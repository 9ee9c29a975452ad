//! Defaults and limits.

use crate::DataType;
use std::fmt;

/// A default, a configured value or a fixed limit.
#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    /// An integer or a boolean. A time is its 48 bits: days above bit 32, milliseconds below.
    Int(i128),
    /// This offset plus the node-ID.
    NodeRelative(i128),
    /// A REAL32 or REAL64.
    Real(f64),
    /// A visible or Unicode string.
    Text(String),
    /// An octet string or a domain.
    Bytes(Vec<u8>),
}

impl Value {
    /// The whole number that this is at a node-ID.
    pub fn at_node(&self, node_id: u8) -> Option<i128> {
        match *self {
            Self::Int(value) => Some(value),
            Self::NodeRelative(offset) => Some(offset.saturating_add(node_id.into())),
            _ => None,
        }
    }

    /// The whole number, unless it depends on the node-ID.
    pub fn as_int(&self) -> Option<i128> {
        match *self {
            Self::Int(value) => Some(value),
            _ => None,
        }
    }

    /// The bytes of an SDO that carries this value as `data_type`.
    pub fn to_wire(&self, data_type: DataType, node_id: u8) -> Vec<u8> {
        let real = |value: f64| match data_type {
            DataType::F32 => (value as f32).to_le_bytes().to_vec(),
            _ => value.to_le_bytes().to_vec(),
        };
        match self {
            Self::Text(text) if data_type == DataType::UnicodeString => {
                text.encode_utf16().flat_map(u16::to_le_bytes).collect()
            }
            Self::Text(text) => text.as_bytes().to_vec(),
            Self::Bytes(bytes) => bytes.clone(),
            Self::Real(value) => real(*value),
            Self::Int(value) if data_type.is_real() => real(*value as f64),
            Self::Int(_) | Self::NodeRelative(_) => {
                let bytes = self.at_node(node_id).unwrap_or(0).to_le_bytes();
                bytes[..data_type.size().unwrap_or(0)].to_vec()
            }
        }
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Int(value) => write!(f, "{value}"),
            Self::NodeRelative(offset) if *offset < 0 => {
                write!(f, "node - {}", offset.unsigned_abs())
            }
            Self::NodeRelative(offset) => write!(f, "node + 0x{offset:X}"),
            Self::Real(value) => write!(f, "{value:?}"),
            Self::Text(text) => write!(f, "{text:?}"),
            Self::Bytes(bytes) => bytes.iter().try_for_each(|byte| write!(f, "{byte:02X}")),
        }
    }
}
