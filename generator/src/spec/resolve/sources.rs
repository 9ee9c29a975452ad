//! Control sources, one for each kind and number.

use super::{Res, Resolver, Scope};
use crate::report::Finding;
use crate::spec::grammar::Shape;
use crate::spec::yaml::Node;
use od_model::{Expr, Source};

impl Resolver<'_> {
    pub(super) fn make_sources(&mut self) {
        for node in self.root.items_of("sources") {
            let sources = self.take(self.sources(node));
            self.device.sources.extend(sources.into_iter().flatten());
        }
    }

    fn sources(&self, node: &Node) -> Res<Vec<Source>> {
        let outer = Scope::default();
        let group = node.get("group").map_or(Ok(0), |name| {
            let unknown = || {
                Finding::error(
                    "unknown-name",
                    name.span,
                    format!("there is no group `{}`", name.key()),
                )
            };
            self.group_names.get(name.key()).copied().ok_or_else(|| {
                Box::new(unknown().suggest(name.key(), self.group_names.keys().map(String::as_str)))
            })
        })?;
        let keys = self.groups[group]
            .node
            .get("source")
            .map_or(node.clone(), |offered| {
                Shape::Keyed(&Shape::Any).merge(offered, node)
            });
        let kind = self.kind(node.require("kind")?)?;
        let first: u8 = self.int_of(node, "first", outer)?.unwrap_or(1);
        let channels = self.groups[group].channels;
        let count = self
            .int_of::<u8>(node, "count", outer)?
            .map_or(channels.unwrap_or(1), |count| {
                usize::from(count).min(channels.unwrap_or(usize::MAX))
            });
        let source = |n: usize| {
            let number = u8::try_from(usize::from(first) + n - 1)
                .map_err(|_| node.error("wrong-value", "a source's number is at most 255"))?;
            self.source(
                &keys,
                kind,
                number,
                Scope {
                    group,
                    n: Some(n),
                    ..outer
                },
            )
        };
        (1..=count).map(source).collect()
    }

    /// A number, or a member of the enum `Source` if there is one, else of any enum.
    fn kind(&self, node: &Node) -> Res<u8> {
        let kind = self.constant(
            node,
            Scope::default(),
            self.enum_names.get("Source").copied(),
        )?;
        u8::try_from(kind).map_err(|_| node.expected("a number from 0 to 255"))
    }

    fn source(&self, keys: &Node, kind: u8, number: u8, scope: Scope<'_>) -> Res<Source> {
        let plain = |key: &str| {
            let Some(node) = keys.get(key) else {
                return Ok(None);
            };
            match self.expr_of(keys, key, scope)? {
                place @ (None | Some(Expr::Entry(_) | Expr::Bit(..) | Expr::Int(_))) => Ok(place),
                Some(_) => Err(node.expected("an entry, a bit or a whole number")),
            }
        };
        let setting = |key: &str| {
            let expr = self.expr_of(keys, key, scope)?;
            let mut circular = false;
            expr.iter().for_each(|expr| {
                expr.walk(&mut |part| circular |= matches!(part, Expr::Source(..)))
            });
            match keys.get(key) {
                Some(node) if circular => {
                    Err(node.error("name-cycle", "a source cannot be defined by `source(...)`"))
                }
                _ => Ok(expr),
            }
        };
        keys.require("value")?;
        Ok(Source {
            kind,
            number,
            when: setting("when")?,
            value: plain("value")?.unwrap_or(Expr::Int(0)),
            min: setting("min")?,
            max: setting("max")?,
            digits: setting("digits")?,
            fault: plain("fault")?.filter(|fault| !matches!(fault, Expr::Int(_))),
            idle: setting("idle")?.filter(|idle| *idle != Expr::Int(0)),
            span: keys.span,
        })
    }
}
