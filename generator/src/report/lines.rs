//! Byte positions as lines and columns.

use super::Report;
use od_model::Span;
use std::cell::OnceCell;
use std::fmt;
use std::ops::Range;
use std::path::Path;

/// Finds the lines of a report's spans. Each file is indexed once, when it is first needed.
pub(crate) struct Lines<'a> {
    report: &'a Report,
    starts: Vec<OnceCell<Vec<u32>>>,
}

/// Where a span starts.
pub(crate) struct Place<'a> {
    pub(crate) path: &'a Path,
    /// Counted from 1; 0 for a finding about the whole of a file that has no text.
    pub(crate) line: usize,
    /// The text of that line.
    pub(crate) text: &'a str,
    /// The bytes of `text` that the span covers.
    pub(crate) range: Range<usize>,
}

impl<'a> Lines<'a> {
    pub(crate) fn new(report: &'a Report) -> Self {
        let starts = report.files.iter().map(|_| OnceCell::new()).collect();
        Self { report, starts }
    }

    pub(crate) fn place(&self, span: Span) -> Option<Place<'a>> {
        let file = self.report.file_of(span)?;
        let starts = self.starts[span.file as usize - 1].get_or_init(|| {
            let breaks = memchr::memchr_iter(b'\n', file.text.as_bytes());
            std::iter::once(0)
                .chain(breaks.map(|at| at as u32 + 1))
                .collect()
        });
        let line = starts.partition_point(|start| *start <= span.start);
        let first = starts[line - 1] as usize;
        let last = starts
            .get(line)
            .map_or(file.text.len(), |next| *next as usize - 1);
        let text = &file.text[first..last];
        let within = |at: u32| boundary(text, (at as usize).saturating_sub(first));
        Some(Place {
            path: &file.path,
            line: if file.text.is_empty() { 0 } else { line },
            text,
            range: within(span.start)..within(span.end.max(span.start)),
        })
    }
}

impl Place<'_> {
    /// Counted from 1, in characters. Far into a line it is in bytes, which takes no counting.
    pub(crate) fn column(&self) -> usize {
        match self.range.start {
            start @ ..4096 => self.text[..start].chars().count() + 1,
            start => start + 1,
        }
    }
}

impl fmt::Display for Place<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.line {
            0 => write!(f, "{}", self.path.display()),
            line => write!(f, "{}:{line}:{}", self.path.display(), self.column()),
        }
    }
}

/// The last character boundary at or before `at`.
pub(super) fn boundary(text: &str, at: usize) -> usize {
    let mut candidates = (0..=at.min(text.len())).rev();
    candidates
        .find(|at| text.is_char_boundary(*at))
        .unwrap_or(0)
}
