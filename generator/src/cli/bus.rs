//! `odgen bus`.

use super::bus_args::{Bus, Lss, Nmt, Target, Verb};
use super::run::Run;
use crate::bus::watch::Watch;
use crate::bus::{Progress, Remote, apply, backup, entries, lss, network, update, watch};
use crate::report::Finding;
use crate::settings::{self, LineReader};
use crate::signing;
use od_client::{Client, Link, NmtCommand};
use od_model::{Device, Span};
use std::time::Duration;

/// Why the options name no bus.
pub(super) fn wrong_call(args: &Bus) -> Option<&'static str> {
    match (&args.slcan, &args.socketcan, args.bit_rate) {
        (None, None, _) => Some(
            "name a bus: --slcan HOST:PORT, --slcan DEVICE with --bit-rate K, or --socketcan IFACE",
        ),
        (Some(_), Some(_), _) => Some("name one bus: --slcan or --socketcan"),
        (Some(name), _, None) if !Link::is_tcp_address(name) => Some(
            "an adapter on a serial port needs --bit-rate K; a bus over TCP is written as HOST:PORT",
        ),
        _ => None,
    }
}

pub(super) fn run(run: &mut Run, args: &Bus) -> Option<()> {
    let done = dispatch(run, args);
    Progress::clear();
    done
}

fn dispatch(run: &mut Run, args: &Bus) -> Option<()> {
    let outcome = match &args.verb {
        Verb::Scan => network::scan(&mut connect(run, args)?, args.bit_rate, &mut run.report),
        Verb::Nmt { command, node_id } => network::nmt(
            &mut connect(run, args)?,
            nmt(*command),
            *node_id,
            &mut run.report,
        ),
        Verb::Lss(options) => lss::run(
            &mut connect(run, args)?,
            &lss_request(options, args),
            &mut run.report,
        ),
        Verb::Update {
            image,
            node_id,
            no_confirm,
        } => {
            let image = signing::read_image(image, &mut run.report)?;
            update::run(&mut connect(run, args)?, *node_id, &image, !no_confirm)
        }
        Verb::Read { target, keys, raw } => {
            let device = device(run, target)?;
            let addresses = LineReader::new(&device).addresses(keys, &mut run.report)?;
            entries::read(
                &remote(run, args, target, &device)?,
                &addresses,
                *raw,
                &mut run.report,
            )
        }
        Verb::Write { target, key, value } => {
            let device = device(run, target)?;
            let wanted = LineReader::new(&device).to_write(key, value, &mut run.report)?;
            let remote = remote(run, args, target, &device)?;
            match Vec::from_iter(&wanted)[..] {
                [(address, (value, _))] => entries::write(&remote, *address, value),
                // A key such as `tpdo1.map` stands for several writes, whose order matters.
                _ => {
                    return apply::run(
                        &remote,
                        wanted,
                        &apply::Request::default(),
                        &mut run.report,
                    );
                }
            }
        }
        Verb::Apply {
            target,
            settings: file,
            save,
            dry_run,
            force,
        } => {
            let device = device(run, target)?;
            let wanted = settings::read(file, &device, &mut run.report)?;
            let request = apply::Request {
                file: Some(file),
                save: *save,
                dry_run: *dry_run,
                force: *force,
            };
            return apply::run(
                &remote(run, args, target, &device)?,
                wanted,
                &request,
                &mut run.report,
            );
        }
        Verb::Backup {
            target,
            output,
            all,
            force,
        } => {
            let device = device(run, target)?;
            let text = backup::run(
                &remote(run, args, target, &device)?,
                *all,
                *force,
                &mut run.report,
            );
            let text = text.map_err(|finding| run.report.push(*finding)).ok()?;
            Progress::clear();
            return run.deliver(output.as_deref(), text);
        }
        Verb::Watch {
            target,
            json,
            lines,
            seconds,
        } => {
            let device = device(run, target)?;
            let remote = remote(run, args, target, &device)?;
            let watch = Watch::new(&remote, &mut run.report);
            let watch = watch.map_err(|finding| run.report.push(*finding)).ok()?;
            run.flush()?;
            watch.run(&watch::Request {
                json: *json,
                lines: *lines,
                duration: *seconds,
            })
        }
    };
    outcome.map_err(|finding| run.report.push(*finding)).ok()
}

/// The device as it comes from the factory. What is doubtful in its file is left to `odgen check`, unless `--strict` asks.
fn device(run: &mut Run, target: &Target) -> Option<Device> {
    let mut device = run.device(&target.source)?;
    run.sound()?;
    run.report.forget_findings();
    if !settings::take_configured(&mut device).is_empty() {
        let message = "the file's configured values are left out; only its objects and their defaults count here";
        run.report
            .push(Finding::note("configured-values", Span::default(), message));
    }
    Some(device)
}

fn remote<'a>(
    run: &mut Run,
    args: &Bus,
    target: &Target,
    device: &'a Device,
) -> Option<Remote<'a>> {
    Some(Remote::new(device, target.node_id, connect(run, args)?))
}

fn connect(run: &mut Run, args: &Bus) -> Option<Client> {
    let (name, link) = match (&args.slcan, &args.socketcan) {
        (Some(name), _) => (name, Link::slcan(name, args.bit_rate)),
        (None, name) => (name.as_ref()?, Link::socketcan(name.as_ref()?)),
    };
    let link = link.map_or_else(
        |error| run.fail("bus", format!("cannot open the bus {name}: {error}")),
        Some,
    )?;
    let mut client = Client::new(link);
    client.set_timeout(Duration::from_millis(args.timeout.into()));
    client.on_progress(Progress::count);
    Some(client)
}

fn nmt(command: Nmt) -> NmtCommand {
    match command {
        Nmt::Start => NmtCommand::Start,
        Nmt::Stop => NmtCommand::Stop,
        Nmt::Preop => NmtCommand::EnterPreOperational,
        Nmt::Reset => NmtCommand::ResetNode,
        Nmt::ResetCommunication => NmtCommand::ResetCommunication,
    }
}

fn lss_request(options: &Lss, args: &Bus) -> lss::Request {
    lss::Request {
        new_id: options.set_node_id,
        new_rate: options.set_bit_rate,
        choice: match (options.node_id, options.identity) {
            (Some(node), _) => lss::Choice::NodeId(node),
            (_, Some(address)) => lss::Choice::Identity(address),
            _ if options.all => lss::Choice::All,
            _ => lss::Choice::Only,
        },
        rate: args.bit_rate,
    }
}
