//! The fast path of a write does what the full checks do.

use node_tests::{Bench, Talk, bench_of};

/// With `defaults`, every entry gets a guard that always passes, which keeps its writes off the fast path.
fn started(defaults: &str) -> Bench {
    let mut bench = bench_of(&format!(
        "
device: {{name: Plain, node_id: 5}}
defaults: {{{defaults}}}
objects:
  a: {{index: 0x2000, type: i8, min: -100, max: 20, default: 0, pdo: true}}
  b: {{index: 0x2001, type: u8, default: 0, pdo: true}}
  c: {{index: 0x2002, type: i16, min: -300, max: -2, default: -2, pdo: true}}
  d: {{index: 0x2003, type: i32, min: -70000, max: 0x7F000000, default: 0, pdo: true}}
  e: {{index: 0x2004, type: u32, min: 0x80000000, default: 0x80000000}}
  f: {{index: 0x2005, type: bool, default: false}}
  g: {{index: 0x2006, type: u24, default: 0}}
  i: {{index: 0x2008, type: i8, one_of: [-2..20], max: 1, default: 0}}
  j: {{index: 0x2009, type: u8, one_of: [0..1, 0x15..0x80], default: 0}}
  k: {{index: 0x200A, type: f32, default: 0.0}}
  h: {{index: 0x2007, type: f32, min: -1.0, max: 1.0, default: 0.0}}
pdos: {{rx: {{1: {{map: [a, b, c, d]}}}}, tx: {{1: {{map: [a, b, c, d]}}}}}}
"
    ));
    bench.start();
    bench
}

#[test]
fn requests_and_rpdos_give_the_same_frames_either_way() {
    let (mut fast, mut full) = (started(""), started("writable_in: [operational]"));
    let edges = [
        0x00, 0x01, 0x14, 0x15, 0x7F, 0x80, 0x9B, 0x9C, 0xD4, 0xFE, 0xFF, 0xFF,
    ];
    let mut random = fastrand::Rng::with_seed(1);
    let (mut taken, mut refused) = (0, 0);
    for _ in 0..20_000 {
        let data: String = (0..8)
            .map(|_| format!("{:02X}", edges[random.usize(..edges.len())]))
            .collect();
        let (command, object) = (
            ["23", "27", "2B", "2F", "40"][random.usize(..5)],
            random.u8(..11),
        );
        let frame = match random.u8(..4) {
            0 => format!("205#{data}"),
            _ => format!("605#{command} {object:02X}20 00 {}", &data[..8]),
        };
        let answers = fast.ask(&frame);
        assert_eq!(answers, full.ask(&frame), "{frame}");
        taken += answers
            .iter()
            .filter(|frame| frame.starts_with("585#60"))
            .count();
        refused += answers
            .iter()
            .filter(|frame| frame.ends_with("000906"))
            .count();
    }
    assert!(taken > 500 && refused > 500, "{taken} {refused}");
}
