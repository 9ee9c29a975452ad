//! The codes of findings. Specs and scripts name them, so none is ever changed or dropped.

/// Every code, in alphabetical order. docs/findings.md says what each means.
pub(crate) const ALL: &[&str] = &[
    "abort",
    "ambiguous-name",
    "backup-gap",
    "bad-base",
    "bad-expression",
    "bad-heading",
    "bad-image",
    "bad-label",
    "bad-name",
    "bad-pdf",
    "bad-workbook",
    "bad-xml",
    "bit-pattern",
    "blank-cell",
    "block-needs-project",
    "board-bit-rate",
    "bus",
    "configured-values",
    "crossed-limits",
    "dash-range",
    "decimal-index",
    "decimal-number",
    "decimal-sub-index",
    "default-out-of-limits",
    "default-out-of-range",
    "disabled-object",
    "doubtful-value",
    "draft-update",
    "duplicate-can-id",
    "duplicate-entry",
    "duplicate-index",
    "duplicate-key",
    "duplicate-name",
    "duplicate-output",
    "duplicate-section",
    "duplicate-value",
    "empty-file",
    "empty-limits",
    "empty-object",
    "empty-range",
    "factory-entry",
    "factory-lock",
    "factory-moved",
    "factory-open",
    "factory-setting",
    "fragment-cycle",
    "further-writes",
    "garbled-answer",
    "guessed-column",
    "half-applied",
    "hook-needs-project",
    "identity-mismatch",
    "ignored-key",
    "import-failed",
    "import-loss",
    "include-cycle",
    "index-mismatch",
    "index-pattern",
    "leading-zero",
    "leftover-output",
    "limit",
    "limit-out-of-range",
    "limit-outside-type",
    "lss",
    "manual-conflict",
    "missing-behaviour",
    "missing-default",
    "missing-entries",
    "missing-key",
    "missing-mandatory",
    "missing-name",
    "missing-node-id",
    "missing-object-section",
    "missing-parameter",
    "missing-row",
    "missing-section",
    "missing-store",
    "missing-sub-0",
    "mixed-array",
    "module",
    "name-cycle",
    "no-answer",
    "no-channel",
    "no-objects",
    "no-such-entry",
    "no-tables",
    "not-carried",
    "not-compared",
    "not-constant",
    "not-kept",
    "not-served",
    "object-list",
    "object-type",
    "other-identity",
    "other-odgen",
    "output",
    "pdo-count",
    "pdo-direction",
    "pdo-incomplete",
    "pdo-length",
    "pdo-off",
    "pdo-too-long",
    "pdo-transmission",
    "pdo-unmappable",
    "pin-map",
    "profile-access",
    "profile-missing",
    "profile-type",
    "program-object",
    "project",
    "read-only",
    "reading-gap",
    "reserved-index",
    "reserved-sub-index",
    "restricted-can-id",
    "resumed",
    "rounded",
    "rule-cycle",
    "scanned-pdf",
    "setting-refused",
    "shared-pin",
    "sim",
    "spec-version",
    "stale-output",
    "standard-shape",
    "standard-type",
    "storage-group",
    "stored-setpoint",
    "stray-line",
    "sub-0-type",
    "sub-index-range",
    "sub-number",
    "table-unchecked",
    "type-definition",
    "unknown-access",
    "unknown-code",
    "unknown-format",
    "unknown-key",
    "unknown-name",
    "unknown-type",
    "unknown-variant",
    "unreachable-row",
    "unread-column",
    "unread-object",
    "unread-row",
    "unreadable-cell",
    "unreadable-file",
    "unreadable-page",
    "unreadable-range",
    "unreadable-value",
    "update",
    "update-key",
    "value-out-of-range",
    "value-outside-type",
    "whole-division",
    "wrong-count",
    "wrong-length",
    "wrong-shape",
    "wrong-value",
    "xml-entities",
    "yaml-syntax",
];

pub(crate) fn is_known(code: &str) -> bool {
    ALL.binary_search(&code).is_ok()
}

#[cfg(all(test, feature = "cli"))]
mod tests {
    use super::ALL;
    use regex::Regex;
    use std::collections::BTreeSet;
    use std::fs;
    use std::path::Path;

    fn sources(folder: &Path) -> String {
        let paths = fs::read_dir(folder)
            .unwrap()
            .map(|file| file.unwrap().path());
        let text = |path: &Path| match path.is_dir() {
            true => sources(path),
            false if path.ends_with("codes.rs") => String::new(),
            false => fs::read_to_string(path).unwrap(),
        };
        paths.map(|path| text(&path)).collect()
    }

    fn captures(pattern: &str, text: &str) -> Vec<String> {
        let pattern = Regex::new(pattern).unwrap();
        pattern
            .captures_iter(text)
            .map(|found| found[1].to_owned())
            .collect()
    }

    #[test]
    fn the_list_has_exactly_the_codes_that_the_source_reports() {
        assert!(ALL.is_sorted_by(|a, b| a < b));
        let source = sources(Path::new("src")) + &sources(Path::new("manual/src"));
        let reported = captures(
            r#"\b(?:error|warning|note|warn|fail|raise|against|refuse|doubt)\(\s*(?:[&a-z ]+,\s*)?"([a-z0-9-]+)""#,
            &source,
        );
        assert!(reported.len() > 200);
        for code in reported {
            assert!(ALL.contains(&code.as_str()), "`{code}` is not in the list");
        }
        for code in ALL {
            assert!(
                source.contains(&format!("\"{code}\"")),
                "nothing reports `{code}`"
            );
        }
    }

    #[test]
    fn the_docs_explain_each_code_once() {
        let rows = captures(
            r"(?m)^\| `([^`]+)` \|",
            &fs::read_to_string("../docs/findings.md").unwrap(),
        );
        assert_eq!(rows.len(), ALL.len());
        assert_eq!(
            rows.iter().map(String::as_str).collect::<BTreeSet<_>>(),
            ALL.iter().copied().collect()
        );
    }
}
