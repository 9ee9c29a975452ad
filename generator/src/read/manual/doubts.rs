//! What the reader is unsure of: each is a finding, and a note for the imported spec.

use super::row::Cell;
use crate::report::{Finding, Report};

/// The doubts about one object.
pub(super) struct Doubts<'r> {
    report: &'r mut Report,
    /// The object as findings name it.
    subject: String,
    notes: Vec<String>,
}

impl<'r> Doubts<'r> {
    pub(super) fn new(report: &'r mut Report, subject: String) -> Self {
        Self {
            report,
            subject,
            notes: Vec::new(),
        }
    }

    pub(super) fn raise(&mut self, code: &'static str, cell: &Cell, message: &str) {
        self.against(code, cell, None, message);
    }

    /// The same, for a cell that another one contradicts.
    pub(super) fn against(
        &mut self,
        code: &'static str,
        cell: &Cell,
        other: Option<&Cell>,
        message: &str,
    ) {
        let mut finding = Finding::warning(code, cell.span, format!("{}: {message}", self.subject));
        if let Some(other) = other {
            finding = finding.related(other.span, "against this");
        }
        self.report.push(finding);
        self.mark(cell, message);
    }

    /// Only a note, for a fault that the checks of every device report.
    pub(super) fn mark(&mut self, cell: &Cell, message: &str) {
        self.notes.push(format!("line {}: {message}", cell.line));
    }

    /// The notes since the last call.
    pub(super) fn take(&mut self) -> Vec<String> {
        std::mem::take(&mut self.notes)
    }
}

/// A cell's text in backticks, short enough for a message.
pub(super) fn quote(cell: &Cell) -> String {
    match cell.text.char_indices().nth(60) {
        Some((end, _)) => format!("`{}...`", &cell.text[..end]),
        None => format!("`{}`", cell.text),
    }
}
