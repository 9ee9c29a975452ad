//! One definition under `objects`: a single object, or like ones in the instances of a group.

use super::entry::{self, Enums, KEYS, Keys};
use super::names::{self, Names};
use super::node::{self, Node, Pair, pair, text, word};
use crate::emit::eds;
use indexmap::IndexMap;
use od_model::{Address, Entry, Kind, Object};

/// A definition, and the names that it gives.
pub(super) struct Definition {
    pub(super) pair: Pair,
    /// The name of each of a record's fields.
    pub(super) fields: Vec<(u8, String)>,
    /// The entries that differ from the definition, under `override`.
    pub(super) overrides: Vec<Pair>,
}

/// The keys of one sub-index over all instances.
struct Sub {
    number: u8,
    label: Label,
    keys: Keys,
}

/// One label for all instances, or one for each.
type Label = Result<String, Vec<String>>;

fn label<'a>(names: impl Iterator<Item = &'a str>) -> Label {
    let labels: Vec<_> = names.map(names::escaped).collect();
    let numbered: Vec<_> = (1..).zip(labels.iter().map(String::as_str)).collect();
    names::template(&numbered, "{n}").ok_or(labels)
}

fn label_node(label: &Label) -> Node {
    match label {
        Ok(label) => text(label),
        Err(labels) => Node::List(labels.iter().map(|label| text(label)).collect()),
    }
}

fn stem(label: &Label) -> String {
    label
        .clone()
        .unwrap_or_else(|labels| names::skeleton(&labels[0]))
}

/// `instances` have the same shape; `place` is their `index` or `offset`.
pub(super) fn define(
    instances: &[&Object],
    place: Pair,
    names: &mut Names,
    enums: &Enums,
) -> Definition {
    let first = instances[0];
    let label = label(instances.iter().map(|object| object.name.as_str()));
    let name = names.snake(&stem(&label), "object");
    let implied = names::implied_label(&name) + if instances.len() > 1 { " {n}" } else { "" };
    let mut pairs = vec![place];
    pairs.extend((label != Ok(implied)).then(|| pair("label", label_node(&label))));
    let data =
        (0..first.entries.len()).filter(|at| first.entries[*at].sub != 0 || !first.kind.has_subs());
    let mut subs: Vec<_> = data.map(|at| sub(instances, at, enums)).collect();
    let (mut fields, mut overrides) = (Vec::new(), Vec::new());
    if first.kind.has_subs() {
        let mut own: Vec<_> = count(instances, enums, &mut overrides)
            .into_iter()
            .collect();
        own.extend(elements(first, &label, &mut subs, &mut pairs, &mut fields));
        pairs.extend((first.flags != 0).then(|| pair("flags", word(first.flags))));
        pairs.extend(
            (!first.description.is_empty()).then(|| pair("description", text(&first.description))),
        );
        pairs.extend((!own.is_empty()).then(|| pair("subs", Node::Map(own))));
    } else {
        pairs.extend((first.kind == Kind::Domain).then(|| pair("kind", word("domain"))));
        pairs.extend(subs.iter().flat_map(|sub| written(&sub.keys)));
    }
    let pair = Pair {
        key: name,
        value: Node::Map(pairs),
        comments: review(instances),
    };
    Definition {
        pair,
        fields,
        overrides,
    }
}

fn written(keys: &Keys) -> impl Iterator<Item = Pair> {
    KEYS.iter()
        .zip(keys)
        .filter_map(|(key, value)| Some(pair(key, value.clone()?)))
}

fn keys_of(object: &Object, entry: &Entry, enums: &Enums) -> Keys {
    enums.keys(object.address(entry), entry, eds::flags(object, entry))
}

fn sub(instances: &[&Object], at: usize, enums: &Enums) -> Sub {
    let all: Vec<_> = instances
        .iter()
        .map(|object| keys_of(object, &object.entries[at], enums))
        .collect();
    let keys = std::array::from_fn(|key| {
        let values = all.iter().map(|keys| {
            keys[key]
                .clone()
                .unwrap_or_else(|| entry::absent(KEYS[key]))
        });
        all.iter()
            .any(|keys| keys[key].is_some())
            .then(|| node::each(values.collect()))
    });
    let label = label(
        instances
            .iter()
            .map(|object| object.entries[at].name.as_str()),
    );
    Sub {
        number: instances[0].entries[at].sub,
        label,
        keys,
    }
}

/// The keys in which an entry differs from what it would be without them.
pub(super) fn changes(index: u16, entry: &Entry, usual: &Entry, enums: &Enums) -> Vec<Pair> {
    let keys = |entry: &Entry| {
        enums.keys(
            Address::new(index, entry.sub),
            entry,
            entry.flags | u32::from(entry.command),
        )
    };
    let label =
        (entry.name != usual.name).then(|| pair("label", text(&names::escaped(&entry.name))));
    let differing = KEYS
        .iter()
        .zip(keys(entry))
        .zip(keys(usual))
        .filter(|((_, own), usual)| own != usual);
    label
        .into_iter()
        .chain(
            differing.map(|((key, own), _)| pair(key, own.unwrap_or_else(|| entry::absent(key)))),
        )
        .collect()
}

/// What `subs` says about sub-index 0. It takes no lists, so unlike instances get overrides.
fn count(instances: &[&Object], enums: &Enums, overrides: &mut Vec<Pair>) -> Option<Pair> {
    let last = instances[instances.len() - 1];
    let Some(common) = last.entry(0) else {
        return Some(pair(0, word("null")));
    };
    for (object, own) in instances
        .iter()
        .filter_map(|object| Some((object, object.entry(0)?)))
    {
        let keys = changes(object.index, own, common, enums);
        overrides.extend(
            (!keys.is_empty())
                .then(|| pair(format!("\"0x{:04X}:0\"", object.index), Node::Map(keys))),
        );
    }
    let usual = Entry::count(last.entries[last.entries.len() - 1].sub, last.span);
    let keys = changes(last.index, common, &usual, enums);
    (!keys.is_empty()).then(|| pair(0, Node::Map(keys)))
}

/// Puts what the elements share into `pairs`, and returns what is left for `subs`.
fn elements(
    object: &Object,
    label: &Label,
    subs: &mut [Sub],
    pairs: &mut Vec<Pair>,
    fields: &mut Vec<(u8, String)>,
) -> Vec<Pair> {
    let highest = usize::from(subs.last().map_or(0, |last| last.number));
    let labels = element_labels(label, subs);
    let alike = subs.len() >= 4
        && subs.len() == highest
        && labels.is_some()
        && subs.iter().all(|sub| sub.keys[0] == subs[0].keys[0]);
    let listed = !subs.is_empty()
        && if object.kind == Kind::Array {
            highest <= subs.len() + 4
        } else {
            alike
        };
    if listed != (object.kind == Kind::Array) || subs.is_empty() {
        pairs.push(pair(
            "kind",
            word(if object.kind == Kind::Array {
                "array"
            } else {
                "record"
            }),
        ));
    }
    let mut own: Vec<Vec<Pair>> = vec![Vec::new(); subs.len()];
    if listed {
        pairs.push(pair("length", word(highest)));
        pairs.extend(list_labels(label, labels, subs, &mut own));
    } else {
        let mut names = Names::default();
        for (sub, own) in subs.iter().zip(&mut own) {
            let name = names.snake(&stem(&sub.label), "field");
            own.push(pair("name", word(&name)));
            own.extend(
                (sub.label != Ok(names::implied_label(&name)))
                    .then(|| pair("label", label_node(&sub.label))),
            );
            fields.push((sub.number, name));
        }
    }
    for (key, name) in KEYS
        .iter()
        .enumerate()
        .filter(|(_, name)| !matches!(**name, "flags" | "description"))
    {
        pairs.extend(
            hoist(subs, key, listed && subs.len() == highest, listed)
                .map(|value| pair(name, value)),
        );
    }
    own.iter_mut()
        .zip(&*subs)
        .for_each(|(own, sub)| own.extend(written(&sub.keys)));
    let mut all: Vec<_> = subs
        .iter()
        .zip(own)
        .filter(|(_, own)| !own.is_empty())
        .map(|(sub, own)| (sub.number, Node::Map(own)))
        .collect();
    all.extend(
        (1..=highest as u8)
            .filter(|sub| listed && object.entry(*sub).is_none())
            .map(|gap| (gap, word("null"))),
    );
    all.sort_by_key(|(sub, _)| *sub);
    ranges(&all)
}

/// The label with `{i}` that most elements have.
fn element_labels(object: &Label, subs: &[Sub]) -> Option<String> {
    let of = |sub: &'_ Sub| Some((usize::from(sub.number), sub.label.as_ref().ok()?.clone()));
    let guess = |two: &[Sub]| {
        let ((a, first), (b, second)) = (of(two.first()?)?, of(two.last()?)?);
        names::template(&[(a, &first), (b, &second)], "{i}")
    };
    let usual = object.as_ref().ok().map(|label| format!("{label} {{i}}"));
    let guesses = [
        guess(&subs[..subs.len().min(2)]),
        guess(&subs[subs.len().saturating_sub(2)..]),
        usual,
    ];
    let count = |template: &String| subs.iter().filter(|sub| has_label(sub, template)).count();
    guesses
        .into_iter()
        .flatten()
        .max_by_key(count)
        .filter(|best| count(best) * 3 >= subs.len() * 2)
}

fn has_label(sub: &Sub, template: &str) -> bool {
    sub.label
        .as_ref()
        .is_ok_and(|label| names::fills(template, "{i}", sub.number.into(), label))
}

/// The `labels` of an array. Elements that it does not cover get their own.
fn list_labels(
    object: &Label,
    template: Option<String>,
    subs: &[Sub],
    own: &mut [Vec<Pair>],
) -> Option<Pair> {
    let gapless = subs
        .last()
        .is_some_and(|last| usize::from(last.number) == subs.len());
    if template.is_none() && gapless && subs.iter().all(|sub| sub.label.is_ok()) {
        return Some(pair(
            "labels",
            Node::List(subs.iter().map(|sub| label_node(&sub.label)).collect()),
        ));
    }
    for (sub, own) in subs.iter().zip(own).filter(|(sub, _)| {
        !template
            .as_ref()
            .is_some_and(|template| has_label(sub, template))
    }) {
        own.push(pair("label", label_node(&sub.label)));
    }
    let template = template.filter(|template| {
        object
            .as_ref()
            .ok()
            .map(|label| format!("{label} {{i}}"))
            .as_ref()
            != Some(template)
    })?;
    Some(pair("labels", text(&template)))
}

/// Moves a key to the object, as the value that most elements have or as a list of all.
fn hoist(subs: &mut [Sub], key: usize, gapless: bool, listed: bool) -> Option<Node> {
    let name = KEYS[key];
    // On the object, a list would count elements and not instances.
    let varies =
        |value: &Option<Node>| matches!(value, Some(Node::List(_))) && entry::takes_list(name);
    let mut counts = IndexMap::<&Option<Node>, usize>::new();
    subs.iter()
        .filter(|sub| !varies(&sub.keys[key]))
        .for_each(|sub| *counts.entry(&sub.keys[key]).or_default() += 1);
    let (common, count) = counts
        .into_iter()
        .max_by_key(|(value, count)| (*count, value.is_none()))
        .map(|(value, count)| (value.clone(), count))?;
    let changes = subs
        .windows(2)
        .filter(|two| two[0].keys[key] != two[1].keys[key])
        .count();
    let uneven = changes > 2 || changes > 0 && subs.len() <= 4;
    if gapless
        && uneven
        && entry::takes_list(name)
        && !subs.iter().any(|sub| varies(&sub.keys[key]))
    {
        let items: Vec<_> = subs
            .iter_mut()
            .map(|sub| sub.keys[key].take().unwrap_or_else(|| entry::absent(name)))
            .collect();
        return Some(
            steps(&items)
                .filter(|_| name == "default")
                .unwrap_or(Node::List(items)),
        );
    }
    let common = common.filter(|_| {
        listed || count == subs.len() || count >= 3 && count * 2 > subs.len() && key < 3
    })?;
    for sub in subs {
        sub.keys[key] = match sub.keys[key].take() {
            Some(own) => (own != common).then_some(own),
            None => Some(entry::absent(name)),
        };
    }
    Some(common)
}

/// `{from, step}` for numbers that count evenly.
fn steps(items: &[Node]) -> Option<Node> {
    let number = |item: &Node| match item {
        Node::Scalar(text) => text.parse::<i64>().ok().map(i128::from),
        _ => None,
    };
    let numbers = items
        .iter()
        .map(number)
        .collect::<Option<Vec<_>>>()
        .filter(|numbers| numbers.len() > 5)?;
    let step = numbers[1] - numbers[0];
    let even = numbers.windows(2).all(|two| two[1] - two[0] == step);
    even.then(|| {
        Node::Map(vec![
            pair("from", word(numbers[0])),
            pair("step", word(step)),
        ])
    })
}

/// Joins neighbours with the same keys, as in `3..6`. In a range, a list would count sub-indices.
fn ranges(subs: &[(u8, Node)]) -> Vec<Pair> {
    let has_list = |keys: &Node| matches!(keys, Node::Map(pairs) if pairs.iter().any(|pair| matches!(pair.value, Node::List(_)) && pair.key != "one_of"));
    let runs = subs.chunk_by(|a, b| b.0 - a.0 == 1 && a.1 == b.1 && !has_list(&a.1));
    let each = runs.map(|run| match (run[0].0, run[run.len() - 1].0) {
        (only, last) if only == last => pair(only, run[0].1.clone()),
        (first, last) => pair(format!("{first}..{last}"), run[0].1.clone()),
    });
    each.collect()
}

/// The reader's doubts, each once, with the sub-indices that it is about.
pub(super) fn review(instances: &[&Object]) -> Vec<String> {
    let mut notes = IndexMap::<&str, (u8, u8)>::new();
    for entry in instances.iter().flat_map(|object| &object.entries) {
        for note in &entry.notes {
            let (first, last) = notes.entry(note).or_insert((entry.sub, entry.sub));
            (*first, *last) = (entry.sub.min(*first), entry.sub.max(*last));
        }
    }
    let highest = instances[0].entries.last().map_or(0, |last| last.sub);
    let comment = |(note, subs): (&str, (u8, u8))| match subs {
        (0, last) if last == highest => format!("REVIEW {note}"),
        (only, last) if only == last => format!("REVIEW sub {only}, {note}"),
        (first, last) => format!("REVIEW subs {first}..{last}, {note}"),
    };
    notes.into_iter().map(comment).collect()
}
