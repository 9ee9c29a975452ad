//! Learns the labels that the vocabulary lacks. All values of one label are a column, and show its role as one does.

use crate::cell::role::Role;
use crate::cell::{is_blank, sub};
use crate::document::{Cell, Row};
use crate::finding::Doubts;
use crate::look::pairs::LONGEST;
use crate::lookup::key;
use crate::tally::share;
use itertools::Itertools;
use std::collections::{BTreeMap, HashMap};

/// How often a label must stand in a manual to be learnt.
const LEAST: usize = 3;
/// The roles that a label can be found to have, the plainest first.
const LEARNT: [Role; 9] = [
    Role::Type,
    Role::Access,
    Role::Kind,
    Role::Index,
    Role::Sub,
    Role::Pdo,
    Role::Default,
    Role::Range,
    Role::Name,
];

#[derive(Default)]
pub(super) struct Labels(HashMap<String, Role>);

impl Labels {
    pub(super) fn learn(rows: &[Row], doubts: &mut Doubts) -> Self {
        let mut unknown = BTreeMap::<String, (&Cell, Vec<&str>)>::new();
        let mut known = HashMap::<Role, usize>::new();
        for (cell, label, value) in rows.iter().filter_map(pair) {
            match Role::of_heading(label) {
                Some(role) => *known.entry(role).or_default() += 1,
                None if is_blank(value) => {}
                None => unknown
                    .entry(key(label))
                    .or_insert((cell, Vec::new()))
                    .1
                    .push(value),
            }
        }
        let mut labels = HashMap::new();
        for role in LEARNT {
            let least = known.get(&role).map_or(LEAST, |count| LEAST.max(count + 1));
            // Numbers and names stand after many labels. They count only among labels that have all had to be learnt.
            let is_foreign = labels.values().contains(&Role::Type);
            let suitable = unknown.iter().filter(|(label, (cell, values))| {
                let is_free = values.len() >= least && !labels.contains_key(*label);
                is_free && suits(role, cell, values, is_foreign)
            });
            if let Some((label, (cell, _))) = suitable.max_by_key(|(_, own)| own.1.len()) {
                if role == Role::Default && Role::hinted(&cell.text).is_none() {
                    let message = format!(
                        "the unknown label {cell} stands before numbers, which are read as the defaults"
                    );
                    doubts.warn("guessed-column", cell.span, &message);
                }
                labels.insert(label.clone(), role);
            }
        }
        Self(labels)
    }

    pub(super) fn role(&self, text: &str) -> Option<Role> {
        let learnt = || (!self.0.is_empty()).then(|| self.0.get(&key(text)).copied())?;
        Role::of_heading(text).or_else(learnt)
    }
}

/// The first cell of a row that is one label with its value, and the texts of those two.
fn pair(row: &Row) -> Option<(&Cell, &str, &str)> {
    let (label, value) = match row.lone() {
        Some(only) => only.text.split_once(": ")?,
        None => row.texts().collect_tuple()?,
    };
    let is_label = label.len() <= LONGEST && label.starts_with(char::is_alphabetic);
    is_label.then_some((row.filled().next()?, label, value))
}

/// Whether a label has a role, by a word in it or by all the values that stand after it.
fn suits(role: Role, label: &Cell, values: &[&str], is_foreign: bool) -> bool {
    let own = share(values, |text| role.takes(text));
    if let Some(hint) = label.text.split(':').next().and_then(Role::hinted) {
        return hint == role && own > 0.3;
    }
    let distinct = values.iter().unique().count();
    let follows = |two: &[&str]| Some(sub::read(two[0])?.last.is_before(sub::read(two[1])?.first));
    let counts = || values.windows(2).any(|two| follows(two) == Some(true));
    match role {
        Role::Type | Role::Access | Role::Kind => own > 0.6,
        Role::Index => own > 0.9 && distinct > 1,
        _ if !is_foreign => false,
        Role::Sub => own > 0.9 && counts() && share(values, |text| text.len() < 5) > 0.7,
        Role::Range => own > 0.4,
        Role::Name => own > 0.9 && distinct * 2 > values.len(),
        Role::Default => own > 0.6,
        _ => false,
    }
}
