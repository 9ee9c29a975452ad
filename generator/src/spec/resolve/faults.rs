//! The application's faults, and how the node reports its own errors.

use super::{Res, Resolver, Scope};
use crate::spec::grammar::REGISTER;
use crate::spec::yaml::Node;
use od_model::{Emcy, Fault, Group};

/// The bit in 1001h of each of `REGISTER`.
const REGISTER_BITS: [u8; 6] = [1, 2, 3, 4, 5, 7];

impl Resolver<'_> {
    /// Also starts the device's list of groups, which holds the faults' names.
    pub(super) fn make_faults(&mut self) {
        for group in 0..self.groups.len() {
            let defined = &self.groups[group];
            let mut api = Group {
                name: defined.name.clone(),
                channels: defined.channels,
                ..Group::default()
            };
            for (name, node) in defined.node.clone().pairs_of("faults") {
                let mut ids = Vec::new();
                for scope in self.scopes(group) {
                    let fault = self.take(self.fault(name, node, scope)).flatten();
                    ids.push(fault.is_some().then_some(self.device.faults.len()));
                    self.device.faults.extend(fault);
                }
                api.faults.push((name.key().to_owned(), ids));
            }
            self.device.groups.push(api);
        }
        let read = self.read_emergency();
        self.take(read);
    }

    fn fault(&self, name: &Node, node: &Node, scope: Scope<'_>) -> Res<Option<Fault>> {
        self.spend(10, node)?;
        if !self.exists(node, scope)? {
            return Ok(None);
        }
        node.require("emcy")?;
        let emcy = self.emcy(
            node,
            scope,
            Emcy {
                code: 0,
                info: 0,
                register: 0,
                behaviour: None,
            },
        )?;
        // All channels share one generated function, and so its type.
        let details = self.flag_of(node, "details", Scope { n: None, ..scope })?;
        if details && emcy.code == 0 {
            let message = "a fault with `emcy: 0` is never reported, so it can have no `details`";
            return Err(node.error("wrong-shape", message));
        }
        let description = node.get("description").map(|text| self.text(text, scope));
        let description = description.transpose()?.unwrap_or_default().to_owned();
        self.spend(description.len() / 16, node)?;
        let name = match (&self.groups[scope.group].name, scope.n) {
            (group, Some(n)) => format!("{group}[{n}].{}", name.key()),
            (group, None) if !group.is_empty() => format!("{group}.{}", name.key()),
            _ => name.key().to_owned(),
        };
        Ok(Some(Fault {
            name,
            emcy,
            details,
            description,
            span: node.span,
        }))
    }

    fn emcy(&self, node: &Node, scope: Scope<'_>, usual: Emcy) -> Res<Emcy> {
        node.get("emcy")
            .into_iter()
            .for_each(|code| self.check_hex(code, 4));
        let bits = node
            .items_of("register")
            .iter()
            .map(|word| Ok(1 << REGISTER_BITS[self.word(word, scope, REGISTER)?]));
        let register = bits
            .collect::<Res<Vec<u8>>>()?
            .into_iter()
            .fold(0, |all, bit| all | bit);
        let behaviour = node
            .get("behaviour")
            .map(|sub| self.int_in(sub, scope, 1..=254))
            .transpose()?;
        Ok(Emcy {
            code: self.int_of(node, "emcy", scope)?.unwrap_or(usual.code),
            info: self.int_of(node, "info", scope)?.unwrap_or(usual.info),
            register: if node.find("register").is_some() {
                register
            } else {
                usual.register
            },
            behaviour: if node.find("behaviour").is_some() {
                behaviour
            } else {
                usual.behaviour
            },
        })
    }

    fn read_emergency(&mut self) -> Res<()> {
        let Some(node) = self.root.get("emergency") else {
            return Ok(());
        };
        let (scope, mut emergency) = (Scope::default(), self.device.emergency.clone());
        emergency.active_list = node
            .get("active_list")
            .map(|depth| self.int_in(depth, scope, 1..=254))
            .transpose()?;
        emergency.generic_register = self.flag_of(node, "generic_register", scope)?;
        for (key, emcy) in [
            ("rpdo_timeout", &mut emergency.rpdo_timeout),
            ("heartbeat", &mut emergency.heartbeat),
            ("life_guard", &mut emergency.life_guard),
            ("bus_off", &mut emergency.bus_off),
        ] {
            if let Some(node) = node.get(key) {
                *emcy = self.emcy(node, scope, *emcy)?;
            }
        }
        self.device.emergency = emergency;
        Ok(())
    }
}
