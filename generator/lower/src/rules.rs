//! Packs rules. The channels of one rule share a record and a program.

use crate::code::{Code, Draft};
use crate::{Error, series};
use od_model::{Address, Device, Expr, Rule};
use od_runtime::tables::Rules;
use std::collections::HashMap;

#[derive(Debug, Default)]
pub struct Packed {
    pub rules: Vec<Rules>,
    /// The entry that arms each bit: for each record in turn, each trigger for all channels.
    pub triggers: Vec<Address>,
}

pub fn pack(device: &Device, code: &mut Code<'_>) -> Result<Packed, Error> {
    let mut records = Vec::new();
    for (rule, level) in device.rules.iter().zip(levels(device)) {
        if let Some((anchor, _)) = rule.set.first() {
            records.push((level, compile(rule, *anchor, code)?, rule));
        }
    }
    records.sort_by_key(|(level, record, _)| (*level, record.program));
    let mut merged: Vec<(Rules, Vec<&Rule>)> = Vec::new();
    for (_, record, rule) in records {
        if let Some((last, channels)) = merged.last_mut()
            && (last.program, last.triggers) == (record.program, record.triggers)
            && let Some(anchors) = series::extended(last.anchors, record.anchors.at(0))
        {
            last.anchors = anchors;
            channels.push(rule);
        } else {
            merged.push((record, vec![rule]));
        }
    }
    let mut packed = Packed::default();
    for (record, channels) in merged {
        packed.rules.push(record);
        for trigger in 0..usize::from(record.triggers) {
            packed
                .triggers
                .extend(channels.iter().map(|rule| rule.triggers[trigger].entry));
        }
    }
    Ok(packed)
}

/// The record of one channel of a rule. Its first target is its anchor.
fn compile(rule: &Rule, anchor: Address, code: &mut Code<'_>) -> Result<Rules, Error> {
    let count = |length: usize, what: &str| {
        let too_many = |_| Error::new(rule.span, format!("a rule can have at most 255 {what}"));
        u8::try_from(length).map_err(too_many)
    };
    let mut program = Draft::default();
    let conditions = rule.triggers.iter().map(|trigger| &trigger.when);
    for when in [&rule.when].into_iter().chain(conditions) {
        code.section(when.as_ref().as_slice(), &mut program, rule.span)?;
    }
    for (target, value) in &rule.set {
        code.section(&[&Expr::Entry(*target), value], &mut program, rule.span)?;
    }
    Ok(Rules::new(
        series::single(anchor),
        code.share(program, anchor, rule.span)?,
        count(rule.triggers.len(), "triggers")?,
        count(rule.set.len(), "targets")?,
    ))
}

/// A level for each rule, above that of every earlier rule that it must follow. Rules of one level
/// can run in any order, so the channels of one rule can be brought together.
fn levels(device: &Device) -> Vec<usize> {
    let source_reads: Vec<Address> = (device.sources.iter())
        .flat_map(|source| crate::sources::parts(source).into_iter().flatten())
        .flat_map(Expr::reads)
        .collect();
    let mut read: HashMap<Address, usize> = HashMap::new();
    let mut written: HashMap<Address, usize> = HashMap::new();
    let mut level_of = |rule: &Rule| {
        let mut reads: Vec<_> = rule.triggers.iter().map(|trigger| trigger.entry).collect();
        let conditions = rule.triggers.iter().flat_map(|trigger| &trigger.when);
        let values = rule.set.iter().map(|(_, value)| value);
        let mut reads_sources = false;
        for expr in conditions.chain(&rule.when).chain(values) {
            reads.extend(expr.reads());
            expr.walk(&mut |part| reads_sources |= matches!(part, Expr::Source(..)));
        }
        if reads_sources {
            reads.extend(&source_reads);
        }
        let targets = || rule.set.iter().map(|(target, _)| target);
        let after_writes = reads.iter().chain(targets()).flat_map(|a| written.get(a));
        let after_reads = targets().flat_map(|target| read.get(target));
        let level = after_writes.chain(after_reads).max().map_or(0, |l| l + 1);
        written.extend(targets().map(|target| (*target, level)));
        for address in reads {
            let latest = read.entry(address).or_default();
            *latest = level.max(*latest);
        }
        level
    };
    device.rules.iter().map(&mut level_of).collect()
}
