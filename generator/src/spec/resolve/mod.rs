//! From a spec and a variant to a flat device.
//!
//! The passes run in the order of [`Resolver::run`]. Each reports what is wrong and goes on.

mod access;
mod bind;
mod compile;
mod default_pdos;
mod defaults;
mod device_type;
mod entry;
mod enums;
mod factory;
mod faults;
mod groups;
mod info;
mod label;
mod layout;
mod names;
mod numbers;
mod objects;
mod order;
mod patch;
mod pdos;
mod rules;
mod slips;
mod sources;
mod storage;
mod tables;
mod value;
mod widest;

use super::yaml::Node;
use super::{Res, Spec};
use crate::report::{Finding, Report, codes};
use groups::{Env, Group};
use indexmap::IndexMap;
use layout::Draft;
use od_model::{Address, Device, Entry, Object, Origin, Span, Table};
use std::cell::{Cell, RefCell};
use std::collections::{BTreeMap, HashMap};
use std::rc::Rc;

/// How many steps all expressions and fragments of one device may take.
const MAX_STEPS: usize = 3_000_000;
/// The code of an error that only follows from one already reported.
const FOLLOWS: &str = "";

/// Where an expression stands.
#[derive(Clone, Copy, Debug, Default)]
struct Scope<'a> {
    /// A position in `Resolver::groups`; 0 is the device's own objects.
    group: usize,
    /// The channel, from 1.
    n: Option<usize>,
    /// The element, from 1.
    i: Option<usize>,
    /// The object whose fields need no prefix.
    object: Option<&'a str>,
}

struct Resolver<'a> {
    spec: &'a Spec,
    root: &'a Node,
    device: Device,
    objects: BTreeMap<u16, Object>,
    /// Entries that have keys to apply.
    drafts: BTreeMap<Address, Draft>,
    entry_count: usize,
    envs: Vec<Env>,
    groups: Vec<Group>,
    group_names: HashMap<String, usize>,
    enum_names: HashMap<String, usize>,
    tables: RefCell<Vec<Table>>,
    named_tables: RefCell<HashMap<(usize, String), Rc<tables::Compiled>>>,
    derived_tables: RefCell<HashMap<tables::Derived, usize>>,
    findings: RefCell<Vec<Finding>>,
    /// Warnings and notes, which leave the device whole. Each place has one of a kind.
    remarks: RefCell<IndexMap<(&'static str, Span), Finding>>,
    decimal_indices: RefCell<Vec<Node>>,
    steps: Cell<usize>,
    /// The places of the names that are being replaced by what they stand for.
    open: RefCell<Vec<Span>>,
}

/// Resolves `root`, which is the spec's file with the variant's changes merged in.
///
/// A device also comes back after errors in single values, so that the checks can add theirs.
pub(super) fn device(
    spec: &Spec,
    root: &Node,
    variant: Option<&str>,
    report: &mut Report,
) -> Option<Device> {
    let mut device = spec.base.clone().unwrap_or_default();
    device.origin = Origin::Spec;
    device.info.variant = variant.map(str::to_owned);
    device.span = root.get("device").unwrap_or(root).span;
    let objects: BTreeMap<u16, Object> = device
        .objects
        .drain(..)
        .map(|object| (object.index, object))
        .collect();
    let mut resolver = Resolver {
        spec,
        root,
        device,
        entry_count: objects.values().map(|object| object.entries.len()).sum(),
        objects,
        drafts: BTreeMap::new(),
        envs: vec![Env::of_device(root)],
        groups: Vec::new(),
        group_names: HashMap::new(),
        enum_names: HashMap::new(),
        tables: RefCell::default(),
        named_tables: RefCell::default(),
        derived_tables: RefCell::default(),
        findings: RefCell::default(),
        steps: Cell::new(0),
        remarks: RefCell::default(),
        decimal_indices: RefCell::default(),
        open: RefCell::default(),
    };
    report.allowed = root
        .items_of("allow")
        .iter()
        .map(|code| code.key().to_owned())
        .collect();
    for code in root
        .items_of("allow")
        .iter()
        .filter(|code| !codes::is_known(code.key()))
    {
        let finding = Finding::warning(
            "unknown-code",
            code.span,
            format!("no finding has the code `{}`", code.key()),
        );
        report.push(
            finding
                .help("a code is the word in brackets after `error`")
                .suggest(code.key(), codes::ALL.iter().copied()),
        );
    }
    let whole = resolver.run();
    resolver
        .remarks
        .take()
        .into_values()
        .for_each(|remark| report.push(remark));
    for finding in resolver
        .findings
        .into_inner()
        .into_iter()
        .filter(|finding| finding.code != FOLLOWS)
    {
        report.push(finding.in_variant(&resolver.device));
    }
    whole.then_some(resolver.device)
}

impl Resolver<'_> {
    /// Returns whether every entry got its place and type.
    fn run(&mut self) -> bool {
        self.define_enums();
        self.make_groups();
        self.read_info();
        self.lay_out();
        self.check_indices();
        let mut patches = self.patches();
        self.patch(&mut patches, false);
        self.set_types();
        let mapped = self.make_pdos();
        self.patch(&mut patches, true);
        self.set_types();
        let whole = self.findings.borrow().is_empty();

        self.make_sources();
        let limited = self.apply_keys();
        self.make_mappable(&mapped);
        self.read_factory();
        self.add_storage_commands();
        self.lock_factory();
        self.compile_unused_tables();
        self.make_rules();
        self.make_faults();
        self.make_api();
        let computed = self.computed_defaults();

        self.device.objects = std::mem::take(&mut self.objects).into_values().collect();
        self.device.tables = self.tables.take();
        self.drop_outdated();
        if let Err(finding) = order::sort(&mut self.device) {
            self.findings.get_mut().push(*finding);
        }
        self.derive_defaults(computed);
        widest::settle(&mut self.device, &limited);
        whole
    }

    /// The value of a result; its error is reported.
    fn take<T>(&self, result: Res<T>) -> Option<T> {
        let report = |finding: Box<Finding>| {
            let mut findings = self.findings.borrow_mut();
            let repeated = |last: &Finding| (last.code, last.span) == (finding.code, finding.span);
            if !findings.iter().rev().take(32).any(repeated) {
                findings.push(*finding);
            }
        };
        result.map_err(report).ok()
    }

    /// Reports a warning or a note.
    fn remark(&self, finding: Finding) {
        self.remarks
            .borrow_mut()
            .entry((finding.code, finding.span))
            .or_insert(finding);
    }

    /// Counts work, so that repetition within repetition cannot run on for ever.
    fn spend(&self, steps: usize, at: &Node) -> Res<()> {
        let before = self.steps.replace(self.steps.get().saturating_add(steps));
        match (before > MAX_STEPS, self.steps.get() > MAX_STEPS) {
            (true, _) => Err(at.error(FOLLOWS, "")),
            (_, true) => Err(at.error(
                "limit",
                format!("the spec expands to more than {MAX_STEPS} steps"),
            )),
            _ => Ok(()),
        }
    }

    fn is_exhausted(&self) -> bool {
        self.steps.get() > MAX_STEPS
    }

    fn in_variant(&self) -> bool {
        self.device.info.variant.is_some()
    }

    fn entry(&self, address: Address) -> Option<&Entry> {
        self.objects.get(&address.index)?.entry(address.sub)
    }

    fn entry_mut(&mut self, address: Address) -> Option<&mut Entry> {
        self.objects
            .get_mut(&address.index)?
            .entries
            .iter_mut()
            .find(|entry| entry.sub == address.sub)
    }

    /// One scope for each channel of a group, or the one of a group without channels.
    fn scopes(&self, group: usize) -> impl Iterator<Item = Scope<'static>> + use<> {
        let channels = self.groups[group].channels;
        (1..=channels.unwrap_or(1)).map(move |n| Scope {
            group,
            n: channels.map(|_| n),
            ..Scope::default()
        })
    }
}
