//! Replaces Ruby methods with plain Rust, and adds tests written in Rust. [`api`] is what users see.
//!
//! A call of a ported method goes through these modules in turn:
//!
//! | Module | Job |
//! | --- | --- |
//! | `suite` | puts the port in the method table whenever Ruby defines the method |
//! | `function`, `parameter` | read one Rust parameter for each Ruby one, and call the function |
//! | `bound`, `opaque`, `turns` | lend a value of the user's, and write back what changed |
//! | `convert`, `data`, `origins` | turn values into Rust and back, keeping objects' identity where they can |
//! | `error` | carries `raise`, `break` and `throw` through Rust code that knows nothing of them |
//!
//! The conversion traits take a marker type `M`, which the compiler infers. The macros make a local
//! one, so that a suite may bind a type of another crate in spite of the orphan rule.
#![forbid(unsafe_code)]

mod abilities;
mod block;
mod bound;
mod convert;
mod data;
mod error;
mod function;
mod json;
mod kind;
mod macros;
mod object;
mod opaque;
mod origins;
mod parameter;
mod port;
pub mod suite;
mod test;
mod turns;

pub use object::To;

pub mod api {
    //! Ports of Ruby methods to plain Rust, and tests written in Rust.
    //!
    //! ```text
    //! fields!(Parcel => "Parcel" { city, grams });
    //!
    //! suite.port(Port::of("Parcel").constructor(Parcel::new).method("heavy?", Parcel::is_heavy))
    //! ```

    pub use crate::block::Block;
    pub use crate::convert::{Bytes, Keyword, Pairs, Symbol};
    pub use crate::error::{Error, rescue};
    pub use crate::object::{Object, This, constant};
    pub use crate::port::{Port, Stub, Unported};
    pub use crate::test::{Test, Tests};
    pub use crate::{fields, opaque, raises, symbols};

    /// What the macros expand to. It may change in any release.
    #[doc(hidden)]
    pub mod __private {
        pub use crate::abilities::{Abilities, Probe, Unable};
        pub use crate::bound::{Bound, Fields, State};
        pub use crate::convert::{FromRuby, Raises, ToRuby, variant};
        pub use crate::data::Data;
        pub use crate::kind::Kind;
        pub use crate::origins::Origins;
        pub use tu2rs_object::{Result, Value};
    }
}

/// The marker of the conversions that this crate provides.
pub struct BuiltIn;
