//! The bound function blocks, and the struct that owns their state.

use super::accessors::number;
use super::api::Api;
use super::names::{foreign_field, ident};
use crate::report::Finding;
use proc_macro2::TokenStream;
use quote::quote;

pub(super) fn items(api: &Api<'_>) -> Result<TokenStream, Box<Finding>> {
    let (mut constants, mut fields, mut types, mut counts, mut literals) =
        (Vec::new(), Vec::new(), Vec::new(), Vec::new(), Vec::new());
    for part in &api.parts {
        let Some((at, block)) = part
            .group
            .and_then(|(at, group)| Some((at, group.block.as_ref()?)))
        else {
            continue;
        };
        let refuse = |what: &str| {
            Finding::error(
                "bad-name",
                block.span,
                format!("`{what}` is not valid in Rust"),
            )
        };
        let path: TokenStream = block.path.parse().map_err(|_| refuse(&block.path))?;
        let mut bound = Vec::new();
        for ((name, _), value) in block.bindings.iter().zip(api.lowered.bindings(at)) {
            let (name, value): (_, TokenStream) = (
                foreign_field(name).ok_or_else(|| refuse(name))?,
                value.parse().map_err(|_| refuse(value))?,
            );
            bound.push(quote!(#name: #value));
        }
        let name = part.name.as_ref().map_or("device", |name| &name.snake);
        constants.push(ident(&format!("{}_BLOCK", name.to_uppercase())));
        fields.push(ident(name));
        counts.push(number(part.channels.unwrap_or(1)));
        literals.push(quote!(#path { #(#bound),* }));
        types.push(path);
    }
    if fields.is_empty() {
        return Ok(quote! {
            /// The device has no function blocks.
            pub type Blocks = ();
        });
    }
    Ok(quote! {
        use od_runtime::block::{Block as _, Context};
        #(const #constants: #types = #literals;)*

        /// The state of all function blocks, in the order in which they run.
        pub struct Blocks { #(#fields: [<#types as od_runtime::block::Block>::State; #counts],)* }

        impl Default for Blocks {
            fn default() -> Self { Self { #(#fields: core::array::from_fn(|_| Default::default()),)* } }
        }

        impl od_runtime::block::Blocks for Blocks {
            fn reset(&mut self) { #(self.#fields.fill_with(Default::default);)* }

            fn configure(&mut self, context: &mut Context<'_>) {
                #(for (channel, state) in self.#fields.iter_mut().enumerate() { #constants.configure(channel, state, context); })*
            }

            fn tick(&mut self, context: &mut Context<'_>) {
                #(for (channel, state) in self.#fields.iter_mut().enumerate() { #constants.tick(channel, state, context); })*
            }
        }
    })
}
