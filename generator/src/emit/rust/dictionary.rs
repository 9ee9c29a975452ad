//! The dictionary's own types, and the hooks that may refuse a write.

use super::api::{Api, Field, Part};
use super::layout::{braced, spaced};
use super::names::{Namer, doc, plain};
use super::{accessors, describe, groups, tables};
use indoc::{formatdoc, indoc};

const CONSTRUCTOR_AND_GET: &str = indoc! {"
    /// Every entry at its default.
    pub fn new() -> Self {
        let mut values = Self::UNLOADED;
        access::initialise(&mut values);
        values
    }

    /// The entry at an address such as `entry!(0x2000:1)`.
    pub fn get<E: typed::Entry<Self>>(&self, _at: E) -> E::Value {
        typed::get(self, E::ID)
    }
"};

const HOOKED_STRUCT: &str = indoc! {"
    /// The dictionary with its hooks. It reads like [`Values`].
    #[derive(Clone, Default)]
    pub struct Dictionary<H> {
        values: Values,
        hooks: H,
    }

    impl<H> core::ops::Deref for Dictionary<H> {
        type Target = Values;

        fn deref(&self) -> &Values {
            &self.values
        }
    }

    impl<H, const INDEX: u16> typed::HasObject<INDEX> for Dictionary<H>
    where
        Values: typed::HasObject<INDEX>,
    {
        type Subs = <Values as typed::HasObject<INDEX>>::Subs;
        const FIRST: u16 = <Values as typed::HasObject<INDEX>>::FIRST;
    }
"};

const HOOKED_METHODS: &str = indoc! {"
    /// Every entry at its default.
    pub fn with_hooks(hooks: H) -> Self {
        Self { values: Values::new(), hooks }
    }

    /// Does what [`Values::UNLOADED`] does, with hooks.
    pub const fn unloaded_with_hooks(hooks: H) -> Self {
        Self { values: Values::UNLOADED, hooks }
    }

    /// The hooks.
    pub fn hooks(&mut self) -> &mut H {
        &mut self.hooks
    }
"};

pub(super) fn items(api: &Api<'_>) -> String {
    let (values, size, root) = (api.values_type(), api.lowered.image_size(), &api.parts[0]);
    let about = doc([plain(&format!(
        "The values of {}'s object dictionary.",
        api.device.info.name
    ))]);
    let definition = formatdoc! {"
        {about}#[derive(Clone)]
        pub struct {values} {{
            image: [u8; {size}],
        }}

        impl Default for {values} {{
            fn default() -> Self {{
                Self::new()
            }}
        }}
    "};
    let by_address = formatdoc! {"
        /// Writes the entry at an address such as `entry!(0x2000:1)`, with its limits and rules.
        pub fn write<E: typed::Entry<{values}>>(&mut self, _at: E, value: E::Value) -> Result<(), Abort> {{
            typed::write(self, E::ID, value)
        }}

        /// Sets the live value at an address, without limits or rules.
        pub fn set<E: typed::Entry<{values}>>(&mut self, _at: E, value: E::Value) {{
            typed::set(self, E::ID, value);
        }}
    "};
    let (views, edits) = groups::entrances(api);
    let getters = accessors::getters(api, root);
    let unloaded = formatdoc! {"
        /// All zeros, for `Node::unstarted`. The node loads the values when it is powered on.
        pub const UNLOADED: Self = Self {{ image: [0; {size}] }};
    "};
    let reads = spaced([unloaded, CONSTRUCTOR_AND_GET.to_owned(), views, getters]);
    let changes = spaced([edits, accessors::setters(api, root), by_address]);
    spaced([
        definition,
        braced(&format!("impl {values}"), &reads),
        match api.hooked {
            true => hooked(api, changes),
            false => braced("impl Dictionary", &changes),
        },
        braced(
            &format!("impl od_runtime::Dictionary for {values}"),
            &trait_items(api, "self.image"),
        ),
    ])
}

/// What each `impl od_runtime::Dictionary` has, given the way to its image.
fn trait_items(api: &Api<'_>, image: &str) -> String {
    let mut constants = tables::trait_items(api);
    if let Some(key) = api.device.info.update_key {
        constants += &format!("\nconst UPDATE_KEY: Option<&'static [u8; 32]> = Some(&{key:?});\n");
    }
    formatdoc! {"
        {constants}
        #[inline(always)]
        fn image(&self) -> &[u8] {{
            &{image}
        }}

        #[inline(always)]
        fn image_mut(&mut self) -> &mut [u8] {{
            &mut {image}
        }}
    "}
}

fn hooked(api: &Api<'_>, changes: String) -> String {
    let mut namer = Namer::default();
    let fields = api.parts.iter().flat_map(|part| {
        part.fields
            .iter()
            .filter(|field| field.has_hook())
            .map(move |field| (part, field))
    });
    let (methods, arms): (Vec<_>, String) = fields
        .map(|(part, field)| hook(api, part, field, &mut namer))
        .unzip();
    let dispatch = braced(
        "fn hook(&mut self, entry: od_runtime::EntryId, value: &[u8]) -> Result<(), Abort>",
        &braced("match entry.0", &(arms + "_ => Ok(()),\n")),
    );
    let about = "What the application says to a write that has passed all other checks. An error refuses it.";
    spaced([
        doc([about]) + &braced("pub trait Hooks", &spaced(methods)),
        HOOKED_STRUCT.to_owned(),
        braced(
            "impl<H: Hooks> Dictionary<H>",
            &spaced([HOOKED_METHODS.to_owned(), changes]),
        ),
        braced(
            "impl<H: Hooks> od_runtime::Dictionary for Dictionary<H>",
            &spaced([trait_items(api, "self.values.image"), dispatch]),
        ),
    ])
}

/// One method of `Hooks`, and the match arms that call it.
fn hook(api: &Api<'_>, part: &Part<'_>, field: &Field<'_>, namer: &mut Namer) -> (String, String) {
    let module = part.name.as_ref().map_or("", |name| &name.snake);
    let name = format!("{module}_{}", field.name.snake);
    let name = namer.name(&name, "hook").snake;
    let by_channel = !module.is_empty() && part.channels == Some(field.rows.len());
    let (kind, value) = match api.value_type(field, "") {
        Some(kind) => (kind, "typed::decode(value)"),
        None => ("&[u8]".to_owned(), "value"),
    };
    // What this field needs to tell its entries apart.
    let needed = |channel: String, element: String| {
        let both = [(by_channel, channel), (field.list, element)];
        let used = both.into_iter().filter(|(used, _)| *used);
        used.map(|(_, text)| text + ", ").collect::<String>()
    };
    let about = format!("May refuse a write to {}.", describe::title(api, field));
    let parameters = needed(format!("channel: {module}::Id"), "element: usize".into());
    let method = format!(
        "{}fn {name}(&mut self, od: &Values, {parameters}value: {kind}) -> Result<(), Abort>;\n",
        doc([plain(&about)])
    );
    let mut arms = String::new();
    for (n, row) in field.rows.iter().enumerate() {
        for (at, (address, _)) in row.iter().enumerate().filter(|(_, (_, entry))| entry.hook) {
            let id = api.id(*address);
            let arguments = needed(format!("{module}::Id::ALL[{n}]"), at.to_string());
            arms += &format!("{id} => self.hooks.{name}(&self.values, {arguments}{value}),\n");
        }
    }
    (method, arms)
}
