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
    /// The bytes or bits of a type.
    Size,
    /// Known, but of no use for a dictionary.
    Other,
}

impl Column {
    pub(crate) fn of_heading(text: &str) -> Option<Self> {
        if text.len() > 48 {
            return None;
        }
        let word = words::key(words::lead(text));
        let bases = ["inhex", "hex", "dec", "dez"];
        let word = bases
            .iter()
            .find_map(|base| word.strip_suffix(base))
            .unwrap_or(&word);
        Some(match word {
            "index" | "idx" | "objectindex" | "mainindex" | "odindex" | "canopenindex"
            | "objectnumber" | "objectno" | "objectid" | "indexsubindex" | "indexsub"
            | "idxsub" | "address" | "indexno" | "objectsubindex" | "sdoindex" | "canindex"
            | "hauptindex" | "indice" | "índice" | "索引" => Self::Index,
            "subindex" | "sub" | "subidx" | "subind" | "si" | "sidx" | "sindex" | "subid"
            | "subindices" | "subindexes" | "subno" | "subix" | "unterindex" | "sousindex"
            | "subindice" | "subíndice" | "sottoindice" | "子索引" => Self::Sub,
            "name" | "objectname" | "parametername" | "parameter" | "entryname" | "subname"
            | "subindexname" | "designation" | "bezeichnung" | "label" | "title" | "objektname"
            | "nom" | "nome" | "nombre" | "名称" => Self::Name,
            "description" | "meaning" | "comment" | "comments" | "function" | "remark"
            | "remarks" | "note" | "notes" | "content" | "contents" | "beschreibung"
            | "bedeutung" | "explanation" | "bemerkung" | "kommentar" | "descrizione"
            | "descripción" | "描述" | "说明" => Self::Description,
            "object" | "objekt" | "obj" => Self::Object,
            "objecttype" | "objectcode" | "objcode" | "objtype" | "code" | "kind" | "objekttyp"
            | "objektcode" | "structure" | "datastructure" | "对象类型" | "数据结构" => {
                Self::Kind
            }
            "datatype" | "type" | "datentyp" | "typ" | "dtype" | "format" | "dataformat"
            | "typededonnées" | "tipo" | "数据类型" | "类型" => Self::Type,
            "access" | "accesstype" | "accessright" | "accessrights" | "accessmode" | "acc"
            | "attribute" | "attributes" | "attr" | "attrib" | "rw" | "rorw" | "readwrite"
            | "zugriff" | "attribut" | "flags" | "permission" | "permissions" | "sdoaccess"
            | "sdo" | "accessibility" | "zugriffsart" | "zugriffsrecht" | "accès" | "accesso"
            | "acceso" | "访问" | "可访问性" | "访问类型" | "读写" => Self::Access,
            "pdomapping" | "pdo" | "pdomap" | "pdomappable" | "mappable" | "mapping" | "map"
            | "pdomapable" | "pdoaccess" | "mappbar" | "pdomapp" | "mappdo" | "mappingoption"
            | "pdocapability" | "pdocapable" | "rxpdo" | "txpdo" | "rpdo" | "tpdo" | "pdo映射"
            | "能否映射" => Self::Pdo,
            "default" | "defaultvalue" | "defaultval" | "defaults" | "def" | "defvalue"
            | "defaultsetting" | "factorysetting" | "factorydefault" | "factoryvalue"
            | "preset" | "presetvalue" | "initialvalue" | "initial" | "init" | "resetvalue"
            | "standardwert" | "defaultwert" | "vorgabewert" | "vorgabe" | "werkseinstellung"
            | "defaultdata" | "deliverystate" | "voreinstellung" | "valeurpardéfaut" | "défaut"
            | "默认值" | "出厂设定" => Self::Default,
            "value" | "wert" => Self::Value,
            "valuerange" | "range" | "rangeofvalues" | "datarange" | "settingrange" | "limits"
            | "allowedvalues" | "values" | "validvalues" | "validrange" | "permittedvalues"
            | "minmax" | "wertebereich" | "bereich" | "possiblevalues" | "permissiblevalues"
            | "plage" | "范围" | "数据范围" => Self::Range,
            "min" | "minimum" | "minvalue" | "minimumvalue" | "low" | "lowlimit" | "lowerlimit"
            | "lower" | "mindata" | "rangemin" | "untergrenze" | "最小值" => Self::Low,
            "max" | "maximum" | "maxvalue" | "maximumvalue" | "high" | "highlimit"
            | "upperlimit" | "upper" | "maxdata" | "rangemax" | "obergrenze" | "最大值" => {
                Self::High
            }
            "unit" | "units" | "einheit" | "unité" | "单位" => Self::Unit,
            "size" | "length" | "datasize" | "datalength" | "bitsize" | "bytes" | "bits"
            | "länge" => Self::Size,
            "category" | "entrycategory" | "mo" | "save" | "saved" | "savable" | "storable"
            | "store" | "stored" | "persistent" | "eeprom" | "nvm" | "backup" | "memory"
            | "retain" | "srdo" | "opmode" | "page" | "section" | "numberofelements"
            | "kategorie" => Self::Other,
            _ => return None,
        })
    }

    /// The meaning of an unusual heading among known ones, by the one word in it that tells.
    pub(crate) fn by_keyword(text: &str) -> Option<Self> {
        let keywords = [
            ("save", Self::Other),
            ("saved", Self::Other),
            ("stored", Self::Other),
            ("eeprom", Self::Other),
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
            ("factory", Self::Default),
            ("mapping", Self::Pdo),
            ("mappable", Self::Pdo),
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
