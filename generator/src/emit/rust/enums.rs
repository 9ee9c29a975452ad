//! Enums and bit fields.

use super::api::{Api, number_type};
use super::layout::{array, braced, spaced};
use super::names::{Namer, doc, plain};
use indoc::formatdoc;
use od_model::{DataType, Enum, Member};

pub(super) fn items(api: &Api<'_>) -> String {
    let item = |(defined, name): (&Enum, &String)| {
        let raw = number_type(defined.data_type).unwrap_or_default();
        let about = doc([
            plain(&defined.description),
            plain(&format!(
                "The spec's {}: {}.",
                defined.name,
                defined.data_type.name()
            )),
        ]);
        let items = match defined.bits {
            true => bit_field(defined, name, raw),
            false => enumeration(defined, name, raw),
        };
        about + &items
    };
    spaced(api.device.enums.iter().zip(&api.enums).map(item))
}

fn literal(defined: &Enum, value: i128) -> String {
    match defined.data_type {
        DataType::Bool => (value != 0).to_string(),
        _ if defined.bits => format!("{value:#X}"),
        _ => value.to_string(),
    }
}

/// What lets accessors take and give a type, given its two conversions.
fn typed(name: &str, raw: &str, from_raw: &str, into_raw: &str) -> String {
    formatdoc! {"
        impl typed::Typed for {name} {{
            type Raw = {raw};

            fn from_raw(raw: {raw}) -> Self {{
                {from_raw}
            }}

            fn into_raw(self) -> {raw} {{
                {into_raw}
            }}
        }}
    "}
}

fn enumeration(defined: &Enum, name: &str, raw: &str) -> String {
    let mut namer = Namer::reserving(["ALL"]);
    let (mut all, mut variants) = (Vec::new(), String::new());
    let (mut from_value, mut to_value) = (String::new(), String::new());
    for member in &defined.members {
        let variant = namer.name(&member.name, "value").camel;
        let value = literal(defined, member.value);
        let about = format!("Value {}. {}", member.value, member.description);
        variants += &format!("{}{variant},\n", doc([plain(&about)]));
        from_value += &format!("{value} => Some(Self::{variant}),\n");
        to_value += &format!("Self::{variant} => {value},\n");
        all.push(format!("Self::{variant}"));
    }
    let values = if raw == "bool" { 2 } else { 256 };
    if all.len() != values || defined.data_type.size() != Some(1) {
        from_value += "_ => None,\n";
    }
    let methods = [
        doc(["Every member, in the spec's order."])
            + &format!("pub const ALL: [Self; {}] = {};\n", all.len(), array(&all)),
        doc(["The member with this value."])
            + &braced(
                &format!("pub const fn from_value(value: {raw}) -> Option<Self>"),
                &braced("match value", &from_value),
            ),
        doc(["The value on the bus."])
            + &braced(
                &format!("pub const fn value(self) -> {raw}"),
                &braced("match self", &to_value),
            ),
    ];
    let head = format!("#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]\npub enum {name}");
    let from_raw = format!("Self::from_value(raw).unwrap_or({})", all[0]);
    spaced([
        braced(&head, &variants),
        braced(&format!("impl {name}"), &spaced(methods)),
        typed(name, raw, &from_raw, "self.value()"),
    ])
}

fn bit_field(defined: &Enum, name: &str, raw: &str) -> String {
    let mut namer = Namer::reserving(["new", "clone", "default", "into"]);
    let methods = defined
        .members
        .iter()
        .map(|member| bit_methods(defined, member, &mut namer, raw));
    spaced([
        formatdoc! {"
            #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
            pub struct {name}(pub {raw});
        "},
        braced(&format!("impl {name}"), &spaced(methods)),
        typed(name, raw, "Self(raw)", "self.0"),
    ])
}

fn bit_methods(defined: &Enum, member: &Member, namer: &mut Namer, raw: &str) -> String {
    let name = namer.name(&member.name, "bits");
    let (getter, with) = (&name.snake, name.affixed("with_", ""));
    let (mask, low) = (
        literal(defined, member.value),
        member.value.trailing_zeros(),
    );
    let (place, kind, get, bits) = match member.value.count_ones() {
        1 => (
            format!("Bit {low}"),
            "bool",
            format!("self.0 & {mask} != 0"),
            format!("if value {{ {mask} }} else {{ 0 }}"),
        ),
        width => (
            format!("Bits {low} to {}", low + width - 1),
            raw,
            format!("(self.0 & {mask}) >> {low}"),
            format!("(value << {low}) & {mask}"),
        ),
    };
    // A field that fills its type leaves nothing to keep, and clippy denies `& !0xFF`.
    let fills = raw == format!("u{}", member.value.count_ones());
    let (get, replaced) = match fills {
        true => ("self.0".to_owned(), "value".to_owned()),
        false => (get, format!("(self.0 & !{mask}) | {bits}")),
    };
    let about = doc([plain(&format!("{place}. {}", member.description))]);
    formatdoc! {"
        {about}pub const fn {getter}(self) -> {kind} {{
            {get}
        }}

        /// A copy with that field replaced.
        #[must_use]
        pub const fn {with}(self, value: {kind}) -> Self {{
            Self({replaced})
        }}
    "}
}
