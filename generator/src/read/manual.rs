//! Hands a manual to od-manual, and takes its pages and findings into the report.

use crate::limits;
use crate::report::{FileId, Finding, Report};
use od_manual::{Level, Manual, Outcome};
use std::path::Path;

/// Reads the report's last file, which is text; `None` after an error.
pub(super) fn text(file: FileId, report: &mut Report) -> Option<Manual> {
    let outcome = od_manual::read_text(&report.file(file).text, file.span(0..0).file);
    adopt(outcome, file, report)
}

/// Reads a PDF, a workbook or a DOCX file, which is the report's last file; `None` after an error.
pub(super) fn binary(bytes: &[u8], file: FileId, report: &mut Report) -> Option<Manual> {
    let outcome = od_manual::read_binary(bytes, file.span(0..0).file);
    adopt(outcome, file, report)
}

fn adopt(outcome: Outcome, file: FileId, report: &mut Report) -> Option<Manual> {
    let path = report.file(file).path.clone();
    for part in outcome.parts {
        let name = format!("{}[{}]", path.display(), part.name);
        report.add_file(Path::new(&name), part.text.into(), true);
    }
    for own in outcome.findings {
        let new = match own.level {
            Level::Note => Finding::note,
            Level::Warning => Finding::warning,
            Level::Error => Finding::error,
        };
        let finding = new(own.code, own.span, own.message).help(own.help);
        report.push(match own.against {
            Some(other) => finding.related(other, "against this"),
            None => finding,
        });
    }
    if let Some(span) = outcome.overflow {
        report.push(limits::too_many_entries(span));
    }
    outcome.manual
}
