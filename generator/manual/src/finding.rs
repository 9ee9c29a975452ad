//! What the reader tells its user: findings, and the marks on entries that need a review.

use crate::document::Cell;
use od_model::Span;
use std::fmt::Display;

/// How serious a finding is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Level {
    /// The manual is unclear in one place, and settles the matter in another.
    Note,
    /// The reading may be wrong, or something is left out.
    Warning,
    /// Nothing could be read.
    Error,
}

/// One thing that could not be read, or not for certain.
#[derive(Clone, Debug)]
pub struct Finding {
    /// How serious it is.
    pub level: Level,
    /// One of odgen's codes.
    pub code: &'static str,
    /// The place.
    pub span: Span,
    /// The cause, and the reading that was taken.
    pub message: String,
    /// The place that contradicts it.
    pub against: Option<Span>,
    /// The way out, or nothing.
    pub help: &'static str,
}

impl Finding {
    /// An error about the file as a whole.
    pub(crate) fn error(code: &'static str, message: impl Display) -> Self {
        Self {
            level: Level::Error,
            code,
            span: Span::default(),
            message: message.to_string(),
            against: None,
            help: "",
        }
    }

    pub(crate) fn help(self, help: &'static str) -> Self {
        Self { help, ..self }
    }
}

/// All findings so far. A doubt about an object is a finding, and a mark for the entry that is being built.
#[derive(Default)]
pub(crate) struct Doubts {
    pub(crate) findings: Vec<Finding>,
    /// The object that is being built, as findings name it.
    subject: String,
    marks: Vec<String>,
}

impl Doubts {
    /// A warning about no object in particular. The caller may add to it.
    pub(crate) fn warn(&mut self, code: &'static str, span: Span, text: &str) -> &mut Finding {
        self.findings.push(Finding::error(code, text));
        let last = self.findings.len() - 1;
        let finding = &mut self.findings[last];
        (finding.level, finding.span) = (Level::Warning, span);
        finding
    }

    /// Goes on to the next object.
    pub(crate) fn turn_to(&mut self, subject: impl Display) {
        self.subject = subject.to_string();
        self.marks.clear();
    }

    pub(crate) fn raise(&mut self, code: &'static str, cell: &Cell, message: &str) {
        self.mark(cell, message);
        self.about_subject(code, cell, message);
    }

    /// Does what `raise` does, for a cell that `other` contradicts.
    pub(crate) fn against(&mut self, code: &'static str, cell: &Cell, other: &Cell, message: &str) {
        self.mark(cell, message);
        self.about_subject(code, cell, message).against = Some(other.span);
    }

    /// A finding without a mark, for what the manual itself settles.
    pub(crate) fn note(&mut self, code: &'static str, cell: &Cell, message: &str) {
        self.about_subject(code, cell, message).level = Level::Note;
    }

    /// A mark without a finding, for a fault that the checks of every device report.
    pub(crate) fn mark(&mut self, cell: &Cell, message: &str) {
        self.marks.push(format!("line {}: {message}", cell.line));
    }

    /// The marks since the last call.
    pub(crate) fn take(&mut self) -> Vec<String> {
        std::mem::take(&mut self.marks)
    }

    fn about_subject(&mut self, code: &'static str, cell: &Cell, message: &str) -> &mut Finding {
        self.warn(code, cell.span, &format!("{}: {message}", self.subject))
    }
}
