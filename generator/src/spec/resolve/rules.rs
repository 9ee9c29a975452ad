//! Auto-update rules, once for each channel.

use super::{Res, Resolver, Scope};
use crate::spec::yaml::Node;
use od_model::{Address, DataType, Expr, Rule, Trigger};

impl Resolver<'_> {
    pub(super) fn make_rules(&mut self) {
        for group in 0..self.groups.len() {
            for node in self.groups[group].node.clone().items_of("rules") {
                for scope in self.scopes(group) {
                    let Some(rule) = self.take(self.rule(node, scope)) else {
                        break;
                    };
                    self.device.rules.extend(rule);
                }
            }
        }
    }

    fn rule(&self, node: &Node, scope: Scope<'_>) -> Res<Option<Rule>> {
        self.spend(10, node)?;
        if !self.exists(node, scope)? {
            return Ok(None);
        }
        let mut triggers = Vec::new();
        for item in node.require("on_change")?.items() {
            let (name, when) = match item.all_pairs() {
                [(name, when)] => (name, Some(self.expr(when, scope, None)?)),
                _ => (item, None),
            };
            triggers.extend(
                self.targets_of(name, scope)?
                    .into_iter()
                    .map(|entry| Trigger {
                        entry,
                        when: when.clone(),
                    }),
            );
        }
        let mut set = Vec::new();
        for (name, value) in node.require("set")?.pairs() {
            let targets = self.targets_of(name, scope)?;
            for target in &targets {
                let i = (targets.len() > 1).then_some(target.sub.into());
                set.push((
                    *target,
                    self.assigned(*target, name, value, Scope { i, ..scope })?,
                ));
            }
        }
        let when = self
            .expr_of(node, "when", scope)?
            .filter(|when| !matches!(when, Expr::Int(always) if *always != 0));
        Ok((!triggers.is_empty() && !set.is_empty()).then_some(Rule {
            triggers,
            when,
            set,
            span: node.span,
        }))
    }

    fn assigned(&self, target: Address, name: &Node, value: &Node, scope: Scope<'_>) -> Res<Expr> {
        let entry = self.entry_value(target, name)?;
        let typed = match self.entry(target) {
            Some(own) => self.value_for(target, own, value, scope)?,
            None => self.compile(value, scope, entry.enumeration)?,
        };
        if typed.real && !entry.real {
            return Err(value.error(
                "wrong-value",
                format!(
                    "{target} holds whole numbers, and this is a {}",
                    DataType::F32.name()
                ),
            ));
        }
        if self
            .entry(target)
            .is_some_and(|entry| entry.access == od_model::Access::Const)
        {
            return Err(name.error(
                "wrong-value",
                format!("{target} is `const`, so no rule can set it"),
            ));
        }
        Ok(match typed.into_expr(value)? {
            Expr::Int(whole) if entry.real => Expr::Real((whole as f32).to_bits()),
            expr => expr,
        })
    }
}
