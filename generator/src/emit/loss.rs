//! Says in one note what a conversion cannot carry.
//!
//! The structs of the model are taken apart field by field, so a new field does not compile until it is placed here.

use super::dbc;
use crate::interchange::cia306::{self, BIT_RATES, COMMISSIONING, DENOTATION};
use crate::interchange::cia311;
use crate::report::{Finding, Report, counted, some_of};
use indexmap::IndexMap;
use od_model::{
    Address, Device, Emergency, Entry, Info, Kept, Object, Origin, Remark, Span, Store,
};

/// What a device is converted to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Target {
    Eds,
    Dcf,
    Cdcf,
    Xdd,
    Xdc,
    Json,
    Csv,
    Dbc,
    Html,
    Spec,
}

use Target::*;

/// What has not been carried, and the entries that have it.
struct Losses {
    target: Target,
    of_entries: IndexMap<&'static str, Vec<Address>>,
    others: Vec<String>,
}

pub(crate) fn report(device: &Device, target: Target, report: &mut Report) {
    let name = match target {
        Eds => "an EDS",
        Dcf => "a DCF",
        Cdcf => "a concise DCF",
        Xdd => "an XDD",
        Xdc => "an XDC",
        Json => "the JSON",
        Csv => "a CSV",
        Dbc => "a DBC",
        Html => "the HTML reference",
        Spec => "the spec",
    };
    let lost = match target {
        Cdcf => beyond_writes(device),
        Dbc => beyond_messages(device),
        // An EDS that came with the keys of a DCF keeps them.
        Eds if device.kept.configured_eds => beyond_format(device, Dcf),
        _ => beyond_format(device, target),
    };
    if lost.is_empty() {
        return;
    }
    let mut note = Finding::note(
        "not-carried",
        Span::default(),
        format!("{name} does not carry: {}", lost.join("; ")),
    );
    if matches!(target, Eds | Xdd) && lost.iter().any(|what| what.starts_with("configured")) {
        note = note.help("the formats dcf and xdc keep what belongs to one node");
    }
    report.push(note);
}

/// A concise DCF is a list of writes, so it lacks what configures a node in another way.
fn beyond_writes(device: &Device) -> Vec<String> {
    let mut losses = Losses::new(Cdcf);
    for (address, entry) in device.entries() {
        let differs = entry.configured.is_some() && entry.configured != entry.default;
        losses.entry(
            address,
            "configured values of read-only entries",
            differs && !entry.access.is_writable(),
            &[],
        );
        losses.remarks(
            address,
            entry
                .kept
                .iter()
                .filter(|remark| cia306::is_node_key(remark)),
        );
    }
    let commissioned = device.info.bit_rate.is_some() && device.origin != Origin::Spec
        || !device.kept.section(COMMISSIONING).is_empty();
    losses.device("the commissioning data", commissioned, &[]);
    losses.finish()
}

/// A DBC describes frames, so it lacks all that only an SDO reaches.
fn beyond_messages(device: &Device) -> Vec<String> {
    let absent = dbc::left_out(device, device.info.node_id.unwrap_or(1));
    let pdos = (!absent.is_empty()).then(|| {
        format!(
            "PDOs that are off, empty or too long, or that repeat a CAN-ID ({})",
            some_of(&absent)
        )
    });
    pdos.into_iter()
        .chain(["the entries that no PDO maps".to_owned()])
        .collect()
}

fn beyond_format(device: &Device, target: Target) -> Vec<String> {
    let Device {
        info,
        objects,
        enums,
        rules,
        sources,
        faults,
        emergency,
        factory,
        groups,
        kept,
        origin,
        // Tables and the spec's own names only serve the rest.
        tables: _,
        span: _,
    } = device;
    let mut losses = Losses::new(target);
    for object in device.visible() {
        let Object {
            index,
            entries,
            flags,
            kept,
            name: _,
            kind: _,
            description: _,
            hidden: _,
            span: _,
        } = object;
        let address = Address::new(*index, 0);
        losses.remarks(address, kept);
        losses.entry(
            address,
            "ObjFlags",
            *flags != 0 && object.kind.has_subs(),
            &[Eds, Dcf, Xdd, Xdc, Spec],
        );
        entries
            .iter()
            .for_each(|entry| losses.traits(device, object.address(entry), entry));
    }
    let count = |items: usize, one, many| (counted(items, one, many), items > 0);
    let blocks = groups.iter().filter(|group| group.block.is_some()).count();
    let hidden = objects.iter().filter(|object| object.hidden).count();
    let described = enums.iter().any(|names| {
        names
            .members
            .iter()
            .any(|member| !member.description.is_empty())
    });
    let behaviour: [(_, &[Target]); 8] = [
        (count(rules.len(), "rule", "rules"), &[Html]),
        (count(faults.len(), "fault", "faults"), &[Html]),
        (
            count(sources.len(), "control source", "control sources"),
            &[],
        ),
        (
            count(
                factory.moved.len(),
                "old address of production data",
                "old addresses of production data",
            ),
            &[],
        ),
        (count(blocks, "function block", "function blocks"), &[]),
        (count(hidden, "hidden object", "hidden objects"), &[]),
        (
            (
                "how the node reports its own errors".to_owned(),
                *emergency != Emergency::default(),
            ),
            &[],
        ),
        (
            (
                "the descriptions of enum members".to_owned(),
                described && matches!(target, Csv | Spec),
            ),
            &[],
        ),
    ];
    for ((what, present), carriers) in behaviour {
        losses.device(&what, present, carriers);
    }
    losses.info(info, *origin);
    losses.kept(kept);
    losses.finish()
}

impl Losses {
    fn new(target: Target) -> Self {
        Self {
            target,
            of_entries: IndexMap::new(),
            others: Vec::new(),
        }
    }

    fn entry(&mut self, address: Address, what: &'static str, present: bool, carriers: &[Target]) {
        if present && !carriers.contains(&self.target) {
            let addresses = self.of_entries.entry(what).or_default();
            addresses.extend((addresses.last() != Some(&address)).then_some(address));
        }
    }

    fn device(&mut self, what: &str, present: bool, carriers: &[Target]) {
        if present
            && !carriers.contains(&self.target)
            && !self.others.iter().any(|known| known == what)
        {
            self.others.push(what.to_owned());
        }
    }

    fn finish(self) -> Vec<String> {
        let of_entries = self
            .of_entries
            .iter()
            .map(|(what, addresses)| match &addresses[..] {
                [only] => format!("{what} ({only})"),
                all => format!("{what} ({} entries)", all.len()),
            });
        of_entries.chain(self.others).collect()
    }

    fn traits(&mut self, device: &Device, address: Address, entry: &Entry) {
        let Entry {
            custom_type,
            read_back,
            quiet,
            configured,
            allowed,
            guards,
            capacity,
            enumeration,
            digits,
            store,
            command,
            hook,
            role,
            flags,
            kept,
            // Every format has these.
            sub: _,
            name: _,
            data_type: _,
            access: _,
            pdo: _,
            default: _,
            low: _,
            high: _,
            unit: _,
            description: _,
            // These are about the source, not the device.
            notes: _,
            span: _,
            default_span: _,
        } = entry;
        let bits = enumeration.map(|at| device.enums[at].bits);
        let padded = kept.contains(&Remark::Padded) && matches!(self.target, Eds | Dcf);
        // The groups of a CANopenEditor project travel as its properties.
        let grouped = device.origin == Origin::Xdd && matches!(self.target, Xdd | Xdc);
        let traits: [(_, _, &[Target]); 17] = [
            (
                "configured values",
                configured.is_some(),
                &[Dcf, Xdc, Json, Spec],
            ),
            (
                "enums",
                bits == Some(false),
                &[Xdd, Xdc, Json, Csv, Html, Spec],
            ),
            ("bit fields", bits == Some(true), &[Json, Html]),
            (
                "lists of allowed values",
                allowed.len() > 1 || !allowed.is_empty() && entry.low.is_none(),
                &[Xdd, Xdc, Json, Csv, Html, Spec],
            ),
            (
                "limits and access that depend on other entries",
                !guards.is_empty(),
                &[Json, Html],
            ),
            (
                "capacities",
                capacity.is_some() && !padded,
                &[Xdd, Xdc, Json, Spec],
            ),
            ("digits", digits.is_some(), &[]),
            (
                "storage groups",
                !matches!(store, Store::Auto | Store::Factory) && !grouped,
                &[Json, Spec],
            ),
            (
                "the marks of production data",
                *store == Store::Factory,
                &[Json, Html, Spec],
            ),
            // 1010h and 1011h are commands by the standard.
            (
                "commands",
                *command && !matches!(address.index, 0x1010 | 0x1011),
                &[],
            ),
            ("hooks", *hook, &[]),
            ("roles", role.is_some(), &[]),
            ("read-back in a TPDO", *read_back, &[]),
            ("entries whose change sends no TPDO", *quiet, &[]),
            ("ObjFlags", *flags != 0, &[Eds, Dcf, Xdd, Xdc, Spec]),
            (
                "vendors' type codes",
                custom_type.is_some(),
                &[Eds, Dcf, Xdd, Xdc, Json, Spec],
            ),
            (
                "control characters in texts",
                has_control_characters(entry) && matches!(self.target, Xdd | Xdc),
                &[],
            ),
        ];
        for (what, present, carriers) in traits {
            self.entry(address, what, present, carriers);
        }
        self.remarks(address, kept);
    }

    fn remarks<'a>(&mut self, address: Address, remarks: impl IntoIterator<Item = &'a Remark>) {
        for remark in remarks {
            let (what, carriers): (_, &[Target]) = match remark {
                Remark::Key(_, value) if value.is_empty() => continue,
                _ if remark.key("Unit").is_some() => continue,
                _ if remark.key(DENOTATION).is_some() => ("denotations", &[Dcf, Xdc]),
                _ if cia306::is_node_key(remark) => ("upload and download files", &[Dcf]),
                Remark::Key(..) => ("vendors' own keys", &[Eds, Dcf]),
                Remark::Comment(_) => ("comment lines", &[Eds, Dcf]),
                Remark::Property(..) => ("the editor's properties", &[Xdd, Xdc]),
                Remark::Padded => continue,
            };
            self.entry(address, what, true, carriers);
        }
    }

    fn info(&mut self, info: &Info, origin: Origin) {
        let Info {
            bit_rates,
            lss_restarts,
            program,
            update_key,
            comments,
            node_id,
            bit_rate,
            second_port,
            timed_tpdos,
            timed_exceptions,
            awaited_rpdos,
            file_revision,
            // These go with the identity and the capabilities.
            name: _,
            variant: _,
            description: _,
            vendor_name: _,
            vendor_id: _,
            product_code: _,
            revision: _,
            order_code: _,
            file_version: _,
            lss: _,
            granularity: _,
            dummies: _,
        } = info;
        let facts: [(_, _, &[Target]); 11] = [
            (
                "the device's name and capabilities",
                origin != Origin::Manual,
                &[Eds, Dcf, Xdd, Xdc, Json, Html, Spec],
            ),
            (
                "the node-ID",
                node_id.is_some(),
                &[Dcf, Xdc, Json, Html, Spec],
            ),
            (
                "the bit rate",
                bit_rate.is_some(),
                &[Dcf, Xdd, Xdc, Json, Spec],
            ),
            (
                "support of 100 kbit/s",
                bit_rates.iter().any(|rate| !BIT_RATES.contains(rate)),
                &[Xdd, Xdc, Json, Html],
            ),
            (
                "the section [Comments]",
                comments.iter().any(|line| !line.is_empty()),
                &[Eds, Dcf, Spec],
            ),
            (
                "the file's revision",
                file_revision.is_some_and(|revision| revision != 0),
                &[Eds, Dcf, Spec],
            ),
            ("that the node serves program download", *program, &[]),
            ("the key for updates", update_key.is_some(), &[]),
            ("the second port", *second_port, &[]),
            ("when LSS restarts the node", *lss_restarts, &[]),
            (
                "when PDOs are sent and awaited",
                *timed_tpdos || !timed_exceptions.is_empty() || *awaited_rpdos,
                &[],
            ),
        ];
        for (what, present, carriers) in facts {
            self.device(what, present, carriers);
        }
    }

    fn kept(&mut self, kept: &Kept) {
        let Kept {
            sections,
            unread,
            configured_eds: _,
        } = kept;
        let mut foreign = Vec::new();
        for section in sections {
            let (name, mut remarks) = (section.name.as_str(), section.remarks.iter());
            let in_xdc = |remark: &Remark| {
                cia311::COMMISSIONING
                    .iter()
                    .any(|(_, key)| remark.key(key).is_some())
            };
            match name {
                COMMISSIONING if remarks.clone().all(in_xdc) => {
                    self.device("the commissioning data", true, &[Dcf, Xdc])
                }
                COMMISSIONING if self.target == Xdc => self.device(
                    "some of the commissioning data, such as LSS_SerialNumber",
                    true,
                    &[],
                ),
                COMMISSIONING => self.device("the commissioning data", true, &[Dcf]),
                "" => self.device("the comments at the top", true, &[Eds, Dcf]),
                "FileInfo" => self.device(
                    "the file's dates and authors",
                    remarks.any(|remark| remark.key("FileName").is_none()),
                    &[Eds, Dcf],
                ),
                _ if cia306::own_section(name).is_some() => self.device(
                    &format!("further keys of [{name}]"),
                    remarks.len() > 0,
                    &[Eds, Dcf],
                ),
                _ if self.target == Dcf || self.target == Eds && !cia306::is_for_one_node(name) => {
                }
                _ => foreign.push(format!("[{name}]")),
            }
        }
        let modules = if kept.section("SupportedModules").is_empty() || self.target == Eds {
            ""
        } else {
            "modules and other "
        };
        self.device(
            &format!("{modules}sections: {}", some_of(&foreign)),
            !foreign.is_empty(),
            &[],
        );
        self.device(
            &format!("what odgen does not read of an XDD: {}", some_of(unread)),
            !unread.is_empty(),
            &[],
        );
    }
}

fn has_control_characters(entry: &Entry) -> bool {
    let default = match &entry.default {
        Some(od_model::Value::Text(text)) => text.as_str(),
        _ => "",
    };
    let texts = [&entry.name, &entry.description, default];
    texts
        .iter()
        .any(|text| text.contains(|c| c < ' ' && !matches!(c, '\t' | '\n' | '\r')))
}
