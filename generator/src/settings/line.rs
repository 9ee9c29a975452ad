//! Reads single keys and values of a settings file, from standard input or the command line.

use super::names::Names;
use super::{Wanted, file};
use crate::report::{Finding, Report, Severity};
use crate::spec::yaml;
use od_model::{Address, DataType, Device};
use std::collections::HashMap;
use std::path::Path;

/// No key has more words. The limit keeps a long text from being read over and over.
const MOST_WORDS: usize = 32;
const USAGE: &str = "expected a key and a value, such as `temperature 21.5 °C`";

/// Reads lines that name the entries of one device, read-only ones included.
pub(crate) struct LineReader<'a> {
    device: &'a Device,
    names: Names,
}

impl<'a> LineReader<'a> {
    pub(crate) fn new(device: &'a Device) -> Self {
        let names = Names::new(device);
        Self { device, names }
    }

    /// The values that a line gives, or why it gives none.
    ///
    /// Both a key and a value may have spaces, so the line is cut wherever the key could end. Just one cut may
    /// make sense.
    pub(crate) fn read(&self, line: &str) -> Result<Wanted, String> {
        let (mut found, mut failure) = (None::<(&str, Wanted)>, None);
        for (key, value) in cuts(line.trim()) {
            match (self.pair(key, value), &found) {
                (Ok(_), Some((first, _))) => {
                    return Err(format!(
                        "the key could be `{first}` or `{key}`; put it in quotes"
                    ));
                }
                (Ok(wanted), None) => found = Some((key, wanted)),
                // What is wrong with the value of a known key says more than that a longer key is unknown.
                (Err(finding), _) if finding.code == "unknown-name" && failure.is_some() => {}
                (Err(finding), _) => failure = Some(finding),
            }
        }
        match (found, failure) {
            (Some((_, wanted)), _) if !wanted.is_empty() => Ok(wanted),
            (None, Some(finding)) if finding.help.is_empty() => Err(finding.message),
            (None, Some(finding)) => Err(format!("{}; {}", finding.message, finding.help)),
            _ => Err(USAGE.to_owned()),
        }
    }

    /// The entries that keys name, in their order; `None` after an error.
    pub(crate) fn addresses(&self, keys: &[String], report: &mut Report) -> Option<Vec<Address>> {
        let mut found = Vec::new();
        for key in keys {
            let node = parse(&serde_json::Value::from(key.as_str()).to_string(), report);
            let entries = node.and_then(|node| match file::mapping_named(self.device, key) {
                Some(mapping) => Ok(mapping
                    .entries
                    .iter()
                    .map(|entry| mapping.address(entry))
                    .collect()),
                None => file::find(self.device, &self.names, key, &node, report),
            });
            found.push(entries.map_err(|finding| report.push(*finding)).ok());
        }
        Some(found.into_iter().collect::<Option<Vec<_>>>()?.concat())
    }

    /// The writes that a key and a value from the command line ask for; `None` after an error.
    pub(crate) fn to_write(&self, key: &str, value: &str, report: &mut Report) -> Option<Wanted> {
        let is_text = match self.names.find(self.device, key).concat()[..] {
            [only] => (self.device.entry(only)).is_some_and(|entry| {
                matches!(
                    entry.data_type,
                    DataType::VisibleString | DataType::UnicodeString
                )
            }),
            _ => false,
        };
        // The shell has taken the quotes off a text, and YAML would now read `a: b` or `No. #3` as something else.
        let quoted = serde_json::Value::from(value).to_string();
        let value = if is_text && !value.starts_with(['"', '\'']) {
            &quoted
        } else {
            value
        };
        let root = parse(&entry_line(key, value), report)
            .map_err(|finding| report.push(*finding))
            .ok()?;
        file::of_map(&root, self.device, &self.names, true, report)
    }

    /// The best name of each entry that has one for itself alone.
    pub(crate) fn names(&self) -> HashMap<Address, String> {
        self.names.by_address(self.device)
    }

    /// The values that a key and a value give.
    pub(crate) fn pair(&self, key: &str, value: &str) -> Result<Wanted, Box<Finding>> {
        let mut report = Report::default();
        let root = parse(&entry_line(key, value), &mut report)?;
        let wanted = file::of_map(&root, self.device, &self.names, false, &mut report);
        let mut findings = report.findings().iter();
        match findings.find(|finding| finding.severity == Severity::Error) {
            Some(error) => Err(error.clone().into()),
            None => Ok(wanted.unwrap_or_default()),
        }
    }
}

fn entry_line(key: &str, value: &str) -> String {
    format!("{}: {value}", serde_json::Value::from(key))
}

fn parse(text: &str, report: &mut Report) -> Result<yaml::Node, Box<Finding>> {
    let file = report.add_file(Path::new("<command line>"), text.into(), false);
    yaml::parse(file, text)
}

/// Each way to part a line into a key and a value, the shortest key first. A key in quotes leaves only one.
fn cuts(line: &str) -> Vec<(&str, &str)> {
    if let Some(quote) = line
        .chars()
        .next()
        .filter(|first| matches!(first, '"' | '\''))
    {
        let cut = line[1..].split_once(quote);
        return Vec::from_iter(cut.map(|(key, value)| (key, value.trim_start())));
    }
    let mut all = Vec::new();
    for (at, _) in line.match_indices(char::is_whitespace) {
        let (key, value) = (&line[..at], line[at..].trim_start());
        if key.ends_with(char::is_whitespace) {
            continue;
        }
        all.push((key, value));
        // A list, a map and a text in quotes are never part of a key.
        if all.len() == MOST_WORDS || value.starts_with(['[', '{', '"', '\'']) {
            break;
        }
    }
    all
}
