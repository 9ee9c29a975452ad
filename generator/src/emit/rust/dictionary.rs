//! The dictionary's own types, and the hooks that may refuse a write.

use super::accessors::{self, number, value_type};
use super::api::{Api, Field, Part};
use super::describe;
use super::names::{Namer, doc, plain};
use proc_macro2::TokenStream;
use quote::quote;

/// `constants` are the items that the table packer wants in each `impl Dictionary`.
pub(super) fn items(api: &Api<'_>, constants: &TokenStream) -> TokenStream {
    let (values, size, root) = (
        api.values_type(),
        number(api.lowered.image_size()),
        &api.parts[0],
    );
    let (getters, setters, (views, edits)) = (
        accessors::getters(api, root),
        accessors::setters(api, root),
        accessors::entrances(api),
    );
    let about = doc([plain(&format!(
        "The values of {}'s object dictionary.",
        api.device.info.name
    ))]);
    let changes = quote! {
        #edits
        #setters

        /// Writes the entry at an address such as `entry!(0x2000:1)`, with its limits and rules.
        pub fn write<E: typed::Entry<#values>>(&mut self, _at: E, value: E::Value) -> Result<(), Abort> {
            access::write(self, E::ID, value)
        }

        /// Sets the live value at an address, without limits or rules.
        pub fn set<E: typed::Entry<#values>>(&mut self, _at: E, value: E::Value) {
            access::set(self, E::ID, value);
        }
    };
    let changes = if api.has_hooks() {
        hooked(api, constants, &changes)
    } else {
        quote!(impl Dictionary { #changes })
    };
    quote! {
        #about
        #[derive(Clone)]
        pub struct #values { image: [u8; #size] }

        impl #values {
            /// Every entry at its default.
            pub fn new() -> Self { Self { image: access::new_image(&TABLES) } }

            /// The entry at an address such as `entry!(0x2000:1)`.
            pub fn get<E: typed::Entry<Self>>(&self, _at: E) -> E::Value { access::get(self, E::ID) }

            #views
            #getters
        }

        #changes

        impl Default for #values {
            fn default() -> Self { Self::new() }
        }

        impl od_runtime::Dictionary for #values {
            #constants
            fn image(&self) -> &[u8] { &self.image }
            fn image_mut(&mut self) -> &mut [u8] { &mut self.image }
        }
    }
}

fn hooked(api: &Api<'_>, constants: &TokenStream, changes: &TokenStream) -> TokenStream {
    let mut namer = Namer::default();
    let fields = api.parts.iter().flat_map(|part| {
        part.fields
            .iter()
            .filter(|field| field.has_hook())
            .map(move |field| (part, field))
    });
    let (methods, arms): (TokenStream, TokenStream) = fields
        .map(|(part, field)| hook(api, part, field, &mut namer))
        .unzip();
    quote! {
        /// What the application says to a write that has passed all other checks. An error refuses it.
        pub trait Hooks { #methods }

        /// The dictionary with its hooks. It reads like [`Values`].
        #[derive(Clone, Default)]
        pub struct Dictionary<H> { values: Values, hooks: H }

        impl<H: Hooks> Dictionary<H> {
            /// Every entry at its default.
            pub fn with_hooks(hooks: H) -> Self { Self { values: Values::new(), hooks } }

            /// The hooks.
            pub fn hooks(&mut self) -> &mut H { &mut self.hooks }

            #changes
        }

        impl<H> core::ops::Deref for Dictionary<H> {
            type Target = Values;
            fn deref(&self) -> &Values { &self.values }
        }

        impl<H: Hooks> od_runtime::Dictionary for Dictionary<H> {
            #constants
            fn image(&self) -> &[u8] { &self.values.image }
            fn image_mut(&mut self) -> &mut [u8] { &mut self.values.image }
            fn hook(&mut self, entry: od_runtime::EntryId, value: &[u8]) -> Result<(), Abort> {
                match entry.0 { #arms _ => Ok(()), }
            }
        }
    }
}

/// One method of `Hooks`, and the match arms that call it.
fn hook(
    api: &Api<'_>,
    part: &Part<'_>,
    field: &Field<'_>,
    namer: &mut Namer,
) -> (TokenStream, TokenStream) {
    let prefix = part.name.as_ref().map_or("", |name| &name.snake);
    let name = namer
        .name(&format!("{prefix}_{}", field.name.snake), "hook")
        .method();
    let shared = part
        .channels
        .is_none_or(|channels| channels != field.rows.len());
    let module = part
        .name
        .as_ref()
        .filter(|_| !shared)
        .map(|name| name.method());
    let (kind, value) = value_type(api, field, &quote!())
        .map_or((quote!(&[u8]), quote!(value)), |kind| {
            (kind, quote!(typed::decode(value)))
        });
    let (channel, element) = (
        module.as_ref().map(|module| quote!(channel: #module::Id,)),
        field.list.then(|| quote!(element: usize,)),
    );
    let about = doc([plain(&format!(
        "May refuse a write to {}.",
        describe::title(api, field)
    ))]);
    let method = quote!(#about fn #name(&mut self, od: &Values, #channel #element value: #kind) -> Result<(), Abort>;);
    let mut arms = TokenStream::new();
    for (n, row) in field.rows.iter().enumerate() {
        for (at, (address, _)) in row.iter().enumerate().filter(|(_, (_, entry))| entry.hook) {
            let (id, n, at) = (number(api.id(*address).into()), number(n), number(at));
            let (channel, element) = (
                module.as_ref().map(|module| quote!(#module::Id::ALL[#n],)),
                field.list.then(|| quote!(#at,)),
            );
            arms.extend(quote!(#id => self.hooks.#name(&self.values, #channel #element #value),));
        }
    }
    (method, arms)
}
