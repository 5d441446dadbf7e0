//! What the emitter and the runtime agree on about converted code: which Ruby methods have a Rust
//! method of their name, and the table that leads from a Rust call site to its Ruby line.
#![forbid(unsafe_code)]

pub mod lines;
mod literals;
mod named;

pub use literals::each_literal;

/// Whether `name`, written alone, could have been a local. A call of it then misses with `NameError`.
#[inline]
pub fn could_be_variable(name: &str) -> bool {
    let is_word = |byte: &u8| byte.is_ascii_alphanumeric() || *byte == b'_' || !byte.is_ascii();
    let bytes = name.as_bytes();
    bytes.last().is_some_and(is_word) && !bytes[0].is_ascii_uppercase() && name != "class"
}
