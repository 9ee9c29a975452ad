//! Finds the objects that repeat, and the groups that they form.

use super::names::{self, skeleton};
use crate::emit::eds;
use indexmap::IndexMap;
use od_model::Object;
use std::hash::{DefaultHasher, Hash, Hasher};

/// Like objects, by ascending index.
pub(super) type Run<'a> = Vec<&'a Object>;

/// The groups of runs that repeat in step. What does not repeat is in none.
pub(super) fn groups<'a>(objects: &[&'a Object]) -> Vec<Vec<Run<'a>>> {
    let mut alike = IndexMap::<u64, Run<'a>>::new();
    for object in objects {
        alike.entry(shape(object)).or_default().push(object);
    }
    let mut runs: Vec<_> = alike.values().flat_map(|like| runs(like)).collect();
    runs.sort_by_key(|run| run[0].index);
    let mut groups = Vec::<Vec<Run<'a>>>::new();
    let mut open = IndexMap::<Vec<u16>, usize>::new();
    for run in runs {
        let steps: Vec<_> = run
            .windows(2)
            .map(|two| two[1].index - two[0].index)
            .collect();
        // A PDO's mapping is 200h above its communication record.
        let joins = |at: &&usize| {
            let (base, index) = (groups[**at][0][0].index, run[0].index);
            index - base < steps[0] || base < 0x2000 && base & 0x200 == 0 && index - base == 0x200
        };
        match open.get(&steps).filter(joins) {
            Some(at) => groups[*at].push(run),
            None => {
                open.insert(steps, groups.len());
                groups.push(vec![run]);
            }
        }
    }
    // A group takes a few lines of its own.
    groups.retain(|group| {
        group
            .iter()
            .map(|run| (run.len() - 1) * run[0].entries.len().min(4))
            .sum::<usize>()
            >= 4
    });
    groups
}

/// A hash of all that one definition cannot vary from instance to instance.
fn shape(object: &Object) -> u64 {
    let mut hasher = DefaultHasher::new();
    (
        object.kind,
        skeleton(&object.name),
        object.flags,
        &object.description,
        object.index < 0x2000,
    )
        .hash(&mut hasher);
    for entry in &object.entries {
        (
            entry.sub,
            entry.data_type,
            entry.custom_type,
            entry.enumeration,
            &entry.allowed,
        )
            .hash(&mut hasher);
        (
            skeleton(&entry.name),
            entry.capacity,
            eds::flags(object, entry),
            &entry.description,
        )
            .hash(&mut hasher);
    }
    hasher.finish()
}

/// Parts like objects into runs: those whose names count 1, 2, 3, and then those at even distances.
fn runs<'a>(like: &[&'a Object]) -> Vec<Run<'a>> {
    /// How many numbered runs can lie between each other.
    const INTERLEAVED: usize = 32;
    let mut numbered = Vec::<(Option<String>, Run<'a>)>::new();
    for object in like {
        let label = names::escaped(&object.name);
        let next = |(template, run): &(Option<String>, Run<'a>)| match template {
            Some(template) => {
                names::fills(template, "{n}", run.len() + 1, &label).then(|| template.clone())
            }
            None => names::template(&[(1, &names::escaped(&run[0].name)), (2, &label)], "{n}")
                .filter(|template| template.contains("{n}")),
        };
        let recent = numbered.len().saturating_sub(INTERLEAVED);
        let fitting = numbered
            .iter()
            .enumerate()
            .skip(recent)
            .filter_map(|(at, run)| Some((at, next(run)?)));
        // With two numbers in a name, the one in the higher digit of the index counts the instances.
        match fitting
            .filter(|(at, _)| {
                numbered[*at].1.len() > 1
                    || object.index - numbered[*at].1[0].index >= 0x10
                    || !has_two_numbers(&label)
            })
            .min_by_key(|(at, _)| *at)
        {
            Some((at, template)) => {
                numbered[at].0 = Some(template);
                numbered[at].1.push(object);
            }
            None => numbered.push((None, vec![object])),
        }
    }
    let (mut runs, single): (Vec<_>, Vec<_>) = numbered
        .into_iter()
        .map(|(_, run)| run)
        .partition(|run| run.len() > 1);
    let single = single.concat();
    let mut rest = &single[..];
    while let [first, second, ..] = rest {
        let even = rest
            .windows(2)
            .take(4095)
            .take_while(|two| two[1].index - two[0].index == second.index - first.index);
        let length = 1 + even.count();
        let worthwhile = length > 2 || first.kind.has_subs() && second.index - first.index <= 0x800;
        runs.extend(worthwhile.then(|| rest[..length].to_vec()));
        rest = &rest[if worthwhile { length } else { 1 }..];
    }
    runs
}

fn has_two_numbers(label: &str) -> bool {
    label
        .split(|c: char| !c.is_ascii_digit())
        .filter(|run| !run.is_empty())
        .count()
        > 1
}
