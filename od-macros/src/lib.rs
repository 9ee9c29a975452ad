//! A CANopen object dictionary from a spec, as a Rust macro. The code is the same as `odgen generate` writes.

use proc_macro::TokenStream;
use quote::quote;
use std::path::{Path, PathBuf};
use syn::parse::{Parse, ParseStream};
use syn::{Error, ItemMod, LitInt, LitStr, Token, parse_macro_input};

mod keyword {
    syn::custom_keyword!(variant);
}

/// Fills a module with the dictionary that a spec, EDS, DCF or XDD describes.
///
/// ```
/// #[od_macros::dictionary("examples/fan.yaml", variant = "quiet")]
/// mod od {}
///
/// fn main() {
///     assert_eq!(od::Dictionary::new().top_speed(), 1200);
/// }
/// ```
///
/// The path starts at the crate's Cargo.toml, or else beside the source file. The crate is rebuilt when the
/// file or anything that it includes changes. Errors show the spec's file and line; warnings are left to `odgen check`.
#[proc_macro_attribute]
pub fn dictionary(arguments: TokenStream, item: TokenStream) -> TokenStream {
    let (arguments, module) = (
        parse_macro_input!(arguments as Arguments),
        parse_macro_input!(item as ItemMod),
    );
    expand(&arguments, &module)
        .unwrap_or_else(Error::into_compile_error)
        .into()
}

/// An entry by index and sub-index, for a dictionary's `get`, `write` and `set`. Without a sub-index it is 0.
///
/// Those methods have the entry's type, and do not compile for an address that the dictionary lacks.
///
/// ```
/// let _: od_runtime::typed::At<0x6110, 3> = od_macros::entry!(0x6110:3);
/// ```
#[proc_macro]
pub fn entry(input: TokenStream) -> TokenStream {
    let Address { index, sub } = parse_macro_input!(input as Address);
    quote!(::od_runtime::typed::At::<#index, #sub>).into()
}

struct Arguments {
    path: LitStr,
    variant: Option<LitStr>,
}

impl Parse for Arguments {
    fn parse(input: ParseStream<'_>) -> syn::Result<Self> {
        let mut arguments = Self {
            path: input.parse()?,
            variant: None,
        };
        if input.parse::<Option<Token![,]>>()?.is_some() && !input.is_empty() {
            input.parse::<keyword::variant>()?;
            input.parse::<Token![=]>()?;
            arguments.variant = Some(input.parse()?);
            input.parse::<Option<Token![,]>>()?;
        }
        Ok(arguments)
    }
}

struct Address {
    index: u16,
    sub: u8,
}

impl Parse for Address {
    fn parse(input: ParseStream<'_>) -> syn::Result<Self> {
        let index = number(input, "an index from 0 to 0xFFFF")?;
        let has_sub = input.parse::<Option<Token![:]>>()?.is_some();
        Ok(Self {
            index,
            sub: if has_sub {
                number(input, "a sub-index from 0 to 255, such as 11 or 0x0B")?
            } else {
                0
            },
        })
    }
}

/// A suffix is refused: `0A` would be read as 0.
fn number<T: std::str::FromStr>(input: ParseStream<'_>, what: &str) -> syn::Result<T> {
    let literal: LitInt = input.parse()?;
    let value = literal
        .base10_digits()
        .parse()
        .ok()
        .filter(|_| literal.suffix().is_empty());
    value.ok_or_else(|| Error::new(literal.span(), format!("expected {what}")))
}

fn expand(arguments: &Arguments, module: &ItemMod) -> syn::Result<proc_macro2::TokenStream> {
    let mut build = odgen::Build::new(locate(&arguments.path));
    if let Some(variant) = &arguments.variant {
        build = build.variant(variant.value());
    }
    let generated = build.generate().map_err(|error| {
        Error::new(
            arguments.path.span(),
            format!("the dictionary has errors\n\n{error}\n"),
        )
    })?;
    let code: proc_macro2::TokenStream = generated.rust().parse()?;
    // Naming the files to rustc is what makes Cargo watch them.
    let inputs = generated
        .inputs()
        .iter()
        .filter_map(|path| Some(std::path::absolute(path).ok()?.to_str()?.to_owned()));
    let ItemMod {
        attrs,
        vis,
        ident,
        content,
        ..
    } = module;
    let own = content.iter().flat_map(|(_, items)| items);
    let (outer, inner): (Vec<_>, Vec<_>) = attrs
        .iter()
        .partition(|attr| matches!(attr.style, syn::AttrStyle::Outer));
    Ok(quote! {
        #(#outer)*
        #vis mod #ident {
            #(#inner)*
            #(const _: &[u8] = include_bytes!(#inputs);)*
            #code
            #(#own)*
        }
    })
}

fn locate(literal: &LitStr) -> PathBuf {
    let name = literal.value();
    let in_crate =
        Path::new(&std::env::var_os("CARGO_MANIFEST_DIR").unwrap_or_default()).join(&name);
    let beside = || {
        Some(literal.span().unwrap().local_file()?.with_file_name(&name))
            .filter(|path| path.exists())
    };
    if in_crate.exists() {
        in_crate
    } else {
        beside().unwrap_or(in_crate)
    }
}
