//! Makes `Remote` from the list of names and addresses that a generated module carries.
//!
//! The type parameters end in `_`, because no enum of a spec can have such a name.

/// Declares the type, the methods of the device and of each group, and the addresses for `entry!`.
///
/// A field is `getter setter [elements]: Rust type = data type, addresses;`, with `_` for an accessor that the
/// bus does not allow. A shape lists sub-indices by their types and access, and then the objects that have it.
#[doc(hidden)]
#[macro_export]
macro_rules! remote {
    (
        $remote:ident for $dictionary:ty;
        device $fields:tt
        $(group $group:ident $(($id:ident))? { $($group_fields:tt)* })*
        $(shape { $($value:ty = $data_type:ident $access:ident $($sub:literal),*;)* } $($index:literal),*;)*
    ) => {
        /// A node with this dictionary as a master sees it. Each call is one SDO.
        ///
        /// The accessors have the names of the dictionary's own, where each entry is described.
        pub struct $remote<'a, M_, G_ = ()> {
            peer: $crate::remote::Peer<'a, M_>,
            group: core::marker::PhantomData<G_>,
        }

        impl<'a, M_: $crate::remote::Master> $remote<'a, M_> {
            /// The node with this ID, reached through a master such as od-client's `Client`. Nothing is sent yet.
            pub fn new(master: &'a mut M_, node: $crate::NodeId) -> Self {
                Self { peer: $crate::remote::Peer::new(master, node), group: core::marker::PhantomData }
            }

            /// Reads the entry at an address such as `entry!(0x2000:1)`.
            pub fn get<E>(&mut self, _at: E) -> Result<E::Value, M_::Error>
            where
                E: $crate::remote::Entry<$dictionary>,
                E::Access: $crate::remote::access::Readable,
            {
                self.peer.read(E::FIELD, 0)
            }

            /// Writes the entry at an address such as `entry!(0x2000:1)`.
            pub fn write<E>(
                &mut self,
                _at: E,
                value: <E::Value as $crate::remote::Value>::Given<'_>,
            ) -> Result<(), M_::Error>
            where
                E: $crate::remote::Entry<$dictionary>,
                E::Access: $crate::remote::access::Writable,
            {
                self.peer.write::<E::Value>(E::FIELD, 0, value)
            }

            $($crate::remote!(@entrance $remote $group $($id)?);)*
            $crate::remote!(@fields $fields);
        }

        $(impl<M_: $crate::remote::Master> $remote<'_, M_, $group::Field> {
            $crate::remote!(@fields { $($group_fields)* });
        })*

        $(const _: () = {
            #[doc(hidden)]
            pub struct Subs;
            $($(impl $crate::remote::Sub<$sub> for Subs {
                type Value = $value;
                type Access = $crate::remote::access::$access;
                const TYPE: $crate::DataType = $crate::DataType::$data_type;
            })*)*
            $(impl $crate::remote::Object<$index> for $dictionary {
                type Subs = Subs;
            })*
        };)*
    };

    (@entrance $remote:ident $group:ident $($id:ident)?) => {
        #[doc = concat!("The group `", stringify!($group), "`.")]
        pub fn $group(&mut self $(, channel: $group::$id)?) -> $remote<'_, M_, $group::Field> {
            let peer = self.peer.channel(0 $(+ $group::$id::index(channel))?);
            $remote { peer, group: core::marker::PhantomData }
        }
    };

    (@fields {
        $($get:tt $set:tt $([$elements:literal])?: $value:ty = $data_type:ident, $form:ident $addresses:tt;)*
    }) => {$(
        $crate::remote!(@accessors $get $set $value, [$(element $elements)?] $crate::remote::Field(
            $crate::DataType::$data_type,
            1 $(* $elements)?,
            $crate::remote::Addresses::$form $addresses,
        ));
    )*};

    (@accessors $get:ident _ $value:ty, [$($element:ident $elements:literal)?] $field:expr) => {
        #[doc = concat!("Reads `", stringify!($get), "`" $(, ", at one of ", $elements, " elements counted from 0")?, ".")]
        pub fn $get(&mut self $(, $element: usize)?) -> Result<$value, M_::Error> {
            self.peer.read($field, 0 $(+ $element)?)
        }
    };
    (@accessors _ $set:ident $value:ty, [$($element:ident $elements:literal)?] $field:expr) => {
        #[doc = concat!("Writes the value" $(, ", at one of ", $elements, " elements counted from 0")?, ".")]
        pub fn $set(
            &mut self,
            $($element: usize,)?
            value: <$value as $crate::remote::Value>::Given<'_>,
        ) -> Result<(), M_::Error> {
            self.peer.write::<$value>($field, 0 $(+ $element)?, value)
        }
    };
    (@accessors $get:ident $set:ident $value:ty, $elements:tt $field:expr) => {
        $crate::remote!(@accessors $get _ $value, $elements $field);
        $crate::remote!(@accessors _ $set $value, $elements $field);
    };
}
