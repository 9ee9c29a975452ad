//! Packs rules, with the channels of each in one record.

use crate::code::{Code, Draft};
use crate::{Error, series};
use od_model::{Address, Device, Expr, Rule};
use od_runtime::tables::{Rules, Series};
use std::collections::HashMap;

#[derive(Debug, Default)]
pub struct Packed {
    pub rules: Vec<Rules>,
    pub triggers: Vec<Series>,
}

impl Packed {
    /// The bits that the triggers take in the image.
    pub fn bits(&self) -> usize {
        self.triggers.iter().map(|t| usize::from(t.count)).sum()
    }

    /// Adds a rule to the last record, if it is that record's next channel.
    fn extend(&mut self, next: &Rules, triggers: &[Address]) -> Option<()> {
        let last = self.rules.last_mut()?;
        if (last.program, last.triggers) != (next.program, next.triggers) {
            return None;
        }
        let anchors = series::extended(last.anchors, next.anchors.at(0))?;
        let first = self.triggers.len() - triggers.len();
        let pairs = self.triggers[first..].iter().zip(triggers);
        let longer = pairs.map(|(known, address)| series::extended(*known, *address));
        let longer: Vec<_> = longer.collect::<Option<_>>()?;
        self.triggers[first..].copy_from_slice(&longer);
        last.anchors = anchors;
        Some(())
    }
}

pub fn pack(device: &Device, code: &mut Code<'_>) -> Result<Packed, Error> {
    let mut records = Vec::new();
    for (rule, level) in device.rules.iter().zip(levels(device)) {
        if let Some((anchor, _)) = rule.set.first() {
            records.push((level, compile(rule, *anchor, code)?, rule));
        }
    }
    records.sort_by_key(|(level, record, _)| (*level, record.program));
    let mut packed = Packed::default();
    for (_, record, rule) in records {
        let triggers: Vec<_> = rule.triggers.iter().map(|trigger| trigger.entry).collect();
        if packed.extend(&record, &triggers).is_none() {
            packed.rules.push(record);
            packed
                .triggers
                .extend(triggers.into_iter().map(series::single));
        }
    }
    Ok(packed)
}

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
