//! What follows from the grammar: validation, and the merging of layers.

use super::grammar::{Key, Shape};
use super::yaml::{Content, Node};
use crate::report::{Finding, Report};
use indexmap::IndexMap;

fn key_named(sets: &'static [&'static [Key]], name: &str) -> Option<&'static Key> {
    sets.iter().copied().flatten().find(|key| key.0 == name)
}

pub(super) fn is_name(text: &str) -> bool {
    let starts_well = text.starts_with(|c: char| c.is_alphabetic() || c == '_');
    starts_well && text.chars().all(|c| c.is_alphanumeric() || c == '_')
}

impl Shape {
    /// Reports unknown keys, bad names, and lists or maps in the wrong place.
    pub(super) fn validate(self, node: &Node, report: &mut Report) {
        match (self, &node.content) {
            (_, Content::Null) | (Self::Any, _) => {}
            (Self::Scalar | Self::Word(_) | Self::OrScalar(_), Content::Scalar(..)) => {}
            (Self::Word(_), Content::List(items)) => items
                .iter()
                .for_each(|item| Self::Scalar.validate(item, report)),
            (Self::Scalar | Self::Word(_), _) => report.push(*node.expected("a single value")),
            (Self::OrScalar(inner) | Self::Whole(inner), _) => inner.validate(node, report),
            (Self::List(inner) | Self::Appended(inner), Content::List(_) | Content::Scalar(..)) => {
                node.items()
                    .iter()
                    .for_each(|item| inner.validate(item, report));
            }
            (Self::List(_) | Self::Appended(_), _) => report.push(*node.expected("a list")),
            (Self::Fields(sets), Content::Map(pairs)) => {
                for (name, value) in pairs.iter() {
                    match key_named(sets, name.key()) {
                        Some(key) => key.1.validate(value, report),
                        None => report.push(unknown_key(name, value, sets)),
                    }
                }
            }
            (Self::Named(inner) | Self::Keyed(inner), Content::Map(pairs)) => {
                for (name, value) in pairs.iter() {
                    if matches!(self, Self::Named(_)) && !is_name(name.key()) {
                        let finding = Finding::error(
                            "bad-name",
                            name.span,
                            format!("`{}` is not a name", name.key()),
                        );
                        report.push(finding.help(
                            "a name is letters, digits and `_`, and does not start with a digit",
                        ));
                    }
                    inner.validate(value, report);
                }
            }
            (Self::Fields(_) | Self::Named(_) | Self::Keyed(_), _) => {
                report.push(*node.expected("a map of keys"))
            }
        }
    }

    /// `over` laid on `base`. A null stays, so that it also hides what `defaults` would give.
    pub(super) fn merge(self, base: &Node, over: &Node) -> Node {
        let content = match (self, &base.content, &over.content) {
            (Self::OrScalar(inner), ..) => return inner.merge(base, over),
            (Self::Appended(_), _, Content::List(_) | Content::Scalar(..)) => {
                Content::List(base.items().iter().chain(over.items()).cloned().collect())
            }
            (
                Self::Fields(_) | Self::Named(_) | Self::Keyed(_),
                Content::Map(old),
                Content::Map(new),
            ) => {
                let mut pairs: IndexMap<&str, (Node, Node)> = old
                    .iter()
                    .map(|pair| (pair.0.key(), pair.clone()))
                    .collect();
                for (name, value) in new.iter() {
                    let pair = match pairs.get(name.key()) {
                        Some((first, earlier)) => {
                            (first.clone(), self.of_key(name.key()).merge(earlier, value))
                        }
                        None => (name.clone(), value.clone()),
                    };
                    pairs.insert(name.key(), pair);
                }
                Content::Map(pairs.into_values().collect())
            }
            _ => return over.clone(),
        };
        Node {
            content,
            ..over.clone()
        }
    }

    fn of_key(self, name: &str) -> Self {
        match self {
            Self::Fields(sets) => key_named(sets, name).map_or(Self::Any, |key| key.1),
            Self::Named(inner) | Self::Keyed(inner) => *inner,
            _ => Self::Any,
        }
    }
}

fn unknown_key(name: &Node, value: &Node, sets: &'static [&'static [Key]]) -> Finding {
    let known: Vec<&str> = sets.iter().copied().flatten().map(|key| key.0).collect();
    let finding = Finding::error(
        "unknown-key",
        name.span,
        format!("unknown key `{}`", name.key()),
    );
    let help = match value.is_null() {
        true => "within braces, text that holds a comma needs quotes".to_owned(),
        false => format!("the keys here are {}", known.join(", ")),
    };
    finding.help(help).suggest(name.key(), known)
}
