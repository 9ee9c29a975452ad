//! The names in an XDD.

use od_model::{Access, DataType};

/// The elements that give a parameter's type. The first for each type is the one to write.
pub(crate) const TYPES: [(&str, DataType); 19] = [
    ("BOOL", DataType::Bool),
    ("SINT", DataType::I8),
    ("INT", DataType::I16),
    ("DINT", DataType::I32),
    ("LINT", DataType::I64),
    ("USINT", DataType::U8),
    ("UINT", DataType::U16),
    ("UDINT", DataType::U32),
    ("ULINT", DataType::U64),
    ("REAL", DataType::F32),
    ("LREAL", DataType::F64),
    ("STRING", DataType::VisibleString),
    ("WSTRING", DataType::UnicodeString),
    ("BITSTRING", DataType::OctetString),
    ("BYTE", DataType::U8),
    ("CHAR", DataType::U8),
    ("WORD", DataType::U16),
    ("DWORD", DataType::U32),
    ("LWORD", DataType::U64),
];

/// The values of a parameter's `access`.
pub(crate) const ACCESS: [(&str, Access); 6] = [
    ("const", Access::Const),
    ("read", Access::Ro),
    ("write", Access::Wo),
    ("readWrite", Access::Rw),
    ("readWriteInput", Access::Rwr),
    ("readWriteOutput", Access::Rww),
];
