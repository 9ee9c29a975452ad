//! An expression has one meaning: as a derived default, folded into a constant, and on the node.

use node_tests::*;
use od_model::{Address, Value};
use std::fmt::Write;

/// What a target holds before its rule fires. A rule that gives nothing leaves it so.
const UNTOUCHED: i64 = 0x5EED;
const PER_SPEC: u16 = 40;

/// The name, type and default of each whole number that expressions read.
const WHOLE: [(&str, &str, i128); 10] = [
    ("zero", "u8", 0),
    ("one", "bool", 1),
    ("small", "i8", -7),
    ("three", "u16", 3),
    ("odd", "i24", -0x80_0000),
    ("fine", "u32", 16_777_217),
    ("long", "i48", 0x7FFF_FFFF_FFFF),
    ("least", "i64", i64::MIN as i128),
    ("most", "i64", i64::MAX as i128),
    ("huge", "u64", 1 << 63 | 4),
];
/// The name and default of each REAL32. The last is 2 to the power of 63.
const REAL: [(&str, f32); 4] = [
    ("half", -0.5),
    ("near", 16_777_216.0),
    ("nought", -0.0),
    ("vast", 9.223_372e18),
];

const TABLES: &str = "
tables:
  grid:
    keys: {x: three, y: small}
    columns: [filled, empty, largest]
    rows: [[3, 0, 1, 1, 1], [0..4, -8..-7, -64, null, 0x7FFFFFFFFFFFFFFF]]
    otherwise: {filled: 0}
sources:
  - {kind: 1, value: three, max: fine}
  - {kind: 2, value: half, digits: 2}
";

/// An expression in two spellings, and its value as the manual states it.
struct Sample {
    text: String,
    /// With constants in place of entries, unless that must be refused or be exact beyond 64 bits.
    constant: Option<String>,
    value: Option<i64>,
}

fn saturated(value: i128) -> i64 {
    value.clamp(i64::MIN.into(), i64::MAX.into()) as i64
}

fn leaf(random: &mut fastrand::Rng) -> Sample {
    let (name, kind, value) = WHOLE[random.usize(..WHOLE.len())];
    let known = |text: String, value: Option<i64>| Sample {
        constant: Some(text.clone()),
        text,
        value,
    };
    match random.u8(..10) {
        0 => {
            let bit = random.u8(..kind[1..].parse().unwrap_or(1));
            Sample {
                text: format!("bit({name}, {bit})"),
                constant: Some(format!("bit({value}, {bit})")),
                value: Some((value >> bit & 1) as i64),
            }
        }
        1 => {
            // Doubled, both are whole numbers, and compare exactly.
            let (real_name, real) = REAL[random.usize(..REAL.len())];
            let order = (i128::from(saturated(value)) * 2).cmp(&((f64::from(real) * 2.0) as i128));
            let (symbol, holds) = [
                ("<", order.is_lt()),
                ("==", order.is_eq()),
                (">", order.is_gt()),
            ][random.usize(..3)];
            known(format!("({name} {symbol} {real_name})"), Some(holds.into()))
        }
        2 => {
            let (text, value) = [
                ("grid.filled", Some(-64)),
                ("grid.empty", None),
                ("grid.largest", Some(i64::MAX)),
                ("source(1, 1).max", Some(16_777_217)),
                ("source(1, 1).digits", None),
                ("source(1, three).value", None),
                ("(source(2, 1).value + 5)", Some(5)),
                ("max(list)", Some(9)),
            ][random.usize(..8)];
            known(text.to_owned(), value)
        }
        3 | 4 => {
            let value = random.i64(-2..70);
            known(format!("({value})"), Some(value))
        }
        _ => Sample {
            text: name.to_owned(),
            constant: i64::try_from(value).ok().map(|value| format!("({value})")),
            value: Some(saturated(value)),
        },
    }
}

fn sample(random: &mut fastrand::Rng, depth: u8) -> Sample {
    if depth == 0 {
        return leaf(random);
    }
    let operators = [
        "+", "-", "*", "/", "==", "!=", "<", "<=", ">", ">=", "and", "or", "min", "max", "if",
    ];
    let operator = operators[random.usize(..operators.len())];
    let [left, right, third] = [(); 3].map(|()| {
        let depth = random.u8(..depth);
        sample(random, depth)
    });
    let spell = |a: &str, b: &str, c: &str| match operator {
        "if" => format!("if({a}, {b}, {c})"),
        "min" | "max" => format!("{operator}({a}, {b})"),
        _ => format!("({a} {operator} {b})"),
    };
    let exact: Option<i128> = match (
        operator,
        left.value.map(i128::from),
        right.value.map(i128::from),
    ) {
        ("if", test, then) => {
            if test.unwrap_or(0) != 0 {
                then
            } else {
                third.value.map(i128::from)
            }
        }
        ("min" | "max", None, other) | ("min" | "max", other, None) => other,
        (_, None, _) | (_, _, None) | ("/", _, Some(0)) => None,
        (_, Some(a), Some(b)) => Some(match operator {
            "+" => a + b,
            "-" => a - b,
            "*" => a * b,
            "/" => a / b,
            "min" => a.min(b),
            "max" => a.max(b),
            "==" => (a == b).into(),
            "!=" => (a != b).into(),
            "<" => (a < b).into(),
            "<=" => (a <= b).into(),
            ">" => (a > b).into(),
            ">=" => (a >= b).into(),
            "and" => (a != 0 && b != 0).into(),
            _ => (a != 0 || b != 0).into(),
        }),
    };
    let value = exact.map(saturated);
    let folds = value.map(i128::from) == exact && (operator, right.value) != ("/", Some(0));
    // Where two constants cannot be folded, an entry that is 0 keeps the left one from being a constant.
    let guarded = if folds {
        left.text.clone()
    } else {
        format!("({} + zero)", left.text)
    };
    let constants =
        (left.constant.as_ref().zip(right.constant.as_ref())).zip(third.constant.as_ref());
    Sample {
        text: spell(&guarded, &right.text, &third.text),
        constant: constants
            .filter(|_| folds)
            .map(|((a, b), c)| spell(a, b, c)),
        value,
    }
}

/// A spec with a rule that sets one target to each expression.
fn spec(expressions: &[&str]) -> String {
    let mut text = "device: {name: Meaning, node_id: 5}\nobjects:\n".to_owned();
    let whole = WHOLE
        .iter()
        .map(|(name, kind, value)| (name, *kind, value.to_string()));
    let real = REAL
        .iter()
        .map(|(name, value)| (name, "f32", format!("{value:.1}")));
    for ((name, kind, default), index) in whole.chain(real).zip(0x2100..) {
        writeln!(
            text,
            "  {name}: {{index: {index:#X}, type: {kind}, default: {default}}}"
        )
        .unwrap();
    }
    text += "  list: {index: 0x2200, type: i8, length: 3, default: [-4, 9, 2]}\n";
    text += "  fire: {index: 0x2000, type: u8, default: 0}\n";
    let mut rules = "rules:\n".to_owned();
    for (n, expression) in expressions.iter().enumerate() {
        writeln!(text, "  t{n}: {{index: {:#X}, type: i64}}", 0x3000 + n).unwrap();
        writeln!(
            rules,
            "  - {{on_change: [fire], set: {{t{n}: '{expression}'}}}}"
        )
        .unwrap();
    }
    text + TABLES + &rules
}

/// For each expression, the default that it gives its target and what its rule sets on the node.
fn outcomes(expressions: &[&str]) -> Vec<[Option<i64>; 2]> {
    let device = device(&spec(expressions));
    let mut b = Bench::new(od_lower::lower(&device).unwrap().dictionary());
    let targets = (0x3000..).take(expressions.len());
    targets
        .clone()
        .for_each(|index| b.write(index, 0, UNTOUCHED).unwrap());
    b.write(0x2000, 0, 1u8).unwrap();
    let outcome = |index| {
        let default = device
            .entry(Address::new(index, 0))
            .unwrap()
            .default
            .as_ref();
        let on_node = b.read(index, 0).unwrap();
        [
            default.and_then(Value::as_int).map(saturated),
            Some(on_node).filter(|value| *value != UNTOUCHED),
        ]
    };
    targets.map(outcome).collect()
}

#[test]
fn generator_constant_folding_and_node_agree_on_random_expressions() {
    let mut random = fastrand::Rng::with_seed(11);
    let (mut folded, mut nothing) = (0, 0);
    for _ in 0..50 {
        let samples: Vec<_> = (0..PER_SPEC).map(|_| sample(&mut random, 3)).collect();
        let spellings = samples.iter().flat_map(|sample| {
            let texts = [Some(&sample.text), sample.constant.as_ref()]
                .into_iter()
                .flatten();
            texts.map(|text| (text.as_str(), sample.value))
        });
        let (texts, expected): (Vec<_>, Vec<_>) = spellings.unzip();
        for ((text, expected), found) in texts.iter().zip(expected).zip(outcomes(&texts)) {
            assert_eq!(found, [expected; 2], "{text}");
        }
        folded += samples
            .iter()
            .filter(|sample| sample.constant.is_some())
            .count();
        nothing += samples
            .iter()
            .filter(|sample| sample.value.is_none())
            .count();
    }
    assert!(folded > 500 && nothing > 50, "{folded} {nothing}");
}

#[test]
fn the_bits_of_a_u64_and_the_comparison_with_a_real_are_exact() {
    let expressions = [
        "bit(huge, 0)",
        "bit(huge, 63)",
        "fine > near",
        "most < vast",
    ];
    assert_eq!(
        outcomes(&expressions),
        [0, 1, 1, 1].map(|value| [Some(value); 2])
    );
}

#[test]
fn a_rule_and_its_derived_default_round_a_whole_number_to_the_same_real() {
    let mut b = bench_of(
        "device: {name: Kinds, node_id: 5}
objects:
  fire:   {index: 0x2000, type: u8, default: 0}
  fine:   {index: 0x2001, type: u32, default: 16777217}
  single: {index: 0x3000, type: f32}
rules: [{on_change: [fire], set: {single: fine}}]",
    );
    assert_eq!(b.read(0x3000, 0), Ok(16_777_216f32));
    b.write(0x3000, 0, 0f32)
        .and(b.write(0x2000, 0, 1u8))
        .unwrap();
    assert_eq!(b.read(0x3000, 0), Ok(16_777_216f32));
}
