//! What a vendor's file says beyond the dictionary. The node has no use for it, but an export gives it back.

/// The kind of file that a device was read from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Origin {
    /// A spec, with or without a `base`. Only a spec can state all that the model holds.
    #[default]
    Spec,
    /// An EDS or DCF.
    Eds,
    /// An XDD or XDC.
    Xdd,
    /// A manual or a spreadsheet.
    Manual,
}

/// One thing that a file says about an object, an entry or the device, and that the model has no field for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Remark {
    /// A key of an EDS and its value, such as `Denotation=Left wheel`.
    Key(String, String),
    /// A comment line of an EDS, without its `;`. Some tools keep their own keys in comments.
    Comment(String),
    /// The name and value of a `property` in an XDD.
    Property(String, String),
    /// The EDS states a string's capacity by blanks after its default.
    Padded,
}

impl Remark {
    /// The value, if this is the key `name` in any letter case.
    pub fn key(&self, name: &str) -> Option<&str> {
        match self {
            Self::Key(key, value) if key.eq_ignore_ascii_case(name) => Some(value),
            _ => None,
        }
    }
}

/// A section of an EDS that is no object, or the further keys of one that odgen writes itself.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Section {
    /// The heading; empty for the comments before the first one.
    pub name: String,
    /// In the file's order.
    pub remarks: Vec<Remark>,
}

/// What a file says about the device as a whole.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Kept {
    /// In the file's order. An XDC's commissioning data are here too, under the names of a DCF.
    pub sections: Vec<Section>,
    /// Whether the file is an EDS that has keys of a DCF, which an EDS made from it then keeps.
    pub configured_eds: bool,
    /// The names of an XDD's elements and attributes that were not read.
    pub unread: Vec<String>,
}

impl Kept {
    /// What is kept of one section, whose name is in any letter case.
    pub fn section(&self, name: &str) -> &[Remark] {
        let mut sections = self.sections.iter();
        let found = sections.find(|section| section.name.eq_ignore_ascii_case(name));
        found.map_or(&[], |section| &section.remarks)
    }

    /// The value of a key in a section.
    pub fn value(&self, section: &str, key: &str) -> Option<&str> {
        let mut remarks = self.section(section).iter();
        remarks.find_map(|remark| remark.key(key))
    }

    /// Drops a key that no longer holds.
    pub fn forget(&mut self, section: &str, key: &str) {
        let sections = self.sections.iter_mut();
        for own in sections.filter(|own| own.name.eq_ignore_ascii_case(section)) {
            own.remarks.retain(|remark| remark.key(key).is_none());
        }
    }
}
