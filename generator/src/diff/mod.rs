//! The differences between two devices, and whom each one breaks.
//!
//! Each struct of the model is taken apart field by field, without `..`, so a new field does not compile until it is
//! compared here. A difference counts as breaking unless it is known, or proved, to be harmless.

mod behaviour;
mod conditions;
mod device;
mod entry;
mod proof;
mod side;
#[cfg(test)]
mod tests;
mod values;

use crate::emit::words;
use crate::report::{Finding, Report};
use indexmap::IndexSet;
use od_model::{Device, Origin, Span};
use side::Side;
use std::cell::Cell;
use std::fmt::Display;

/// Whom a change breaks.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
struct Breaks {
    /// A master that was set up for the old device.
    masters: bool,
    /// The settings that the old device has stored.
    settings: bool,
}

const NOBODY: Breaks = masters_if(false);
const MASTERS: Breaks = masters_if(true);

const fn masters_if(masters: bool) -> Breaks {
    Breaks {
        masters,
        settings: false,
    }
}

pub(crate) struct Change {
    /// `+`, `-` or `~`.
    sign: char,
    subject: String,
    text: String,
    breaks: Breaks,
}

impl Change {
    pub(crate) fn is_breaking(&self) -> bool {
        self.breaks != NOBODY
    }

    pub(crate) fn line(&self) -> String {
        let mark = match (self.breaks.masters, self.breaks.settings) {
            (false, false) => "",
            (true, false) => "  [BREAKING: masters]",
            (false, true) => "  [BREAKING: stored settings]",
            (true, true) => "  [BREAKING: masters, stored settings]",
        };
        words::one_line(&format!(
            "{} {}: {}{mark}",
            self.sign, self.subject, self.text
        )) + "\n"
    }
}

/// One comparison as it goes on.
struct Diff<'a> {
    old: &'a Side<'a>,
    new: &'a Side<'a>,
    /// What the next changes are about.
    subject: String,
    changes: Vec<Change>,
    /// What one side states, and the other side's format cannot.
    skipped: IndexSet<&'static str>,
    /// How many more cases all proofs together may try.
    budget: Cell<usize>,
}

/// All differences. A note names what could not be compared because the two files are of different kinds.
pub(crate) fn between(old: &Device, new: &Device, report: &mut Report) -> Vec<Change> {
    let texts = side::Texts::default();
    let (old, new) = (Side::new(old, &texts), Side::new(new, &texts));
    let mut diff = Diff {
        old: &old,
        new: &new,
        subject: String::new(),
        changes: Vec::new(),
        skipped: IndexSet::new(),
        budget: Cell::new(proof::ALL_CASES),
    };
    diff.device();
    if !diff.skipped.is_empty() {
        let skipped = Vec::from_iter(diff.skipped).join(", ");
        let note = Finding::note(
            "not-compared",
            Span::default(),
            format!("only one of the files states these, so they are not compared: {skipped}"),
        );
        report.push(note.help("compare two specs to gate a release on all of them"));
    }
    diff.changes
}

impl Diff<'_> {
    fn about(&mut self, subject: impl Into<String>) {
        self.subject = subject.into();
    }

    fn push(&mut self, sign: char, text: impl Into<String>, breaks: Breaks) {
        let (subject, text) = (self.subject.clone(), text.into());
        self.changes.push(Change {
            sign,
            subject,
            text,
            breaks,
        });
    }

    /// Reports `what from -> to`, unless the two read the same.
    fn differ(&mut self, what: &str, from: impl Display, to: impl Display, breaks: Breaks) {
        let (from, to) = (from.to_string(), to.to_string());
        if from != to {
            let [from, to] = [&from, &to].map(|text| if text.is_empty() { "none" } else { text });
            self.push('~', format!("{what} {from} -> {to}"), breaks);
        }
    }

    fn flag(&mut self, what: &str, from: bool, to: bool, breaks: Breaks) {
        let word = |flag| if flag { "yes" } else { "no" };
        self.differ(what, word(from), word(to), breaks);
    }

    /// Whether both files are specs, which can state everything.
    fn are_specs(&self) -> bool {
        [self.old, self.new]
            .iter()
            .all(|side| side.device.origin == Origin::Spec)
    }

    fn are_alike(&self) -> bool {
        self.old.device.origin == self.new.device.origin
    }

    /// Whether something can be compared, given which of the sides state it.
    ///
    /// An EDS has no enums, so a spec's enum is not "added" to it. Between files of different kinds, silence means
    /// "there is none" only in a spec.
    fn comparable(&mut self, what: &'static str, stated: [bool; 2]) -> bool {
        let silent = |side: &Side<'_>, stated: bool| !stated && side.device.origin != Origin::Spec;
        let unknown =
            !self.are_alike() && (silent(self.old, stated[0]) || silent(self.new, stated[1]));
        if unknown && stated.contains(&true) {
            self.skipped.insert(what);
        }
        !unknown
    }
}

/// Something that may be absent, as text.
fn shown(value: Option<impl Display>) -> String {
    value.map(|value| value.to_string()).unwrap_or_default()
}

/// The items of two lists that have the same key, in the order of the old list and then of the new.
fn paired<K: std::hash::Hash + Eq, T>(
    old: impl IntoIterator<Item = (K, T)>,
    new: impl IntoIterator<Item = (K, T)>,
) -> indexmap::IndexMap<K, [Option<T>; 2]> {
    let mut pairs: indexmap::IndexMap<_, _> = old
        .into_iter()
        .map(|(key, item)| (key, [Some(item), None]))
        .collect();
    for (key, item) in new {
        pairs.entry(key).or_insert([None, None])[1] = Some(item);
    }
    pairs
}
