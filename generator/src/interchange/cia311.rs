//! The names in an XDD.

use od_model::{Access, DataType, Value};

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

/// CANopenEditor's property for the block of memory that holds an object, such as `PERSIST_COMM` or `RAM`.
pub(crate) const STORAGE_GROUP: &str = "CO_storageGroup";
/// CANopenEditor's property for the room in a string, in characters.
pub(crate) const STRING_LENGTH: &str = "CO_stringLengthMin";

/// The attributes of `deviceCommissioning` that the model has no field for, and their keys in a DCF.
pub(crate) const COMMISSIONING: [(&str, &str); 4] = [
    ("nodeName", "NodeName"),
    ("networkNumber", "NetNumber"),
    ("networkName", "NetworkName"),
    ("CANopenManager", "CANopenManager"),
];

/// The lowest and the highest value of a type. A `range` needs both ends, so these stand for "no limit".
pub(crate) fn ends(data_type: DataType) -> Option<[Value; 2]> {
    Some(match data_type {
        DataType::F32 => [-3.4028235e38, 3.4028235e38].map(Value::Real),
        DataType::F64 => [f64::MIN, f64::MAX].map(Value::Real),
        _ => <[i128; 2]>::from(data_type.range()?).map(Value::Int),
    })
}

/// The bytes in one character of a string.
pub(crate) fn character_size(data_type: DataType) -> u32 {
    1 + u32::from(data_type == DataType::UnicodeString)
}
