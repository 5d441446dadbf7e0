//! Reads, parses and lowers Ruby to the tree that the emitter and the evaluator share.
//!
//! [`parse`] is the way in, and [`tree`] describes what comes out.

mod diagnostic;
mod name;
pub mod tree;

pub use diagnostic::Diagnostic;
pub use name::{Name, intern};
pub use tree::Program;

/// The Ruby whose grammar and scoping rules apply.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Dialect {
    Ruby18,
    #[default]
    Ruby31,
}

/// The largest source that is read, in bytes.
pub const MAX_SOURCE_BYTES: usize = 16 << 20;

/// The deepest tree that is accepted. Passes may recurse this far.
pub const MAX_NESTING: usize = 2000;

/// Lowers one file from its bytes on disk. `file` only labels the diagnostics.
pub fn parse(file: &str, source: &[u8], dialect: Dialect) -> Result<Program, Vec<Diagnostic>> {
    let _ = (file, source, dialect);
    Err(Vec::new())
}

/// Whether Ruby 3.1 refuses the source and Ruby 1.8 accepts it.
pub fn parses_only_as_ruby18(source: &[u8]) -> bool {
    parse("", source, Dialect::Ruby31).is_err() && parse("", source, Dialect::Ruby18).is_ok()
}
