//! Objects whose facts are their own attributes, or those of the parameter that they refer to.

use super::enums::Enums;
use super::{Xml, is};
use crate::interchange::cia306::DENOTATION;
use crate::interchange::cia311::{self, ACCESS, STRING_LENGTH, TYPES};
use crate::limits::{self, MAX_ENTRIES};
use crate::notation::join_unit;
use crate::read::fields::{Builder, Fields, Text};
use od_model::literal;
use od_model::{Address, DataType, Entry, Enum, Kind, Object, Remark, Value, merged};
use roxmltree::Node;
use std::collections::{BTreeMap, HashMap};

/// The most children of a parameter that are searched.
const REACH: usize = 64;

struct Reader<'a, 'i, 'r> {
    xml: Xml,
    ids: HashMap<&'a str, Node<'a, 'i>>,
    builder: Builder<'r>,
    enums: Enums,
    /// Whether the file is a project of CANopenEditor.
    is_project: bool,
}

/// The objects by ascending index, and their enums; `None` if they have too many entries.
pub(super) fn read(
    xml: Xml,
    root: Node<'_, '_>,
    is_project: bool,
    builder: Builder<'_>,
) -> Option<(Vec<Object>, Vec<Enum>)> {
    let ids = root
        .descendants()
        .filter_map(|node| Some((node.attribute("uniqueID")?, node)))
        .collect();
    let mut reader = Reader {
        xml,
        ids,
        builder,
        enums: Enums::default(),
        is_project,
    };
    // Any number of entries may refer to one long parameter.
    let size = |node: Node<'_, '_>| {
        let parameter = reader
            .ids
            .get(node.attribute("uniqueIDRef")?.trim())
            .copied();
        let values = reader.template(reader.inherited(parameter, "allowedValues"));
        let names =
            parameter.and_then(|own| reader.declarations(own).find(|node| is(node, "enum")));
        let all = [parameter, reader.template(parameter), values, names]
            .into_iter()
            .flatten();
        Some(all.map(|node| node.range().len()).sum())
    };
    let entries = root
        .descendants()
        .filter(|node| is(node, "CANopenSubObject") || is(node, "CANopenObject"));
    if entries
        .map(|node| limits::weight(size(node).unwrap_or(0)))
        .sum::<usize>()
        > MAX_ENTRIES
    {
        return None;
    }
    let mut objects = BTreeMap::new();
    for node in root.descendants().filter(|node| is(node, "CANopenObject")) {
        if let Some(object) = reader.object(node)
            && let Some(earlier) = objects.insert(object.index, object)
        {
            let message = format!(
                "{:04X}h is there twice; the later one is used",
                earlier.index
            );
            reader
                .builder
                .warn("duplicate-section", xml.span(node), message);
        }
    }
    Some((objects.into_values().collect(), reader.enums.all))
}

impl<'a, 'i> Reader<'a, 'i, '_> {
    /// An index or sub-index, which is hex with or without a prefix.
    fn number(
        &mut self,
        node: Node<'a, 'i>,
        name: &str,
        range: std::ops::RangeInclusive<u16>,
    ) -> Option<u16> {
        let text = self
            .xml
            .attribute(node, name)
            .map_or("", |given| given.text.trim());
        let number = u16::from_str_radix(literal::hex_digits(text).unwrap_or(text), 16).ok();
        let number = number.filter(|number| range.contains(number));
        if number.is_none() {
            let message = format!(
                "the {name} `{text}` is no hex number from {:X} to {:X}, so this is left out",
                range.start(),
                range.end()
            );
            self.builder
                .warn("bad-heading", self.xml.span(node), message);
        }
        number
    }

    fn object(&mut self, node: Node<'a, 'i>) -> Option<Object> {
        let index = self.number(node, "index", 0x1000..=0xFFFF)?;
        let (fields, parameter) = self.fields(node);
        let is_off = |part: Node<'_, '_>| {
            part.attribute("name") == Some("CO_disabled") && part.attribute("value") == Some("true")
        };
        if node.attribute("disabled") == Some("true")
            || parameter.is_some_and(|own| own.children().take(REACH).any(is_off))
        {
            let message = format!(
                "{index:04X}h is disabled in the editor's project, so the device may lack it; it is kept"
            );
            self.builder.warn("disabled-object", fields.span, message);
        }
        let subs = node.children().filter(|node| is(node, "CANopenSubObject"));
        let kind = match fields.object_code() {
            Some(8) => Kind::Array,
            code if code == Some(9) || subs.clone().next().is_some() => Kind::Record,
            _ => {
                let mut object = self.builder.variable(index, &fields);
                self.describe(&mut object.entries[0], node, parameter);
                object
                    .description
                    .clone_from(&object.entries[0].description);
                return Some(object);
            }
        };
        let mut entries = BTreeMap::new();
        for sub in subs {
            let Some(number) = self.number(sub, "subIndex", 0..=0xFF) else {
                continue;
            };
            let (mut own, parameter) = self.fields(sub);
            own.data_type = own.data_type.or(fields.data_type);
            own.access = own.access.or(fields.access);
            let address = Address::new(index, number as u8);
            let mut entry = self.builder.entry(address, &own);
            self.describe(&mut entry, sub, parameter);
            if entries.insert(number, entry).is_some() {
                self.builder.warn(
                    "duplicate-section",
                    own.span,
                    format!("{address} is there twice; the later one is used"),
                );
            }
        }
        let mut object = self.builder.object(index, kind, &fields);
        object.description = text_of(parameter, "description");
        object.kept = self.remarks(node, parameter);
        object.entries = entries.into_values().collect();
        self.builder.is_filled(&object).then_some(object)
    }

    /// Adds what an XDD can say of an entry beyond the keys of an EDS.
    fn describe(&mut self, entry: &mut Entry, node: Node<'a, 'i>, parameter: Option<Node<'a, 'i>>) {
        entry.description = text_of(parameter, "description");
        let unit = self.inherited(parameter, "unit");
        let factor = unit.and_then(|unit| unit.attribute("multiplier")?.trim().parse().ok());
        entry.unit = match factor.filter(|factor: &f64| factor.is_normal() && *factor != 1.0) {
            Some(factor) => join_unit(factor, &text_of(unit, "label")),
            None => text_of(unit, "label"),
        };
        self.restrict(entry, parameter);
        self.drop_open_ends(entry, node);
        let declared =
            parameter.and_then(|own| self.declarations(own).find(|node| is(node, "enum")));
        let listed: Vec<_> = self.allowed(parameter).collect();
        self.enums.name_values(self.xml, entry, declared, &listed);
        entry.kept = self.remarks(node, parameter);
        let length = entry.kept.iter().find_map(|remark| match remark {
            Remark::Property(name, value) if name == STRING_LENGTH => literal::plain::<u16>(value),
            _ => None,
        });
        if let Some(length) =
            length.filter(|length| *length > 0 && entry.data_type.size().is_none())
        {
            let default = entry
                .default
                .as_ref()
                .map_or(0, |value| value.to_wire(entry.data_type, 1).len());
            entry.capacity = Some(
                (u32::from(length) * cia311::character_size(entry.data_type)).max(default as u32),
            );
            entry.kept.retain(
                |remark| !matches!(remark, Remark::Property(name, _) if name == STRING_LENGTH),
            );
        }
    }

    /// Where the attributes give one limit, the other end of the parameter's range may only be that of the type.
    fn drop_open_ends(&self, entry: &mut Entry, node: Node<'a, 'i>) -> Option<()> {
        let [min, max] = cia311::ends(entry.data_type)?;
        match ["lowLimit", "highLimit"].map(|name| self.xml.attribute(node, name).is_some()) {
            [true, false] => entry.high.take_if(|high| *high == max).map(drop),
            [false, true] => entry.low.take_if(|low| *low == min).map(drop),
            _ => None,
        }
    }

    /// The denotation and the properties.
    fn remarks(&self, node: Node<'a, 'i>, parameter: Option<Node<'a, 'i>>) -> Vec<Remark> {
        let own = self
            .xml
            .attribute(node, "denotation")
            .map(|given| given.text.to_owned());
        let denotation = own.unwrap_or_else(|| text_of(part(parameter, "denotation"), "label"));
        let denotation =
            (!denotation.is_empty()).then(|| Remark::Key(DENOTATION.to_owned(), denotation));
        let parts = parameter
            .into_iter()
            .flat_map(|own| own.children().take(REACH));
        let properties = parts
            .filter(|part| is(part, "property"))
            .filter_map(|part| {
                Some(Remark::Property(
                    part.attribute("name")?.to_owned(),
                    part.attribute("value")?.to_owned(),
                ))
            });
        denotation.into_iter().chain(properties).collect()
    }

    /// The template that a parameter, or its list of allowed values, is built on.
    fn template(&self, node: Option<Node<'a, 'i>>) -> Option<Node<'a, 'i>> {
        self.ids.get(node?.attribute("templateIDRef")?).copied()
    }

    /// A parameter's own part, or its template's.
    fn inherited(&self, parameter: Option<Node<'a, 'i>>, name: &str) -> Option<Node<'a, 'i>> {
        part(parameter, name).or_else(|| part(self.template(parameter), name))
    }

    /// The ranges and the single values that a parameter allows.
    fn allowed(
        &self,
        parameter: Option<Node<'a, 'i>>,
    ) -> impl Iterator<Item = Node<'a, 'i>> + use<'a, 'i> {
        let own = self.inherited(parameter, "allowedValues");
        let items = [own, self.template(own)]
            .into_iter()
            .flatten()
            .flat_map(|list| list.children());
        items.filter(|node| is(node, "range") || is(node, "value"))
    }

    /// Gives an integer the values that a list allows. It has limits only if a range is among them.
    fn restrict(&self, entry: &mut Entry, parameter: Option<Node<'a, 'i>>) -> Option<()> {
        let (min, max) = entry.data_type.range()?;
        let number = |node: Option<Node<'a, 'i>>| {
            let (value, _) = literal::value(node?.attribute("value")?, entry.data_type)?;
            value.as_int().filter(|number| (min..=max).contains(number))
        };
        let item = |node: Node<'a, 'i>| match is(&node, "range") {
            true => {
                Some(number(part(Some(node), "minValue"))?..=number(part(Some(node), "maxValue"))?)
            }
            false => number(Some(node)).map(|only| only..=only),
        };
        let mut items: Vec<_> = self.allowed(parameter).map(item).collect::<Option<_>>()?;
        // One range alone is a pair of limits, which `fields` has read.
        (items.len() > 1 || self.allowed(parameter).any(|node| is(&node, "value"))).then_some(())?;
        items.retain(|range| !range.is_empty());
        entry.allowed = merged(items);
        if self.allowed(parameter).any(|node| is(&node, "range")) {
            entry
                .low
                .get_or_insert(Value::Int(*entry.allowed.first()?.start()));
            entry
                .high
                .get_or_insert(Value::Int(*entry.allowed.last()?.end()));
        }
        Some(())
    }

    fn fields(&mut self, node: Node<'a, 'i>) -> (Fields<'a>, Option<Node<'a, 'i>>) {
        let xml = self.xml;
        let own = |name| xml.attribute(node, name);
        let word = |name| {
            own(name).map(|given| Text {
                text: given.text.trim(),
                ..given
            })
        };
        let reference = word("uniqueIDRef").filter(|id| !id.text.is_empty());
        let parameter = reference.and_then(|id| self.ids.get(id.text).copied());
        if let (Some(id), None) = (reference, parameter) {
            self.builder.warn(
                "missing-parameter",
                id.span,
                format!("there is no parameter `{}`", id.text),
            );
        }
        let value = |node: Option<Node<'a, 'i>>, name| xml.attribute(part(node, name)?, "value");
        // Of several ranges, `restrict` takes the outer limits.
        let mut ranges = self.allowed(parameter).filter(|node| is(node, "range"));
        let range = ranges
            .next()
            .filter(|_| self.allowed(parameter).count() == 1);
        let (stated, referred) = (
            word("accessType"),
            parameter.map(|parameter| self.access(parameter)),
        );
        // The attribute has no rwr or rww. PDOmapping gives the direction, or else the parameter.
        let mapped =
            word("PDOmapping").and_then(|given| match given.text.to_ascii_uppercase().as_str() {
                "RPDO" => Some("rww"),
                "TPDO" => Some("rwr"),
                _ => None,
            });
        let is_both = |word: &&str| word.starts_with("rw");
        let direction = mapped.or(referred.map(|access| access.text).filter(is_both));
        let access = stated.or(referred).map(|access| match direction {
            Some(text) if is_both(&access.text) => Text { text, ..access },
            _ => access,
        });
        let default = own("defaultValue").or(self
            .inherited(parameter, "defaultValue")
            .and_then(|node| xml.attribute(node, "value")));
        // CANopenEditor writes a DOMAIN as a BITSTRING without a default.
        let is_domain = self.is_project && default.is_none_or(|default| default.text.is_empty());
        let declared = parameter
            .and_then(|own| self.data_type(own))
            .map(|found| match is_domain {
                true if found.text == DataType::OctetString.name() => Text {
                    text: DataType::Domain.name(),
                    ..found
                },
                _ => found,
            });
        let fields = Fields {
            span: xml.span(node),
            name: word("name")
                .filter(|name| !name.text.is_empty())
                .or_else(|| {
                    let label = part(parameter, "label")?;
                    Some(Text {
                        text: label.text()?.trim(),
                        span: xml.span(label),
                    })
                }),
            object_type: word("objectType"),
            data_type: word("dataType").or(declared),
            access,
            default,
            configured: own("actualValue").or(value(parameter, "actualValue")),
            low: word("lowLimit").or(value(range, "minValue")),
            high: word("highLimit").or(value(range, "maxValue")),
            pdo: word("PDOmapping"),
            flags: word("objFlags"),
        };
        (fields, parameter)
    }

    /// A parameter, and the chain of variables, types and templates that it refers to.
    fn declarations(&self, parameter: Node<'a, 'i>) -> impl Iterator<Item = Node<'a, 'i>> {
        let referred = |node: &Node<'a, 'i>| {
            let variable = part(part(Some(*node), "variableRef"), "variableIDRef");
            let id = part(Some(*node), "dataTypeIDRef")
                .or(variable)
                .and_then(|reference| reference.attribute("uniqueIDRef"));
            id.and_then(|id| self.ids.get(id).copied())
                .or(self.template(Some(*node)))
        };
        std::iter::successors(Some(parameter), referred).take(8)
    }

    /// The name in CiA 301 of a parameter's type, or of the type that its enum or alias is based on.
    fn data_type(&self, parameter: Node<'a, 'i>) -> Option<Text<'a>> {
        // An enum names its type after its values, however many those are.
        let parts =
            |node: Node<'a, 'i>| node.children().take(REACH).chain(node.last_element_child());
        let mut elements = self.declarations(parameter).flat_map(parts);
        elements.find_map(|element| {
            let (_, data_type) = TYPES.iter().find(|(name, _)| is(&element, name))?;
            Some(Text {
                text: data_type.name(),
                span: self.xml.span(element),
            })
        })
    }

    /// The EDS word for a parameter's access, which is `read` unless it says otherwise.
    fn access(&self, parameter: Node<'a, 'i>) -> Text<'a> {
        let stated = |node| self.xml.attribute(node, "access");
        let given = stated(parameter)
            .or_else(|| stated(self.template(Some(parameter))?))
            .unwrap_or(Text {
                text: "read",
                span: self.xml.span(parameter),
            });
        let known = ACCESS
            .iter()
            .find(|(word, _)| given.text.eq_ignore_ascii_case(word));
        Text {
            text: known.map_or(given.text, |(_, access)| access.word()),
            ..given
        }
    }
}

fn part<'a, 'i>(node: Option<Node<'a, 'i>>, name: &str) -> Option<Node<'a, 'i>> {
    node?.children().take(REACH).find(|child| is(child, name))
}

pub(super) fn text_of(node: Option<Node<'_, '_>>, name: &str) -> String {
    let text = part(node, name)
        .and_then(|part| part.text())
        .unwrap_or_default();
    text.trim().to_owned()
}
