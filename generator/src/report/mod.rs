//! Findings, and the files that they point into.

pub(crate) mod codes;
#[cfg(feature = "cli")]
mod json;
mod lines;
pub(crate) mod lookalike;
mod render;
#[cfg(feature = "cli")]
pub(crate) mod review;

pub(crate) use lines::Lines;

use od_model::{Device, Span};
use std::collections::{BTreeMap, HashSet};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// How many findings of one code are kept. Further ones are only counted.
const KEPT: usize = 5000;

/// One of a report's files.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct FileId(u32);

impl FileId {
    /// A range of bytes in the file's text.
    pub(crate) fn span(self, range: Range<usize>) -> Span {
        Span {
            file: self.0,
            start: range.start as u32,
            end: range.end as u32,
        }
    }
}

/// A file that was read, as text.
#[derive(Clone, Debug)]
pub(crate) struct File {
    pub(crate) path: PathBuf,
    pub(crate) text: Arc<str>,
    /// Whether it is somebody else's file, which its user cannot mend.
    pub(crate) foreign: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Severity {
    /// Something to know that is nobody's fault, such as what a format cannot hold. `--strict` does not count it.
    Note,
    Warning,
    Error,
}

impl Severity {
    fn word(self) -> &'static str {
        match self {
            Self::Note => "note",
            Self::Warning => "warning",
            Self::Error => "error",
        }
    }
}

/// One thing that is wrong: the place, the cause and the way out.
#[derive(Clone, Debug)]
pub(crate) struct Finding {
    pub(crate) severity: Severity,
    /// The kind: one of [`codes::ALL`].
    pub(crate) code: &'static str,
    pub(crate) message: String,
    pub(crate) span: Span,
    /// A remark under the place.
    pub(crate) label: String,
    /// Other places that take part.
    pub(crate) related: Vec<(Span, String)>,
    pub(crate) help: String,
}

impl Finding {
    pub(crate) fn error(code: &'static str, span: Span, message: impl Into<String>) -> Self {
        debug_assert!(
            codes::is_known(code) || code.is_empty(),
            "`{code}` is not in the list of codes"
        );
        let (label, related, help) = Default::default();
        Self {
            severity: Severity::Error,
            code,
            message: message.into(),
            span,
            label,
            related,
            help,
        }
    }

    pub(crate) fn warning(code: &'static str, span: Span, message: impl Into<String>) -> Self {
        Self {
            severity: Severity::Warning,
            ..Self::error(code, span, message)
        }
    }

    pub(crate) fn note(code: &'static str, span: Span, message: impl Into<String>) -> Self {
        Self {
            severity: Severity::Note,
            ..Self::error(code, span, message)
        }
    }

    pub(crate) fn into_note(self) -> Self {
        Self {
            severity: Severity::Note,
            ..self
        }
    }

    /// Names the device's variant under the place.
    pub(crate) fn in_variant(self, device: &Device) -> Self {
        let Some(variant) = &device.info.variant else {
            return self;
        };
        let label = match self.label.as_str() {
            "" => format!("in variant `{variant}`"),
            label => format!("{label}, in variant `{variant}`"),
        };
        self.label(label)
    }

    pub(crate) fn label(self, label: impl Into<String>) -> Self {
        Self {
            label: label.into(),
            ..self
        }
    }

    pub(crate) fn related(mut self, span: Span, label: impl Into<String>) -> Self {
        self.related.push((span, label.into()));
        self
    }

    pub(crate) fn help(self, help: impl Into<String>) -> Self {
        Self {
            help: help.into(),
            ..self
        }
    }

    /// Adds "did you mean" if one of `known` is near to `word`.
    pub(crate) fn suggest<'a>(self, word: &str, known: impl IntoIterator<Item = &'a str>) -> Self {
        let word = word.to_lowercase();
        let scored = known
            .into_iter()
            .map(|name| (strsim::osa_distance(&word, &name.to_lowercase()), name));
        match scored.min() {
            Some((distance, name)) if distance <= word.len().div_ceil(3) => {
                self.help(format!("did you mean `{name}`?"))
            }
            _ => self,
        }
    }
}

/// All findings of one run.
#[derive(Debug, Default)]
pub(crate) struct Report {
    files: Vec<File>,
    findings: Vec<Finding>,
    seen: HashSet<(&'static str, Span, String)>,
    counts: BTreeMap<(Severity, &'static str), usize>,
    /// Whether every warning is shown as an error.
    pub(crate) strict: bool,
    errors: usize,
    /// The codes of faults that the spec at hand accepts.
    pub(crate) allowed: Vec<String>,
    /// Files that were looked for and not found. The result may change when one of them appears.
    pub(crate) missing: Vec<PathBuf>,
}

impl Report {
    pub(crate) fn add_file(&mut self, path: &Path, text: Arc<str>, foreign: bool) -> FileId {
        self.files.push(File {
            path: path.to_owned(),
            text,
            foreign,
        });
        FileId(self.files.len() as u32)
    }

    pub(crate) fn file(&self, id: FileId) -> &File {
        &self.files[id.0 as usize - 1]
    }

    pub(crate) fn file_of(&self, span: Span) -> Option<&File> {
        self.files.get((span.file as usize).checked_sub(1)?)
    }

    pub(crate) fn files(&self) -> &[File] {
        &self.files
    }

    /// Whether a place is in somebody else's file.
    pub(crate) fn is_foreign(&self, span: Span) -> bool {
        self.file_of(span).is_some_and(|file| file.foreign)
    }

    /// Forgets the notes, where only warnings and errors can be shown.
    pub(crate) fn drop_notes(&mut self) {
        self.findings
            .retain(|finding| finding.severity != Severity::Note);
        self.counts
            .retain(|(severity, _), _| *severity != Severity::Note);
    }

    #[cfg(feature = "cli")]
    pub(crate) fn findings(&self) -> &[Finding] {
        &self.findings
    }

    /// A report with the same files and no findings, for work whose findings are not wanted.
    #[cfg(feature = "cli")]
    pub(crate) fn aside(&self) -> Self {
        Self {
            files: self.files.clone(),
            ..Self::default()
        }
    }

    /// Forgets the findings so far, and keeps the files.
    #[cfg(feature = "cli")]
    pub(crate) fn forget_findings(&mut self) {
        self.findings.clear();
        self.counts.clear();
        self.seen.clear();
    }

    /// Adds a finding, unless it is there already.
    pub(crate) fn push(&mut self, finding: Finding) {
        let finding = lookalike::explain(finding, self);
        self.errors += usize::from(finding.severity == Severity::Error);
        let count = self.counts.entry((finding.severity, finding.code));
        let count = count.or_default();
        if *count >= KEPT {
            *count += 1;
        } else if self
            .seen
            .insert((finding.code, finding.span, finding.message.clone()))
        {
            *count += 1;
            self.findings.push(finding);
        }
    }

    /// Adds a fault that a device can live with: a warning in a foreign file or where the spec allows it.
    pub(crate) fn push_fault(&mut self, mut finding: Finding) {
        if self.is_foreign(finding.span) || self.allowed.iter().any(|code| code == finding.code) {
            finding.severity = finding.severity.min(Severity::Warning);
        }
        self.push(finding);
    }

    /// The severity that the user sees.
    fn shown_as(&self, severity: Severity) -> Severity {
        if self.strict && severity == Severity::Warning {
            Severity::Error
        } else {
            severity
        }
    }

    /// How many different findings the user sees with a severity.
    #[cfg(feature = "cli")]
    pub(crate) fn total(&self, severity: Severity) -> usize {
        let counts = self.counts.iter();
        let like = counts.filter(|((own, _), _)| self.shown_as(*own) == severity);
        like.map(|(_, count)| count).sum()
    }

    /// How many errors were pushed, repeats included, so that a pass can tell whether it added one.
    pub(crate) fn error_count(&self) -> usize {
        self.errors
    }
}

/// `1 entry`, `2 entries`.
#[cfg(feature = "cli")]
pub(crate) fn counted(count: usize, one: &str, many: &str) -> String {
    format!("{count} {}", if count == 1 { one } else { many })
}

/// The first few of a list with commas between them, and how many more there are.
pub(crate) fn some_of(items: &[String]) -> String {
    const SHOWN: usize = 6;
    match items.split_at_checked(SHOWN) {
        Some((first, rest @ [_, ..])) => format!("{} and {} more", first.join(", "), rest.len()),
        _ => items.join(", "),
    }
}
