//! Groups: each use of a fragment, with its layers merged and its parameters bound.

use super::names::Name;
use super::numbers::quantity;
use super::value::Val;
use super::{Res, Resolver, Scope};
use crate::report::Finding;
use crate::spec::grammar::GROUP;
use crate::spec::yaml::{Content, Node};
use indexmap::IndexMap;
use std::collections::HashMap;
use std::rc::Rc;

const MAX_CHANNELS: usize = 4096;
const MAX_LAYERS: usize = 16;
/// The group of the built-in communication objects.
pub(super) const BUILT_IN: &str = "comm";

/// The parameters of the device, or of one use of a fragment.
#[derive(Default)]
pub(super) struct Env(pub(super) IndexMap<String, Param>);

pub(super) struct Param {
    pub(super) value: Node,
    pub(super) declared_type: Option<Node>,
    pub(super) per_channel: bool,
}

impl Env {
    pub(super) fn of_device(root: &Node) -> Self {
        let param = |value: &Node| Param {
            value: value.clone(),
            declared_type: None,
            per_channel: false,
        };
        Self(
            root.pairs_of("params")
                .map(|(name, value)| (name.key().to_owned(), param(value)))
                .collect(),
        )
    }
}

pub(super) struct Group {
    pub(super) name: String,
    /// All layers as one.
    pub(super) node: Node,
    /// `Some(0)` for a group that is left out.
    pub(super) channels: Option<usize>,
    /// The base index of each channel.
    pub(super) bases: Vec<u16>,
    pub(super) names: IndexMap<Rc<str>, Name>,
    pub(super) tables: HashMap<String, Node>,
    /// Whether an error kept it from being made.
    pub(super) broken: bool,
    /// Whether it holds the built-in objects, which give way to the spec's own.
    pub(super) built_in: bool,
    /// Its part of `Resolver::envs`.
    envs: std::ops::Range<usize>,
}

impl Resolver<'_> {
    pub(super) fn make_groups(&mut self) {
        let root = self.root;
        self.add_group("", root);
        for (name, node) in root.pairs_of("use") {
            self.add_group(name.key(), node);
        }
        let Some(node) = self.take(self.built_in_use()).flatten() else {
            return;
        };
        let taken = self.group_names.contains_key(BUILT_IN);
        self.add_group(if taken { "cia301" } else { BUILT_IN }, &node);
        self.groups
            .last_mut()
            .into_iter()
            .for_each(|group| group.built_in = true);
    }

    /// The `use` of the built-in fragment, with the device's identity as parameters.
    fn built_in_use(&self) -> Res<Option<Node>> {
        let given = self.root.get("cia301");
        let wanted = match given {
            Some(node) if !node.is_map() => self.flag(node, Scope::default())?,
            _ => given.is_some() || self.spec.base.is_none(),
        };
        let Some(device) = self
            .root
            .get("device")
            .filter(|device| wanted && device.get("name").is_some())
        else {
            return Ok(None);
        };
        let key = |text| Node::scalar(device.span, text);
        let identity = [
            "name",
            "device_type",
            "vendor_id",
            "product_code",
            "revision",
        ]
        .into_iter()
        .filter_map(|name| {
            Some((
                key(if name == "name" { "device_name" } else { name }),
                device.get(name)?.clone(),
            ))
        });
        let implied =
            match (given.into_iter().chain([device])).find_map(|keys| keys.get("device_type")) {
                Some(_) => None,
                None => self.take(self.device_type_of_groups()).flatten(),
            };
        let with = identity
            .chain(implied.map(|value| (key("device_type"), value)))
            .chain(given.into_iter().flat_map(Node::pairs).cloned())
            .collect();
        let pairs = [
            (key("fragment"), key("cia301")),
            (key("with"), Node::new(device.span, Content::Map(with))),
        ];
        Ok(Some(Node::new(device.span, Content::Map(pairs.into()))))
    }

    fn add_group(&mut self, name: &str, node: &Node) {
        let (at, first_env) = (self.groups.len(), self.envs.len());
        let merged = self.merge_layers(node, 0);
        let merged = self.take(merged);
        let tables = merged.iter().flat_map(|node| node.pairs_of("tables"));
        self.groups.push(Group {
            name: name.to_owned(),
            tables: tables
                .map(|(name, table)| (name.key().to_owned(), table.clone()))
                .collect(),
            broken: merged.is_none(),
            node: merged.unwrap_or(Node::new(node.span, Content::Null)),
            channels: None,
            bases: Vec::new(),
            names: IndexMap::new(),
            built_in: false,
            envs: first_env..self.envs.len(),
        });
        self.group_names.insert(name.to_owned(), at);
        let met = self.requirements(at, node);
        match self.take(met.and_then(|()| self.repetition(at))) {
            Some((channels, bases)) => {
                (self.groups[at].channels, self.groups[at].bases) = (channels, bases)
            }
            None => (self.groups[at].channels, self.groups[at].broken) = (Some(0), true),
        }
    }

    /// A group or fragment laid on the fragment that it names, and so on down.
    fn merge_layers(&mut self, node: &Node, depth: usize) -> Res<Node> {
        let Some(name) = node.get("fragment") else {
            return match node.get("with") {
                Some(with) => Err(with.error("missing-key", "`with` needs a `fragment`")),
                None => Ok(node.clone()),
            };
        };
        let Some((_, fragment)) = self.spec.fragments.get(name.key()) else {
            let finding = Finding::error(
                "unknown-name",
                name.span,
                format!("there is no fragment `{}`", name.key()),
            );
            let known = self.spec.fragments.keys().map(String::as_str);
            return Err(finding
                .help("is its file under `include`?")
                .suggest(name.key(), known)
                .into());
        };
        if depth >= MAX_LAYERS {
            let mut below = std::iter::successors(Some(fragment), |own| {
                Some(&self.spec.fragments.get(own.get("fragment")?.key())?.1)
            });
            return Err(match below.nth(self.spec.fragments.len()) {
                Some(_) => name.error(
                    "fragment-cycle",
                    "fragments build on each other in a circle",
                ),
                None => name.error(
                    "limit",
                    format!("fragments build on each other more than {MAX_LAYERS} deep"),
                ),
            });
        }
        let mut size = 0;
        let fragment = fragment.within(self.envs.len() as u32, &mut size);
        self.spend(size, name)?;
        self.envs.push(Env::default());
        self.envs[fragment.env as usize] = self.bind_params(&fragment, name, node.get("with"))?;
        Ok(GROUP.merge(&self.merge_layers(&fragment, depth + 1)?, node))
    }

    fn bind_params(&self, fragment: &Node, name: &Node, with: Option<&Node>) -> Res<Env> {
        let mut env = Env::default();
        for (key, declared) in fragment.pairs_of("params") {
            let given = with
                .and_then(|with| with.get(key.key()))
                .or(declared.get("default"));
            let Some(value) = given else {
                let finding = Finding::error(
                    "missing-key",
                    name.span,
                    format!("`{}` needs `{}` under `with`", name.key(), key.key()),
                );
                return Err(finding.related(key.span, "declared here").into());
            };
            let declared_type = if declared.is_map() {
                declared.require("type")?
            } else {
                declared
            };
            let per_channel = self.flag_of(declared, "per_channel", Scope::default())?;
            let param = Param {
                value: value.clone(),
                declared_type: Some(declared_type.clone()),
                per_channel,
            };
            env.0.insert(key.key().to_owned(), param);
        }
        for (key, _) in with
            .into_iter()
            .flat_map(Node::pairs)
            .filter(|(key, _)| !env.0.contains_key(key.key()))
        {
            let finding = Finding::error(
                "unknown-key",
                key.span,
                format!("`{}` has no parameter `{}`", name.key(), key.key()),
            );
            self.take::<()>(Err(finding
                .suggest(key.key(), env.0.keys().map(String::as_str))
                .into()));
        }
        Ok(env)
    }

    /// The first of a group's `requires` that does not hold is an error where the group is `used`.
    fn requirements(&self, group: usize, used: &Node) -> Res<()> {
        let scope = Scope {
            group,
            ..Scope::default()
        };
        for item in self.groups[group].node.items_of("requires") {
            let (condition, message) = (item.require("that")?, item.require("else")?);
            if !self.flag(condition, scope)? {
                let place = used.get("with").unwrap_or(used);
                let finding = place.error("wrong-value", message.text()?);
                return Err(finding.related(condition.span, "required here").into());
            }
        }
        Ok(())
    }

    fn repetition(&self, group: usize) -> Res<(Option<usize>, Vec<u16>)> {
        let (node, scope) = (
            &self.groups[group].node,
            Scope {
                group,
                ..Scope::default()
            },
        );
        let channels = node
            .get("channels")
            .map(|count| self.int_in(count, scope, 0..=MAX_CHANNELS))
            .transpose()?;
        let Some(instances) = node.get("instances") else {
            return Ok((channels, Vec::new()));
        };
        let instances = self.follow(instances, scope)?;
        if let Some(list) = instances.as_list() {
            let count = channels.unwrap_or(list.len());
            let bases = list
                .get(..count)
                .ok_or_else(|| instances.expected(&format!("{count} bases")))?;
            bases.iter().for_each(|base| self.saw_index(base));
            return Ok((
                Some(count),
                bases
                    .iter()
                    .map(|base| self.int(base, scope))
                    .collect::<Res<_>>()?,
            ));
        }
        let [base, stride] = self.only_keys(instances, ["base", "stride"])?;
        self.saw_index(base);
        let (base, stride): (usize, usize) = (
            self.int_in(base, scope, 0..=0xFFFF)?,
            self.int_in(stride, scope, 1..=0xFFFF)?,
        );
        let count = channels
            .ok_or_else(|| instances.error("missing-key", "`instances` needs `channels`"))?;
        let index = |n: usize| {
            u16::try_from(base + n * stride).map_err(|_| {
                instances.error(
                    "wrong-value",
                    format!("instance {} is above index FFFFh", n + 1),
                )
            })
        };
        Ok((channels, (0..count).map(index).collect::<Res<_>>()?))
    }

    /// Holds each parameter of a group to its declared type.
    pub(super) fn check_params(&self, group: usize) {
        for param in self.envs[self.groups[group].envs.clone()]
            .iter()
            .flat_map(|env| env.0.values())
        {
            let mut scopes =
                self.scopes(group)
                    .take(if param.per_channel { usize::MAX } else { 1 });
            self.take(scopes.try_for_each(|scope| self.check_param(param, scope)));
        }
    }

    fn check_param(&self, param: &Param, scope: Scope<'_>) -> Res<()> {
        let Some(declared) = &param.declared_type else {
            return Ok(());
        };
        let value = self.param_value(param, scope)?;
        let wanted = match declared.key() {
            "expr" => return Ok(()),
            "text" => return self.follow(value, scope)?.text().map(drop),
            "type" => return self.type_of(value, scope).map(drop),
            // The entry that takes a quantity knows its unit, and checks it.
            _ if quantity(self.follow(value, scope)?).is_some() => return Ok(()),
            _ => self.type_of(declared, scope)?,
        };
        let members = wanted
            .enumeration
            .map(|at| &self.device.enums[at])
            .filter(|defined| !defined.bits);
        let fits = match (
            match wanted.data_type.is_real() {
                true => self.compile_real(value, scope)?.val,
                false => self.compile(value, scope, wanted.enumeration)?.val,
            },
            wanted.data_type.range(),
        ) {
            (Val::Int(number), Some((low, high))) => {
                (low..=high).contains(&number)
                    && members.is_none_or(|defined| {
                        defined.members.iter().any(|member| member.value == number)
                    })
            }
            (Val::Int(_) | Val::Real(_), None) => wanted.data_type.is_real(),
            _ => false,
        };
        if fits {
            return Ok(());
        }
        Err(value
            .expected(&format!("a constant of type {}", declared.key()))
            .related(declared.span, "declared here")
            .into())
    }
}
