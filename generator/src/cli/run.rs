//! What every command does: read devices, collect findings, deliver a result.

use super::args::{Cli, MessageFormat, Source, Sources};
use super::output::{self, Output};
use crate::pipeline::{self, Input};
use crate::report::{Finding, Report, Severity, counted};
use od_model::{Device, Origin, Span};
use std::fmt::Display;
use std::fs;
use std::path::Path;

/// One run of a command. Its methods give `None` once the run has failed.
pub(super) struct Run {
    pub(super) report: Report,
    format: MessageFormat,
    /// Lines that end the findings, such as how much of a manual was read.
    summary: Vec<String>,
}

impl Run {
    pub(super) fn new(cli: &Cli) -> Self {
        let mut report = Report::default();
        report.strict = cli.strict;
        Self {
            report,
            format: cli.message_format,
            summary: Vec::new(),
        }
    }

    /// Reports an error that has no place in a file.
    pub(super) fn fail<T>(&mut self, code: &'static str, message: impl Display) -> Option<T> {
        self.report
            .push(Finding::error(code, Span::default(), message.to_string()));
        None
    }

    /// `Some` while nothing has been reported as an error.
    pub(super) fn sound(&self) -> Option<()> {
        (self.report.total(Severity::Error) == 0).then_some(())
    }

    pub(super) fn device(&mut self, source: &Source) -> Option<Device> {
        let input = pipeline::open(&source.file, &mut self.report)?;
        let device = input.into_device(source.variant.as_deref(), &mut self.report)?;
        self.summarise(&device, &source.file);
        Some(device)
    }

    /// A device, and the file that it comes from.
    pub(super) fn open(&mut self, source: &Source) -> Option<(Input, Device)> {
        let input = pipeline::open(&source.file, &mut self.report)?;
        let device = self.resolve(&input, &source.file, source.variant.as_deref())?;
        Some((input, device))
    }

    pub(super) fn resolve(
        &mut self,
        input: &Input,
        path: &Path,
        variant: Option<&str>,
    ) -> Option<Device> {
        let device = input.device(variant, &mut self.report)?;
        self.summarise(&device, path);
        Some(device)
    }

    /// Says how much of a manual was read.
    fn summarise(&mut self, device: &Device, path: &Path) {
        if device.origin == Origin::Manual {
            let doubtful = device
                .entries()
                .filter(|(_, entry)| !entry.notes.is_empty())
                .count();
            let read = counted(device.entries().count(), "entry", "entries");
            self.summary.push(format!(
                "{}: {read} read, {doubtful} to review",
                path.display()
            ));
        }
    }

    /// Visits each device of each file: as written and in every variant, or only in the one named.
    pub(super) fn each_device(
        &mut self,
        sources: &Sources,
        mut visit: impl FnMut(&mut Self, &Input, Device),
    ) {
        for path in &sources.files {
            let Some(input) = pipeline::open(path, &mut self.report) else {
                continue;
            };
            let variants = match &sources.variant {
                Some(variant) => vec![Some(variant.clone())],
                None => std::iter::once(None)
                    .chain(input.variants().into_iter().map(Some))
                    .collect(),
            };
            for variant in variants {
                if let Some(device) = self.resolve(&input, path, variant.as_deref()) {
                    visit(self, &input, device);
                }
            }
        }
    }

    /// Whether a path is one of the files that were read.
    pub(super) fn is_input(&self, path: &Path) -> bool {
        let mut inputs = self
            .report
            .files()
            .iter()
            .filter_map(|file| fs::canonicalize(&file.path).ok());
        fs::canonicalize(path).is_ok_and(|path| path.is_file() && inputs.any(|input| input == path))
    }

    pub(super) fn write(&mut self, outputs: &[Output]) -> Option<()> {
        self.sound()?;
        if let Some(output) = outputs.iter().find(|output| self.is_input(&output.path)) {
            let message = format!(
                "{} is an input, and would be overwritten",
                output.path.display()
            );
            return self.fail("output", message);
        }
        output::replace(outputs).map_or_else(|message| self.fail("output", message), Some)
    }

    /// Writes a result to a file, or else to standard output.
    pub(super) fn deliver(&mut self, path: Option<&Path>, bytes: impl Into<Vec<u8>>) -> Option<()> {
        let bytes = bytes.into();
        match path.filter(|path| *path != Path::new("-")) {
            Some(path) => self.write(&[Output {
                path: path.to_owned(),
                bytes,
            }]),
            None => {
                self.sound()?;
                output::print(&bytes).map_or_else(|message| self.fail("output", message), Some)
            }
        }
    }

    /// Prints the findings so far, and forgets them. `None` if one was an error.
    pub(super) fn flush(&mut self) -> Option<()> {
        let outcome = self.sound();
        let mut text = match self.format {
            MessageFormat::Human => self.report.to_styled(),
            MessageFormat::Short => self.report.to_short(),
            MessageFormat::Json => self.report.to_json(),
        };
        let (errors, warnings) = (
            self.report.total(Severity::Error),
            self.report.total(Severity::Warning),
        );
        if self.format != MessageFormat::Json {
            let totals = [
                (errors, "error", "errors"),
                (warnings, "warning", "warnings"),
            ];
            let totals = totals.iter().filter(|(count, ..)| *count > 0);
            let totals: Vec<_> = totals
                .map(|(count, one, many)| counted(*count, one, many))
                .collect();
            if errors + warnings > 1 {
                text += &format!("{}\n", totals.join(", "));
            }
            text.extend(self.summary.iter().map(|line| format!("{line}\n")));
        }
        output::tell(&text);
        let strict = std::mem::take(&mut self.report).strict;
        self.report.strict = strict;
        self.summary.clear();
        outcome
    }
}
