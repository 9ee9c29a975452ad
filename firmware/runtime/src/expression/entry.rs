//! Between the bytes of an entry and the numbers of expressions.

use super::Number;
use crate::DataType;
use crate::bytes::{self, Data};
use crate::tables::{Place, Services, flag};

impl Number {
    /// What the bytes of an entry mean; nothing for an entry that expressions cannot use.
    #[inline(always)]
    pub(crate) fn decode(place: &Place, value: &[u8], services: Services) -> Self {
        let data_type = place.class.data_type;
        let raw = bytes::load(value, data_type.is_signed());
        match data_type {
            _ if !place.is_operand() => Self::Nothing,
            DataType::F32 if services.has(Services::REALS) => {
                Self::Real(f32::from_bits(raw as u32))
            }
            DataType::U64 if raw > i64::MAX as u64 => Self::Int(i64::MAX),
            _ => Self::Int(raw as i64),
        }
    }

    /// The bytes of the nearest value of an entry's type; `None` for nothing, or for an entry that
    /// expressions cannot use.
    #[inline(always)]
    pub(crate) fn encode(self, place: &Place, services: Services) -> Option<Data> {
        let number = self.restricted_to(services);
        if !place.is_operand() {
            None
        } else if services.has(Services::REALS) && place.class.data_type == DataType::F32 {
            Some(Data::new(number.real()?.to_bits(), 0))
        } else {
            let whole = number.int()?;
            Some(place.saturate(whole as u64, whole < 0).0)
        }
    }

    /// The number itself. This tells the compiler that a device without real numbers has none here,
    /// so that it links no floating-point code.
    #[inline(always)]
    pub(crate) fn restricted_to(self, services: Services) -> Self {
        match self {
            Self::Real(_) if !services.has(Services::REALS) => Self::Nothing,
            number => number,
        }
    }
}

impl Place {
    /// Whether expressions and blocks can use it. odgen refuses a spec that names a string or a REAL64 there.
    #[inline(always)]
    fn is_operand(&self) -> bool {
        self.exists() && !self.is(flag::BYTES) && self.class.data_type != DataType::F64
    }

    /// The bytes of the whole number of this entry's type that is nearest to `raw`, and whether it is
    /// exact. `negative` is the sign, so that all of `u64` and `i64` can be given.
    pub(crate) fn saturate(&self, raw: u64, negative: bool) -> (Data, bool) {
        let signed = self.class.data_type.is_signed();
        let unused = 64_u32.saturating_sub(self.bits()) + u32::from(signed);
        let highest = u64::MAX >> (unused % 64);
        let (end, exact) = match negative {
            false => (highest, raw <= highest),
            true if signed => (!highest, raw >= !highest),
            true => (0, false),
        };
        (Data(if exact { raw } else { end }.to_le_bytes()), exact)
    }
}
