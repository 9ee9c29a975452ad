//! `odgen export`.

use super::args::{Export, Format};
use super::run::Run;
use crate::emit::loss::Target;
use crate::export::{self, Request};
use clap::ValueEnum;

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
            Format::Dcf | Format::Cdcf | Format::Xdc | Format::Json | Format::Dbc
        )
    {
        return Err(
            "--settings needs a format that holds configured values: dcf, cdcf, xdc, json or dbc"
                .to_owned(),
        );
    }
    if args.from.is_some() && format != Format::Cdcf {
        return Err("--from needs the format cdcf, which holds writes".to_owned());
    }
    Ok(format)
}

pub(super) fn run(run: &mut Run, args: &Export, format: Format) -> Option<()> {
    let device = run.device(&args.source)?;
    let request = Request {
        target: match format {
            Format::Eds => Target::Eds,
            Format::Dcf => Target::Dcf,
            Format::Cdcf => Target::Cdcf,
            Format::Xdd => Target::Xdd,
            Format::Xdc => Target::Xdc,
            Format::Json => Target::Json,
            Format::Csv => Target::Csv,
            Format::Dbc => Target::Dbc,
            Format::Html => Target::Html,
        },
        node_id: args.node_id,
        settings: args.settings.as_deref(),
        from: args.from.as_deref(),
        real_bits: args.real_bits,
        standard_keys: args.standard_keys || args.real_bits,
    };
    let bytes = export::bytes(device, &request, &mut run.report)?;
    run.deliver(args.output.as_deref(), bytes)
}
