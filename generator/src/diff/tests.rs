//! Mutates specs at random, and holds the differences against what the generator and the node really do.

use super::{Change, between};
use crate::emit::eds;
use crate::report::Report;
use fastrand::Rng;
use od_model::{Device, Value};
use od_runtime::testing::Bench;
use regex::Regex;

const SPECS: [&str; 2] = [
    include_str!("../../tests/cli/everything.yaml"),
    include_str!("../../tests/cli/meter.yaml"),
];

/// Words that can stand in for each other.
const WORDS: [&[&str]; 13] = [
    &["true", "false"],
    &["u8", "u16", "i16", "u32", "bool", "Mode"],
    &["rw", "ro", "wo", "const", "rww"],
    &["tx", "rx", "true"],
    &["min", "max", "above", "below", "default", "value"],
    &["idle", "slow", "fast", "any"],
    &[
        "lock", "top", "level", "mode", "auto", "count", "speed", "clear",
    ],
    &["never", "application", "manufacturer", "communication"],
    &["ascending", "strictly_ascending"],
    &["pre_operational", "operational", "stopped"],
    &["nmt_autostart", "bootloader"],
    &["temperature", "voltage", "current"],
    &["==", "!=", "<", ">", "+", "-"],
];

struct Mutator {
    rng: Rng,
    tokens: Regex,
    pairs: Regex,
}

impl Mutator {
    fn pick<'t>(&mut self, pattern: fn(&Self) -> &Regex, text: &'t str) -> regex::Match<'t> {
        let all: Vec<_> = pattern(self).find_iter(text).collect();
        all[self.rng.usize(..all.len())]
    }

    /// Changes a number or a word, drops a key, or drops or moves a line.
    fn mutate(&mut self, spec: &str) -> String {
        let mut lines: Vec<_> = spec.lines().collect();
        let (range, new) = match self.rng.u8(0..10) {
            0 => {
                let at = self.rng.usize(1..lines.len());
                if self.rng.bool() {
                    lines.swap(at - 1, at)
                } else {
                    _ = lines.remove(at)
                }
                return lines.join("\n");
            }
            1 | 2 => (self.pick(|own| &own.pairs, spec).range(), String::new()),
            _ => {
                let token = self.pick(|own| &own.tokens, spec);
                let class = WORDS.iter().find(|class| class.contains(&token.as_str()));
                let new = match (crate::notation::integer(token.as_str()), class) {
                    (Some(number), _) => [number + 1, (number - 1).max(0), number * 2, 0]
                        [self.rng.usize(0..4)]
                    .to_string(),
                    (_, Some(class)) => class[self.rng.usize(..class.len())].to_owned(),
                    // A new name, wherever the old one is used.
                    _ => {
                        return Regex::new(&format!(r"\b{}\b", token.as_str()))
                            .unwrap()
                            .replace_all(spec, "other")
                            .into_owned();
                    }
                };
                (token.range(), new)
            }
        };
        [&spec[..range.start], &new, &spec[range.end..]].concat()
    }
}

/// All that the generator makes of a device for the node and for other tools.
fn products(device: &Device) -> Option<(String, String)> {
    let tables = format!("{:?}", od_lower::lower(device).ok()?);
    Some((tables, eds::text(device, eds::Options::default())))
}

/// A write that the old device takes and the new one refuses, after writes that both took.
fn refused_write(old: &Device, new: &Device, rng: &mut Rng) -> Option<String> {
    let [mut before, mut after] =
        [old, new].map(|device| Bench::new(od_lower::lower(device).unwrap().dictionary()));
    let settings = old.entries().filter(|(address, entry)| {
        address.index >= 0x2000 && entry.access.is_writable() && entry.data_type.range().is_some()
    });
    let settings: Vec<_> = settings.collect();
    (0..400).find_map(|_| {
        let (address, entry) = settings[rng.usize(..settings.len())];
        let most = [3, 12, 60, 255, 21_000][rng.usize(0..5)];
        let value = Value::Int(rng.i128(0..=most));
        let data = value.to_wire(entry.data_type, 1);
        // A limit lets the present value pass, whatever that is.
        before
            .upload(address.index, address.sub)
            .ok()
            .is_none_or(|present| present != data)
            .then_some(())?;
        before.download(address.index, address.sub, &data).ok()?;
        let abort = after.download(address.index, address.sub, &data).err()?;
        Some(format!("{address} = {value}: {abort}"))
    })
}

#[test]
fn any_change_to_the_tables_or_the_eds_is_listed_and_no_compatible_one_refuses_a_write() {
    let cases = std::env::var("ODGEN_CASES").map_or(1200, |cases| cases.parse().unwrap());
    let mut mutator = Mutator {
        rng: Rng::new(),
        tokens: Regex::new(r"\w+|==|[<>+]").unwrap(),
        pairs: Regex::new(r#", \w+: (\[[^\[\]]*\]|"[^"]*"|[^,{}\[\n]+)"#).unwrap(),
    };
    let originals = SPECS.map(|spec| crate::internal::device(spec).unwrap());
    let (mut changed, mut compatible) = (0, 0);
    for seed in 0..cases {
        mutator.rng.seed(seed);
        let at = usize::from(seed % 5 == 0);
        let spec = mutator.mutate(SPECS[at]);
        let Some((mutant, made)) = crate::internal::device(&spec)
            .ok()
            .and_then(|device| products(&device).map(|made| (device, made)))
        else {
            continue;
        };
        let differs = Some(made) != products(&originals[at]);
        let lines: Vec<_> = spec
            .lines()
            .filter(|line| !SPECS[at].lines().any(|own| own == *line))
            .collect();
        for (old, new) in [(&originals[at], &mutant), (&mutant, &originals[at])] {
            let changes = between(old, new, &mut Report::default());
            assert!(
                !differs || !changes.is_empty(),
                "seed {seed}: no difference is listed for {lines:#?}"
            );
            if differs && !changes.iter().any(Change::is_breaking) {
                let listed: String = changes.iter().map(Change::line).collect();
                assert_eq!(
                    refused_write(old, new, &mut mutator.rng),
                    None,
                    "seed {seed}: {lines:#?}\n{listed}"
                );
                compatible += 1;
            }
        }
        changed += u64::from(differs);
    }
    assert!(
        changed > cases / 5 && compatible > cases / 10,
        "{changed} changed, {compatible} compatible"
    );
}
