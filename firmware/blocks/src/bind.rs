//! Binding a block's fields in a way that lets the block gain more of them.

/// Makes a block from its fields, as a struct literal does, and gives each optional field that is left out its default.
///
/// odgen's generated code binds the blocks of this crate with it, so a spec still builds when a block has
/// gained a field.
///
/// ```
/// # use od_runtime::block::Num;
/// const SUPPLY: od_blocks::Reference = od_blocks::bind!(od_blocks::Reference {
///     pin: Num::constant(1),
///     millivolts: Num::constant(5000),
/// });
/// ```
///
/// The compiler refuses a binding that lacks a required field, and names the field:
///
/// ```compile_fail,E0080
/// # use od_runtime::block::Num;
/// const SUPPLY: od_blocks::Reference = od_blocks::bind!(od_blocks::Reference {
///     pin: Num::constant(1),
/// });
/// ```
///
/// It does the same for a field that the block does not have:
///
/// ```compile_fail,E0560
/// # use od_runtime::block::Num;
/// const SUPPLY: od_blocks::Reference = od_blocks::bind!(od_blocks::Reference {
///     pin: Num::constant(1),
///     millivolts: Num::constant(5000),
///     volts: Num::constant(5),
/// });
/// ```
#[macro_export]
macro_rules! bind {
    ($block:path { $($field:ident: $value:expr),* $(,)? }) => {{
        // An item, because only there does a borrowed call, as in `&[Cells::new(..)]`, last for ever.
        const BLOCK: $block = {
            type Binding = <$block as $crate::Bindable>::Binding;
            #[allow(clippy::needless_update, reason = "the block may gain fields")]
            let binding = Binding {
                $($field: ::core::option::Option::Some($value),)*
                ..Binding::EMPTY
            };
            <$block>::bound(binding.finish())
        };
        BLOCK
    }};
}

/// A block that [`bind!`] can make.
pub trait Bindable {
    /// A struct with an `Option` for each field of the block.
    type Binding;
}

/// Declares a block's struct. A field that is written `pub name: Type = default` is optional.
///
/// Every field that a block gains after its release needs a default, with which it behaves as before.
macro_rules! block {
    (
        $(#[$attribute:meta])*
        pub struct $name:ident {
            $($(#[$about:meta])* pub $field:ident: $kind:ty $(= $default:expr)?,)*
        }
    ) => {
        $(#[$attribute])*
        pub struct $name {
            $($(#[$about])* pub $field: $kind,)*
        }

        const _: () = {
            pub struct Binding {
                $(pub $field: Option<$kind>,)*
            }

            impl Binding {
                pub const EMPTY: Self = Self { $($field: None,)* };

                pub const fn finish(self) -> $name {
                    $name {
                        $($field: match self.$field {
                            Some(value) => value,
                            None => block!(@absent $name $field $($default)?),
                        },)*
                    }
                }
            }

            impl $name {
                /// The last step of `bind!`. A generic block takes its fields from a struct of another type here.
                #[doc(hidden)]
                pub const fn bound(self) -> Self {
                    self
                }
            }

            impl $crate::Bindable for $name {
                type Binding = Binding;
            }
        };
    };
    (@absent $name:ident $field:ident $default:expr) => {
        $default
    };
    (@absent $name:ident $field:ident) => {
        panic!(concat!(
            "the block `", stringify!($name), "` needs `", stringify!($field), "` under `bind`"
        ))
    };
}
pub(crate) use block;

#[cfg(test)]
mod tests {
    use super::Bindable;

    block! {
        /// It was released with its first two fields.
        #[derive(Debug, PartialEq)]
        pub struct Grown {
            pub pin: u8,
            pub r#type: u8,
            pub gain: i32 = 100,
        }
    }

    #[test]
    fn a_binding_from_before_a_field_was_added_gets_its_default() {
        let block = bind!(self::Grown { pin: 1, r#type: 2 });
        assert_eq!((block.pin, block.r#type, block.gain), (1, 2, 100));
    }

    #[test]
    fn an_optional_field_that_is_bound_keeps_its_value() {
        let block = bind!(Grown {
            gain: 7,
            pin: 1,
            r#type: 2,
        });
        assert_eq!(block.gain, 7);
    }

    /// Within `bind!` this panic is the compiler's error.
    #[test]
    #[should_panic(expected = "the block `Grown` needs `pin` under `bind`")]
    fn a_missing_required_field_is_named() {
        let mut binding = <Grown as Bindable>::Binding::EMPTY;
        binding.r#type = Some(2);
        binding.finish();
    }
}
