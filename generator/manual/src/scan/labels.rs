//! Learns the labels that the vocabulary lacks. All values of one label are a column, and show its role as one does.

use super::columns::share;
use crate::cell::role::Role;
use crate::cell::{is_blank, sub};
use crate::document::{Cell, Row};
use crate::finding::Finding;
use crate::look::pairs::LONGEST;
use crate::lookup::key;
use std::collections::{BTreeMap, HashMap, HashSet};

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

pub(super) struct Labels(HashMap<String, Role>);

impl Labels {
    pub(super) fn learn(rows: &[Row], findings: &mut Vec<Finding>) -> Self {
        let (mut unknown, mut known) = (
            BTreeMap::<String, (&Cell, Vec<&str>)>::new(),
            HashMap::<Role, usize>::new(),
        );
        for row in rows {
            let cells: Vec<_> = row.filled().take(3).collect();
            let Some((label, value)) = (match cells[..] {
                [label, value] => Some((&*label.text, &*value.text)),
                [only] => only.text.split_once(": "),
                _ => None,
            })
            .filter(|(label, _)| label.len() <= LONGEST && label.starts_with(char::is_alphabetic)) else {
                continue;
            };
            match Role::of_heading(label) {
                Some(role) => *known.entry(role).or_default() += 1,
                None if is_blank(value) => {}
                None => unknown
                    .entry(key(label))
                    .or_insert((cells[0], Vec::new()))
                    .1
                    .push(value),
            }
        }
        let mut labels = HashMap::new();
        for role in LEARNT {
            let least = known.get(&role).map_or(LEAST, |count| LEAST.max(count + 1));
            // Numbers and names stand after many labels. They count only among labels that have all had to be learnt.
            let is_foreign = labels.values().any(|own| *own == Role::Type);
            let suits = |(label, (cell, values)): &(&String, &(&Cell, Vec<&str>))| {
                let (own, hint) = (
                    share(values, |text| role.takes(text)),
                    Role::hinted(cell.text.split(':').next().unwrap_or_default()),
                );
                let distinct = values.iter().collect::<HashSet<_>>().len();
                let shows = match role {
                    Role::Type | Role::Access | Role::Kind => own > 0.6,
                    Role::Index => own > 0.9 && distinct > 1,
                    Role::Sub => {
                        is_foreign
                            && own > 0.9
                            && values.windows(2).any(|two| {
                                sub::read(two[0])
                                    .zip(sub::read(two[1]))
                                    .is_some_and(|(a, b)| a.last.is_before(b.first))
                            })
                            && share(values, |text| text.len() < 5) > 0.7
                    }
                    Role::Pdo => false,
                    Role::Range => is_foreign && own > 0.4,
                    Role::Name => is_foreign && own > 0.9 && distinct * 2 > values.len(),
                    _ => is_foreign && own > 0.6,
                };
                values.len() >= least
                    && !labels.contains_key(*label)
                    && hint.map_or(shows, |hint| hint == role && own > 0.3)
            };
            if let Some((label, (cell, _))) = unknown
                .iter()
                .filter(suits)
                .max_by_key(|(_, (_, values))| values.len())
            {
                if role == Role::Default && Role::hinted(&cell.text).is_none() {
                    let message = format!(
                        "the unknown label {} stands before numbers, which are read as the defaults",
                        cell.quoted()
                    );
                    findings.push(Finding::warning("guessed-column", cell.span, message));
                }
                labels.insert(label.clone(), role);
            }
        }
        Self(labels)
    }

    pub(super) fn role(&self, text: &str) -> Option<Role> {
        Role::of_heading(text)
            .or_else(|| (!self.0.is_empty()).then(|| self.0.get(&key(text)).copied())?)
    }
}
