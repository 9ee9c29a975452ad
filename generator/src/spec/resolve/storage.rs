//! Gives 1010h and 1011h a sub-index for each storage group that the spec uses.

use super::Resolver;
use od_model::{Address, Entry, Store, Value};

impl Resolver<'_> {
    /// Only the built-in objects grow. Where the spec or its base has its own, a check reports the missing sub-index.
    pub(super) fn add_storage_commands(&mut self) {
        let entries = self.objects.values().flat_map(|object| &object.entries);
        let groups = entries.filter_map(|entry| match entry.store {
            Store::Group(group @ 5..) => Some(group),
            _ => None,
        });
        let highest = groups.max();
        let factory = self.device.factory.command();
        for (index, verb, what) in [
            (0x1010, "Save", "parameters"),
            (0x1011, "Restore", "defaults"),
        ] {
            // Nothing restores production data, so only 1010h has a sub-index for it.
            let factory = factory.filter(|command| command.index == index);
            let factory = factory.map(|command| command.sub);
            let Some(highest) = highest.max(factory) else {
                continue;
            };
            let last = self.drafts.get(&Address::new(index, 4));
            let built_in = last.is_some_and(|draft| self.groups[draft.group].built_in);
            let Some(object) = self.objects.get_mut(&index).filter(|_| built_in) else {
                continue;
            };
            let Some(pattern) = object.entry(4).cloned() else {
                continue;
            };
            let command = |sub| Entry {
                sub,
                name: match factory == Some(sub) {
                    true => "Save production data".to_owned(),
                    false => format!("{verb} {what} of group {sub}"),
                },
                ..pattern.clone()
            };
            object.entries.extend((5..=highest).map(command));
            let counts = object.entries.iter_mut().filter(|entry| entry.sub == 0);
            counts.for_each(|count| count.default = Some(Value::Int(highest.into())));
        }
    }
}
