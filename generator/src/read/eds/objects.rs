//! Builds an object from its sections.

use super::ini::{Ini, Section};
use super::kept::is_any;
use super::layout::{Family, Part};
use crate::interchange::cia306::DENOTATION;
use crate::notation::standard_unit;
use crate::read::fields::{Builder, Fields, Ranged, Text};
use crate::report::Finding;
use od_eds::Key;
use od_model::literal;
use od_model::{Address, DataType, Entry, Kind, Object, Remark, Value};
use std::borrow::Cow;

/// The keys that a misspelt one is compared with.
const KEYS: [&str; 10] = [
    "ParameterName",
    "ObjectType",
    "DataType",
    "AccessType",
    "DefaultValue",
    "ParameterValue",
    "LowLimit",
    "HighLimit",
    "PDOMapping",
    "CompactSubObj",
];

/// The keys of an object's or a sub-entry's section.
#[derive(Default)]
pub(super) struct Keys<'a> {
    pub(super) fields: Fields<'a>,
    sub_number: Option<Text<'a>>,
    compact: Option<Text<'a>>,
    /// The keys that CiA 306 does not define for an entry, or that the model has no field for.
    pub(super) others: Vec<Key<'a>>,
}

impl<'a> Keys<'a> {
    fn slot(&mut self, name: &str) -> Option<&mut Option<Text<'a>>> {
        let is = |key: &str| name == key || name.eq_ignore_ascii_case(key);
        let fields = &mut self.fields;
        Some(match name.len() {
            8 if is("DataType") => &mut fields.data_type,
            8 if is("LowLimit") => &mut fields.low,
            8 if is("ObjFlags") => &mut fields.flags,
            9 if is("HighLimit") => &mut fields.high,
            9 if is("SubNumber") => &mut self.sub_number,
            10 if name.starts_with(['O', 'o']) && is("ObjectType") => &mut fields.object_type,
            10 if name.starts_with(['A', 'a']) && is("AccessType") => &mut fields.access,
            10 if is("PDOMapping") => &mut fields.pdo,
            12 if is("DefaultValue") => &mut fields.default,
            13 if is("ParameterName") => &mut fields.name,
            13 if is("CompactSubObj") => &mut self.compact,
            14 if is("ParameterValue") => &mut fields.configured,
            _ => return None,
        })
    }
}

/// Reads the object sections of one file.
pub(super) struct Reader<'a, 'r> {
    pub(super) ini: &'a Ini<'a>,
    pub(super) builder: Builder<'r>,
}

impl<'a> Reader<'a, '_> {
    pub(super) fn keys(&mut self, section: &Section<'a>) -> Keys<'a> {
        let mut keys = Keys::default();
        keys.fields.span = self.ini.span(section.name);
        for key in self.ini.keys(section) {
            let value = self.ini.text(key.value);
            // Some files write `Default Value`.
            let name = match key.name.contains(' ') {
                true => Cow::Owned(key.name.replace(' ', "")),
                false => Cow::Borrowed(key.name),
            };
            match keys.slot(&name).map(|slot| slot.replace(value)) {
                Some(None) => {}
                Some(Some(earlier)) => {
                    let message = format!("{} is there twice; the later one is used", key.name);
                    let finding = Finding::warning("duplicate-key", value.span, message);
                    self.builder
                        .report
                        .push(finding.related(earlier.span, "the earlier one"));
                }
                None => {
                    self.other_key(key.name, value);
                    keys.others.push(*key);
                }
            }
        }
        keys
    }

    /// Vendors' own keys are harmless, but a misspelt one loses a value.
    fn other_key(&mut self, name: &str, value: Text<'_>) {
        let is = |key: &str| name.eq_ignore_ascii_case(key);
        if value.text.is_empty() || is(DENOTATION) || name.len() > 20 {
            return;
        }
        let message = format!("the key {name} is ignored");
        let finding =
            Finding::warning("ignored-key", self.ini.span(name), message).suggest(name, KEYS);
        if !finding.help.is_empty()
            || [
                "UploadFile",
                "DownloadFile",
                "Default",
                "Value",
                "Min",
                "Max",
                "MinValue",
                "MaxValue",
            ]
            .into_iter()
            .any(is)
        {
            self.builder.report.push(finding);
        }
    }

    /// Adds what a section says beyond the standard keys, and restores what its lines could not hold.
    fn refine(
        &mut self,
        entry: &mut Entry,
        address: Address,
        section: &Section<'a>,
        keys: &Keys<'a>,
    ) {
        if let Some(name) = self.exact(section, "ParameterName") {
            entry.name = name;
        }
        for (key, value) in [
            ("DefaultValue", &mut entry.default),
            ("ParameterValue", &mut entry.configured),
        ] {
            if let (Some(Value::Text(text)), Some(exact)) = (value, self.exact(section, key)) {
                *text = exact;
            }
        }
        entry.description = self.words(Some(section), "Description");
        entry.unit = self.unit(section);
        entry.kept = self.remarks(section, &keys.others, |key| {
            // The writer leaves out a unit that CiA 301 implies, unless the source states it.
            is_any(key, &["Description", "Factor"])
                || is_any(key, &["Unit"]) && standard_unit(address) != Some(&entry.unit)
        });
        // Blanks after a writable string reserve room, unless every line has them.
        if entry.data_type == DataType::VisibleString
            && entry.access.is_writable()
            && let (Some(default), Some(other)) = (keys.fields.default, keys.fields.data_type)
            && let (padding @ 1.., 0) =
                (self.ini.padding(default.text), self.ini.padding(other.text))
        {
            entry.capacity = u32::try_from(default.text.len() + padding).ok();
            entry.kept.push(Remark::Padded);
        }
    }

    /// A sub-entry. What it leaves out of its type and access is what its object's `shared` fields say.
    fn entry(&mut self, address: Address, section: &Section<'a>, shared: &Fields<'a>) -> Entry {
        let mut keys = self.keys(section);
        if address.sub > 0 {
            let own = &mut keys.fields;
            own.data_type = own.data_type.and_then(Text::filled).or(shared.data_type);
            own.access = own.access.and_then(Text::filled).or(shared.access);
        }
        if let Some(given) = keys.fields.object_type.and_then(Text::filled)
            && !matches!(keys.fields.object_code(), Some(2 | 7))
        {
            let message = format!("{address}: a sub-entry is a variable, with ObjectType 7");
            self.builder.warn("object-type", given.span, message);
        }
        let mut entry = self.builder.entry(address, &keys.fields);
        self.refine(&mut entry, address, section, &keys);
        entry
    }

    /// Notes a type below 1000h that is a basic one with limits, as CanFestival's editor writes it.
    pub(super) fn ranged_type(&mut self, index: u16, family: &Family<'a>) -> Option<()> {
        let [(0, _), (1, base), (2, low), (3, high)] = family.subs[..] else {
            return None;
        };
        let default = |section| Some(self.ini.get(section, "DefaultValue")?.text);
        let base = DataType::from_code(literal::plain(default(base)?)?)?;
        let structure = self.ini.get(family.object?, "ObjectType");
        if structure.and_then(|code| literal::plain(code.text)) == Some(6) {
            return None;
        }
        let limit = |section| {
            Some(literal::value(default(section)?, base)?.0).filter(|_| base.bits().is_some())
        };
        let (low, high) = (limit(low), limit(high));
        self.builder
            .ranged
            .insert(index, Ranged { base, low, high });
        Some(())
    }

    pub(super) fn object(&mut self, index: u16, family: &Family<'a>) -> Option<Object> {
        let Some(section) = family.object else {
            return self.orphans(index, family);
        };
        let keys = self.keys(section);
        let fields = &keys.fields;
        let compact = self.compact_count(&keys);
        let declared = fields.object_code();
        let kind = match declared {
            // With a type and a default but no sub-section, it is one value whatever it is called.
            Some(8 | 9)
                if family.subs.is_empty()
                    && compact == 0
                    && fields.data_type.and_then(Text::filled).is_some()
                    && fields.default.and_then(Text::filled).is_some() =>
            {
                Kind::Variable
            }
            Some(8) => Kind::Array,
            Some(6 | 9) => Kind::Record,
            _ if !family.subs.is_empty() => Kind::Record,
            _ if compact > 0 => Kind::Array,
            _ => Kind::Variable,
        };
        let given = fields.object_type.and_then(Text::filled);
        let (codes, word) = match kind {
            Kind::Array => ([8, 8], "an array"),
            Kind::Record => ([9, 9], "a record"),
            _ => ([2, 7], "a variable"),
        };
        if (given.is_some() || kind.has_subs())
            && !declared.is_some_and(|code| codes.contains(&code))
        {
            let message =
                format!("{index:04X}h is read as {word}, though its ObjectType says otherwise");
            self.builder.warn(
                "object-type",
                given.map_or(fields.span, |given| given.span),
                message,
            );
        }
        if !kind.has_subs() {
            let mut object = self.builder.variable(index, fields);
            self.refine(
                &mut object.entries[0],
                Address::new(index, 0),
                section,
                &keys,
            );
            object
                .description
                .clone_from(&object.entries[0].description);
            object.name.clone_from(&object.entries[0].name);
            return Some(object);
        }
        let mut object = self.builder.object(index, kind, fields);
        if let Some(name) = self.exact(section, "ParameterName") {
            object.name = name;
        }
        let is_compact = family.subs.is_empty() && compact > 0;
        object.description = self.words(Some(section), "Description");
        object.kept = self.remarks(section, &keys.others, |key| {
            is_any(key, &["Description"]) || is_compact && is_any(key, &["Unit", "Factor"])
        });
        if is_compact {
            let unit = self.unit(section);
            self.expand(&mut object, compact, fields, unit);
        } else {
            self.subs(&mut object, family, fields);
            self.check_counts(&object, &keys, compact);
        }
        self.compact_lists(&mut object, family);
        self.builder.is_filled(&object).then_some(object)
    }

    fn compact_count(&mut self, keys: &Keys<'a>) -> u8 {
        let Some(given) = keys.compact.and_then(Text::filled) else {
            return 0;
        };
        literal::plain(given.text).unwrap_or_else(|| {
            let message = "CompactSubObj is no number up to 255, and is ignored";
            self.builder.warn("unreadable-value", given.span, message);
            0
        })
    }

    fn orphans(&mut self, index: u16, family: &Family<'a>) -> Option<Object> {
        let first = family.subs.first().map(|(_, section)| *section);
        let span = self.ini.span(
            first
                .or(family.names)
                .or(family.values)
                .or(family.denotations)?
                .name,
        );
        let message = format!("there is no section [{index:04X}] for this one to belong to");
        self.builder.warn("missing-object-section", span, message);
        let mut object = Object::new(index, format!("Object {index:04X}"), Kind::Record, span);
        self.subs(&mut object, family, &Fields::default());
        first.map(|_| object)
    }

    fn subs(&mut self, object: &mut Object, family: &Family<'a>, shared: &Fields<'a>) {
        let entry = |(sub, section): &(u8, &Section<'a>)| {
            self.entry(Address::new(object.index, *sub), section, shared)
        };
        object.entries = family.subs.iter().map(entry).collect();
        let decimal = |entry: &Entry| entry.sub & 0xF < 10;
        if let (Some(_), Some(tenth)) = (object.entry(9), object.entry(0x10))
            && object.entries.iter().all(decimal)
        {
            let message = "sub9 is followed by sub10, which is hex and read as 16";
            self.builder.warn("decimal-sub-index", tenth.span, message);
        }
    }

    fn check_counts(&mut self, object: &Object, keys: &Keys<'a>, compact: u8) {
        let (index, count) = (object.index, object.entries.len());
        if compact > 0 {
            let message =
                format!("{index:04X}h has CompactSubObj and sub-sections; the sections are used");
            self.builder.warn("sub-number", object.span, message);
        } else if count > 0
            && keys.sub_number.and_then(|given| literal::plain(given.text)) != Some(count)
        {
            let message =
                format!("{index:04X}h has {count} sub-sections, so SubNumber should be {count}");
            let span = keys.sub_number.map_or(object.span, |given| given.span);
            self.builder.warn("sub-number", span, message);
        }
    }

    /// Makes the elements of an array that is written in one section.
    fn expand(&mut self, object: &mut Object, count: u8, fields: &Fields<'a>, unit: String) {
        let element = Entry {
            unit,
            ..self.builder.entry(Address::new(object.index, 1), fields)
        };
        object.entries.reserve_exact(usize::from(count) + 1);
        object.entries.push(Entry::count(count, object.span));
        object
            .entries
            .extend((1..=count).map(|sub| numbered(&element, sub)));
    }

    /// Applies the sections `[xxxxName]`, `[xxxxValue]` and `[xxxxDenotation]`.
    fn compact_lists(&mut self, object: &mut Object, family: &Family<'a>) {
        for (section, part) in [
            (family.names, Part::Names),
            (family.values, Part::Values),
            (family.denotations, Part::Denotations),
        ] {
            let keys = section.map_or(&[][..], |section| self.ini.keys(section));
            for key in keys.iter().filter(|key| !key.value.is_empty()) {
                let Some(sub) = literal::plain::<u32>(key.name) else {
                    continue;
                };
                let text = self.ini.text(key.value);
                match object
                    .entries
                    .iter_mut()
                    .find(|entry| u32::from(entry.sub) == sub)
                {
                    Some(entry) if part == Part::Names => entry.name = key.value.to_owned(),
                    Some(entry) if part == Part::Denotations => {
                        entry.kept.retain(|remark| remark.key(DENOTATION).is_none());
                        entry
                            .kept
                            .push(Remark::Key(DENOTATION.to_owned(), key.value.to_owned()));
                    }
                    Some(entry) => {
                        let address = Address::new(object.index, entry.sub);
                        entry.configured =
                            self.builder
                                .value(entry, address, "configured value", Some(text));
                    }
                    None => {
                        let message = format!(
                            "{:04X}h has no sub-index {sub}, so this is left out",
                            object.index
                        );
                        self.builder
                            .warn("missing-object-section", text.span, message);
                    }
                }
            }
        }
    }
}

/// One element of a compact array, named after its sub-index.
pub(super) fn numbered(element: &Entry, sub: u8) -> Entry {
    Entry {
        sub,
        name: format!("{} {sub}", element.name),
        ..element.clone()
    }
}
