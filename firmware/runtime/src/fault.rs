//! Faults whose EMCY the application or a block fills in when it raises them.

use crate::tables::{Layout, OwnError, Tables};
use crate::{Dictionary, bytes};

/// One of the application's faults that has `details: true` in the spec. The generated module `faults` names it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct DetailedFault(pub(crate) u16);

impl DetailedFault {
    /// The fault with a number, in the order of the spec.
    #[doc(hidden)]
    pub const fn numbered(number: u16) -> Self {
        Self(number)
    }
}

/// What an EMCY says in place of the spec's `emcy` and `info`; see [`Node::raise_fault`](crate::Node::raise_fault).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct FaultDetails {
    code: Option<u16>,
    data: Option<[u8; 5]>,
}

impl FaultDetails {
    /// The code and the data that the spec gives.
    pub const fn new() -> Self {
        Self {
            code: None,
            data: None,
        }
    }

    /// With this error code. CiA 301 keeps 0000h to 00FFh for "no error", so these leave the spec's code in place.
    pub const fn with_code(mut self, code: u16) -> Self {
        self.code = if code > 0xFF { Some(code) } else { None };
        self
    }

    /// With these as bytes 3 to 7 of the frame. The first two are also the upper word in 1003h, low byte first.
    pub const fn with_data(mut self, data: [u8; 5]) -> Self {
        self.data = Some(data);
        self
    }

    /// The code and the data as the image holds them, given those of the spec.
    fn to_bytes(self, code: u16, info: u16) -> [u8; Layout::DETAIL_BYTES] {
        let ([low, high], info) = (self.code.unwrap_or(code).to_le_bytes(), info.to_le_bytes());
        let [a, b, c, d, e] = self.data.unwrap_or([info[0], info[1], 0, 0, 0]);
        [low, high, a, b, c, d, e]
    }
}

/// Where the details of a fault are in the image, if it has any.
pub(crate) fn offset(tables: &Tables, fault: usize) -> Option<usize> {
    let position = tables
        .detailed
        .iter()
        .position(|own| usize::from(*own) == fault)?;
    Some(tables.layout.details as usize + position * Layout::DETAIL_BYTES)
}

/// That offset, and the bytes that stand for some details there.
#[inline]
pub(crate) fn placed(
    tables: &Tables,
    fault: usize,
    details: FaultDetails,
) -> Option<(usize, [u8; Layout::DETAIL_BYTES])> {
    let offset = offset(tables, fault)?;
    let usual = tables.errors.get(OwnError::COUNT + fault)?;
    Some((offset, details.to_bytes(usual.code, usual.info)))
}

#[inline]
pub(crate) fn is_present(od: &impl Dictionary, fault: usize) -> bool {
    bytes::bit(od.image(), od.tables().layout.faults as usize * 8 + fault)
}
