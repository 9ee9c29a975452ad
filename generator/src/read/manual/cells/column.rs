//! The headings of columns, and the labels of rows in a description of one object.

use super::words;

/// One fact about an object or an entry.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Column {
    Index,
    Sub,
    Name,
    /// The name where there is no other.
    Description,
    /// `Object`: the index, the name or the object code, whichever the other columns leave.
    Object,
    Kind,
    Type,
    Access,
    Pdo,
    Default,
    /// `Value`: the default where there is no other.
    Value,
    Range,
    Low,
    High,
    Unit,
    /// Known, but of no use for a dictionary.
    Other,
}

impl Column {
    pub(crate) fn of_heading(text: &str) -> Option<Self> {
        if text.len() > 48 {
            return None;
        }
        let word = words::key(words::lead(text));
        let word = word
            .strip_suffix("hex")
            .or(word.strip_suffix("dec"))
            .unwrap_or(&word);
        Some(match word {
            "index" | "idx" | "objectindex" | "mainindex" | "odindex" | "canopenindex"
            | "objectnumber" | "objectno" | "objectid" | "indexsubindex" | "indexsub"
            | "idxsub" | "address" | "indexno" => Self::Index,
            "subindex" | "sub" | "subidx" | "subind" | "si" | "sidx" | "sindex" | "subid"
            | "subindices" | "subindexes" | "subno" => Self::Sub,
            "name" | "objectname" | "parametername" | "parameter" | "entryname" | "subname"
            | "subindexname" | "designation" | "bezeichnung" | "label" | "title" => Self::Name,
            "description" | "meaning" | "comment" | "comments" | "function" | "remark"
            | "remarks" | "note" | "notes" | "content" | "contents" | "beschreibung"
            | "bedeutung" | "explanation" => Self::Description,
            "object" | "objekt" | "obj" => Self::Object,
            "objecttype" | "objectcode" | "objcode" | "objtype" | "code" | "kind" | "objekttyp"
            | "objektcode" => Self::Kind,
            "datatype" | "type" | "datentyp" | "typ" | "dtype" | "format" | "dataformat" => {
                Self::Type
            }
            "access" | "accesstype" | "accessright" | "accessrights" | "accessmode" | "acc"
            | "attribute" | "attributes" | "attr" | "attrib" | "rw" | "rorw" | "readwrite"
            | "zugriff" | "attribut" | "flags" | "permission" | "sdoaccess" => Self::Access,
            "pdomapping" | "pdo" | "pdomap" | "pdomappable" | "mappable" | "mapping" | "map"
            | "pdomapable" | "pdoaccess" | "mappbar" => Self::Pdo,
            "default" | "defaultvalue" | "defaultval" | "defaults" | "def" | "defvalue"
            | "defaultsetting" | "factorysetting" | "factorydefault" | "factoryvalue"
            | "preset" | "presetvalue" | "initialvalue" | "initial" | "init" | "resetvalue"
            | "standardwert" | "defaultwert" | "vorgabewert" | "vorgabe" | "werkseinstellung" => {
                Self::Default
            }
            "value" | "wert" => Self::Value,
            "valuerange" | "range" | "rangeofvalues" | "datarange" | "settingrange" | "limits"
            | "allowedvalues" | "values" | "validvalues" | "validrange" | "permittedvalues"
            | "minmax" | "wertebereich" | "bereich" => Self::Range,
            "min" | "minimum" | "minvalue" | "minimumvalue" | "low" | "lowlimit" | "lowerlimit" => {
                Self::Low
            }
            "max" | "maximum" | "maxvalue" | "maximumvalue" | "high" | "highlimit"
            | "upperlimit" => Self::High,
            "unit" | "units" | "einheit" => Self::Unit,
            "category" | "entrycategory" | "mo" | "save" | "saved" | "savable" | "storable"
            | "store" | "stored" | "persistent" | "eeprom" | "nvm" | "backup" | "size"
            | "length" | "page" | "section" | "numberofelements" | "kategorie" => Self::Other,
            _ => return None,
        })
    }

    /// The meaning of an unusual heading among known ones, by the one word in it that tells.
    pub(crate) fn by_keyword(text: &str) -> Option<Self> {
        let keywords = [
            ("sub", Self::Sub),
            ("subindex", Self::Sub),
            ("index", Self::Index),
            ("pdo", Self::Pdo),
            ("access", Self::Access),
            ("default", Self::Default),
            ("range", Self::Range),
            ("min", Self::Low),
            ("max", Self::High),
            ("name", Self::Name),
            ("unit", Self::Unit),
        ];
        let own: Vec<_> = text
            .split([' ', '_', '.', '-', '/'])
            .take(5)
            .map(words::key)
            .collect();
        let found = keywords
            .iter()
            .find(|(keyword, _)| own.iter().any(|word| word == keyword));
        found.map(|(_, column)| *column).filter(|_| own.len() < 5)
    }

    /// Whether any text can stand in it.
    pub(crate) fn is_prose(self) -> bool {
        matches!(self, Self::Name | Self::Description | Self::Other)
    }
}
