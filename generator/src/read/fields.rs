//! Turns the attributes that an EDS and an XDD share into entries and objects.

use crate::report::{Finding, Report};
use od_model::literal;
use od_model::{Access, Address, DataType, Entry, Kind, Object, Span, Value};
use std::collections::HashMap;

/// A piece of a file.
#[derive(Clone, Copy, Debug)]
pub(super) struct Text<'a> {
    pub(super) text: &'a str,
    pub(super) span: Span,
}

impl Text<'_> {
    /// Itself, unless it is empty but for a comment.
    pub(super) fn filled(self) -> Option<Self> {
        (!self.text.is_empty()
            && (!self.text.starts_with([';', '#']) || self.text.starts_with("#x")))
        .then_some(self)
    }
}

/// What a file says about one entry, still as text.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Fields<'a> {
    pub(super) span: Span,
    pub(super) name: Option<Text<'a>>,
    pub(super) object_type: Option<Text<'a>>,
    pub(super) data_type: Option<Text<'a>>,
    pub(super) access: Option<Text<'a>>,
    pub(super) default: Option<Text<'a>>,
    pub(super) configured: Option<Text<'a>>,
    pub(super) low: Option<Text<'a>>,
    pub(super) high: Option<Text<'a>>,
    pub(super) pdo: Option<Text<'a>>,
    pub(super) flags: Option<Text<'a>>,
}

impl Fields<'_> {
    pub(super) fn object_code(&self) -> Option<u8> {
        let text = self.object_type?.text;
        let words = [("DOMAIN", 2), ("VAR", 7), ("ARRAY", 8), ("RECORD", 9)];
        let named = words
            .iter()
            .find(|(word, _)| text.eq_ignore_ascii_case(word));
        literal::plain(text).or(named.map(|(_, code)| *code))
    }
}

/// A vendor's type that is a basic one with limits.
#[derive(Clone, Debug)]
pub(super) struct Ranged {
    pub(super) base: DataType,
    pub(super) low: Option<Value>,
    pub(super) high: Option<Value>,
}

/// Makes entries, and warns of all that it cannot take as written.
pub(super) struct Builder<'r> {
    pub(super) report: &'r mut Report,
    pub(super) ranged: HashMap<u16, Ranged>,
    /// Whether this is an XDD, where codes and flags are bare hex and quotes are part of a string.
    xml: bool,
}

impl<'r> Builder<'r> {
    pub(super) fn new(report: &'r mut Report, xml: bool) -> Self {
        let ranged = HashMap::new();
        Self {
            report,
            ranged,
            xml,
        }
    }

    pub(super) fn warn(&mut self, code: &'static str, span: Span, message: impl Into<String>) {
        self.report.push(Finding::warning(code, span, message));
    }

    /// Warns, and keeps the doubt with the entry for whoever reviews an imported spec.
    fn doubt(&mut self, entry: &mut Entry, code: &'static str, at: (Address, Span), note: String) {
        self.warn(code, at.1, format!("{}: {note}", at.0));
        entry.notes.push(note);
    }

    /// An object without its entries.
    pub(super) fn object(&mut self, index: u16, kind: Kind, fields: &Fields<'_>) -> Object {
        let name = self.name(fields, || format!("Object {index:04X}"));
        let mut object = Object::new(index, name, kind, fields.span);
        object.flags = self.flags(fields);
        object
    }

    /// An object with the one entry that its own fields describe.
    pub(super) fn variable(&mut self, index: u16, fields: &Fields<'_>) -> Object {
        let entry = self.entry(Address::new(index, 0), fields);
        let domain = fields.object_code() == Some(2);
        let kind = if domain { Kind::Domain } else { Kind::Variable };
        let mut object = Object::new(index, entry.name.clone(), kind, fields.span);
        object.flags = entry.flags;
        object.entries = vec![entry];
        object
    }

    pub(super) fn entry(&mut self, address: Address, fields: &Fields<'_>) -> Entry {
        let name = self.name(fields, || match address.sub {
            0 => format!("Object {:04X}", address.index),
            sub => format!("Object {:04X} sub {sub}", address.index),
        });
        let mut entry = Entry::new(address.sub, name, DataType::Domain, Access::Rw, fields.span);
        entry.flags = self.flags(fields);
        self.data_type(&mut entry, address, fields);
        self.access(&mut entry, address, fields);
        if let Some(pdo) = fields.pdo.and_then(Text::filled) {
            match literal::flag(pdo.text) {
                Some(mappable) => entry.pdo = mappable,
                None if ["optional", "default", "TPDO", "RPDO"]
                    .iter()
                    .any(|word| pdo.text.eq_ignore_ascii_case(word)) =>
                {
                    entry.pdo = true
                }
                None => {
                    let note = format!("the PDO flag `{}` is read as 0", pdo.text);
                    self.doubt(&mut entry, "unreadable-value", (address, pdo.span), note);
                }
            }
        }
        entry.default = self.value(&mut entry, address, "default", fields.default);
        entry.default_span = fields.default.map_or(fields.span, |default| default.span);
        let configured = fields.configured.filter(|value| !value.text.is_empty());
        entry.configured = self.value(&mut entry, address, "configured value", configured);
        if entry.data_type.bits().is_some() {
            self.limits(&mut entry, address, fields);
        }
        entry
    }

    fn name(&mut self, fields: &Fields<'_>, made_up: impl FnOnce() -> String) -> String {
        if let Some(name) = fields.name.filter(|name| !name.text.is_empty()) {
            return name.text.to_owned();
        }
        let name = made_up();
        self.warn(
            "missing-name",
            fields.span,
            format!("there is no name, so it is called `{name}`"),
        );
        name
    }

    fn flags(&mut self, fields: &Fields<'_>) -> u32 {
        let Some(flags) = fields.flags.and_then(Text::filled) else {
            return 0;
        };
        let hex = u32::from_str_radix(flags.text, 16)
            .ok()
            .filter(|_| self.xml);
        hex.or(literal::plain(flags.text)).unwrap_or_else(|| {
            self.warn(
                "unreadable-value",
                flags.span,
                "the flags are no number, and are read as 0",
            );
            0
        })
    }

    fn data_type(&mut self, entry: &mut Entry, address: Address, fields: &Fields<'_>) {
        let Some(given) = fields.data_type.and_then(Text::filled) else {
            if fields.object_code() != Some(2) {
                let note = "there is no data type, so it is kept as a DOMAIN".to_owned();
                self.doubt(entry, "unknown-type", (address, fields.span), note);
            }
            return;
        };
        let text = literal::uncommented(given.text);
        let hex = || u16::from_str_radix(text, 16).ok();
        let named = || {
            let mut types = DataType::ALL.iter();
            Some(
                types
                    .find(|known| known.name().eq_ignore_ascii_case(text))?
                    .code(),
            )
        };
        // Four digits are an index that has lost its prefix.
        let code = (self.xml || text.len() == 4).then(hex).flatten();
        let code = code.or_else(|| literal::plain(text)).or_else(named);
        if let Some(basic) = code.and_then(DataType::from_code) {
            entry.data_type = basic;
        } else if let Some(ranged) = code.and_then(|code| self.ranged.get(&code)) {
            entry.data_type = ranged.base;
            (entry.low, entry.high) = (ranged.low.clone(), ranged.high.clone());
        } else {
            entry.custom_type = code.filter(|code| *code != 0);
            let note = format!("`{text}` is no basic data type, so it is kept as a DOMAIN");
            self.doubt(entry, "unknown-type", (address, given.span), note);
        }
    }

    fn access(&mut self, entry: &mut Entry, address: Address, fields: &Fields<'_>) {
        let (span, note) = match fields.access.and_then(Text::filled) {
            Some(given) => {
                let word = literal::unquoted(literal::uncommented(given.text));
                let mut known = Access::ALL.into_iter();
                if let Some(access) = known.find(|known| known.word().eq_ignore_ascii_case(word)) {
                    entry.access = access;
                    return;
                }
                let spelt = match word
                    .to_ascii_lowercase()
                    .replace([' ', '/', '-', '_'], "")
                    .as_str()
                {
                    "r" | "ro" | "read" | "readonly" => Some(Access::Ro),
                    "w" | "wo" | "write" | "writeonly" => Some(Access::Wo),
                    "rw" | "wr" | "readwrite" => Some(Access::Rw),
                    "constant" => Some(Access::Const),
                    _ => None,
                };
                if let Some(access) = spelt {
                    entry.access = access;
                    let note = format!(
                        "`{word}` is no access type, and is read as {}",
                        access.word()
                    );
                    return self.doubt(entry, "unknown-access", (address, given.span), note);
                }
                (
                    given.span,
                    format!("`{word}` is no access type, and is read as ro"),
                )
            }
            None if fields.object_code() == Some(2) => return,
            None => (
                fields.span,
                "there is no access type, so it is read as ro".to_owned(),
            ),
        };
        entry.access = Access::Ro;
        self.doubt(entry, "unknown-access", (address, span), note);
    }

    pub(super) fn value(
        &mut self,
        entry: &mut Entry,
        address: Address,
        what: &str,
        given: Option<Text<'_>>,
    ) -> Option<Value> {
        let given = match entry.data_type.bits() {
            Some(_) => given?.filled()?,
            None => given?,
        };
        if self.xml
            && matches!(
                entry.data_type,
                DataType::VisibleString | DataType::UnicodeString
            )
        {
            return Some(Value::Text(given.text.to_owned()));
        }
        let (value, code, remark) = match literal::value(given.text, entry.data_type) {
            Some((value, None)) => return Some(value),
            Some((value, Some(doubt))) => (Some(value), "doubtful-value", doubt),
            None => {
                let remark = format!("is no {}, and is left out", entry.data_type.name());
                (None, "unreadable-value", remark)
            }
        };
        let note = format!("the {what} `{}` {remark}", given.text);
        self.doubt(entry, code, (address, given.span), note);
        value
    }

    fn limits(&mut self, entry: &mut Entry, address: Address, fields: &Fields<'_>) {
        if let Some(low) = self.limit(entry, address, "low limit", fields.low) {
            entry.low = Some(low);
        }
        if let Some(high) = self.limit(entry, address, "high limit", fields.high) {
            entry.high = Some(high);
        }
        let (Some(low), Some(high)) = (&entry.low, &entry.high) else {
            return;
        };
        let crossed = match (low, high) {
            (Value::Real(low), Value::Real(high)) => low > high,
            _ => low.at_node(1) > high.at_node(1),
        };
        if crossed {
            let note =
                format!("the low limit {low} is above the high limit {high}, so both are left out");
            let span = fields.high.map_or(fields.span, |high| high.span);
            self.doubt(entry, "crossed-limits", (address, span), note);
            (entry.low, entry.high) = (None, None);
        }
    }

    fn limit(
        &mut self,
        entry: &mut Entry,
        address: Address,
        what: &str,
        given: Option<Text<'_>>,
    ) -> Option<Value> {
        let limit = self.value(entry, address, what, given)?;
        let fits = match (&limit, entry.data_type.range()) {
            (Value::Real(real), _) => {
                entry.data_type == DataType::F64 || (*real as f32).is_finite()
            }
            (_, Some((min, max))) => limit.at_node(1).is_some_and(|n| (min..=max).contains(&n)),
            _ => true,
        };
        if !fits {
            let name = entry.data_type.name();
            let note = format!("the {what} {limit} does not fit {name}, and is left out");
            self.doubt(entry, "limit-outside-type", (address, given?.span), note);
        }
        fits.then_some(limit)
    }

    /// Whether an array or record has entries. One without is left out, with a warning.
    pub(super) fn is_filled(&mut self, object: &Object) -> bool {
        if object.entries.is_empty() {
            let message = format!("{:04X}h has no sub-entries, and is left out", object.index);
            self.warn("empty-object", object.span, message);
        }
        !object.entries.is_empty()
    }
}
