//! The device as a whole: its identity and capabilities, its enums, and what a vendor's file adds.

use super::{Diff, MASTERS, NOBODY, masters_if, paired, shown};
use crate::emit::{eds, spell};
use crate::interchange::cia306::{self, COMMISSIONING};
use od_model::{Address, Device, Enum, Info, Kept, Member, Origin, Remark, Section};

impl Diff<'_> {
    pub(super) fn device(&mut self) {
        let Device {
            info,
            enums,
            kept,
            rules,
            sources,
            faults,
            emergency,
            // Its lock is among the conditions of the entries, and `entries` follows what has moved.
            factory: _,
            groups,
            tables,
            // `entries` takes the objects from the sides, and the origin decides what is compared.
            objects: _,
            origin: _,
            span: _,
        } = self.old.device;
        let new = self.new.device;
        // A manual says nothing of the device as a whole.
        if self.comparable(
            "the section `device`",
            [self.old, self.new].map(|side| side.device.origin != Origin::Manual),
        ) {
            self.info(info, &new.info);
        }
        self.entries();
        if self.are_alike() {
            self.enums(enums, &new.enums);
        }
        self.kept(kept, &new.kept);
        if self.comparable("rules", [!rules.is_empty(), !new.rules.is_empty()]) {
            self.rule_order(rules, &new.rules);
            self.tables(tables, &new.tables);
        }
        if self.comparable(
            "control sources",
            [!sources.is_empty(), !new.sources.is_empty()],
        ) {
            self.sources(sources, &new.sources);
        }
        if self.comparable("faults", [!faults.is_empty(), !new.faults.is_empty()]) {
            self.faults(faults, &new.faults);
        }
        if self.comparable(
            "the node's own errors",
            [emergency, &new.emergency].map(|own| *own != Default::default()),
        ) {
            self.emergency(emergency, &new.emergency);
        }
        let has_block =
            |groups: &[od_model::Group]| groups.iter().any(|group| group.block.is_some());
        if self.comparable(
            "function blocks",
            [has_block(groups), has_block(&new.groups)],
        ) {
            self.groups(groups, &new.groups);
        }
    }

    fn info(&mut self, old: &Info, new: &Info) {
        let Info {
            name,
            description,
            vendor_name,
            order_code,
            file_version,
            file_revision,
            comments,
            bit_rates,
            lss,
            granularity,
            dummies,
            node_id,
            bit_rate,
            lss_restarts,
            second_port,
            timed_tpdos,
            timed_exceptions,
            awaited_rpdos,
            program,
            update_key,
            // `identity` compares these three, and the variant only says which device was asked for.
            vendor_id: _,
            product_code: _,
            revision: _,
            variant: _,
        } = old;
        let devices = [self.old.device, self.new.device];
        self.about("device");
        self.differ("name", name, &new.name, NOBODY);
        self.differ("description", description, &new.description, NOBODY);
        self.differ("vendor name", vendor_name, &new.vendor_name, NOBODY);
        self.differ("order code", order_code, &new.order_code, NOBODY);
        self.differ(
            "file version",
            file_version.unwrap_or(1),
            new.file_version.unwrap_or(1),
            NOBODY,
        );
        // An XDD has neither of the next two.
        if self.are_alike() || devices.iter().all(|device| device.origin != Origin::Xdd) {
            self.differ(
                "file revision",
                file_revision.unwrap_or(0),
                new.file_revision.unwrap_or(0),
                NOBODY,
            );
            if *comments != new.comments {
                self.differ(
                    "comments",
                    format!("{comments:?}"),
                    format!("{:?}", new.comments),
                    NOBODY,
                );
            }
        }
        self.identity();
        if self.comparable(
            "bit rates",
            [!bit_rates.is_empty(), !new.bit_rates.is_empty()],
        ) {
            // An EDS has no key for 100 kbit/s, and a node without a list takes every rate.
            let known = |rates: &[u16]| -> Vec<u16> {
                rates
                    .iter()
                    .copied()
                    .filter(|rate| self.are_alike() || cia306::BIT_RATES.contains(rate))
                    .collect()
            };
            let (from, to) = (known(bit_rates), known(&new.bit_rates));
            let had = if from.is_empty() {
                &cia306::BIT_RATES
            } else {
                &from[..]
            };
            let lost =
                had.iter().any(|rate| !to.contains(rate)) && !(to.is_empty() && self.are_specs());
            self.differ(
                "bit rates",
                format!("{from:?}"),
                format!("{to:?}"),
                masters_if(lost),
            );
        }
        if self.comparable(
            "the factory bit rate",
            [bit_rate.is_some(), new.bit_rate.is_some()],
        ) {
            self.differ(
                "bit rate",
                spell::bit_rate(devices[0]),
                spell::bit_rate(devices[1]),
                MASTERS,
            );
        }
        if self.comparable(
            "the factory node-ID",
            [node_id.is_some(), new.node_id.is_some()],
        ) {
            self.differ(
                "node-ID",
                shown(*node_id),
                shown(new.node_id),
                masters_if(node_id.unwrap_or(127) != new.node_id.unwrap_or(127)),
            );
        }
        self.flag("LSS", *lss, new.lss, masters_if(*lss));
        // Where a spec names no granularity, its node maps single bits.
        let [from, to] = match self.are_specs() {
            true => [granularity.unwrap_or(1), new.granularity.unwrap_or(1)],
            false => devices.map(eds::granularity),
        };
        let coarser = from != 0 && (to == 0 || from % to != 0);
        match self.are_specs() {
            true => self.differ(
                "granularity",
                shown(*granularity),
                shown(new.granularity),
                masters_if(coarser),
            ),
            false => self.differ("granularity", from, to, masters_if(coarser)),
        }
        let [from, to] = [dummies, &new.dummies].map(std::collections::BTreeSet::from_iter);
        self.differ(
            "dummies",
            format!("{from:?}"),
            format!("{to:?}"),
            masters_if(!from.is_subset(&to)),
        );
        for (what, from, to, breaks) in [
            (
                "second port",
                *second_port,
                new.second_port,
                masters_if(*second_port),
            ),
            (
                "LSS restarts the node",
                *lss_restarts,
                new.lss_restarts,
                MASTERS,
            ),
            (
                "TPDOs are sent on change",
                *timed_tpdos,
                new.timed_tpdos,
                MASTERS,
            ),
            (
                "RPDO deadlines run from the start",
                *awaited_rpdos,
                new.awaited_rpdos,
                MASTERS,
            ),
        ] {
            if self.comparable("ports, LSS and PDO behaviour", [from, to]) {
                let negated = what.starts_with("TPDOs");
                self.flag(what, from != negated, to != negated, breaks);
            }
        }
        if self.comparable("program download", [*program, new.program]) {
            let what = "serves program download";
            self.flag(what, *program, new.program, masters_if(*program));
            // Whoever has signed updates so far, or has left them unsigned, can no longer load any.
            let [from, to] = [update_key, &new.update_key]
                .map(|key| key.map_or("none".to_owned(), |key| crate::emit::spell::key(&key)));
            let breaks = masters_if(*program && new.update_key.is_some());
            self.differ("key for updates", &from, &to, breaks);
        }
        for number in timed_exceptions.union(&new.timed_exceptions) {
            let [from, to] = [old, new].map(|info| info.is_timed(*number));
            let has_it = |device: &&Device| {
                device
                    .pdos()
                    .any(|pdo| pdo.transmit && pdo.number == *number)
            };
            if devices.iter().all(has_it)
                && self.comparable("ports, LSS and PDO behaviour", [from, to])
            {
                self.flag(
                    &format!("TPDO{number} is sent on change"),
                    !from,
                    !to,
                    MASTERS,
                );
            }
        }
    }

    /// The identity in a file's header, where no line about 1018h tells of the change.
    fn identity(&mut self) {
        let devices = [self.old.device, self.new.device];
        for (sub, what) in [(1, "vendor-ID"), (2, "product code"), (3, "revision")] {
            let held = devices.map(|device| {
                device
                    .entry(Address::new(0x1018, sub))
                    .map(|entry| &entry.default)
            });
            let [from, to] = devices.map(|device| spell::identity(device, sub));
            if held[0] == held[1] && self.comparable("the identity", [from.is_some(), to.is_some()])
            {
                let (from, to) = (from.unwrap_or(0), to.unwrap_or(0));
                let breaks = masters_if(sub != 3 || from >> 16 != to >> 16);
                self.differ(what, format!("0x{from:08X}"), format!("0x{to:08X}"), breaks);
            }
        }
    }

    /// The enums as types of the generated API. What their values mean to a master is said with each entry.
    fn enums(&mut self, old: &[Enum], new: &[Enum]) {
        let named = |names: &Enum| {
            let Enum {
                name,
                data_type,
                bits,
                members,
                description,
                span: _,
            } = names;
            let member =
                |Member {
                     name,
                     value,
                     description,
                 }: &Member| (name.clone(), *value, description.clone());
            (
                name.clone(),
                (
                    *data_type,
                    *bits,
                    members.iter().map(member).collect::<Vec<_>>(),
                    description.clone(),
                ),
            )
        };
        for (name, pair) in paired(old.iter().map(named), new.iter().map(named)) {
            self.about(format!("enum {name}"));
            match pair {
                [Some(old), Some(new)] if old == new => {}
                [Some(_), Some(_)] => self.push('~', "its definition changes", NOBODY),
                [Some(_), None] => self.push('-', "removed", NOBODY),
                [None, _] => self.push('+', "added", NOBODY),
            }
        }
    }

    fn kept(&mut self, old: &Kept, new: &Kept) {
        let Kept {
            sections,
            unread,
            configured_eds: _,
        } = old;
        if !unread.is_empty() || !new.unread.is_empty() {
            self.skipped.insert("what odgen does not read of an XDD");
        }
        // Dates, authors and the comments at the top are about the file, not the device.
        let listed = |sections: &[Section]| -> Vec<(String, Section)> {
            let own = sections
                .iter()
                .filter(|section| match section.name.as_str() {
                    "" | "FileInfo" => false,
                    "Comments" => !section.remarks.is_empty(),
                    _ => true,
                });
            own.map(|section| (section.name.to_lowercase(), section.clone()))
                .collect()
        };
        for (key, pair) in paired(listed(sections), listed(&new.sections)) {
            if !self.comparable(
                "vendors' sections and keys",
                pair.each_ref().map(Option::is_some),
            ) {
                continue;
            }
            let [from, to] = pair.each_ref().map(|section| {
                section
                    .as_ref()
                    .map_or(&[][..], |Section { remarks, name: _ }| remarks)
            });
            let name = pair
                .iter()
                .flatten()
                .next()
                .map_or("", |section| &section.name);
            // A configuration tool builds a node's dictionary from its modules and channels, and finds it by its serial number.
            let is_module = key
                .strip_prefix('m')
                .is_some_and(|rest| rest.starts_with(|c: char| c.is_ascii_digit()));
            let relied_on = is_module
                || key.ends_with("modules")
                || matches!(name, "DeviceInfo" | COMMISSIONING)
                || key == "dynamicchannels";
            self.about(format!("[{name}]"));
            match pair.each_ref().map(Option::is_some) {
                [false, _] if cia306::own_section(name).is_none() => {
                    self.push('+', "added", NOBODY)
                }
                [_, false] if cia306::own_section(name).is_none() => {
                    self.push('-', "removed", masters_if(relied_on))
                }
                _ => self.remarks(from, to, relied_on),
            }
        }
    }

    /// Compares vendors' keys, comments and properties. A master may depend on a key that was there, if it is `relied_on`.
    pub(super) fn remarks(&mut self, old: &[Remark], new: &[Remark], relied_on: bool) {
        if old == new {
            return;
        }
        let listed = |remarks: &[Remark]| {
            let (mut all, mut comments) = (Vec::new(), Vec::new());
            for remark in remarks {
                match remark {
                    // The unit and the capacity are compared as such.
                    Remark::Padded => {}
                    _ if remark.key("Unit").is_some() => {}
                    Remark::Key(name, value) | Remark::Property(name, value) => {
                        all.push((name.to_lowercase(), (name.clone(), value.clone())))
                    }
                    Remark::Comment(text) => comments.push(text.trim()),
                }
            }
            all.push((";".to_owned(), ("comments".to_owned(), comments.join("; "))));
            all
        };
        for (key, pair) in paired(listed(old), listed(new)) {
            let name = pair.iter().flatten().next().map_or("", |(name, _)| name);
            let [from, to] = pair
                .each_ref()
                .map(|own| own.as_ref().map_or("", |(_, value)| value));
            let is_name = matches!(
                key.as_str(),
                ";" | "nodename" | "networkname" | "productname"
            );
            if self.comparable(
                "vendors' sections and keys",
                [!from.is_empty(), !to.is_empty()],
            ) {
                self.differ(
                    name,
                    from,
                    to,
                    masters_if(relied_on && !is_name && !from.is_empty()),
                );
            }
        }
    }
}
