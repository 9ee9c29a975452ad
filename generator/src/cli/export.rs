//! `odgen export`.

use super::args::{Export, Format};
use super::run::Run;
use crate::emit::{eds, json};
use clap::ValueEnum;
use od_model::{Device, Value};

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
    if let Some(node_id) = args.node_id {
        device.info.node_id = Some(node_id);
        if format != Format::Dcf {
            settle(&mut device, node_id);
        }
    }
    let options = eds::Options {
        dcf: format == Format::Dcf,
        real_bits: args.real_bits,
    };
    let text = match format {
        Format::Eds | Format::Dcf => eds::text(&device, options),
        Format::Json => json::text(&device),
        _ => return run.fail("format", "this format is not written yet"),
    };
    run.deliver(args.output.as_deref(), text)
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
