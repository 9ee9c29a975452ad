//! `odgen export`: configures a device for one node if that is asked for, and writes it in another format.

use crate::emit::loss::{self, Target};
use crate::emit::{csv, dbc, eds, html, json, xdd};
use crate::interchange::cia306::COMMISSIONING;
use crate::report::{Finding, Report};
use crate::settings::{self, Job, Step, Wanted};
use od_model::{Device, Span, Value};
use std::path::Path;

/// What to write. The fields are the options of the command.
pub(crate) struct Request<'a> {
    pub(crate) target: Target,
    pub(crate) node_id: Option<u8>,
    pub(crate) settings: Option<&'a Path>,
    pub(crate) from: Option<&'a Path>,
    pub(crate) real_bits: bool,
    pub(crate) standard_keys: bool,
}

/// The file's content; `None` after an error.
pub(crate) fn bytes(
    mut device: Device,
    request: &Request<'_>,
    report: &mut Report,
) -> Option<Vec<u8>> {
    let (target, own_id) = (request.target, device.info.node_id);
    device.info.node_id = request.node_id.or(own_id);
    let configures = request.settings.is_some() || target == Target::Cdcf;
    let states_id = matches!(target, Target::Dcf | Target::Xdc);
    // A DCF may say that its node waits for LSS, with node-ID 255.
    let keeps_id = target == Target::Dcf
        && device
            .kept
            .value(COMMISSIONING, "NodeID")
            .and_then(od_eds::plain)
            == Some(255);
    if (configures || states_id && !keeps_id || target == Target::Dbc)
        && !matches!(device.info.node_id, Some(1..=127))
    {
        let message = "this format is for one node, and node-ID 1 is assumed";
        report.push(
            Finding::warning("missing-node-id", Span::default(), message)
                .help("name the node with --node-id"),
        );
        device.info.node_id = Some(1);
    }
    let node_id = device.info.node_id.unwrap_or(1);
    let steps = match configures {
        true => configure(&mut device, request, node_id, report)?,
        false => Vec::new(),
    };
    if request.node_id.is_some() && !states_id {
        settle(&mut device, node_id);
    }
    let options = eds::Options {
        dcf: target == Target::Dcf,
        real_bits: request.real_bits,
        standard_keys: request.standard_keys,
    };
    let bytes = match target {
        Target::Eds | Target::Dcf => Ok(eds::text(&device, options).into()),
        Target::Cdcf => Ok(settings::concise(&steps)),
        Target::Xdd | Target::Xdc => Ok(xdd::text(&device, target == Target::Xdc).into()),
        Target::Json => Ok(json::text(&device).into()),
        Target::Csv => csv::bytes(&device),
        Target::Dbc => Ok(dbc::bytes(&device, node_id)),
        Target::Html => html::text(&device)
            .map(String::into_bytes)
            .map_err(Into::into),
        Target::Spec => Err("`odgen import` writes a spec".into()),
    };
    // A node-ID that only the command line gave is not lost.
    if target != Target::Dbc {
        device.info.node_id = own_id;
    }
    loss::report(&device, target, report);
    let failure = |error: Box<dyn std::error::Error>| {
        report.push(Finding::error("output", Span::default(), error.to_string()))
    };
    bytes.map_err(failure).ok()
}

/// Gives the device its settings as configured values, and returns the writes that lead to them.
fn configure(
    device: &mut Device,
    request: &Request<'_>,
    node_id: u8,
    report: &mut Report,
) -> Option<Vec<Step>> {
    let mut wanted = settings::take_configured(device);
    if let Some(file) = request.settings {
        wanted.extend(settings::read(file, device, report)?);
    }
    settings::check_factory(device, &wanted, report)?;
    let start: Option<Wanted> = match request.from {
        Some(file) => Some(settings::read_state(file, device, report)?),
        None => None,
    };
    let job = Job {
        device,
        wanted: &wanted,
        start: start.as_ref(),
        node_id,
    };
    let sequence = settings::sequence(&job, request.target == Target::Cdcf, report)?;
    let values = wanted
        .into_iter()
        .map(|(address, (value, _))| (address, value));
    for (address, value) in values.chain(sequence.derived) {
        device.entry_mut(address)?.configured = Some(value);
    }
    Some(sequence.steps)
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
