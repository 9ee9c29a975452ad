//! Getters and setters, for the device's own values and for each group.

use super::api::{Api, Field, Part, Setter};
use super::fields::spacing;
use super::layout::spaced;
use super::{describe, tables};
use indoc::formatdoc;
use od_runtime::tables::header::signal;

/// How the methods of one part reach their dictionary and channel.
struct Receiver {
    od: &'static str,
    channel: &'static str,
    /// The path from the part to the module's root.
    root: &'static str,
    /// The type of the bytes that a getter lends.
    bytes: &'static str,
}

impl Receiver {
    fn of(part: &Part<'_>) -> Self {
        let channel = part.channels.map_or("0", |_| "self.channel.index()");
        let (od, root, bytes) = match part.name {
            None => ("self", "", "&[u8]"),
            Some(_) => ("self.od", "super::", "&'a [u8]"),
        };
        Self {
            od,
            channel,
            root,
            bytes,
        }
    }
}

pub(super) fn getters(api: &Api<'_>, part: &Part<'_>) -> String {
    let receiver = Receiver::of(part);
    spaced((part.fields.iter()).map(|field| getter(api, field, &receiver)))
}

fn getter(api: &Api<'_>, field: &Field<'_>, receiver: &Receiver) -> String {
    let Receiver { od, channel, .. } = receiver;
    let element = if field.list { "at" } else { "0" };
    let entry = format!(
        "Field::{}.slots().entry({channel}, {element})",
        field.name.camel
    );
    let get = || match offset(api, field, channel, element) {
        Some((offset, _)) => format!("typed::load({od}, {offset})"),
        None => format!("typed::get({od}, {entry})"),
    };
    let (kind, body) = match api.value_type(field, receiver.root) {
        None => (
            receiver.bytes.to_owned(),
            format!("access::get_bytes({od}, {entry})"),
        ),
        Some(kind) if field.list => (
            format!("[{kind}; {}]", field.rows[0].len()),
            format!("core::array::from_fn(|at| {})", get()),
        ),
        Some(kind) => (kind, get()),
    };
    let (about, name) = (describe::field(api, field), &field.name.snake);
    formatdoc! {"
        {about}pub fn {name}(&self) -> {kind} {{
            {body}
        }}
    "}
}

pub(super) fn setters(api: &Api<'_>, part: &Part<'_>) -> String {
    let receiver = Receiver::of(part);
    let Receiver { od, channel, .. } = receiver;
    let take_change = formatdoc! {"
        /// A field that has changed or was loaded since it was last taken. Its flag is cleared.
        pub fn take_change(&mut self) -> Option<Field> {{
            Field::ALL.iter().copied().find(|field| field.slots().take_changed({od}, {channel}))
        }}
    "};
    let fields = (part.fields.iter()).filter(|field| field.setter != Setter::Constant);
    let setters = fields.map(|field| setter(api, field, &receiver));
    spaced(setters.chain([take_change]))
}

fn setter(api: &Api<'_>, field: &Field<'_>, receiver: &Receiver) -> String {
    let Receiver { od, channel, .. } = receiver;
    let checked = field.setter == Setter::Checked;
    let direct = || offset(api, field, channel, "element");
    // A communication parameter is looked up, because the node must learn which one has changed.
    let place = (!checked)
        .then(direct)
        .flatten()
        .filter(|(_, signals)| signals & signal::COMMUNICATION == 0);
    let place = place.map_or(String::new(), |(at, signals)| {
        format!("{at}, {}, ", tables::signals(signals))
    });
    let (kind, call) = match (api.value_type(field, receiver.root), checked) {
        (Some(kind), true) => (kind, "typed::write"),
        (Some(kind), false) if place.is_empty() => (kind, "typed::set"),
        (Some(kind), false) => (kind, "typed::store"),
        (None, true) => ("&[u8]".to_owned(), "access::write_bytes"),
        (None, false) => ("&[u8]".to_owned(), "access::set_bytes"),
    };
    let (element, entry) = match field.list {
        true => ("element: usize, ", format!("element({channel}, element)?")),
        false => ("", format!("entry({channel}, 0)")),
    };
    let (result, end) = match (checked, field.list) {
        (true, _) => (" -> Result<(), Abort>", ""),
        (false, true) => (" -> Result<(), Abort>", ";\n    Ok(())"),
        (false, false) => ("", ";"),
    };
    let about = describe::setter(api, field, if checked { "Writes" } else { "Sets" });
    let (name, variant) = (field.name.affixed("set_", ""), &field.name.camel);
    formatdoc! {"
        {about}pub fn {name}(&mut self, {element}value: {kind}){result} {{
            {call}({od}, Field::{variant}.slots().{entry}, {place}value){end}
        }}
    "}
}

/// Where a field's numbers are in the image and what a change signals, if they need no look-up.
fn offset(api: &Api<'_>, field: &Field<'_>, channel: &str, element: &str) -> Option<(String, u8)> {
    let (_, signals) = api.lowered.cell(field.rows[0][0].0)?;
    let [first, by_channel, by_element] = spacing(field, |address| {
        let (offset, own) = api.lowered.cell(address)?;
        (own == signals).then_some(offset)
    })?;
    let term = |step: usize, factor: &str| match step {
        0 => String::new(),
        1 => format!(" + {factor}"),
        _ => format!(" + {step} * {factor}"),
    };
    let by_element = if field.list { by_element.max(1) } else { 0 };
    let (by_channel, by_element) = (term(by_channel, channel), term(by_element, element));
    Some((format!("{first}{by_channel}{by_element}"), signals))
}
