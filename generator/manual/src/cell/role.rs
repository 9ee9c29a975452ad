//! The role of a column or a label, and how well a text suits each.

use super::range::{self, Range};
use super::{
    formula, has_letter, index, is_blank, is_nothing, lead, number, starts_with_digit, sub, traits,
};
use crate::vocabulary::{BASES, HEADINGS, KEYWORDS};

/// One fact about an object or an entry.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Role {
    /// Known, but of no use for a dictionary, as another bus's address is.
    Other,
    Sub,
    Index,
    Pdo,
    Access,
    Default,
    Range,
    Low,
    High,
    Name,
    Unit,
    Description,
    Kind,
    Type,
    /// The bytes or bits of a type.
    Size,
    /// How many elements an array has.
    Count,
    /// The heading `Object`, which may stand over the index, the name or the object code.
    Object,
    /// The heading `Value`, which may stand over the default or over an example.
    Value,
}

impl Role {
    /// The role that a heading or a label names.
    pub(crate) fn of_heading(text: &str) -> Option<Self> {
        let text = lead(text);
        let without_base = || {
            let (own, last) = text.rsplit_once([' ', '\n', '_'])?;
            BASES.get(last)?;
            HEADINGS.get(own.trim_end_matches(" in"))
        };
        HEADINGS.get(text).or_else(without_base)
    }

    /// Whether a text is a heading or a label for this role.
    pub(crate) fn is_named(self, text: &str) -> bool {
        Self::of_heading(text) == Some(self)
    }

    /// The role that a heading names, or that one of its few words suggests.
    pub(crate) fn hinted(text: &str) -> Option<Self> {
        let is_short = || text.split_whitespace().count() < 6;
        Self::of_heading(text).or_else(|| is_short().then(|| KEYWORDS.within(text).min())?)
    }

    /// Whether a text is a value of this role. Only names and descriptions take any text.
    pub(crate) fn takes(self, text: &str) -> bool {
        match self {
            Self::Index => index::whole(text).is_some(),
            Self::Sub => sub::read(text).is_some(),
            Self::Kind => traits::kind(text).is_some() && !starts_with_digit(text),
            Self::Type => traits::stated_type(text).is_some(),
            Self::Access => traits::stated_access(text).is_some(),
            Self::Pdo => traits::mappable(text).is_some_and(|yes| yes || !is_blank(text)),
            Self::Default | Self::Value | Self::Low | Self::High => {
                number::is_one(text) || formula::is_relative(text)
            }
            Self::Range => matches!(range::read(text).0, Range::Items(_)),
            Self::Unit => number::scale(text).is_some_and(|(_, symbol)| !symbol.is_empty()),
            Self::Size | Self::Count => number::leading(text).is_some(),
            Self::Name | Self::Description | Self::Object => {
                has_letter(text) && number::whole(text).is_none()
            }
            Self::Other => false,
        }
    }

    /// Whether its values look like those of no other role, so that a wrong one shows.
    pub(crate) fn is_strict(self) -> bool {
        self.is_key() || self.is_trait() || matches!(self, Self::Kind | Self::Pdo)
    }

    /// Whether it is part of an address.
    pub(crate) fn is_key(self) -> bool {
        matches!(self, Self::Index | Self::Sub)
    }

    /// Whether it is the type or the access, which only a dictionary has.
    pub(crate) fn is_trait(self) -> bool {
        matches!(self, Self::Type | Self::Access)
    }

    /// Whether a text cannot stand in a column of this role.
    pub(crate) fn refuses(self, text: &str) -> bool {
        let is_code =
            matches!(self, Self::Type | Self::Sub | Self::Kind) && traits::kind(text).is_some();
        self.is_strict() && !is_nothing(text) && !is_code && !self.takes(text)
    }

    /// Whether any text can stand in it.
    pub(crate) fn is_prose(self) -> bool {
        matches!(self, Self::Name | Self::Description | Self::Other)
    }
}

/// Whether a text is a known heading or label.
pub(crate) fn is_heading(text: &str) -> bool {
    Role::of_heading(text).is_some()
}

/// Whether a text is an index or a sub-index.
pub(crate) fn is_key(text: &str) -> bool {
    Role::Index.takes(text) || Role::Sub.takes(text)
}

/// Whether a text is a type or an access.
pub(crate) fn is_trait(text: &str) -> bool {
    Role::Type.takes(text) || Role::Access.takes(text)
}

/// Whether a text is an index, a type or an access. Any small number could be a sub-index.
pub(crate) fn is_fact(text: &str) -> bool {
    Role::Index.takes(text) || is_trait(text)
}
