//! Lets drafts that differ only in their channel share one program.
//!
//! Each user of a program runs it with an address of its own, the *anchor*. Drafts with the same steps
//! can share, as long as each of their numbers is either the same in all of them, or at the same
//! distance from their anchors. `max: top` on 2000h:01 and on 2000h:02 reads 2001h:01 and 2001h:02, which
//! is "index 2001h, the anchor's sub-index" for both.

use super::draft::{Draft, Number, Step};
use od_model::{Address, Span};
use std::collections::HashMap;

/// How many of the latest programs with the same steps are tried, which keeps the time linear.
const CANDIDATES: usize = 256;

/// The readings of one number that still fit every user of a program. There always is one.
#[derive(Clone, Copy)]
pub struct Readings {
    absolute: Option<i64>,
    relative: Option<i64>,
}

impl Readings {
    fn of(number: Number, anchor: Address) -> Self {
        let (absolute, relative) = match number {
            Number::Index(index) => (index.into(), index.wrapping_sub(anchor.index).into()),
            Number::Sub(sub) => (sub.into(), sub.wrapping_sub(anchor.sub).into()),
            Number::Int(value) => (value, value.wrapping_sub(anchor.sub.into())),
        };
        Self {
            absolute: Some(absolute),
            relative: Some(relative),
        }
    }

    fn shared_with(self, other: Self) -> Option<Self> {
        let absolute = self.absolute.filter(|_| self.absolute == other.absolute);
        let relative = self.relative.filter(|_| self.relative == other.relative);
        absolute.or(relative).map(|_| Self { absolute, relative })
    }

    /// The number to write, and whether it is relative.
    pub fn chosen(self) -> (i64, bool) {
        let number = self.absolute.or(self.relative).unwrap_or(0);
        (number, self.absolute.is_none())
    }
}

pub struct Program {
    pub(super) steps: Vec<Step>,
    pub numbers: Vec<Readings>,
    /// Of its first user.
    pub span: Span,
}

impl Program {
    /// Takes on another user, if that leaves a reading for every number.
    fn admit(&mut self, wanted: &[Readings]) -> bool {
        let pairs = self.numbers.iter().zip(wanted);
        let narrowed = pairs.map(|(ours, theirs)| ours.shared_with(*theirs));
        let narrowed: Option<_> = narrowed.collect();
        narrowed.map(|numbers| self.numbers = numbers).is_some()
    }
}

#[derive(Default)]
pub struct Programs {
    pub all: Vec<Program>,
    by_steps: HashMap<Vec<Step>, Vec<usize>>,
}

impl Programs {
    /// The position of the program that serves a draft.
    pub fn add(&mut self, draft: Draft, anchor: Address, span: Span) -> usize {
        let numbers = draft.numbers.iter();
        let numbers: Vec<_> = numbers.map(|n| Readings::of(*n, anchor)).collect();
        let alike = self.by_steps.get(&draft.steps).into_iter().flatten();
        let mut candidates = alike.rev().take(CANDIDATES);
        if let Some(&known) = candidates.find(|&&at| self.all[at].admit(&numbers)) {
            return known;
        }
        let (at, steps) = (self.all.len(), draft.steps);
        self.by_steps.entry(steps.clone()).or_default().push(at);
        self.all.push(Program {
            steps,
            numbers,
            span,
        });
        at
    }
}
