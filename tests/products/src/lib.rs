//! Runs scenarios, as `scenarios/README.md` describes them, in virtual time.

use od_runtime::block::Blocks;
use od_runtime::testing::Bench;
use od_runtime::{Dictionary, Frame, NmtCommand, Port};
use std::error::Error;

type Outcome = Result<(), Box<dyn Error>>;

/// Runs each scenario of a file on a fresh device, and panics with all that fail.
pub fn run_all<D: Dictionary + Default, B: Blocks + Default>(file: &str) {
    let path = format!("{}/scenarios/{file}", env!("CARGO_MANIFEST_DIR"));
    let text = std::fs::read_to_string(&path).expect("the scenarios are readable");
    let (mut bench, mut name, mut scenarios, mut failures) = (None, "", 0, Vec::new());
    for (number, line) in (1..).zip(text.lines()) {
        let line = line.split('#').next().unwrap_or_default();
        if let Some(title) = line.strip_prefix("scenario ") {
            (bench, name, scenarios) = (
                Some(Bench::with_blocks(D::default(), B::default())),
                title.trim(),
                scenarios + 1,
            );
            continue;
        }
        for step in line.split(';') {
            let words: Vec<&str> = step.split_whitespace().collect();
            if let Some(Err(error)) = bench.as_mut().map(|bench| run_step(bench, &words)) {
                failures.push(format!(
                    "{file}:{number}: {name}: `{}`: {error}",
                    step.trim()
                ));
                bench = None;
            }
        }
    }
    assert!(scenarios > 0, "{file} has no scenario");
    assert!(failures.is_empty(), "\n{}", failures.join("\n"));
}

fn run_step<D: Dictionary, B: Blocks>(bench: &mut Bench<D, B>, words: &[&str]) -> Outcome {
    if !matches!(
        words,
        [] | ["wait" | "expect" | "output" | "frame" | "silent", ..]
    ) {
        bench.take_frames();
    }
    match *words {
        [] => {}
        ["write", at, kind, value] => {
            let (index, sub) = address(at)?;
            bench
                .download(index, sub, &encode(kind, value)?)
                .map_err(|abort| format!("{abort:?}"))?;
        }
        ["refuse", at, kind, value] => {
            let (index, sub) = address(at)?;
            let before = bench
                .upload(index, sub)
                .map_err(|abort| format!("{abort:?}"))?;
            ensure(
                bench.download(index, sub, &encode(kind, value)?).is_err(),
                "it was accepted",
            )?;
            ensure(bench.upload(index, sub) == Ok(before), "the value changed")?;
        }
        ["expect", at, kind, value, ref tolerance @ ..] => {
            let (index, sub) = address(at)?;
            let bytes = bench
                .upload(index, sub)
                .map_err(|abort| format!("{abort:?}"))?;
            let wanted = decode(kind, &encode(kind, value)?)?;
            near(
                decode(kind, &bytes)?,
                wanted,
                tolerance
                    .first()
                    .map_or(Ok(0.0), |tolerance| number(tolerance))?,
            )?;
        }
        ["start"] => bench.nmt(NmtCommand::Start),
        ["preop"] => bench.nmt(NmtCommand::EnterPreOperational),
        ["stop"] => bench.nmt(NmtCommand::Stop),
        ["reset"] => bench.nmt(NmtCommand::ResetNode),
        ["power"] => bench.power_cycle(),
        ["port", port] => bench.select_port(if port == "2" {
            Port::Second
        } else {
            Port::First
        }),
        ["wait", millis] => bench.wait(millis.parse()?),
        ["input" | "supply" | "temperature" | "load", ..] => {
            bench.pins().command(&words.join(" "))?;
        }
        ["output", pin, value, unit, tolerance] => near(
            bench.pins().output(pin.parse()?, unit.parse()?),
            number(value)?,
            number(tolerance)?,
        )?,
        ["send", id, ref data @ ..] => {
            let data: Option<Vec<u8>> = pattern(&data.concat())?.into_iter().collect();
            bench.send(
                Frame::standard(number(id)? as u16, &data.ok_or("`..` cannot be sent")?)
                    .ok_or("no such frame")?,
            );
        }
        ["frame", id, data, millis] => {
            let (id, data) = (number(id)? as u32, pattern(data)?);
            let fits = |frame: &Frame| {
                frame.data().len() == data.len()
                    && frame
                        .data()
                        .iter()
                        .zip(&data)
                        .all(|(byte, wanted)| wanted.is_none_or(|wanted| wanted == *byte))
            };
            let arrived = arrives(bench, millis.parse()?, |frame| {
                frame.id() == id && fits(frame)
            });
            ensure(
                arrived,
                &format!(
                    "only {:02X?}",
                    bench.frames().iter().rev().take(6).collect::<Vec<_>>()
                ),
            )?;
        }
        ["silent", id, millis] => {
            let id = number(id)? as u32;
            ensure(
                !arrives(bench, millis.parse()?, |frame| frame.id() == id),
                "such a frame came",
            )?;
        }
        _ => return Err("no such step".into()),
    }
    Ok(())
}

/// Waits until a frame has come since the last stimulus, but no longer than `millis`.
fn arrives<D: Dictionary, B: Blocks>(
    bench: &mut Bench<D, B>,
    millis: u32,
    wanted: impl Fn(&Frame) -> bool,
) -> bool {
    (0..=millis).any(|waited| {
        bench.wait(waited.min(1));
        bench.frames().iter().any(&wanted)
    })
}

fn ensure(holds: bool, otherwise: &str) -> Outcome {
    if holds { Ok(()) } else { Err(otherwise.into()) }
}

fn near(found: f64, wanted: f64, tolerance: f64) -> Outcome {
    ensure(
        (found - wanted).abs() <= tolerance,
        &format!("found {found}"),
    )
}

fn address(text: &str) -> Result<(u16, u8), Box<dyn Error>> {
    let (index, sub) = text.split_once(':').ok_or("an address is IIII:SS")?;
    Ok((
        u16::from_str_radix(index, 16)?,
        u8::from_str_radix(sub, 16)?,
    ))
}

fn number(text: &str) -> Result<f64, Box<dyn Error>> {
    Ok(match text.strip_prefix("0x") {
        Some(digits) => u32::from_str_radix(digits, 16)?.into(),
        None => text.parse()?,
    })
}

/// Hex pairs, where `..` is any byte.
fn pattern(text: &str) -> Result<Vec<Option<u8>>, Box<dyn Error>> {
    let byte = |at: usize| match text.get(at..at + 2).ok_or("half a byte")? {
        ".." => Ok(None),
        pair => Ok(Some(u8::from_str_radix(pair, 16)?)),
    };
    (0..text.len()).step_by(2).map(byte).collect()
}

fn size(kind: &str) -> Result<usize, Box<dyn Error>> {
    Ok(if kind == "bool" {
        1
    } else {
        kind[1..].parse::<usize>()? / 8
    })
}

fn encode(kind: &str, value: &str) -> Result<Vec<u8>, Box<dyn Error>> {
    let value = number(value)?;
    Ok(if kind == "f32" {
        (value as f32).to_le_bytes().into()
    } else {
        (value as i64).to_le_bytes()[..size(kind)?].into()
    })
}

fn decode(kind: &str, bytes: &[u8]) -> Result<f64, Box<dyn Error>> {
    ensure(
        bytes.len() == size(kind)?,
        &format!("found {} bytes", bytes.len()),
    )?;
    let raw = bytes
        .iter()
        .rev()
        .fold(0i64, |raw, byte| raw << 8 | i64::from(*byte));
    let unused = 64 - 8 * bytes.len();
    Ok(match &kind[..1] {
        "f" => f32::from_bits(raw as u32).into(),
        "i" => (raw << unused >> unused) as f64,
        _ => raw as f64,
    })
}
