//! The module of each group: its channels, its two handles and its faults.

use super::api::{Api, Part};
use super::layout::{array, braced, spaced};
use super::names::{Name, Namer, doc, plain};
use super::{IMPORTS, accessors, fields};
use indoc::{formatdoc, indoc};

const CHANNEL_METHODS: &str = indoc! {"
    /// The channel with this number, counted from 1.
    pub const fn from_number(number: usize) -> Option<Self> {
        if number >= 1 && number <= Self::ALL.len() { Some(Self::ALL[number - 1]) } else { None }
    }

    /// Its number, counted from 1.
    pub const fn number(self) -> usize {
        self.index() + 1
    }

    /// Its position, counted from 0.
    pub const fn index(self) -> usize {
        self.0 as usize
    }
"};

/// Each part that is a group, with the name of its module and, as plain words, its name in the spec.
fn groups<'a>(api: &'a Api<'_>) -> impl Iterator<Item = (&'a Part<'a>, &'a Name, String)> {
    api.parts
        .iter()
        .filter_map(|part| Some((part, part.name.as_ref()?, plain(&part.group?.1.name))))
}

pub(super) fn modules(api: &Api<'_>) -> String {
    spaced(groups(api).map(|(part, name, group)| {
        let head = format!("/// The group {group}.\npub mod {}", name.snake);
        braced(&head, &items(api, part))
    }))
}

fn items(api: &Api<'_>, part: &Part<'_>) -> String {
    let channel = part.channels.map_or("", |_| "pub(super) channel: Id,\n");
    let handle = |head: &str, od: &str| braced(head, &format!("pub(super) od: {od},\n{channel}"));
    spaced([
        IMPORTS.to_owned(),
        part.channels.map(channel_id).unwrap_or_default(),
        handle(
            "/// Reads this group's values.\n#[derive(Clone, Copy)]\npub struct View<'a>",
            &format!("&'a super::{}", api.values_type()),
        ),
        braced("impl<'a> View<'a>", &accessors::getters(api, part)),
        handle(
            "/// Changes this group's values.\npub struct Edit<'a, D>",
            "&'a mut D",
        ),
        braced(
            "impl<D: od_runtime::Dictionary> Edit<'_, D>",
            &accessors::setters(api, part),
        ),
        fields::items(api, part),
        faults(api, part),
    ])
}

fn channel_id(channels: usize) -> String {
    let constant = |n| {
        format!(
            "/// Channel {n}.\npub const CH{n}: Self = Self({});\n",
            n - 1
        )
    };
    let constants: String = (1..=channels).map(constant).collect();
    let all = array((1..=channels).map(|n| format!("Self::CH{n}")));
    let members = formatdoc! {"
        {constants}/// Every channel.
        pub const ALL: [Self; {channels}] = {all};

        {CHANNEL_METHODS}"
    };
    let id = indoc! {"
        /// One of this group's channels. It cannot be out of range.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct Id(u16);
    "};
    spaced([id.to_owned(), braced("impl Id", &members)])
}

/// The module `faults` of a part that has any.
pub(super) fn faults(api: &Api<'_>, part: &Part<'_>) -> String {
    let Some((_, group)) = part.group.filter(|(_, group)| !group.faults.is_empty()) else {
        return String::new();
    };
    let mut namer = Namer::default();
    let functions = group.faults.iter().filter_map(|(name, ids)| {
        let fault = &api.device.faults[*ids.iter().flatten().next()?];
        let (kind, make, usage) = match fault.details {
            true => (
                "od_runtime::DetailedFault",
                "od_runtime::DetailedFault::numbered",
                ", unless `Node::raise_fault` is given another code",
            ),
            false => ("FaultId", "FaultId", ""),
        };
        let (name, always) = (namer.name(name, "fault").snake, !ids.contains(&None));
        let ids = ids.iter().map(|id| match id {
            Some(id) if always => format!("{make}({id})"),
            Some(id) => format!("Some({make}({id}))"),
            None => "None".to_owned(),
        });
        let (parameter, body) = match part.channels {
            Some(_) => ("channel: super::Id", array(ids) + "[channel.index()]"),
            None => ("", ids.collect()),
        };
        let kind = if always {
            kind.to_owned()
        } else {
            format!("Option<{kind}>")
        };
        let about = doc([
            format!("EMCY {:04X}h{usage}.", fault.emcy.code),
            plain(&fault.description),
        ]);
        let head = format!("{about}pub const fn {name}({parameter}) -> {kind}");
        Some(braced(&head, &(body + "\n")))
    });
    let import = "use od_runtime::FaultId;\n".to_owned();
    doc(["The errors that the application can raise here, for `Node::set_fault`."])
        + &braced("pub mod faults", &spaced([import, spaced(functions)]))
}

/// The dictionary's methods that lead to each group: those that read, and those that change.
pub(super) fn entrances(api: &Api<'_>) -> (String, String) {
    let pairs = groups(api).map(|(part, name, group)| {
        let (module, editor) = (&name.snake, name.affixed("", "_mut"));
        let (parameter, channel) = match part.channels {
            Some(_) => (format!(", channel: {module}::Id"), ", channel"),
            None => (String::new(), ""),
        };
        let view = formatdoc! {"
            /// Reads the group {group}.
            pub fn {module}(&self{parameter}) -> {module}::View<'_> {{
                {module}::View {{ od: self{channel} }}
            }}
        "};
        let edit = formatdoc! {"
            /// Changes the group {group}.
            pub fn {editor}(&mut self{parameter}) -> {module}::Edit<'_, Self> {{
                {module}::Edit {{ od: self{channel} }}
            }}
        "};
        (view, edit)
    });
    let (views, edits): (Vec<_>, Vec<_>) = pairs.unzip();
    (spaced(views), spaced(edits))
}
