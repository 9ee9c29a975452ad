//! Enums, bit fields and type names.

use super::{Res, Resolver, Scope};
use crate::report::Finding;
use crate::spec::grammar::TYPES;
use crate::spec::syntax;
use crate::spec::yaml::Node;
use od_model::{DataType, Enum, Member};
use std::collections::HashMap;

/// What a `type` key says.
#[derive(Clone, Copy, Debug)]
pub(super) struct Type {
    pub(super) data_type: DataType,
    pub(super) enumeration: Option<usize>,
    pub(super) custom: Option<u16>,
}

impl Resolver<'_> {
    pub(super) fn define_enums(&mut self) {
        let included = self.spec.enums.values();
        for (name, node) in included.chain(self.root.pairs_of("enums")) {
            let Some(defined) = self.take(self.enumeration(name, node)) else {
                continue;
            };
            self.enum_names
                .insert(defined.name.clone(), self.device.enums.len());
            self.device.enums.push(defined);
        }
    }

    fn enumeration(&self, name: &Node, node: &Node) -> Res<Enum> {
        if let Some(first) = self.enum_names.get(name.key()) {
            let finding = Finding::error(
                "duplicate-name",
                name.span,
                format!("`{}` is defined twice", name.key()),
            );
            return Err(finding
                .related(self.device.enums[*first].span, "first here")
                .into());
        } else if TYPES.contains(&name.key()) {
            return Err(name.error(
                "duplicate-name",
                format!("`{}` is a basic type", name.key()),
            ));
        }
        let type_node = node.require("type")?;
        let data_type = self.type_of(type_node, Scope::default())?.data_type;
        let range = data_type
            .range()
            .ok_or_else(|| type_node.expected("an integer type"))?;
        let (list, bits) = match (node.get("values"), node.get("bits")) {
            (Some(list), None) if list.pairs().next().is_some() => (list, false),
            (None, Some(list)) if list.pairs().next().is_some() => (list, true),
            _ => {
                return Err(node.error(
                    "missing-key",
                    "an enum has either `values` or `bits`, with at least one name",
                ));
            }
        };
        let (mut members, mut seen, mut used_bits) = (Vec::new(), HashMap::new(), 0);
        for (key, member) in list.pairs() {
            let given = if member.is_map() {
                member.require("value")?
            } else {
                member
            };
            let value = if bits {
                self.mask(given, data_type)?
            } else {
                self.int_in(given, Scope::default(), range.0..=range.1)?
            };
            if let Some(other) = seen.insert(value, key.key()) {
                return Err(given.error(
                    "duplicate-value",
                    format!("`{}` has the same value as `{other}`", key.key()),
                ));
            } else if bits && used_bits & value != 0 {
                return Err(given.error(
                    "duplicate-value",
                    format!("`{}` overlaps another field", key.key()),
                ));
            }
            used_bits |= value;
            members.push(Member {
                name: key.key().to_owned(),
                value,
                description: description(member),
            });
        }
        Ok(Enum {
            name: name.key().to_owned(),
            data_type,
            bits,
            members,
            description: description(node),
            span: name.span,
        })
    }

    fn mask(&self, node: &Node, data_type: DataType) -> Res<i128> {
        let range = self.range(node, Scope::default(), None)?;
        let width = i128::from(data_type.bits().unwrap_or(0));
        if data_type.is_signed() || *range.start() < 0 || *range.end() >= width || range.is_empty()
        {
            return Err(node.expected(&format!("bits from 0 to {} of an unsigned type", width - 1)));
        }
        Ok((1 << (range.end() + 1)) - (1 << range.start()))
    }

    pub(super) fn type_of(&self, node: &Node, scope: Scope<'_>) -> Res<Type> {
        let node = self.follow(node, scope)?;
        let name = node.text()?;
        let plain = |data_type| Type {
            data_type,
            enumeration: None,
            custom: None,
        };
        if let Some(at) = TYPES.iter().position(|known| *known == name) {
            return Ok(plain(DataType::ALL[at]));
        } else if let Some(at) = self.enum_names.get(name) {
            return Ok(Type {
                enumeration: Some(*at),
                ..plain(self.device.enums[*at].data_type)
            });
        } else if let Some(code) = syntax::integer(name).and_then(|code| u16::try_from(code).ok()) {
            return Ok(DataType::from_code(code).map_or(
                Type {
                    custom: Some(code),
                    ..plain(DataType::Domain)
                },
                plain,
            ));
        } else if self
            .root
            .pairs_of("enums")
            .any(|(key, _)| key.key() == name)
            || self.spec.enums.contains_key(name)
        {
            return Err(node.error(super::FOLLOWS, ""));
        }
        let finding = Finding::error("unknown-type", node.span, format!("unknown type `{name}`"));
        let known = TYPES
            .iter()
            .copied()
            .chain(self.enum_names.keys().map(String::as_str));
        Err(match DataType::ALL
            .iter()
            .position(|known| known.name().eq_ignore_ascii_case(name))
        {
            Some(at) => finding.help(format!("did you mean `{}`?", TYPES[at])),
            None => finding
                .help("a type is one such as u8, i16, f32 or string, or an enum")
                .suggest(name, known),
        }
        .into())
    }

    /// The value of a member of one enum.
    pub(super) fn member(&self, enumeration: usize, name: &str) -> Option<i128> {
        self.device.enums[enumeration]
            .members
            .iter()
            .find(|member| member.name == name)
            .map(|member| member.value)
    }
}

fn description(node: &Node) -> String {
    node.get("description").map_or("", Node::key).to_owned()
}
