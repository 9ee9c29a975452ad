//! The exchanges of `frames/frames.tsv`, at node-ID 5: `>` sends a frame, `<` expects one, and `.` is any digit.

use node_tests::*;
use od_runtime::testing::MemoryFlash;
use od_runtime::{Config, NodeId};
use std::collections::VecDeque;
use std::path::Path;

#[test]
fn each_exchange_goes_as_listed() {
    let rows: Vec<_> = include_str!("../../frames/frames.tsv")
        .lines()
        .skip(1)
        .collect();
    assert!(!rows.is_empty());
    for row in rows {
        let [case, file, steps] = row.split('\t').collect::<Vec<_>>()[..] else {
            panic!("`{row}` does not have three columns");
        };
        let device = odgen::internal::open(&Path::new("frames").join(file), None).unwrap();
        let mut config = Config::default();
        config.node_ids[0] = NodeId::new(5);
        let od = od_lower::lower(&device).unwrap().dictionary();
        let mut b = Bench::with_board(od, (), MemoryFlash::default(), config);
        b.take_frames();
        let mut sent = VecDeque::new();
        for step in steps.split(' ') {
            let (direction, text) = step.split_at(1);
            if direction == ">" {
                sent = b.ask(text).into();
                continue;
            }
            let found = sent.pop_front().unwrap_or_default();
            let mut digits = text.chars().zip(found.chars());
            let fits = text.len() == found.len() && digits.all(|(a, b)| a == '.' || a == b);
            assert!(fits, "{case}: expected {text}, found `{found}`");
        }
    }
}
