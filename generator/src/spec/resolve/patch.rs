//! `override` and `remove`.

use super::layout::Layer;
use super::value::parse;
use super::{Res, Resolver, Scope};
use crate::interchange::cia306::PDO_COUNTS;
use crate::spec::syntax::Ast;
use crate::spec::yaml::Node;
use od_model::{Address, Device, Value};

/// What to change, and the keys to set on it; none to remove it.
pub(super) type Patch = (Node, Option<Node>);

impl Resolver<'_> {
    pub(super) fn patches(&self) -> Vec<Patch> {
        let overrides = self
            .root
            .pairs_of("override")
            .map(|(target, keys)| (target.clone(), Some(keys.clone())));
        overrides
            .chain(
                self.root
                    .items_of("remove")
                    .iter()
                    .map(|target| (target.clone(), None)),
            )
            .collect()
    }

    /// Applies the patches whose targets exist, and keeps the others for the `last` call: PDOs come later.
    pub(super) fn patch(&mut self, patches: &mut Vec<Patch>, last: bool) {
        patches.retain(|(target, keys)| {
            let done = match keys {
                Some(keys) => self.change(target, keys),
                None => self.remove(target),
            };
            if last {
                self.take(done).is_none()
            } else {
                done.is_err()
            }
        });
    }

    /// Drops what the base says of itself, where the spec has made that untrue.
    pub(super) fn drop_outdated(&mut self) {
        let Some(base) = &self.spec.base else { return };
        let mut kept = std::mem::take(&mut self.device.kept);
        let device = &self.device;
        if device.info.name != base.info.name || device.info.variant.is_some() {
            kept.forget("FileInfo", "FileName");
        }
        for (key, transmit) in PDO_COUNTS {
            let count =
                |device: &Device| device.pdos().filter(|pdo| pdo.transmit == transmit).count();
            if count(device) != count(base) {
                kept.forget("DeviceInfo", key);
            }
        }
        // The links of an object go with it.
        let is_removed = |index| base.object(index).is_some() && device.object(index).is_none();
        kept.sections.retain(|section| {
            !od_eds::part(&section.name).is_some_and(|(index, _)| is_removed(index))
        });
        self.device.kept = kept;
    }

    fn change(&mut self, target: &Node, keys: &Node) -> Res<()> {
        let addresses = self.targets_of(target, Scope::default())?;
        for (position, address) in (1..).zip(&addresses) {
            let layer = Layer {
                keys: keys.clone(),
                position,
                count: addresses.len(),
            };
            self.drafts.entry(*address).or_default().layers.push(layer);
        }
        Ok(())
    }

    fn remove(&mut self, target: &Node) -> Res<()> {
        let addresses = self.targets_of(target, Scope::default())?;
        if let Ast::Int(index) = parse(target)? {
            self.objects.remove(&(index as u16));
        }
        for Address { index, sub } in addresses {
            self.drafts.remove(&Address::new(index, sub));
            let Some(object) = self.objects.get_mut(&index) else {
                continue;
            };
            let highest = |object: &od_model::Object| {
                object
                    .entries
                    .last()
                    .map(|entry| Value::Int(entry.sub.into()))
            };
            let counted = object
                .entry(0)
                .is_some_and(|count| count.default == highest(object));
            object.entries.retain(|entry| entry.sub != sub);
            if object.data().next().is_none() {
                self.objects.remove(&index);
            } else if counted && sub != 0 {
                object.entries[0].default = highest(object);
            }
        }
        Ok(())
    }
}
