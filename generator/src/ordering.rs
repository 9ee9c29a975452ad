//! Orders items of which some must, and some should, come before others.

use std::collections::BTreeSet;

/// What is known of the order of the items `0..count`.
pub(crate) struct Precedence {
    /// For each item, those that wait for it, and whether they must.
    followers: Vec<Vec<(usize, bool)>>,
    /// For each item, how many of those that it must follow, and of those that it should, are not placed yet.
    waiting: Vec<[usize; 2]>,
}

impl Precedence {
    pub(crate) fn new(count: usize) -> Self {
        Self {
            followers: vec![Vec::new(); count],
            waiting: vec![[0; 2]; count],
        }
    }

    /// `first` must come before `then`.
    pub(crate) fn require(&mut self, first: usize, then: usize) {
        self.add(first, then, true);
    }

    /// `first` comes before `then`, unless such wishes form a circle.
    pub(crate) fn prefer(&mut self, first: usize, then: usize) {
        self.add(first, then, false);
    }

    fn add(&mut self, first: usize, then: usize, must: bool) {
        if first != then {
            self.followers[first].push((then, must));
            self.waiting[then][usize::from(!must)] += 1;
        }
    }

    /// All items. Of those that wait for nothing the lowest comes next; a circle is broken at its lowest item.
    pub(crate) fn order(mut self) -> Vec<usize> {
        let rank = |at: usize, waiting: &[[usize; 2]]| (waiting[at].map(|count| count > 0), at);
        let mut queue: BTreeSet<_> = (0..self.waiting.len())
            .map(|at| rank(at, &self.waiting))
            .collect();
        let mut order = Vec::with_capacity(queue.len());
        while let Some((_, at)) = queue.pop_first() {
            order.push(at);
            for (follower, must) in &self.followers[at] {
                let queued = queue.remove(&rank(*follower, &self.waiting));
                self.waiting[*follower][usize::from(!must)] -= 1;
                queue.extend(queued.then(|| rank(*follower, &self.waiting)));
            }
        }
        order
    }
}
