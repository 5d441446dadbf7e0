//! Ruby's String, Symbol, Regexp and Encoding for tu2rs, with `format`, `pack` and `strscan`.
//!
//! [`charset`], [`text`] and [`algorithms`] work on bytes alone. The other modules add Ruby's
//! objects, coercions and errors, and each registers its own methods.
#![forbid(unsafe_code)]

pub mod algorithms;
pub mod charset;
pub mod encoding;
pub mod format;
#[cfg(test)]
mod fuzz;
mod pack;
pub mod regexp;
pub mod string;
mod string_scanner;
mod symbol;
pub mod text;

use tu2rs_object::Library;

/// The libraries that `require` finds in this crate.
pub const LIBRARIES: &[Library] = &[Library::new("strscan", string_scanner::load)];

/// Defines the classes and methods of this crate.
pub fn define() {
    encoding::define();
    string::define();
    symbol::define();
    regexp::define();
    format::define();
    pack::define();
}
