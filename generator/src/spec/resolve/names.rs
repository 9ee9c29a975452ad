//! What a name means: a parameter, an entry, a table's cell or an enum's member.

use super::value::{Typed, Val, parse};
use super::{FOLLOWS, Res, Resolver, Scope};
use crate::notation::boolean;
use crate::report::Finding;
use crate::spec::syntax::{Ast, Step};
use crate::spec::yaml::Node;
use od_model::{Address, DataType, Expr};
use std::ops::RangeInclusive;

/// What a group has under one name.
#[derive(Clone, Debug)]
pub(super) enum Name {
    Entries(Entries),
    /// An expression in place of an object.
    Alias(Node),
    /// An object whose definition has an error.
    Broken,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Entries {
    /// For each channel, or once for all: each element's number and address.
    pub(super) rows: Vec<Vec<(usize, Address)>>,
    pub(super) per_channel: bool,
    /// Whether the elements are numbered.
    pub(super) list: bool,
    /// Whether it is a record as a whole, whose fields have names of their own.
    pub(super) record: bool,
}

/// A name that was found, with the brackets that apply to it.
struct Found<'a> {
    group: usize,
    name: &'a Name,
    channel: Option<&'a Ast<'a>>,
    element: Option<&'a Ast<'a>>,
}

impl Resolver<'_> {
    pub(super) fn path_value(
        &self,
        steps: &[Step<'_>],
        at: &Node,
        scope: Scope<'_>,
        hint: Option<usize>,
    ) -> Res<Typed> {
        let word = match steps {
            [Step { name, pick: None }] => Some(*name),
            _ => None,
        };
        if let Some(word) = word {
            if let Some((hint, value)) =
                hint.and_then(|hint| Some((hint, self.member(hint, word)?)))
            {
                return Ok(member(value, Some(hint)));
            } else if self.envs[at.env as usize].0.contains_key(word) {
                return self.param_expr(word, at, scope, hint);
            }
        }
        if let Some(found) = self.find(steps, scope) {
            if let Name::Alias(node) = found.name {
                let n = match found.channel.or(found.element) {
                    Some(pick) => Some(self.one_channel(pick, found.group, at, scope)?),
                    None => scope
                        .n
                        .filter(|_| self.groups[found.group].channels.is_some()),
                };
                return self.compile(
                    node,
                    Scope {
                        group: found.group,
                        n,
                        object: None,
                        ..scope
                    },
                    hint,
                );
            }
            return self.entry_value(only(&self.select(&found, at, scope, false)?, at)?, at);
        }
        match (word, steps) {
            (Some(word), _) if self.param(at, word).is_some() => {
                self.param_expr(word, at, scope, hint)
            }
            (Some(word), _) => self.keyword_or_member(word, at, scope, hint),
            (
                _,
                [
                    Step {
                        name: owner,
                        pick: None,
                    },
                    Step { name, pick: None },
                ],
            ) => {
                if let Some(enumeration) = self.enum_names.get(*owner) {
                    let value = self
                        .member(*enumeration, name)
                        .ok_or_else(|| self.unknown(name, at, scope, Some(*enumeration)))?;
                    return Ok(member(value, Some(*enumeration)));
                }
                self.cell(owner, name, at, scope)
                    .unwrap_or_else(|| Err(self.unknown_path(steps, at, scope)))
            }
            _ => Err(self.unknown_path(steps, at, scope)),
        }
    }

    /// The expression that a name stands for, and where it is read, unless the name's type makes it a whole number.
    pub(super) fn stands_for<'s, 'o>(
        &'s self,
        steps: &'s [Step<'s>],
        at: &Node,
        scope: Scope<'o>,
    ) -> Option<(&'s Node, Scope<'o>)> {
        let word = match steps {
            [Step { name, pick: None }] => Some(*name),
            _ => None,
        };
        let is_own = word.is_some_and(|word| self.envs[at.env as usize].0.contains_key(word));
        match self.find(steps, scope).filter(|_| !is_own) {
            Some(Found {
                name: Name::Alias(node),
                group,
                channel: None,
                element: None,
            }) => {
                let n = scope.n.filter(|_| self.groups[group].channels.is_some());
                Some((
                    node,
                    Scope {
                        group,
                        n,
                        object: None,
                        ..scope
                    },
                ))
            }
            Some(_) => None,
            None => {
                let param = self.param(at, word?)?;
                let declared = param.declared_type.as_ref().map_or("expr", Node::key);
                matches!(declared, "expr" | "f32" | "f64")
                    .then_some((self.param_value(param, scope).ok()?, scope))
            }
        }
    }

    fn param_expr(
        &self,
        name: &str,
        at: &Node,
        scope: Scope<'_>,
        hint: Option<usize>,
    ) -> Res<Typed> {
        let param = self
            .param(at, name)
            .ok_or_else(|| self.unknown(name, at, scope, hint))?;
        let declared = param
            .declared_type
            .as_ref()
            .and_then(|kind| self.enum_names.get(kind.key()).copied());
        let typed = self.compile(self.param_value(param, scope)?, scope, declared.or(hint))?;
        Ok(Typed {
            enumeration: declared.or(typed.enumeration),
            ..typed
        })
    }

    fn keyword_or_member(
        &self,
        word: &str,
        at: &Node,
        scope: Scope<'_>,
        hint: Option<usize>,
    ) -> Res<Typed> {
        let counter = |value: Option<usize>, what| {
            value.map(|value| Val::Int(value as i128)).ok_or_else(|| {
                at.error(
                    "no-channel",
                    format!("there is no {what} here for `{word}` to mean"),
                )
            })
        };
        let is_member = || {
            hint.is_some()
                || (0..self.device.enums.len()).any(|owner| self.member(owner, word).is_some())
        };
        let val = match word {
            "true" | "True" | "TRUE" => Val::Int(1),
            "false" | "False" | "FALSE" => Val::Int(0),
            "none" => Val::Nothing,
            "node" => Val::Node(0),
            "n" => counter(scope.n, "channel")?,
            "i" => counter(scope.i, "element")?,
            // `on` and `off` are also common names for an enum's members, which go first.
            _ if boolean(word).is_some() && !is_member() => {
                Val::Int((boolean(word) == Some(true)).into())
            }
            _ if hint.is_some() => return Err(self.unknown(word, at, scope, hint)),
            _ => {
                let found: Vec<_> = (0..self.device.enums.len())
                    .filter_map(|owner| Some((owner, self.member(owner, word)?)))
                    .collect();
                let (owner, value) = *found
                    .first()
                    .ok_or_else(|| self.unknown(word, at, scope, hint))?;
                if found.iter().any(|other| other.1 != value) {
                    let finding =
                        at.error("ambiguous-name", format!("`{word}` is in several enums"));
                    return Err(finding
                        .help(format!(
                            "name the enum, as in `{}.{word}`",
                            self.device.enums[owner].name
                        ))
                        .into());
                }
                return Ok(member(value, (found.len() == 1).then_some(owner)));
            }
        };
        Ok(val.into())
    }

    pub(super) fn entry_value(&self, address: Address, at: &Node) -> Res<Typed> {
        let entry = self
            .entry(address)
            .ok_or_else(|| at.error("unknown-name", format!("there is no entry {address}")))?;
        let real = entry.data_type == DataType::F32;
        if !real && entry.data_type.range().is_none() {
            return Err(at.error(
                "bad-expression",
                format!(
                    "an expression cannot use {address}, a {}",
                    entry.data_type.name()
                ),
            ));
        }
        Ok(Typed {
            val: Val::Expr(Expr::Entry(address)),
            enumeration: entry.enumeration,
            real,
        })
    }

    /// The entries that a node names.
    pub(super) fn targets_of(&self, node: &Node, scope: Scope<'_>) -> Res<Vec<Address>> {
        self.targets(&parse(node)?, node, scope)
    }

    pub(super) fn one_target(&self, ast: &Ast<'_>, at: &Node, scope: Scope<'_>) -> Res<Address> {
        only(&self.targets(ast, at, scope)?, at)
    }

    /// The entries that a reference names. A name that stands for a constant names none.
    pub(super) fn targets(&self, ast: &Ast<'_>, at: &Node, scope: Scope<'_>) -> Res<Vec<Address>> {
        let object = |index: i128| {
            let found = u16::try_from(index)
                .ok()
                .and_then(|index| self.objects.get(&index));
            found.ok_or_else(|| {
                let finding = at.error("unknown-name", format!("there is no object {index:04X}h"));
                let as_hex = u16::from_str_radix(&index.to_string(), 16).ok();
                match as_hex
                    .filter(|other| self.objects.contains_key(other) && !at.key().contains("0x"))
                {
                    Some(other) => finding
                        .help(format!(
                            "{index} is decimal; write `0x{index}` for {other:04X}h"
                        ))
                        .into(),
                    None => finding,
                }
            })
        };
        let steps = match ast {
            Ast::Int(index) => {
                return object(*index)
                    .map(|object| object.data().map(|entry| object.address(entry)).collect());
            }
            Ast::Address(index, sub) => {
                let object = object(*index)?;
                let entry = u8::try_from(*sub).ok().and_then(|sub| object.entry(sub));
                let entry = entry.ok_or_else(|| {
                    at.error(
                        "unknown-name",
                        format!("{index:04X}h has no sub-index {sub}"),
                    )
                })?;
                return Ok(vec![object.address(entry)]);
            }
            Ast::Path(steps) => steps,
            _ => return Err(at.expected("an entry")),
        };
        let named =
            |node: &Node, scope| match self.compile(node, scope, None).map(|typed| typed.val) {
                Ok(Val::Int(_) | Val::Real(_) | Val::Nothing) => Ok(Vec::new()),
                _ => self.nested(at, || self.targets_of(node, scope)),
            };
        let left_out = self
            .group_names
            .get(steps[0].name)
            .is_some_and(|group| self.groups[*group].channels == Some(0));
        match (self.find(steps, scope), self.param(at, steps[0].name)) {
            (
                Some(Found {
                    name: Name::Alias(node),
                    group,
                    ..
                }),
                _,
            ) => named(
                node,
                Scope {
                    group,
                    object: None,
                    ..scope
                },
            ),
            (Some(found), _) => self.select(&found, at, scope, true),
            (None, Some(param)) if steps.len() == 1 => {
                named(self.param_value(param, scope)?, scope)
            }
            (None, _) if left_out => Ok(Vec::new()),
            (None, _) => Err(self.unknown_path(steps, at, scope)),
        }
    }

    fn find<'s>(&'s self, steps: &'s [Step<'s>], scope: Scope<'_>) -> Option<Found<'s>> {
        let within = |group: usize, prefix: Option<&str>, steps: &'s [Step<'s>], channel| {
            let mut picks = steps.iter().filter_map(|step| step.pick.as_ref());
            let key = prefix
                .into_iter()
                .chain(steps.iter().map(|step| step.name))
                .collect::<Vec<_>>()
                .join(".");
            let found = Found {
                group,
                name: self.groups.get(group)?.names.get(key.as_str())?,
                channel,
                element: picks.next(),
            };
            picks.next().is_none().then_some(found)
        };
        let sibling = || within(scope.group, Some(scope.object?), steps, None);
        let other = || {
            within(
                *self.group_names.get(steps[0].name)?,
                None,
                &steps[1..],
                steps[0].pick.as_ref(),
            )
        };
        sibling()
            .or_else(|| within(scope.group, None, steps, None))
            .or_else(|| within(0, None, steps, None))
            .or_else(other)
    }

    /// The addresses that the brackets, or else the scope, choose. With `many`, an array without brackets is all of it.
    fn select(
        &self,
        found: &Found<'_>,
        at: &Node,
        scope: Scope<'_>,
        many: bool,
    ) -> Res<Vec<Address>> {
        let Name::Entries(entries) = found.name else {
            return Err(at.error(FOLLOWS, ""));
        };
        let (channel, element) = match (found.channel, found.element) {
            (None, Some(pick)) if entries.per_channel && !entries.list => (Some(pick), None),
            (_, Some(_)) if !entries.list => {
                return Err(at.error("bad-expression", "this is no array, so it takes no `[...]`"));
            }
            picks => picks,
        };
        let own = |number: Option<usize>| number.map_or(1..=usize::MAX, |number| number..=number);
        let channels = match channel {
            _ if !entries.per_channel => 1..=1,
            Some(pick) => self.numbers(pick, entries.rows.len(), at, scope)?,
            None => own(scope.n),
        };
        let mut chosen = Vec::new();
        for (_, row) in (1..)
            .zip(&entries.rows)
            .filter(|(n, _)| channels.contains(n))
        {
            let elements = match element {
                Some(pick) => self.numbers(pick, row.last().map_or(0, |last| last.0), at, scope)?,
                None => own(scope.i.filter(|_| entries.list && !many)),
            };
            chosen.extend(
                row.iter()
                    .filter(|(i, _)| elements.contains(i))
                    .map(|(_, address)| *address),
            );
        }
        self.spend(chosen.len(), at)?;
        chosen.retain(|address| self.entry(*address).is_some());
        Ok(chosen)
    }

    /// The numbers in brackets. In a variant, those past `count` are dropped.
    fn numbers(
        &self,
        pick: &Ast<'_>,
        count: usize,
        at: &Node,
        scope: Scope<'_>,
    ) -> Res<RangeInclusive<usize>> {
        if *pick == Ast::All {
            return Ok(1..=count);
        }
        self.check_range(at)?;
        let range = self.range_of(pick, at, scope, None)?;
        let (first, last) = (*range.start(), *range.end());
        if first < 1 || (last > count as i128 && !self.in_variant()) {
            return Err(at.error(
                "no-channel",
                format!(
                    "there is no number {} here, only 1 to {count}",
                    if first < 1 { first } else { last }
                ),
            ));
        }
        Ok(first.min(count as i128 + 1) as usize..=last.clamp(0, count as i128) as usize)
    }

    fn one_channel(&self, pick: &Ast<'_>, group: usize, at: &Node, scope: Scope<'_>) -> Res<usize> {
        let numbers = self.numbers(pick, self.groups[group].channels.unwrap_or(1), at, scope)?;
        if numbers.start() == numbers.end() {
            Ok(*numbers.start())
        } else {
            Err(at.expected("one channel"))
        }
    }

    fn unknown_path(&self, steps: &[Step<'_>], at: &Node, scope: Scope<'_>) -> Box<Finding> {
        let joined = |steps: &[Step<'_>]| {
            steps
                .iter()
                .map(|step| step.name)
                .collect::<Vec<_>>()
                .join(".")
        };
        match self.group_names.get(steps[0].name) {
            Some(group) if steps.len() > 1 => self.unknown(
                &joined(&steps[1..]),
                at,
                Scope {
                    group: *group,
                    ..scope
                },
                None,
            ),
            _ => self.unknown(&joined(steps), at, scope, None),
        }
    }

    fn unknown(
        &self,
        name: &str,
        at: &Node,
        scope: Scope<'_>,
        hint: Option<usize>,
    ) -> Box<Finding> {
        let groups = || {
            [scope.group, 0]
                .into_iter()
                .filter_map(|group| self.groups.get(group))
        };
        let broken_object = |owner: &str| {
            groups().any(|group| matches!(group.names.get(owner), Some(Name::Broken)))
        };
        if groups().any(|group| group.broken) || name.split('.').next().is_some_and(broken_object) {
            return at.error(FOLLOWS, "");
        }
        let members: Vec<&str> = hint
            .iter()
            .flat_map(|hint| &self.device.enums[*hint].members)
            .map(|member| member.name.as_str())
            .collect();
        let mut finding = Finding::error("unknown-name", at.span, format!("unknown name `{name}`"));
        if let Some(hint) = hint {
            finding = finding.help(format!(
                "`{}` has {}",
                self.device.enums[hint].name,
                members.join(", ")
            ));
        }
        let entries = groups().flat_map(|group| group.names.keys().map(|name| &**name));
        let params = [at.env as usize, 0]
            .into_iter()
            .flat_map(|env| self.envs[env].0.keys().map(String::as_str));
        // A search through all names is not free, and a broken spec may ask for many.
        match self.spend(groups().map(|group| group.names.len()).sum(), at) {
            Ok(()) => finding
                .suggest(name, entries.chain(params).chain(members))
                .into(),
            Err(_) => finding.into(),
        }
    }
}

fn member(value: i128, enumeration: Option<usize>) -> Typed {
    Typed {
        val: Val::Int(value),
        enumeration,
        real: false,
    }
}

fn only(addresses: &[Address], at: &Node) -> Res<Address> {
    match addresses {
        [address] => Ok(*address),
        [] => Err(at.error("unknown-name", "this names an entry that is not there")),
        _ => Err(at
            .error("bad-expression", "this names several entries")
            .help("choose one, as in `points[1]` or `ai[1].value`")
            .into()),
    }
}
