//! The bound function blocks, and the struct that owns their state.

use super::accessors::number;
use super::api::{Api, Part};
use super::names::{foreign_field, ident};
use crate::report::Finding;
use od_model::{Binding, Block};
use proc_macro2::{Ident, TokenStream};
use quote::quote;

/// Each part that has a block, with the position of its group.
fn blocks<'a>(api: &'a Api<'_>) -> impl Iterator<Item = (&'a Part<'a>, usize, &'a Block)> {
    api.parts.iter().filter_map(|part| {
        let (at, group) = part.group?;
        Some((part, at, group.block.as_ref()?))
    })
}

/// The names of a block's state and of its constant.
fn names(part: &Part<'_>) -> (Ident, Ident) {
    let name = part.name.as_ref().map_or("device", |name| &name.snake);
    (
        ident(name),
        ident(&format!("{}_BLOCK", name.to_uppercase())),
    )
}

/// The Rust paths that a spec has given for a binding.
fn paths(binding: &Binding) -> Vec<&String> {
    match binding {
        Binding::Constant(path) => vec![path],
        Binding::Choice(_, options) => options.iter().map(|(_, path)| path).collect(),
        _ => Vec::new(),
    }
}

/// One struct literal for each block. They are long and regular, so they skip the formatter.
pub(super) fn constants(api: &Api<'_>) -> Result<String, Box<Finding>> {
    let mut text = String::new();
    for (part, at, block) in blocks(api) {
        let refuse = |what: &str| {
            Finding::error(
                "bad-name",
                block.span,
                format!("`{what}` is not valid in Rust"),
            )
        };
        let given = block
            .bindings
            .iter()
            .flat_map(|(_, binding)| paths(binding));
        for path in given.chain([&block.path]) {
            syn::parse_str::<syn::Path>(path).map_err(|_| refuse(path))?;
        }
        text += &format!(
            "\nconst {}: {path} = {path} {{\n",
            names(part).1,
            path = block.path
        );
        for ((name, _), value) in block.bindings.iter().zip(api.lowered.bindings(at)) {
            let name = foreign_field(name).ok_or_else(|| refuse(name))?;
            let value = value.replace(", tables::Operand::", ",\n        tables::Operand::");
            text += &format!("    {name}: {value},\n");
        }
        text += "};\n";
    }
    Ok(text)
}

/// The struct of the blocks' state. [`constants`] has checked their paths.
pub(super) fn items(api: &Api<'_>) -> TokenStream {
    let (fields, constants): (Vec<_>, Vec<_>) = blocks(api).map(|(part, ..)| names(part)).unzip();
    let counts = blocks(api).map(|(part, ..)| number(part.channels.unwrap_or(1)));
    let types =
        blocks(api).map(|(.., block)| block.path.parse::<TokenStream>().unwrap_or_default());
    if fields.is_empty() {
        return quote! {
            /// The device has no function blocks.
            pub type Blocks = ();
        };
    }
    quote! {
        use od_runtime::block::{Block as _, Context};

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
    }
}
