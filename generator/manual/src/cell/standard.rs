//! The types and units that CiA 301 fixes in its records, which manuals therefore leave out.

use od_model::{Address, DataType};

pub(crate) fn data_type(address: Address) -> Option<DataType> {
    Some(match (address.index, address.sub) {
        (_, 0) => return None,
        (0x1018 | 0x1600..0x1800 | 0x1A00..0x1C00, _) | (0x1200..0x1300, 1 | 2) => DataType::U32,
        (0x1200..0x1300, 3) => DataType::U8,
        (0x1400..0x1600 | 0x1800..0x1A00, sub) => match sub {
            1 => DataType::U32,
            2 | 4 | 6 => DataType::U8,
            3 | 5 => DataType::U16,
            _ => return None,
        },
        _ => return None,
    })
}

/// The unit of one count of a time.
pub(crate) fn unit(address: Address) -> Option<&'static str> {
    match (address.index, address.sub) {
        (0x100C | 0x1017, 0) | (0x1400..0x1600 | 0x1800..0x1A00, 5) => Some("ms"),
        (0x1015, 0) | (0x1400..0x1600 | 0x1800..0x1A00, 3) => Some("100 us"),
        _ => None,
    }
}

/// Whether sub-index 0 counts what is in use, and is not the highest sub-index.
pub(crate) fn counts_use(index: u16) -> bool {
    index == 0x1003 || is_mapping(index)
}

pub(crate) fn is_mapping(index: u16) -> bool {
    matches!(index, 0x1600..0x1800 | 0x1A00..0x1C00)
}
