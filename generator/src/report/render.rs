//! Findings as text.

use super::lines::{Place, boundary};
use super::{Finding, Lines, Report, Severity};
use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};
use std::collections::HashMap;

/// How many findings of one code are shown with their source line.
const IN_FULL: usize = 8;
/// How many findings of one code are shown at all.
const SHOWN: usize = 250;
/// The longest message, and the most source that is handed to the renderer, in bytes.
const LONGEST: usize = 1000;

impl Report {
    /// All findings as plain text.
    pub(crate) fn to_text(&self) -> String {
        self.render(&Renderer::plain(), IN_FULL)
    }

    /// All findings with ANSI colours.
    #[cfg(feature = "cli")]
    pub(crate) fn to_styled(&self) -> String {
        self.render(&Renderer::styled(), IN_FULL)
    }

    /// All findings, a line each.
    #[cfg(feature = "cli")]
    pub(crate) fn to_short(&self) -> String {
        self.render(&Renderer::plain(), 0)
    }

    fn render(&self, renderer: &Renderer, in_full: usize) -> String {
        let lines = Lines::new(self);
        let mut counts = HashMap::new();
        let (mut full, mut brief) = (String::new(), String::new());
        for finding in &self.findings {
            let severity = self.shown_as(finding.severity);
            let count = counts.entry((finding.severity, finding.code)).or_insert(0);
            *count += 1;
            if *count <= in_full {
                full += &renderer.render(&[group(finding, severity, &lines)]);
                full += "\n\n";
            } else if *count <= SHOWN {
                if let Some(place) = lines.place(finding.span) {
                    brief += &printable(&format!("{place}: "));
                }
                let message = printable(&finding.message);
                brief += &format!("{}[{}]: {message}\n", severity.word(), finding.code);
            }
        }
        for ((severity, code), count) in self.counts.iter().filter(|(_, count)| **count > SHOWN) {
            let severity = self.shown_as(*severity).word();
            brief += &format!(
                "{severity}[{code}]: and {} more like these\n",
                count - SHOWN
            );
        }
        full + &brief
    }
}

fn group<'a>(finding: &'a Finding, severity: Severity, lines: &Lines<'a>) -> Group<'a> {
    let level = match severity {
        Severity::Note => Level::NOTE,
        Severity::Warning => Level::WARNING,
        Severity::Error => Level::ERROR,
    };
    let title = level.primary_title(printable(&finding.message));
    let mut group = Group::with_title(title.id(finding.code));
    if let Some(place) = lines.place(finding.span) {
        group = point(group, &place, AnnotationKind::Primary, &finding.label);
    }
    for (span, label) in finding.related.iter().take(IN_FULL) {
        if let Some(place) = lines.place(*span) {
            group = point(group, &place, AnnotationKind::Context, label);
        }
    }
    if !finding.help.is_empty() {
        group = group.element(Level::HELP.message(printable(&finding.help)));
    }
    group
}

fn point<'a>(group: Group<'a>, place: &Place<'a>, kind: AnnotationKind, label: &str) -> Group<'a> {
    let path = printable(&place.path.display().to_string());
    if place.line == 0 {
        return group.element(Origin::path(path));
    }
    if place.range.start > LONGEST || place.text.is_empty() {
        let origin = Origin::path(path).line(place.line);
        return group.element(origin.char_column(place.column()));
    }
    let text = &place.text[..boundary(place.text, place.range.start + LONGEST)];
    let mark = kind.span(place.range.start..place.range.end.min(text.len()));
    let mark = mark.label((!label.is_empty()).then(|| printable(label)));
    let snippet = Snippet::source(text).line_start(place.line).path(path);
    group.element(snippet.annotation(mark))
}

/// Messages quote their input, which must neither flood nor control a terminal.
fn printable(text: &str) -> String {
    let kept = &text[..boundary(text, LONGEST)];
    let mut text_out = kept.replace(char::is_control, " ");
    if kept.len() < text.len() {
        text_out += "...";
    }
    text_out
}
