//! Findings as JSON, for CI.

use super::{KEPT, Lines, Report};
use od_model::Span;
use serde_json::{Value, json};

impl Report {
    /// One JSON object a line.
    pub(crate) fn to_json(&self) -> String {
        let lines = Lines::new(self);
        let mut out = String::new();
        for finding in &self.findings {
            let related = finding.related.iter();
            let related =
                related.map(|(span, label)| placed(json!({"label": label}), *span, &lines));
            let object = json!({
                "severity": self.shown_as(finding.severity).word(),
                "code": finding.code,
                "message": finding.message,
                "label": finding.label,
                "help": finding.help,
                "related": related.collect::<Vec<_>>(),
            });
            out += &format!("{}\n", placed(object, finding.span, &lines));
        }
        for ((severity, code), count) in self.counts.iter().filter(|(_, count)| **count > KEPT) {
            let object = json!({
                "severity": self.shown_as(*severity).word(),
                "code": code,
                "message": format!("and {} more like these", count - KEPT),
                "label": "",
                "help": "",
                "related": [],
            });
            out += &format!("{}\n", placed(object, Span::default(), &lines));
        }
        out
    }
}

fn placed(mut object: Value, span: Span, lines: &Lines<'_>) -> Value {
    let place = lines.place(span);
    object["file"] = json!(place.as_ref().map(|place| place.path.to_string_lossy()));
    let place = place.filter(|place| place.line > 0);
    object["line"] = json!(place.as_ref().map(|place| place.line));
    object["column"] = json!(place.map(|place| place.column()));
    object
}
