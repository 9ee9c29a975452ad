//! `odgen export`.

use super::args::{Export, Format};
use super::run::Run;
use crate::emit::{csv, dbc, eds, html, json, xdd};
use crate::report::Finding;
use crate::settings::{self, Sequence, Step};
use clap::ValueEnum;
use od_model::{Device, Span, Value};
use std::path::Path;

/// The format that is named, or else the one of the output's extension.
pub(super) fn format(args: &Export) -> Result<Format, String> {
    let extension = args.output.as_ref().and_then(|path| path.extension());
    let format = match (args.format, extension.map(|extension| extension.to_string_lossy())) {
        (Some(format), _) => format,
        (None, None) if args.settings.is_some() => Format::Dcf,
        (None, None) => Format::Eds,
        (None, Some(extension)) => Format::from_str(&extension, true).map_err(|_| {
            format!("no format has the extension .{extension}; name one with --format, or use `odgen import` for a spec")
        })?,
    };
    if args.settings.is_some()
        && !matches!(
            format,
            Format::Dcf | Format::Cdcf | Format::Json | Format::Dbc
        )
    {
        return Err(
            "--settings needs a format that holds configured values: dcf, cdcf, json or dbc"
                .to_owned(),
        );
    }
    Ok(format)
}

pub(super) fn run(run: &mut Run, args: &Export, format: Format) -> Option<()> {
    let mut device = run.device(&args.source)?;
    device.info.node_id = args.node_id.or(device.info.node_id);
    let configures = args.settings.is_some() || format == Format::Cdcf;
    if (configures || matches!(format, Format::Dcf | Format::Dbc))
        && !matches!(device.info.node_id, Some(1..=127))
    {
        let finding = Finding::warning(
            "missing-node-id",
            Span::default(),
            "this format is for one node, and node-ID 1 is assumed",
        );
        run.report
            .push(finding.help("name the node with --node-id"));
        device.info.node_id = Some(1);
    }
    let node_id = device.info.node_id.unwrap_or(1);
    let steps = if configures {
        configure(run, &mut device, args.settings.as_deref(), node_id)?
    } else {
        Vec::new()
    };
    if args.node_id.is_some() && format != Format::Dcf {
        settle(&mut device, node_id);
    }
    let options = eds::Options {
        dcf: format == Format::Dcf,
        real_bits: args.real_bits,
    };
    let bytes = match format {
        Format::Eds | Format::Dcf => Ok(eds::text(&device, options).into()),
        Format::Cdcf => Ok(settings::concise(&steps)),
        Format::Xdd => Ok(xdd::text(&device).into()),
        Format::Json => Ok(json::text(&device).into()),
        Format::Csv => csv::bytes(&device),
        Format::Dbc => Ok(dbc::bytes(&device, node_id)),
        Format::Html => html::text(&device)
            .map(String::into_bytes)
            .map_err(Into::into),
    };
    let bytes = bytes.map_or_else(|error| run.fail("output", error), Some)?;
    run.deliver(args.output.as_deref(), bytes)
}

/// Gives the device its settings as configured values, and returns the writes that lead to them.
fn configure(
    run: &mut Run,
    device: &mut Device,
    file: Option<&Path>,
    node_id: u8,
) -> Option<Vec<Step>> {
    let mut wanted = settings::take_configured(device);
    if let Some(file) = file {
        wanted.extend(settings::read(file, device, &mut run.report)?);
    }
    let Sequence { steps, derived } =
        settings::sequence(device, &wanted, node_id, &mut run.report)?;
    for (address, value) in wanted
        .into_iter()
        .map(|(address, (value, _))| (address, value))
        .chain(derived)
    {
        device.entry_mut(address)?.configured = Some(value);
    }
    Some(steps)
}

/// Turns node-relative values into numbers.
fn settle(device: &mut Device, node_id: u8) {
    for entry in device
        .objects
        .iter_mut()
        .flat_map(|object| &mut object.entries)
    {
        let values = [
            &mut entry.default,
            &mut entry.configured,
            &mut entry.low,
            &mut entry.high,
        ];
        for value in values.into_iter().flatten() {
            if let Some(number) = value.at_node(node_id) {
                *value = Value::Int(number);
            }
        }
    }
}
