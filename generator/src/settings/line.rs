//! Reads `KEY VALUE`: one line of a settings file, without its colon.

use super::names::Names;
use super::{Wanted, file};
use crate::report::{Finding, Report, Severity};
use crate::spec::yaml;
use od_model::Device;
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

    fn pair(&self, key: &str, value: &str) -> Result<Wanted, Box<Finding>> {
        let mut report = Report::default();
        let text = format!("{}: {value}", serde_json::Value::from(key));
        let id = report.add_file(Path::new("-"), text.as_str().into(), false);
        let root = yaml::parse(id, &text)?;
        let wanted = file::of_map(&root, self.device, &self.names, false, &mut report);
        let mut findings = report.findings().iter();
        match findings.find(|finding| finding.severity == Severity::Error) {
            Some(error) => Err(error.clone().into()),
            None => Ok(wanted.unwrap_or_default()),
        }
    }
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
