//! The macros that tell Ruby about a type of the user's. They expand in the user's crate, which
//! depends on `tu2rs_runtime` and not on this one.

/// Binds a struct to a class whose state stays in instance variables, so that ported and translated
/// methods share it. A field stands for the variable of its name, or for the one given.
///
/// `fields!(Parcel => "Parcel" { city, grams: "@weight" });`
#[macro_export]
macro_rules! fields {
    (@ivar $field:ident) => { concat!("@", stringify!($field)) };
    (@ivar $field:ident $ivar:literal) => { $ivar };
    ($type:ty => $class:literal { $($field:ident $(: $ivar:literal)?),* $(,)? }) => {
        const _: () = {
            use $crate::api::__private as port;
            pub struct Tu2rsMarker;

            impl port::Bound<Tu2rsMarker> for $type {
                const CLASS: &'static str = $class;
                const SPELLING: &'static str = stringify!($type);
                const STATE: port::State<Self> = port::State::Fields {
                    read: |_from| Ok(Self { $($field: _from.get($crate::fields!(@ivar $field $($ivar)?))?),* }),
                    describe: |_it| {
                        vec![$(($crate::fields!(@ivar $field $($ivar)?), port::ToRuby::describe(&_it.$field))),*]
                    },
                };
            }

            impl port::FromRuby<Tu2rsMarker> for $type {
                fn read_kind() -> port::Kind {
                    <Self as port::Bound<Tu2rsMarker>>::bound_kind()
                }

                fn from_ruby(value: port::Value, origins: &port::Origins) -> port::Result<Self> {
                    port::Bound::<Tu2rsMarker>::read_fields(value, origins)
                }
            }

            impl port::ToRuby<Tu2rsMarker> for $type {
                fn kind() -> port::Kind {
                    <Self as port::Bound<Tu2rsMarker>>::bound_kind()
                }

                fn describe(&self) -> port::Data {
                    port::Bound::<Tu2rsMarker>::describe_state(self)
                }
            }
        };
    };
}

/// Binds any type to a class whose objects each own one value of it, and have no other state.
///
/// `opaque!(Ledger => "Ledger");`
#[macro_export]
macro_rules! opaque {
    ($type:ty => $class:literal) => {
        const _: () = {
            use $crate::api::__private as port;
            pub struct Tu2rsMarker;

            impl port::Bound<Tu2rsMarker> for $type {
                const CLASS: &'static str = $class;
                const SPELLING: &'static str = stringify!($type);
                const STATE: port::State<Self> = {
                    #[allow(unused_imports)]
                    use port::Unable as _;
                    port::State::Opaque(port::Abilities {
                        copy: |it| port::Probe(Some(it)).copy(),
                        inspect: |it| port::Probe(Some(it)).inspect(),
                        equals: |it, other| port::Probe(Some(it)).equals(other),
                    })
                };
            }

            // The lifetime puts off the check of the bound until the type is taken by value.
            impl port::FromRuby<Tu2rsMarker> for $type
            where
                for<'a> $type: Clone,
            {
                fn read_kind() -> port::Kind {
                    <Self as port::Bound<Tu2rsMarker>>::bound_kind()
                }

                fn from_ruby(value: port::Value, origins: &port::Origins) -> port::Result<Self> {
                    port::Bound::<Tu2rsMarker>::read_copy(value, origins)
                }
            }

            impl port::ToRuby<Tu2rsMarker> for $type {
                fn kind() -> port::Kind {
                    <Self as port::Bound<Tu2rsMarker>>::bound_kind()
                }

                fn describe(&self) -> port::Data {
                    port::Bound::<Tu2rsMarker>::describe_state(self)
                }

                fn into_data(self) -> port::Data {
                    port::Bound::<Tu2rsMarker>::into_owned(self)
                }
            }
        };
    };
}

/// Makes the variants of an enum stand for symbols.
///
/// `symbols!(Zone { Domestic: "domestic", Abroad: "abroad" });`
#[macro_export]
macro_rules! symbols {
    ($type:ty { $($variant:ident: $name:literal),+ $(,)? }) => {
        const _: () = {
            use $crate::api::__private as port;
            pub struct Tu2rsMarker;

            impl port::FromRuby<Tu2rsMarker> for $type {
                fn read_kind() -> port::Kind {
                    <Self as port::ToRuby<Tu2rsMarker>>::kind()
                }

                fn from_ruby(value: port::Value, _: &port::Origins) -> port::Result<Self> {
                    port::variant(value, vec![$(($name, Self::$variant)),+])
                }
            }

            impl port::ToRuby<Tu2rsMarker> for $type {
                fn kind() -> port::Kind {
                    port::Kind::bound::<Self>("symbols", stringify!($type), &[$((stringify!($variant), $name)),+])
                }

                fn describe(&self) -> port::Data {
                    port::Data::symbol(match self { $(Self::$variant => $name),+ })
                }
            }
        };
    };
}

/// Chooses the exception class for an error type. The message is the error's `Display`.
///
/// `raises!(Overweight => "Parcel::Overweight");`
///
/// `raises!(ParcelError { ParcelError::Heavy(_) => "Parcel::Overweight", _ => "ArgumentError" });`
#[macro_export]
macro_rules! raises {
    ($type:ty => $class:literal) => { $crate::raises!($type { _ => $class }); };
    ($type:ty { $($pattern:pat => $class:literal),+ $(,)? }) => {
        const _: () = {
            pub struct Tu2rsMarker;

            impl $crate::api::__private::Raises<Tu2rsMarker> for $type {
                fn error_kind() -> $crate::api::__private::Kind {
                    #[allow(unused_imports)]
                    use $crate::api::__private::{Kind, Probe, Unable as _};
                    Kind::bound::<Self>("raises", stringify!($type), &[$((stringify!($pattern), $class)),+])
                        .debug(Probe::<Self>(None).is_debug())
                }

                fn error(&self) -> $crate::api::Error {
                    $crate::api::Error::new(match self { $($pattern => $class),+ }, self)
                }
            }
        };
    };
}
