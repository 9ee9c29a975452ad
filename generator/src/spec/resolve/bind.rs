//! The names that the Rust API gets, and the blocks that are bound to them.

use super::names::Name;
use super::value::{Typed, Val};
use super::{Res, Resolver, Scope};
use crate::report::Finding;
use crate::spec::yaml::Node;
use heck::ToUpperCamelCase;
use od_model::{Binding, Block, Expr, Field};
use std::collections::HashMap;

const FORMS: [&str; 6] = ["list", "real", "choice", "fault", "raise", "const"];

impl Resolver<'_> {
    pub(super) fn make_api(&mut self) {
        for group in (0..self.groups.len()).filter(|group| self.groups[*group].channels != Some(0))
        {
            let fields = self.groups[group]
                .names
                .iter()
                .filter_map(|(name, meaning)| self.field(name, meaning))
                .collect();
            self.device.groups[group].block = self.take(self.block(group)).flatten();
            self.device.groups[group].fields = fields;
        }
        self.check_pins();
        self.device.groups.retain(|group| group.channels != Some(0));
    }

    /// Two blocks of CiA 401 cannot have one pin.
    fn check_pins(&self) {
        let mut users = HashMap::new();
        for (made, group) in self.device.groups.iter().zip(&self.groups) {
            let Some(pins) = made.block.as_ref().and_then(Block::pins) else {
                continue;
            };
            let mut numbers = pins.numbers.iter();
            let clash =
                numbers.find_map(|pin| Some((pin, users.insert((pins.outputs, *pin), group)?)));
            if let Some((pin, other)) = clash {
                let kind = if pins.outputs { "output" } else { "input" };
                let message = format!(
                    "the groups `{}` and `{}` both use {kind} {pin}",
                    other.name, group.name
                );
                let finding = group
                    .node
                    .error("shared-pin", message)
                    .related(other.node.span, "the other one");
                self.take::<()>(Err(finding
                    .help("give one of them another `first_pin` under `with`")
                    .into()));
            }
        }
    }

    fn field(&self, name: &str, meaning: &Name) -> Option<Field> {
        let Name::Entries(found) = meaning else {
            return None;
        };
        let present = |row: &Vec<(usize, _)>| {
            row.iter()
                .map(|(_, address)| *address)
                .filter(|address| self.entry(*address).is_some())
                .collect()
        };
        (!found.record).then(|| Field {
            name: name.to_owned(),
            list: found.list,
            entries: found.rows.iter().map(present).collect(),
        })
    }

    fn block(&self, group: usize) -> Res<Option<Block>> {
        let node = &self.groups[group].node;
        let Some(path) = node.get("block") else {
            return node.get("bind").map_or(Ok(None), |bind| {
                Err(bind.error("missing-key", "`bind` needs a `block`"))
            });
        };
        let bound = |(field, value): &(Node, Node)| {
            Some((
                field.key().to_owned(),
                self.take(self.binding(group, value))?,
            ))
        };
        Ok(Some(Block {
            path: rust_path(path)?,
            generics: node
                .items_of("generics")
                .iter()
                .map(|argument| self.generic(group, argument))
                .collect::<Res<_>>()?,
            bindings: node.pairs_of("bind").filter_map(bound).collect(),
            // A generic block is not whole until the group's parameters are known.
            span: node.get("generics").map_or(path.span, |_| node.span),
        }))
    }

    /// A generic argument of a block: a path, which has `::` in it, or else a constant.
    fn generic(&self, group: usize, node: &Node) -> Res<String> {
        let scope = Scope {
            group,
            ..Scope::default()
        };
        let stated = self.follow(node, scope)?;
        // What a parameter of type `text` holds is meant as a path in any case.
        if stated.key().contains("::") || self.text(node, scope)? != node.key() {
            return rust_path(stated);
        }
        Ok(self.int::<u64>(node, scope)?.to_string())
    }

    fn binding(&self, group: usize, node: &Node) -> Res<Binding> {
        let forms: Vec<_> = node
            .pairs()
            .filter(|(key, _)| FORMS.contains(&key.key()))
            .collect();
        let (form, value) = match forms[..] {
            [(key, value)] => (key.key(), value),
            [] if !node.is_map() => ("", node),
            _ => return Err(node.expected(&format!("exactly one of {}", FORMS.join(", ")))),
        };
        let mut enumeration = None;
        let mut expr = |typed: Typed, at: &Node| {
            enumeration = enumeration.or(typed.enumeration);
            match (form == "real", &typed.val) {
                (true, Val::Int(whole)) => Ok(Expr::Real((*whole as f32).to_bits())),
                (false, _) if typed.real => Err(at
                    .error("wrong-value", "this is a real number")
                    .help(format!("write `{{real: {}}}`", at.key()))
                    .into()),
                _ => typed.into_expr(at),
            }
        };
        let binding = match form {
            "const" => return Ok(Binding::Constant(rust_path(value)?)),
            "fault" | "raise" => return self.bound_fault(group, value, form == "raise"),
            "list" => {
                let row = |scope| {
                    self.elements(node, value, scope)?
                        .into_iter()
                        .map(|typed| expr(typed, value))
                        .collect::<Res<Vec<_>>>()
                };
                Binding::List(self.scopes(group).map(row).collect::<Res<_>>()?)
            }
            _ => {
                let values = self
                    .scopes(group)
                    .map(|scope| expr(self.compile_as(value, scope, form == "real")?, value))
                    .collect::<Res<_>>()?;
                if form == "real" {
                    Binding::Real(values)
                } else {
                    Binding::Num(values)
                }
            }
        };
        match (form, node.get("as")) {
            ("choice" | "list", Some(target)) => Ok(Binding::Choice(
                Box::new(binding),
                self.variants(node, target, enumeration, value)?,
            )),
            ("choice", None) => {
                Err(node.error("missing-key", "`choice` needs `as`, the Rust enum"))
            }
            (_, Some(target)) => {
                Err(target.error("wrong-value", "only `choice` and `list` take `as`"))
            }
            (_, None) => Ok(binding),
        }
    }

    /// The elements of a `list`: an array's, those written out, or `length` of an expression in `i`.
    fn elements(&self, binding: &Node, list: &Node, scope: Scope<'_>) -> Res<Vec<Typed>> {
        if let Some(length) = self.int_of::<u8>(binding, "length", scope)? {
            return (1..=length.into())
                .map(|i| {
                    self.compile(
                        list,
                        Scope {
                            i: Some(i),
                            ..scope
                        },
                        None,
                    )
                })
                .collect();
        }
        match list.as_list() {
            Some(items) => items
                .iter()
                .map(|item| self.compile(item, scope, None))
                .collect(),
            None => self
                .targets_of(list, scope)?
                .into_iter()
                .map(|address| self.entry_value(address, list))
                .collect(),
        }
    }

    /// Each member's value, and the path of the Rust variant that it stands for.
    fn variants(
        &self,
        binding: &Node,
        target: &Node,
        enumeration: Option<usize>,
        value: &Node,
    ) -> Res<Vec<(i64, String)>> {
        let (path, mut variants) = (rust_path(target)?, Vec::new());
        let Some(enumeration) = enumeration else {
            return if value.as_list().is_some_and(<[Node]>::is_empty) {
                Ok(variants)
            } else {
                Err(value.expected("a value of an enum"))
            };
        };
        let names = binding.get("names");
        if let Some((name, _)) = names
            .iter()
            .flat_map(|names| names.all_pairs())
            .find(|(name, _)| self.member(enumeration, name.key()).is_none())
        {
            return Err(name.error(
                "unknown-name",
                format!(
                    "`{}` has no member `{}`",
                    self.device.enums[enumeration].name,
                    name.key()
                ),
            ));
        }
        for member in &self.device.enums[enumeration].members {
            let name = match names.and_then(|names| names.find(&member.name)) {
                Some(renamed) if renamed.is_null() => continue,
                Some(renamed) => renamed.key(),
                None => &member.name,
            };
            let variant = rust_path(&Node::scalar(
                target.span,
                &format!("{path}::{}", name.to_upper_camel_case()),
            ))?;
            let number = i32::try_from(member.value)
                .map_err(|_| value.expected("an enum whose values fit i32"))?;
            variants.push((number.into(), variant));
        }
        Ok(variants)
    }

    fn bound_fault(&self, group: usize, name: &Node, detailed: bool) -> Res<Binding> {
        let faults = &self.device.groups[group].faults;
        let dropped = self.groups[group]
            .node
            .get("faults")
            .is_some_and(|all| all.find(name.key()).is_some());
        match faults.iter().find(|(known, _)| known == name.key()) {
            Some((_, ids))
                if ids
                    .iter()
                    .flatten()
                    .any(|id| self.device.faults[*id].details != detailed) =>
            {
                let message = match detailed {
                    true => "`raise` needs a fault that has `details: true`",
                    false => {
                        "a block cannot give the `details` of a fault that is bound with `fault`; bind it with `raise`"
                    }
                };
                Err(name.error("wrong-shape", message))
            }
            Some((_, ids)) => Ok(Binding::Fault(ids.clone())),
            None if dropped || name.key() == "none" => {
                Ok(Binding::Fault(self.scopes(group).map(|_| None).collect()))
            }
            None => {
                let finding = Finding::error(
                    "unknown-name",
                    name.span,
                    format!("this group has no fault `{}`", name.key()),
                );
                Err(finding
                    .suggest(name.key(), faults.iter().map(|(known, _)| known.as_str()))
                    .into())
            }
        }
    }
}

/// Names joined by `::` and nothing else, so that a spec cannot carry code.
fn rust_path(node: &Node) -> Res<String> {
    let text = node.text()?;
    let plain = text
        .chars()
        .all(|c| c.is_ascii_alphanumeric() || matches!(c, '_' | ':'));
    if plain && syn::parse_str::<syn::Path>(text).is_ok() {
        Ok(text.to_owned())
    } else {
        Err(node.expected("a Rust path such as `my_crate::Filter`"))
    }
}
