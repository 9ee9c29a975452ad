//! Channels share programs, and programs share expressions. Each entry must keep its own limit.

use node_tests::{Bench, bench_of};
use od_runtime::Abort;

fn assert_limit(bench: &mut Bench, index: u16, sub: u8, highest: i32) {
    let outcomes = [highest + 1, highest].map(|value| bench.write(index, sub, value));
    assert_eq!(
        outcomes,
        [Err(Abort::TOO_HIGH), Ok(())],
        "{index:04X}:{sub}"
    );
}

#[test]
fn numbers_that_count_with_a_channel_or_do_not_stay_apart() {
    let mut bench = bench_of(
        "
device: {name: Counting, node_id: 5}
objects:
  base:  {index: 0x2000, type: i32, default: 1000}
  flags: {index: 0x2001, type: u64, default: 0xA5000000C3}
use:
  ch:
    channels: 40
    objects:
      rising:  {index: 0x2100, type: i32, default: 0, max: base + n}
      fixed:   {index: 0x2101, type: i32, default: 0, max: base + 40}
      falling: {index: 0x2102, type: i32, default: 0, max: base + (41 - n)}
      square:  {index: 0x2103, type: i32, default: 0, max: base + n * n}
      below:   {index: 0x2104, type: i32, default: 0, max: base + (n - 20)}
      flagged: {index: 0x2105, type: i32, default: 0, max: 'base + bit(flags, n - 1)'}
",
    );
    for sub in 1..=40 {
        let n = i32::from(sub);
        let flag = (0xA5_0000_00C3_u64 >> (n - 1) & 1) as i32;
        for (index, more) in (0x2100..).zip([n, 40, 41 - n, n * n, n - 20, flag]) {
            assert_limit(&mut bench, index, sub, 1000 + more);
        }
    }
}

#[test]
fn more_repeated_expressions_than_opcodes_keep_their_values() {
    let objects: String = (0..250)
        .map(|n| {
            let (index, part) = (0x2100 + n, format!("(base * {} + base)", 100 + n * n));
            format!("  v{n}: {{index: {index}, type: i32, default: 0, max: {part} + {part}}}\n")
        })
        .collect();
    let mut bench = bench_of(&format!(
        "device: {{name: Many}}\nobjects:\n  base: {{index: 0x2000, type: i32, default: 3}}\n{objects}"
    ));
    for n in 0..250 {
        assert_limit(&mut bench, 0x2100 + n as u16, 0, 6 * (101 + n * n));
    }
}
