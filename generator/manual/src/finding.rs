//! What the reader tells its user: findings, and the marks on entries that need a review.

use crate::document::Cell;
use od_model::Span;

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
    pub(crate) fn warning(code: &'static str, span: Span, message: impl Into<String>) -> Self {
        let (level, message) = (Level::Warning, message.into());
        Self {
            level,
            code,
            span,
            message,
            against: None,
            help: "",
        }
    }

    /// An error about the file as a whole.
    pub(crate) fn error(code: &'static str, message: impl Into<String>) -> Self {
        Self {
            level: Level::Error,
            ..Self::warning(code, Span::default(), message)
        }
    }

    pub(crate) fn help(self, help: &'static str) -> Self {
        Self { help, ..self }
    }
}

/// The doubts about one object. Each is a finding, and a mark for the entry that is being built.
pub(crate) struct Doubts<'f> {
    findings: &'f mut Vec<Finding>,
    /// The object as findings name it.
    subject: String,
    marks: Vec<String>,
}

impl<'f> Doubts<'f> {
    pub(crate) fn new(findings: &'f mut Vec<Finding>, subject: String) -> Self {
        Self {
            findings,
            subject,
            marks: Vec::new(),
        }
    }

    pub(crate) fn raise(&mut self, code: &'static str, cell: &Cell, message: &str) {
        self.push(Level::Warning, code, cell, None, message);
    }

    /// Does what `raise` does, for a cell that `other` contradicts.
    pub(crate) fn against(&mut self, code: &'static str, cell: &Cell, other: &Cell, message: &str) {
        self.push(Level::Warning, code, cell, Some(other.span), message);
    }

    /// A finding without a mark, for what the manual itself settles.
    pub(crate) fn note(&mut self, code: &'static str, cell: &Cell, message: &str) {
        self.push(Level::Note, code, cell, None, message);
    }

    /// A mark without a finding, for a fault that the checks of every device report.
    pub(crate) fn mark(&mut self, cell: &Cell, message: &str) {
        self.marks.push(format!("line {}: {message}", cell.line));
    }

    /// The marks since the last call.
    pub(crate) fn take(&mut self) -> Vec<String> {
        std::mem::take(&mut self.marks)
    }

    fn push(
        &mut self,
        level: Level,
        code: &'static str,
        cell: &Cell,
        against: Option<Span>,
        message: &str,
    ) {
        if level != Level::Note {
            self.mark(cell, message);
        }
        let finding = Finding::warning(code, cell.span, format!("{}: {message}", self.subject));
        self.findings.push(Finding {
            level,
            against,
            ..finding
        });
    }
}
