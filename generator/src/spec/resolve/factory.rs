//! The `factory` section: who may change production data, and where earlier firmware had it.

use super::value::parse;
use super::{Res, Resolver, Scope};
use crate::report::Finding;
use crate::spec::syntax::Ast;
use crate::spec::yaml::Node;
use od_model::{Address, Guard, Moved, Refusal, Store, Unlock};

/// The first sub-index of 1010h after the groups of CiA 301.
const USUAL_COMMAND: u8 = 5;
/// The lock as exports show it. They go to customers, so it leaves out the condition, which may hold a password.
const LOCK_TEXT: &str = "writable only while production data is unlocked";

impl Resolver<'_> {
    pub(super) fn read_factory(&mut self) {
        let Some(section) = self.root.get("factory") else {
            return;
        };
        let mut entries = self.objects.values().flat_map(|object| &object.entries);
        if !entries.any(|entry| entry.store == Store::Factory) {
            let message = "no entry has `store: factory`, so this section does nothing";
            return self.remark(Finding::warning("factory-lock", section.span, message));
        }
        self.device.factory.unlock = self.take(self.unlock(section)).flatten();
        for (from, to) in section.pairs_of("moved") {
            let moved = self.take(self.moved(from, to));
            self.device
                .factory
                .moved
                .extend(moved.into_iter().flatten());
        }
    }

    fn unlock(&self, section: &Node) -> Res<Option<Unlock>> {
        let (scope, command) = (Scope::default(), section.get("save_with"));
        let Some(condition) = section.get("unlock_if") else {
            return command.map_or(Ok(None), |command| {
                let message = "without `unlock_if`, no master can save production data";
                Err(command.error("missing-key", message))
            });
        };
        let command = command.map(|sub| self.int_in(sub, scope, USUAL_COMMAND.into()..=127));
        Ok(Some(Unlock {
            test: self.expr(condition, scope, None)?,
            command: command.transpose()?.unwrap_or(USUAL_COMMAND),
            span: condition.span,
        }))
    }

    /// `0x2100:3: gain` moves one entry. With `0x2100: points`, each entry keeps its sub-index.
    fn moved(&self, old: &Node, new: &Node) -> Res<Vec<Moved>> {
        let address = match parse(old)? {
            Ast::Int(index) => Some((index, None)),
            Ast::Address(index, sub) => u8::try_from(sub).ok().map(|sub| (index, Some(sub))),
            _ => None,
        };
        let Some((index @ 0x1000..=0xFFFF, sub)) = address.filter(|_| old.key().contains("0x"))
        else {
            return Err(old.expected("an old address, such as `0x2100` or `0x2100:3`"));
        };
        let targets = self.targets_of(new, Scope::default())?;
        if targets.is_empty() || sub.is_some() && targets.len() > 1 {
            return Err(new.expected("one entry"));
        }
        let moved = |to: Address| Moved {
            from: Address::new(index as u16, sub.unwrap_or(to.sub)),
            to,
            span: old.span,
        };
        Ok(targets.into_iter().map(moved).collect())
    }

    /// Puts the lock on the production data that a master can write, and on the command that saves it.
    pub(super) fn lock_factory(&mut self) {
        let factory = &self.device.factory;
        let Some(unlock) = &factory.unlock else {
            return;
        };
        for object in self.objects.values_mut() {
            for entry in &mut object.entries {
                let is_command = factory.command() == Some(Address::new(object.index, entry.sub));
                if is_command || entry.store == Store::Factory && entry.access.is_writable() {
                    entry.guards.push(Guard {
                        test: unlock.test.clone(),
                        refusal: Refusal::Locked,
                        factory: true,
                        text: LOCK_TEXT.to_owned(),
                        span: unlock.span,
                    });
                }
            }
        }
    }
}
