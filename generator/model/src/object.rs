//! Objects and their entries.

use crate::{Access, Address, DataType, Expr, Guard, Remark, Span, Value};
use std::ops::RangeInclusive;

/// The object codes of CiA 301 that hold data.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    /// One entry at sub-index 0, with object code 2.
    Domain,
    /// One entry at sub-index 0.
    Variable,
    /// Sub-index 0, and elements of one type.
    Array,
    /// Sub-index 0, and fields that may differ in type.
    Record,
}

impl Kind {
    /// Whether sub-index 0 is a count, and the data follow it.
    pub fn has_subs(self) -> bool {
        matches!(self, Self::Array | Self::Record)
    }
}

/// All that is at one index.
#[derive(Clone, Debug, PartialEq)]
pub struct Object {
    /// The index.
    pub index: u16,
    /// The ParameterName. A variable's entry has the same one.
    pub name: String,
    /// The shape.
    pub kind: Kind,
    /// By ascending sub-index, sub-index 0 included. A vendor's file may lack any of them.
    pub entries: Vec<Entry>,
    /// Free text.
    pub description: String,
    /// The EDS's ObjFlags.
    pub flags: u32,
    /// A value for blocks and rules alone: it has a made-up index, and is in no export and not on the bus.
    pub hidden: bool,
    /// What else a vendor's file says about an array or record. A variable's entry holds its remarks.
    pub kept: Vec<Remark>,
    /// Where it is defined.
    pub span: Span,
}

impl Object {
    /// An object without entries.
    pub fn new(index: u16, name: String, kind: Kind, span: Span) -> Self {
        Self {
            index,
            name,
            kind,
            entries: Vec::new(),
            description: String::new(),
            flags: 0,
            hidden: false,
            kept: Vec::new(),
            span,
        }
    }

    /// The entry at a sub-index.
    pub fn entry(&self, sub: u8) -> Option<&Entry> {
        let at = self
            .entries
            .binary_search_by_key(&sub, |entry| entry.sub)
            .ok()?;
        Some(&self.entries[at])
    }

    /// The entries that hold data: all but the count of an array or record.
    pub fn data(&self) -> impl Iterator<Item = &Entry> + Clone {
        self.entries
            .iter()
            .filter(|entry| entry.sub != 0 || !self.kind.has_subs())
    }

    /// The address of one of its entries.
    pub fn address(&self, entry: &Entry) -> Address {
        Address::new(self.index, entry.sub)
    }
}

/// Whether 1010h saves an entry.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Store {
    /// As [`Storage`](crate::Storage) decides.
    #[default]
    Auto,
    /// Never.
    Never,
    /// With this sub-index of 1010h (2 or more), and with sub-index 1.
    Group(u8),
    /// As production data; see [`Factory`](crate::Factory).
    Factory,
}

/// A meaning that the node gives to a manufacturer's entry.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Role {
    /// Not zero: enter Operational after boot-up. 2: also start all other nodes.
    AutoStart,
    /// The node-ID from the next power-on, once stored. LSS sets the same value.
    NodeId,
    /// The CiA 305 index of the bit rate from the next power-on, once stored. LSS sets the same value.
    BitRate,
    /// Writing anything but zero asks the board to enter its bootloader.
    Bootloader,
}

/// One sub-index.
#[derive(Clone, Debug, PartialEq)]
pub struct Entry {
    /// The sub-index.
    pub sub: u8,
    /// The ParameterName.
    pub name: String,
    /// The type; `Domain` where `custom_type` is set.
    pub data_type: DataType,
    /// A vendor's DataType code that is no basic type.
    pub custom_type: Option<u16>,
    /// What the bus may do.
    pub access: Access,
    /// Whether a PDO may map it.
    pub pdo: bool,
    /// Whether a TPDO may map it although it is `rww`.
    pub read_back: bool,
    /// Whether a change of its value is no event for a TPDO.
    pub quiet: bool,
    /// The DefaultValue. Without one the entry starts as zero or empty.
    pub default: Option<Value>,
    /// A DCF's ParameterValue, which the entry starts with instead.
    pub configured: Option<Value>,
    /// The fixed lower limit: the widest that the guards allow.
    pub low: Option<Value>,
    /// The fixed upper limit.
    pub high: Option<Value>,
    /// If not empty, the only values allowed, an enum's included. Ascending and disjoint.
    pub allowed: Vec<RangeInclusive<i128>>,
    /// Conditions on a write that depend on other entries or the NMT state, in checking order.
    pub guards: Vec<Guard>,
    /// The most bytes that a string holds, where the source says.
    pub capacity: Option<u32>,
    /// A position in `Device::enums` that names its values or bits.
    pub enumeration: Option<usize>,
    /// The unit of one count, such as `ms` or `0.1 °C`.
    pub unit: String,
    /// How many of its digits are decimals.
    pub digits: Option<Expr>,
    /// Free text.
    pub description: String,
    /// Whether it is saved.
    pub store: Store,
    /// Whether a write acts even when it repeats the value.
    pub command: bool,
    /// Whether the application may refuse a write.
    pub hook: bool,
    /// A meaning to the node.
    pub role: Option<Role>,
    /// The entry's ObjFlags.
    pub flags: u32,
    /// What else a vendor's file says about it.
    pub kept: Vec<Remark>,
    /// Doubts of the reader, for a person to review.
    pub notes: Vec<String>,
    /// Where it is defined.
    pub span: Span,
    /// Where its default is given: a key or a table's cell.
    pub default_span: Span,
}

impl Entry {
    /// An entry without default, limits or any other trait.
    pub fn new(sub: u8, name: String, data_type: DataType, access: Access, span: Span) -> Self {
        Self {
            sub,
            name,
            data_type,
            access,
            span,
            custom_type: None,
            pdo: false,
            read_back: false,
            quiet: false,
            default: None,
            configured: None,
            low: None,
            high: None,
            allowed: Vec::new(),
            guards: Vec::new(),
            capacity: None,
            enumeration: None,
            unit: String::new(),
            digits: None,
            description: String::new(),
            store: Store::Auto,
            command: false,
            hook: false,
            role: None,
            flags: 0,
            kept: Vec::new(),
            notes: Vec::new(),
            default_span: span,
        }
    }

    /// The name that a spec gives sub-index 0 of an array or record.
    pub const COUNT_NAME: &'static str = "Highest sub-index supported";

    /// Sub-index 0 of an array or record, as a spec makes it.
    pub fn count(highest: u8, span: Span) -> Self {
        let mut entry = Self::new(
            0,
            Self::COUNT_NAME.to_owned(),
            DataType::U8,
            Access::Ro,
            span,
        );
        entry.default = Some(Value::Int(highest.into()));
        entry
    }

    /// Whether its direction suits a TPDO.
    pub fn fits_tpdo(&self) -> bool {
        self.access.fits_tpdo() || (self.read_back && self.access.is_readable())
    }

    /// The value that it starts with.
    pub fn initial(&self) -> Option<&Value> {
        self.configured.as_ref().or(self.default.as_ref())
    }

    /// The whole numbers that its type, fixed limits and allowed values admit at a node-ID; `None` if it is no integer.
    pub fn admitted(&self, node_id: u8) -> Option<Vec<RangeInclusive<i128>>> {
        let (min, max) = self.data_type.range()?;
        let limit = |limit: &Option<Value>| limit.as_ref()?.at_node(node_id);
        let within = [limit(&self.low).map_or(min, |low| low.max(min))
            ..=limit(&self.high).map_or(max, |high| high.min(max))];
        let allowed = if self.allowed.is_empty() {
            &within[..]
        } else {
            &self.allowed
        };
        Some(crate::common(allowed, &within))
    }

    /// Fills in missing limits with the ends of the allowed values, which are all that an EDS can state of those.
    pub fn limit_to_allowed(&mut self) {
        if let (Some(first), Some(last)) = (self.allowed.first(), self.allowed.last()) {
            self.low.get_or_insert(Value::Int(*first.start()));
            self.high.get_or_insert(Value::Int(*last.end()));
        }
    }
}

/// Names for the values, or for the bits, of an integer.
#[derive(Clone, Debug, PartialEq)]
pub struct Enum {
    /// The name in the spec.
    pub name: String,
    /// The integer type.
    pub data_type: DataType,
    /// Whether the members are bit fields; a member's value is then its mask.
    pub bits: bool,
    /// In the spec's order.
    pub members: Vec<Member>,
    /// Free text.
    pub description: String,
    /// Where it is defined.
    pub span: Span,
}

/// One name in an [`Enum`].
#[derive(Clone, Debug, PartialEq)]
pub struct Member {
    /// The name in the spec.
    pub name: String,
    /// The value, or the mask of a bit field.
    pub value: i128,
    /// Free text.
    pub description: String,
}
