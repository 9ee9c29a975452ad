//! Getters, setters and change flags, for the device's own values and for each group.

use super::api::{Api, Field, Part, Setter, number_type};
use super::describe;
use super::names::{Namer, doc, ident, plain};
use od_model::Address;
use proc_macro2::{Literal, TokenStream};
use quote::quote;

/// How the methods of one part reach their dictionary and channel.
struct Receiver {
    od: TokenStream,
    channel: TokenStream,
    /// The path from the part to the module's root.
    root: TokenStream,
    /// The lifetime of the bytes that a getter lends.
    lifetime: TokenStream,
}

impl Receiver {
    fn of(part: &Part<'_>) -> Self {
        let channel = if part.channels.is_some() {
            quote!(self.channel.index())
        } else {
            quote!(0)
        };
        match part.name {
            None => Self {
                od: quote!(self),
                channel,
                root: quote!(),
                lifetime: quote!(),
            },
            Some(_) => Self {
                od: quote!(self.od),
                channel,
                root: quote!(super::),
                lifetime: quote!('a),
            },
        }
    }
}

pub(super) fn number(value: usize) -> Literal {
    Literal::usize_unsuffixed(value)
}

/// The Rust type of one entry of a field; `None` for bytes.
pub(super) fn value_type(
    api: &Api<'_>,
    field: &Field<'_>,
    root: &TokenStream,
) -> Option<TokenStream> {
    let raw = number_type(field.first().data_type)?;
    Some(
        field
            .enumeration
            .map(|at| &api.enums[at])
            .map_or(quote!(#raw), |name| quote!(#root #name)),
    )
}

pub(super) fn getters(api: &Api<'_>, part: &Part<'_>) -> TokenStream {
    let Receiver {
        od,
        channel,
        root,
        lifetime,
    } = Receiver::of(part);
    let getter = |field: &Field<'_>| {
        let (about, name, variant) = (
            describe::field(api, field),
            field.name.method(),
            field.name.variant(),
        );
        let slots = quote!(Field::#variant.slots());
        let get = |element: TokenStream| match offset(api, field, &channel, &element) {
            Some((offset, _)) => quote!(typed::load(#od, #offset)),
            None => quote!(typed::get(#od, #slots.entry(#channel, #element))),
        };
        let (kind, body) = match (value_type(api, field, &root), number(field.rows[0].len())) {
            (None, _) => (
                quote!(&#lifetime [u8]),
                quote!(access::get_bytes(#od, #slots.entry(#channel, 0))),
            ),
            (Some(kind), count) if field.list => {
                let get = get(quote!(at));
                (
                    quote!([#kind; #count]),
                    quote!(core::array::from_fn(|at| #get)),
                )
            }
            (Some(kind), _) => (kind, get(quote!(0))),
        };
        quote!(#about pub fn #name(&self) -> #kind { #body })
    };
    part.fields.iter().map(getter).collect()
}

pub(super) fn setters(api: &Api<'_>, part: &Part<'_>) -> TokenStream {
    let Receiver {
        od, channel, root, ..
    } = Receiver::of(part);
    let setter = |field: &Field<'_>| {
        let (name, variant, checked) = (
            field.name.affixed("set_", ""),
            field.name.variant(),
            field.setter == Setter::Checked,
        );
        let about = describe::setter(api, field, if checked { "Writes" } else { "Sets" });
        let direct = offset(api, field, &channel, &quote!(element)).filter(|_| !checked);
        let place = direct.map(|(offset, signals)| quote!(#offset, #signals,));
        let (kind, call) = match (value_type(api, field, &root), checked) {
            (Some(kind), true) => (kind, quote!(typed::write)),
            (Some(kind), false) if place.is_some() => (kind, quote!(typed::store)),
            (Some(kind), false) => (kind, quote!(typed::set)),
            (None, true) => (quote!(&[u8]), quote!(access::write_bytes)),
            (None, false) => (quote!(&[u8]), quote!(access::set_bytes)),
        };
        let (element, entry) = match field.list {
            true => (
                quote!(element: usize,),
                quote!(Field::#variant.slots().element(#channel, element)?),
            ),
            false => (quote!(), quote!(Field::#variant.slots().entry(#channel, 0))),
        };
        let (result, end) = match (checked, field.list) {
            (true, _) => (quote!(-> Result<(), Abort>), quote!()),
            (false, true) => (quote!(-> Result<(), Abort>), quote!(; Ok(()))),
            (false, false) => (quote!(), quote!(;)),
        };
        quote!(#about pub fn #name(&mut self, #element value: #kind) #result { #call(#od, #entry, #place value) #end })
    };
    let setters = part
        .fields
        .iter()
        .filter(|field| field.setter != Setter::Constant)
        .map(setter);
    quote! {
        #(#setters)*

        /// A field that has changed or was loaded since it was last taken. Its flag is cleared.
        pub fn take_change(&mut self) -> Option<Field> {
            Field::ALL.iter().copied().find(|field| field.slots().take_changed(#od, #channel))
        }
    }
}

/// The enum of a part's fields, which knows where each one is.
pub(super) fn field_enum(api: &Api<'_>, part: &Part<'_>) -> TokenStream {
    let variants: Vec<_> = part
        .fields
        .iter()
        .map(|field| field.name.variant())
        .collect();
    let docs = part
        .fields
        .iter()
        .map(|field| doc([plain(&format!("{}.", describe::title(api, field)))]));
    let slots = part
        .fields
        .iter()
        .map(|field| slots(api, field, part.channels.unwrap_or(1)));
    let count = number(variants.len());
    let lookup = match variants.len() {
        0 => quote!(match self {}),
        _ => quote!(static SLOTS: [Slots; #count] = [#(#slots),*]; SLOTS[self as usize]),
    };
    quote! {
        /// The values here, as `take_change` names them.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Field { #(#docs #variants,)* }

        impl Field {
            /// Every field.
            pub const ALL: &'static [Self] = &[#(Self::#variants),*];

            #[inline]
            fn slots(self) -> Slots { #lookup }
        }
    }
}

/// The first number and the steps to the next channel and element, if a field's numbers are evenly spaced.
fn spacing(field: &Field<'_>, number: impl Fn(Address) -> Option<usize>) -> Option<[usize; 3]> {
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

/// Where a field's numbers are in the image and what a change signals, if they need no look-up.
fn offset(
    api: &Api<'_>,
    field: &Field<'_>,
    channel: &TokenStream,
    element: &TokenStream,
) -> Option<(TokenStream, Literal)> {
    let (_, signals) = api.lowered.cell(field.rows[0][0].0)?;
    let [first, by_channel, by_element] = spacing(field, |address| {
        let (offset, own) = api.lowered.cell(address)?;
        (own == signals).then_some(offset)
    })?;
    let term = |step: usize, factor: &TokenStream| match number(step) {
        _ if step == 1 => quote!(+ #factor),
        step => quote!(+ #step * #factor),
    };
    let by_channel = (by_channel != 0).then(|| term(by_channel, channel));
    let by_element = field.list.then(|| term(by_element.max(1), element));
    let first = number(first);
    Some((
        quote!(#first #by_channel #by_element),
        number(signals.into()),
    ))
}

fn slots(api: &Api<'_>, field: &Field<'_>, channels: usize) -> TokenStream {
    let length = number(field.rows[0].len());
    if let Some(numbers) = spacing(field, |address| Some(api.id(address).into())) {
        let numbers = numbers.map(number);
        return quote!(Slots::Even(#(#numbers),*, #length));
    }
    let rows = field.rows.iter().cycle().take(channels);
    let ids = rows.flatten().map(|entry| number(api.id(entry.0).into()));
    quote!(Slots::Listed(&[#(#ids),*], #length))
}

/// The module `faults` of a part that has any.
pub(super) fn faults(api: &Api<'_>, part: &Part<'_>) -> TokenStream {
    let Some((_, group)) = part.group.filter(|(_, group)| !group.faults.is_empty()) else {
        return quote!();
    };
    let mut namer = Namer::default();
    let functions = group.faults.iter().filter_map(|(name, ids)| {
        let about = doc([format!("EMCY {:04X}h.", api.device.faults[*ids.iter().flatten().next()?].emcy.code)]);
        let (name, always) = (namer.name(name, "fault").method(), ids.iter().all(Option::is_some));
        let ids = ids.iter().map(|id| match id.map(number) {
            Some(id) if always => quote!(FaultId(#id)),
            Some(id) => quote!(Some(FaultId(#id))),
            None => quote!(None),
        });
        let kind = if always { quote!(FaultId) } else { quote!(Option<FaultId>) };
        Some(match part.channels {
            Some(_) => quote!(#about pub const fn #name(channel: super::Id) -> #kind { [#(#ids),*][channel.index()] }),
            None => quote!(#about pub const fn #name() -> #kind { #(#ids)* }),
        })
    });
    quote! {
        /// The errors that the application can raise here, for `Node::set_fault`.
        pub mod faults {
            use od_runtime::FaultId;
            #(#functions)*
        }
    }
}

/// The items of a group's module.
pub(super) fn group(api: &Api<'_>, part: &Part<'_>) -> TokenStream {
    let (getters, setters, fields, faults) = (
        getters(api, part),
        setters(api, part),
        field_enum(api, part),
        faults(api, part),
    );
    let (values, id) = (api.values_type(), part.channels.map(channel_id));
    let channel = part.channels.map(|_| quote!(pub(super) channel: Id,));
    quote! {
        use od_runtime::typed::{self, Slots};
        use od_runtime::{Abort, access};
        #id

        /// Reads this group's values.
        #[derive(Clone, Copy)]
        pub struct View<'a> { pub(super) od: &'a super::#values, #channel }

        impl<'a> View<'a> { #getters }

        /// Changes this group's values.
        pub struct Edit<'a, D> { pub(super) od: &'a mut D, #channel }

        impl<D: od_runtime::Dictionary> Edit<'_, D> { #setters }
        #fields
        #faults
    }
}

fn channel_id(channels: usize) -> TokenStream {
    let names: Vec<_> = (1..=channels).map(|n| ident(&format!("CH{n}"))).collect();
    let docs = (1..=channels).map(|n| doc([format!("Channel {n}.")]));
    let (indices, count) = ((0..channels).map(number), number(channels));
    quote! {
        /// One of this group's channels. It cannot be out of range.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct Id(u16);

        impl Id {
            #(#docs pub const #names: Self = Self(#indices);)*
            /// Every channel.
            pub const ALL: [Self; #count] = [#(Self::#names),*];

            /// The channel with this number, counted from 1.
            pub const fn from_number(number: usize) -> Option<Self> {
                if number >= 1 && number <= Self::ALL.len() { Some(Self::ALL[number - 1]) } else { None }
            }

            /// Its number, counted from 1.
            pub const fn number(self) -> usize { self.index() + 1 }

            /// Its position, counted from 0.
            pub const fn index(self) -> usize { self.0 as usize }
        }
    }
}

/// The dictionary's methods that lead to each group: those that read, and those that change.
pub(super) fn entrances(api: &Api<'_>) -> (TokenStream, TokenStream) {
    let pairs = api.parts.iter().filter_map(|part| {
        let (name, group) = (part.name.as_ref()?, plain(&part.group?.1.name));
        let (module, edit) = (name.method(), name.affixed("", "_mut"));
        let (parameter, channel) = part.channels.map(|_| (quote!(channel: #module::Id), quote!(channel))).unzip();
        let (reads, changes) = (doc([format!("Reads the group {group}.")]), doc([format!("Changes the group {group}.")]));
        Some((
            quote!(#reads pub fn #module(&self, #parameter) -> #module::View<'_> { #module::View { od: self, #channel } }),
            quote!(#changes pub fn #edit(&mut self, #parameter) -> #module::Edit<'_, Self> { #module::Edit { od: self, #channel } }),
        ))
    });
    pairs.unzip()
}
