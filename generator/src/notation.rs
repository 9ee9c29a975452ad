//! How people write numbers, booleans and quantities. Specs and settings files share these spellings.

use od_model::{Address, Entry};

/// A whole number in decimal, `0x` or `0b`.
pub(crate) fn integer(text: &str) -> Option<i128> {
    let (digits, radix) = match text.get(..2) {
        Some("0x" | "0X") => (&text[2..], 16),
        Some("0b") => (&text[2..], 2),
        _ => (text, 10),
    };
    if !digits.starts_with(|c: char| c.is_ascii_hexdigit()) {
        return None;
    }
    let value = i128::from_str_radix(digits, radix)
        .or_else(|_| i128::from_str_radix(&digits.replace('_', ""), radix));
    value.ok()
}

/// An [`integer`] that may have a sign.
pub(crate) fn signed(text: &str) -> Option<i128> {
    match text.strip_prefix('-') {
        Some(rest) => integer(rest).map(|number| -number),
        None => integer(text.strip_prefix('+').unwrap_or(text)),
    }
}

/// `true`, `yes` or `on`, and their opposites, in any letter case.
pub(crate) fn boolean(word: &str) -> Option<bool> {
    let is = |words: [&str; 3]| words.iter().any(|known| word.eq_ignore_ascii_case(known));
    (is(["true", "yes", "on"]).then_some(true)).or(is(["false", "no", "off"]).then_some(false))
}

/// The unit that CiA 301 gives an entry of the communication area.
pub(crate) fn standard_unit(address: Address) -> Option<&'static str> {
    match (address.index, address.sub) {
        (0x1006 | 0x1007, 0) => Some("us"),
        (0x100C | 0x1017, 0) | (0x1400..0x1600 | 0x1800..0x1A00, 5) => Some("ms"),
        (0x1015, 0) | (0x1400..0x1600 | 0x1800..0x1A00, 3) => Some("100 us"),
        _ => None,
    }
}

/// The unit of one count of an entry: its own, or else the standard's.
pub(crate) fn unit_of(address: Address, entry: &Entry) -> &str {
    match entry.unit.as_str() {
        "" => standard_unit(address).unwrap_or_default(),
        own => own,
    }
}

/// The decimal number that a text starts with, and the rest.
fn leading_number(text: &str) -> Option<(f64, &str)> {
    let numeric = |c: char| c.is_ascii_digit() || matches!(c, '.' | '+' | '-' | 'e' | 'E' | '_');
    let longest = text.find(|c| !numeric(c)).unwrap_or(text.len()).min(64);
    (1..=longest).rev().find_map(|end| {
        let number: f64 = text[..end].replace('_', "").parse().ok()?;
        number
            .is_finite()
            .then(|| (number, text[end..].trim_start()))
    })
}

/// The factor and the name in a unit: `0.1 °C` is 0.1 and `°C`, while `1/min` is 1 and `1/min`.
pub(crate) fn split_unit(unit: &str) -> (f64, &str) {
    let is_name = |rest: &str| !rest.starts_with(['/', '^', '*', ',', '.', '-']);
    let scaled = leading_number(unit).filter(|(factor, rest)| *factor != 0.0 && is_name(rest));
    scaled.unwrap_or((1.0, unit))
}

/// The unit that [`split_unit`] takes apart into this factor and name.
pub(crate) fn join_unit(factor: f64, name: &str) -> String {
    if factor == 1.0 && split_unit(name).1 == name {
        return name.to_owned();
    }
    format!("{factor} {name}").trim_end().to_owned()
}

/// A unit as a multiple of its base unit: `mV` is 0.001 `V`.
fn in_base_unit(name: &str) -> (f64, &str) {
    const BASES: [&str; 10] = ["s", "V", "A", "W", "Hz", "Ohm", "Ω", "m", "Pa", "bar"];
    const PREFIXES: [(char, f64); 7] = [
        ('n', 1e-9),
        ('u', 1e-6),
        ('µ', 1e-6),
        ('μ', 1e-6),
        ('m', 1e-3),
        ('k', 1e3),
        ('M', 1e6),
    ];
    let prefixed = PREFIXES.iter().find_map(|(prefix, size)| {
        let base = name
            .strip_prefix(*prefix)
            .filter(|base| BASES.contains(base))?;
        Some((*size, base))
    });
    match name {
        "min" => (60.0, "s"),
        // How an EDS spells it.
        "degC" => (1.0, "°C"),
        _ => prefixed.unwrap_or((1.0, name)),
    }
}

/// A number with a unit, such as `2.5 V` or `100ms`.
pub(crate) struct Quantity<'a> {
    text: &'a str,
    number: f64,
    unit: &'a str,
}

impl<'a> Quantity<'a> {
    /// `None` for a bare number, and for one such as `10h` or `1,5`, which is a number in another notation.
    pub(crate) fn parse(text: &'a str) -> Option<Self> {
        let spaced = text
            .split_once(' ')
            .and_then(|(number, unit)| Some((signed(number)? as f64, unit.trim_start())));
        let (number, unit) = spaced.or_else(|| leading_number(text))?;
        let attached = !text[..text.len() - unit.len()].ends_with(' ');
        let name = split_unit(unit).1;
        let named = name.starts_with(|c: char| c.is_alphabetic() || "°%‰".contains(c))
            || name.starts_with("1/");
        let hex = signed(text).is_some()
            || text.starts_with("0o")
            || attached
                && text
                    .strip_suffix(['h', 'H'])
                    .is_some_and(|digits| digits.chars().all(|c| c.is_ascii_hexdigit()));
        (named && !hex).then_some(Self { text, number, unit })
    }

    /// How many counts of `unit` it is: `2.5 V` is 250 of `10 mV`.
    pub(crate) fn counts(&self, unit: &str) -> Result<f64, String> {
        let size = |unit| {
            let (factor, name) = split_unit(unit);
            let (size, base) = in_base_unit(name);
            (factor * size, base)
        };
        let ((given, given_base), (count, base)) = (size(self.unit), size(unit));
        let text = self.text;
        if unit.is_empty() {
            Err(format!("`{text}` has a unit, but the entry has none"))
        } else if given_base != base {
            Err(format!(
                "`{text}` is not in the entry's unit, which is {unit}"
            ))
        } else if given == count {
            Ok(self.number)
        } else {
            // Decimal fractions leave an error in the last digits.
            let counts = self.number * given / count;
            Ok(format!("{counts:.14e}").parse().unwrap_or(counts))
        }
    }

    /// Does what [`counts`](Self::counts) does for an integer, which is never rounded.
    pub(crate) fn whole_counts(&self, unit: &str) -> Result<i128, String> {
        match self.counts(unit)? {
            counts if counts.abs() >= 1e15 => Err(format!(
                "`{}` is too large to convert exactly; write it without a unit",
                self.text
            )),
            counts if counts.fract() == 0.0 => Ok(counts as i128),
            counts => Err(format!(
                "`{}` is {counts} steps of {unit}, which is no whole number",
                self.text
            )),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_quantity_is_converted_to_counts_of_the_unit() {
        let cases = [
            ("1100 us", "100 us", 11),
            ("10ms", "100 us", 100),
            ("20.1 °C", "0.1 °C", 201),
            ("-5 0.1 °C", "0.1 °C", -5),
            ("2.5 V", "10 mV", 250),
            ("0x10 ms", "ms", 16),
            ("2 min", "s", 120),
            ("300 1/min", "1/min", 300),
            ("50 %", "0.01 %", 5000),
        ];
        for (text, unit, counts) in cases {
            assert_eq!(
                Quantity::parse(text).unwrap().whole_counts(unit),
                Ok(counts),
                "{text}"
            );
        }
        for (text, unit) in [("150 us", "100 us"), ("5 V", "mA"), ("5 MV", "")] {
            assert!(
                Quantity::parse(text).unwrap().whole_counts(unit).is_err(),
                "{text}"
            );
        }
        for number in [
            "10", "1e3", "0x1F", "0b11", "10h", "1Ah", "1,5", "1 000", "10-100",
        ] {
            assert!(Quantity::parse(number).is_none(), "{number}");
        }
    }

    #[test]
    fn a_unit_comes_apart_as_it_was_joined() {
        for (factor, name) in [
            (0.1, "°C"),
            (1.0, "1/min"),
            (0.5, "1/min"),
            (1.0, "10 V"),
            (-2.0, "V"),
            (1e-6, ""),
            (1.0, "eV"),
        ] {
            assert_eq!(split_unit(&join_unit(factor, name)), (factor, name));
        }
    }
}
