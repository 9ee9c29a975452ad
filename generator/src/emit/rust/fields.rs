//! The enum of a part's fields, which knows where each one is.

use super::api::{Api, Field, Part};
use super::describe;
use super::layout::{array, braced, spaced};
use super::names::{doc, plain};
use indoc::{formatdoc, indoc};
use od_model::Address;

const HEAD: &str = indoc! {"
    /// The values here, as `take_change` names them.
    #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
    pub enum Field"
};

pub(super) fn items(api: &Api<'_>, part: &Part<'_>) -> String {
    let fields = || part.fields.iter();
    let variant = |field: &Field<'_>| {
        let about = doc([plain(&format!("{}.", describe::title(api, field)))]);
        format!("{about}{},\n", field.name.camel)
    };
    let all = array(fields().map(|field| format!("Self::{}", field.name.camel)));
    let slots = array(fields().map(|field| slots(api, field, part.channels.unwrap_or(1))));
    let lookup = match part.fields.len() {
        0 => braced("match self", ""),
        count => format!("static SLOTS: [Slots; {count}] = {slots};\nSLOTS[self as usize]\n"),
    };
    let members = [
        format!("/// Every field.\npub const ALL: &'static [Self] = &{all};\n"),
        braced("#[inline]\nfn slots(self) -> Slots", &lookup),
    ];
    spaced([
        braced(HEAD, &fields().map(variant).collect::<String>()),
        braced("impl Field", &spaced(members)),
        entries(api, part),
    ])
}

/// What lets a field name its entries to the node, as for `request_tpdos_with`.
fn entries(api: &Api<'_>, part: &Part<'_>) -> String {
    if part.fields.is_empty() {
        return String::new();
    }
    let root = part.name.as_ref().map_or("", |_| "super::");
    let hooks = if api.hooked { "<H>" } else { "" };
    let (name, field, channel) = match part.channels {
        Some(_) => ("(Field, Id)", "self.0", "self.1.index()"),
        None => ("Field", "self", "0"),
    };
    formatdoc! {"
        impl{hooks} typed::Entries<{root}Dictionary{hooks}> for {name} {{
            fn includes(&self, entry: od_runtime::EntryId) -> bool {{
                {field}.slots().includes({channel}, entry)
            }}
        }}
    "}
}

/// The first number and the steps to the next channel and element, if a field's numbers are evenly spaced.
pub(super) fn spacing(
    field: &Field<'_>,
    number: impl Fn(Address) -> Option<usize>,
) -> Option<[usize; 3]> {
    let first = number(field.rows[0][0].0)?;
    let step = |next: Option<&(Address, _)>| {
        next.map_or(Some(0), |next| number(next.0)?.checked_sub(first))
    };
    let by_channel = step(field.rows.get(1).map(|row| &row[0]))?;
    let by_element = step(field.rows[0].get(1))?;
    let even = field.rows.iter().enumerate().all(|(channel, row)| {
        let expected = |element| Some(first + channel * by_channel + element * by_element);
        row.iter()
            .enumerate()
            .all(|(element, entry)| number(entry.0) == expected(element))
    });
    even.then_some([first, by_channel, by_element])
}

fn slots(api: &Api<'_>, field: &Field<'_>, channels: usize) -> String {
    let length = field.rows[0].len();
    if let Some([first, by_channel, by_element]) = spacing(field, |at| Some(api.id(at).into())) {
        return format!("Slots::Even({first}, {by_channel}, {by_element}, {length})");
    }
    let rows = field.rows.iter().cycle().take(channels);
    let ids = array(rows.flatten().map(|entry| api.id(entry.0)));
    format!("Slots::Listed(&{ids}, {length})")
}
