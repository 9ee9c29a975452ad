//! Production data: that it can be kept, and that its lock opens and closes.

use super::Checker;
use crate::analysis::Analysis;
use crate::report::Finding;
use od_model::{
    Access, Address, DataType, Device, Entry, Expr, Object, Op, Outcome, Refusal, Storage, Store,
    Unlock,
};
use std::collections::HashSet;

impl Checker<'_> {
    pub(super) fn factory(&mut self) {
        let device = self.device;
        for object in &device.objects {
            let entries = object.entries.iter();
            for entry in entries.filter(|entry| entry.store == Store::Factory) {
                if let Some((why, help)) = unsuitable(object, entry) {
                    let name = self.describe(object.address(entry));
                    let message = format!("{name} cannot be production data: {why}");
                    self.fault(Finding::error("factory-entry", entry.span, message).help(help));
                }
            }
        }
        match &device.factory.unlock {
            Some(unlock) => {
                self.factory_command(unlock);
                self.factory_lock(unlock);
            }
            None => self.unlocked_entries(),
        }
        self.open_rules();
        self.moves();
    }

    fn factory_command(&mut self, unlock: &Unlock) {
        let (device, sub) = (self.device, unlock.command);
        let mut entries = device.entries();
        if let Some((address, entry)) = entries.find(|(_, entry)| entry.store == Store::Group(sub))
        {
            let message = format!(
                "1010h:{sub:02X} saves the production data, so it cannot also save {}",
                self.describe(address)
            );
            let finding = Finding::error("factory-lock", entry.span, message);
            self.fault(finding.help("name a free sub-index with `save_with` under `factory`"));
        }
        let command = device.entry(Address::new(0x1010, sub));
        if !command.is_some_and(|command| command.access.is_writable()) {
            let message = format!(
                "a master saves production data with 1010h:{sub:02X}, which is not there to be written"
            );
            let finding = Finding::warning("missing-store", unlock.span, message);
            self.fault(
                finding.help("add that sub-index to 1010h, or name another with `save_with`"),
            );
        }
    }

    fn factory_lock(&mut self, unlock: &Unlock) {
        let (device, storage) = (self.device, Storage::new(self.device));
        let inputs = unlock.test.reads();
        let first = |test: &dyn Fn(&Object, &Entry) -> bool| {
            inputs.iter().copied().find(|address| {
                let found = device.object(address.index).zip(device.entry(*address));
                found.is_some_and(|(object, entry)| test(object, entry))
            })
        };
        let is_locked = |entry: &Entry| entry.store == Store::Factory && entry.access.is_writable();
        let at_start = device.evaluate_initial(&unlock.test, None);
        let starts_open = at_start.map(Outcome::is_true);
        let has_key = first(&|_, entry| !is_locked(entry) && entry.access != Access::Const);
        let warning = |message: String| Finding::warning("factory-lock", unlock.span, message);

        let finding = if !can_hold(device, &unlock.test) {
            let message = "this condition never holds, so no master can unlock the production data";
            Finding::error("factory-lock", unlock.span, message)
                .help("compare with a value that the entry's type and limits allow")
        } else if starts_open == Some(false) && has_key.is_none() {
            let message =
                "this condition reads nothing that can change while the production data is locked";
            Finding::error("factory-lock", unlock.span, message)
                .help("let it read an entry that is no production data, such as a password")
        } else if let Some(stored) = first(&|object, entry| {
            storage
                .group(object, entry)
                .is_some_and(|group| group != Storage::FACTORY)
        }) {
            let name = self.describe(stored);
            warning(format!(
                "1010h saves {name}, so the lock can stay open after a reset"
            ))
            .help("give that entry `access: wo` or `store: never`")
        } else if starts_open != Some(true) {
            return;
        } else if let Some(own) = first(&|_, entry| is_locked(entry)) {
            let name = self.describe(own);
            warning(format!(
                "a write to {name} can close the lock before the master has saved it"
            ))
            .help("make that entry `ro`, and let the application set and save it")
        } else if first(&|_, entry| entry.store == Store::Factory).is_none() {
            warning("this condition holds after every reset, so the production data is unlocked for any master".to_owned())
                .help("let it be false for the defaults")
        } else {
            // The application seals the device by saving an entry of its own.
            return;
        };
        self.fault(finding);
    }

    /// Without a lock, a master cannot save what it has written, but the application may do so unawares.
    fn unlocked_entries(&mut self) {
        let mut entries = self.device.factory_entries();
        if let Some((address, entry)) = entries.find(|(_, entry)| is_open(entry)) {
            let message = format!(
                "any master can write {}, and the application's next save of production data would keep that",
                self.describe(address)
            );
            let finding = Finding::note("factory-open", entry.span, message);
            self.fault(finding.help("make it `ro`, or lock it with `unlock_if` under `factory`"));
        }
    }

    /// A rule is no write, so the lock does not hold it back.
    fn open_rules(&mut self) {
        let device = self.device;
        for rule in device.rules.iter().filter(|rule| rule.when.is_none()) {
            let mut targets = rule.set.iter().map(|(target, _)| *target);
            let mut triggers = rule
                .triggers
                .iter()
                .filter(|trigger| trigger.when.is_none());
            if let Some(target) = targets.find(|target| device.is_factory(*target))
                && let Some(trigger) = triggers.find(|trigger| {
                    !device.is_factory(trigger.entry)
                        && device.entry(trigger.entry).is_some_and(is_open)
                })
            {
                let message = format!(
                    "any master can change the production data {} by writing {}",
                    self.describe(target),
                    self.describe(trigger.entry)
                );
                let finding = Finding::warning("factory-open", rule.span, message);
                self.fault(finding.help("give the rule a `when`, or its trigger a `writable_if`"));
            }
        }
    }

    fn moves(&mut self) {
        let (device, mut seen) = (self.device, HashSet::new());
        for moved in &device.factory.moved {
            let message = if !device.is_factory(moved.to) {
                format!("{} has no `store: factory`", self.describe(moved.to))
            } else if device.is_factory(moved.from) {
                format!(
                    "{} is production data now, so a value that is stored there could belong to either entry",
                    self.describe(moved.from)
                )
            } else if !seen.insert(moved.from) {
                format!("{} has moved to two entries", moved.from)
            } else {
                continue;
            };
            self.fault(Finding::error("factory-moved", moved.span, message));
        }
    }
}

/// Whether nothing keeps a master from writing an entry.
fn is_open(entry: &Entry) -> bool {
    let mut guards = entry.guards.iter();
    entry.access.is_writable()
        && !entry.hook
        && !guards.any(|guard| guard.refusal == Refusal::Locked)
}

/// Why an entry cannot be production data, and the way out.
fn unsuitable(object: &Object, entry: &Entry) -> Option<(&'static str, &'static str)> {
    let is_serial = object.address(entry) == Address::new(0x1018, 4);
    let is_parameter = (0x1001..0x2000).contains(&object.index)
        && !matches!(object.index, 0x1008..=0x100A | 0x1018);
    Some(if object.hidden {
        (
            "it has no address by which a later firmware could find it",
            "give it an `index` in place of `hidden`",
        )
    } else if is_parameter {
        (
            "it is a communication parameter",
            "of 1000h to 1FFFh, only 1000h, 1008h to 100Ah and 1018h can be",
        )
    } else if entry.role.is_some() {
        (
            "the node itself uses it",
            "leave out its `role` or its `store`",
        )
    } else if entry.command {
        ("it is a command", "leave out its `command` or its `store`")
    } else if entry.access == Access::Const && !is_serial {
        (
            "it is a constant",
            "make it `ro`, so that the application can set it",
        )
    } else if entry.data_type == DataType::Domain && entry.capacity.is_none() {
        ("it is a domain that is streamed", "give it a `capacity`")
    } else if entry.pdo && entry.access.fits_rpdo() {
        (
            "an RPDO could write it",
            "make it `pdo: tx`, and map it in no RPDO",
        )
    } else {
        return None;
    })
}

/// False only if no values within the types and the fixed limits of its entries make a condition true.
fn can_hold(device: &Device, test: &Expr) -> bool {
    let bounds = |expr| Analysis::default().bounds(device, expr);
    let Expr::Binary(op, left, right) = test else {
        let all = bounds(test);
        return (all.low, all.high) != (0, 0);
    };
    let (a, b) = (bounds(left), bounds(right));
    match op {
        Op::And => can_hold(device, left) && can_hold(device, right),
        Op::Or => can_hold(device, left) || can_hold(device, right),
        Op::Eq => a.low <= b.high && b.low <= a.high,
        Op::Lt => a.low < b.high,
        Op::Le => a.low <= b.high,
        Op::Gt => a.high > b.low,
        Op::Ge => a.high >= b.low,
        _ => true,
    }
}
