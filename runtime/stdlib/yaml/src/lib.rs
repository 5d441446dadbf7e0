//! Ruby's yaml library (Psych 4.0.3 on libyaml 0.2.5) for tu2rs.
//!
//! Every stage speaks in [`Event`]s:
//!
//! ```text
//! text ─ Events ─► events ─ Loader ─► values ─ Dumper ─► events ─ Emitter ─► text
//! ```
#![forbid(unsafe_code)]

mod dumper;
mod emitter;
mod event;
mod loader;
mod parser;
mod plain;
mod psych;
mod resolver;
mod syck;

pub use dumper::Dumper;
pub use emitter::{Emitter, Layout};
pub use event::{Collection, DocumentStart, Event, Scalar, Style};
pub use loader::Loader;
pub use parser::Events;
pub use resolver::Resolver;

use tu2rs_object::{Library, classes, program::require};

pub const LIBRARIES: &[Library] = &[
    Library::new("psych", psych::load),
    Library::new("psych/y", psych::load_y),
    Library::new("yaml", || {
        require("psych")?;
        classes::object().define_constant("YAML", psych::module());
        Ok(())
    }),
];
