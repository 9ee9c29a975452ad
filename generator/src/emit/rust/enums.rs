//! Enums and bit fields.

use super::api::{Api, number_type};
use super::names::{Namer, doc, plain};
use od_model::{DataType, Enum, Member};
use proc_macro2::{Ident, Literal, TokenStream};
use quote::quote;

pub(super) fn items(api: &Api<'_>) -> TokenStream {
    let item = |(defined, name): (&Enum, &Ident)| {
        let raw = number_type(defined.data_type);
        let about = doc([
            plain(&defined.description),
            plain(&format!(
                "The spec's {}: {}.",
                defined.name,
                defined.data_type.name()
            )),
        ]);
        let body = if defined.bits {
            bit_field(defined, name, &quote!(#raw))
        } else {
            enumeration(defined, name, &quote!(#raw))
        };
        quote!(#about #body)
    };
    api.device.enums.iter().zip(&api.enums).map(item).collect()
}

fn literal(defined: &Enum, value: i128) -> TokenStream {
    match defined.data_type {
        DataType::Bool if value == 0 => quote!(false),
        DataType::Bool => quote!(true),
        _ if defined.bits => format!("{value:#X}").parse().unwrap_or_default(),
        _ => {
            let number = Literal::i128_unsuffixed(value);
            quote!(#number)
        }
    }
}

fn enumeration(defined: &Enum, name: &Ident, raw: &TokenStream) -> TokenStream {
    let mut namer = Namer::default();
    let variants: Vec<Ident> = defined
        .members
        .iter()
        .map(|member| namer.name(&member.name, "value").variant())
        .collect();
    let values: Vec<TokenStream> = defined
        .members
        .iter()
        .map(|member| literal(defined, member.value))
        .collect();
    let docs = defined.members.iter().map(|member| {
        doc([plain(&format!(
            "Value {}. {}",
            member.value, member.description
        ))])
    });
    let (first, count) = (&variants[0], Literal::usize_unsuffixed(variants.len()));
    let complete = number_type(defined.data_type).is_some_and(|raw| {
        variants.len() == if raw == "bool" { 2 } else { 256 } && defined.data_type.size() == Some(1)
    });
    let otherwise = (!complete).then(|| quote!(_ => None,));
    quote! {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum #name { #(#docs #variants,)* }

        impl #name {
            /// Every member, in the spec's order.
            pub const ALL: [Self; #count] = [#(Self::#variants),*];

            /// The member with this value.
            pub const fn from_value(value: #raw) -> Option<Self> {
                match value { #(#values => Some(Self::#variants),)* #otherwise }
            }

            /// The value on the bus.
            pub const fn value(self) -> #raw {
                match self { #(Self::#variants => #values,)* }
            }
        }

        impl typed::Typed for #name {
            type Raw = #raw;
            fn from_raw(raw: #raw) -> Self { Self::from_value(raw).unwrap_or(Self::#first) }
            fn into_raw(self) -> #raw { self.value() }
        }
    }
}

fn bit_field(defined: &Enum, name: &Ident, raw: &TokenStream) -> TokenStream {
    let mut namer = Namer::reserving(["clone", "default", "into"]);
    let methods = defined
        .members
        .iter()
        .map(|member| bit_methods(defined, member, &mut namer, raw));
    quote! {
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
        pub struct #name(pub #raw);

        impl #name { #(#methods)* }

        impl typed::Typed for #name {
            type Raw = #raw;
            fn from_raw(raw: #raw) -> Self { Self(raw) }
            fn into_raw(self) -> #raw { self.0 }
        }
    }
}

fn bit_methods(
    defined: &Enum,
    member: &Member,
    namer: &mut Namer,
    raw: &TokenStream,
) -> TokenStream {
    let name = namer.name(&member.name, "bits");
    let (getter, with) = (name.method(), name.affixed("with_", ""));
    let (mask, low, width) = (
        literal(defined, member.value),
        member.value.trailing_zeros(),
        member.value.count_ones(),
    );
    let shift = Literal::u32_unsuffixed(low);
    let place = if width == 1 {
        format!("Bit {low}")
    } else {
        format!("Bits {low} to {}", low + width - 1)
    };
    let about = doc([plain(&format!("{place}. {}", member.description))]);
    let (kind, get, bits) = match width {
        1 => (
            quote!(bool),
            quote!(self.0 & #mask != 0),
            quote!(if value { #mask } else { 0 }),
        ),
        _ => (
            raw.clone(),
            quote!((self.0 & #mask) >> #shift),
            quote!((value << #shift) & #mask),
        ),
    };
    quote! {
        #about
        pub const fn #getter(self) -> #kind { #get }

        /// A copy with that field replaced.
        #[must_use]
        pub const fn #with(self, value: #kind) -> Self { Self((self.0 & !#mask) | #bits) }
    }
}
