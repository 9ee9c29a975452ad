//! Names for a spec, and labels with `{n}` and `{i}` in them.

use heck::{ToSnakeCase, ToUpperCamelCase};
use std::collections::{HashMap, HashSet};

/// The words that mean something in an expression or to a YAML reader.
const RESERVED: [&str; 20] = [
    "n", "i", "y", "node", "none", "null", "true", "false", "yes", "no", "and", "or", "not", "min",
    "max", "if", "bit", "source", "any", "cia301",
];
/// The longest name, in bytes.
const LONGEST: usize = 48;

/// Hands out names, each once.
#[derive(Default)]
pub(super) struct Names {
    taken: HashSet<String>,
    repeats: HashMap<String, usize>,
}

impl Names {
    /// A name in snake case; `prefix` goes before one that could not stand alone.
    pub(super) fn snake(&mut self, label: &str, prefix: &str) -> String {
        let mut name = ascii(label).to_snake_case();
        if name.len() > LONGEST {
            name.truncate(name[..LONGEST].rfind('_').unwrap_or(LONGEST));
        }
        if !name.starts_with(char::is_alphabetic) || RESERVED.contains(&name.as_str()) {
            name = format!("{prefix}_{name}").trim_end_matches('_').to_owned();
        }
        self.unique(name, "_")
    }

    pub(super) fn camel(&mut self, label: &str) -> String {
        let mut name = ascii(label).to_upper_camel_case();
        name.truncate(LONGEST);
        if !name.starts_with(char::is_alphabetic)
            || RESERVED.contains(&name.to_lowercase().as_str())
        {
            name.insert_str(0, "Values");
        }
        self.unique(name, "")
    }

    fn unique(&mut self, stem: String, joint: &str) -> String {
        let mut name = stem.clone();
        let count = self.repeats.entry(stem.clone()).or_insert(1);
        while !self.taken.insert(name.clone()) {
            *count += 1;
            name = format!("{stem}{joint}{count}");
        }
        name
    }
}

fn ascii(label: &str) -> String {
    deunicode::deunicode(&label.replace("{n}", " ").replace("{i}", " "))
}

/// The label that a spec derives from a name.
pub(super) fn implied_label(name: &str) -> String {
    let mut label = name.replace('_', " ");
    if let Some(first) = label.get_mut(..1) {
        first.make_ascii_uppercase();
    }
    label
}

/// A name as a label, in which braces are special.
pub(super) fn escaped(name: &str) -> String {
    name.replace('{', "{{").replace('}', "}}")
}

/// A text in runs of digits and of other characters.
fn runs(text: &str) -> impl Iterator<Item = &str> {
    let mut rest = text;
    std::iter::from_fn(move || {
        let digit = rest.chars().next()?.is_ascii_digit();
        let (run, after) = rest.split_at(
            rest.find(|c: char| c.is_ascii_digit() != digit)
                .unwrap_or(rest.len()),
        );
        rest = after;
        Some(run)
    })
}

/// One label for those of the given numbers, with `placeholder` where each has its own.
pub(super) fn template(labels: &[(usize, &str)], placeholder: &str) -> Option<String> {
    let (&(number, first), &(_, last)) = (labels.first()?, labels.last()?);
    let own = number.to_string();
    let pieces = runs(first)
        .zip(runs(last))
        .map(|(a, b)| if a == own && a != b { placeholder } else { a });
    let template: String = pieces.collect();
    labels
        .iter()
        .all(|(number, label)| fills(&template, placeholder, *number, label))
        .then_some(template)
}

/// Whether a template gives a label for a number.
pub(super) fn fills(template: &str, placeholder: &str, number: usize, label: &str) -> bool {
    // In `{{n}}` the braces are text.
    if label.contains('{') {
        return template == label;
    }
    template.replace(placeholder, &number.to_string()) == label
}

/// A name without its numbers, which the instances of one object share.
pub(super) fn skeleton(name: &str) -> String {
    name.replace(|c: char| c.is_ascii_digit(), "")
}
