//! Reads, parses and lowers Ruby to the tree that the emitter and the evaluator share.
//!
//! [`parse`] is the way in, and [`tree`] describes what comes out. The stages are `source`
//! (decoding), `limits`, `parser` (with `ruby18` and `newer` rewriting what it refuses), `lower`, `eras`
//! and `analysis`.

mod analysis;
mod block_bindings;
mod broken_regexps;
mod captures;
mod diagnostic;
mod eras;
mod grammar;
mod limits;
mod line_events;
mod lower;
mod magic;
mod name;
mod newer;
mod parser;
mod ruby18;
mod scan;
mod source;
mod taint;
pub mod tree;
mod warnings;

pub use block_bindings::expose_block_bindings;
pub use diagnostic::Diagnostic;
pub use eras::SyntaxUse;
pub use grammar::Grammar;
pub use line_events::{LineEvents, measures_coverage, traces_lines};
pub use name::{Name, intern};
pub use taint::{asks_about_taint, raises_safe_level};
pub use tree::Program;
pub use tu2rs_version::{self as version, Era, Version};
pub use warnings::hears_unset_variables;

use source::Source;

/// The largest source that is read, in bytes.
pub const MAX_SOURCE_BYTES: usize = 16 << 20;

/// The deepest tree that is accepted. Passes may recurse this far.
pub const MAX_NESTING: usize = 2000;

/// Lowers one file from its bytes on disk. `file` only labels the diagnostics.
pub fn parse(file: &str, source: &[u8], ruby: Version) -> Result<Program, Vec<Diagnostic>> {
    let source = Source::from_file(file, source, ruby).map_err(|fault| vec![*fault])?;
    parse_source(source, None, false)
}

/// Like [`parse`], with the counters that the Coverage library needs. Its statements have to announce their lines too.
pub fn parse_for_coverage(file: &str, source: &[u8], ruby: Version) -> Result<Program, Vec<Diagnostic>> {
    let source = Source::from_file(file, source, ruby).map_err(|fault| vec![*fault])?;
    parse_source(source, None, true)
}

/// Where a string given to `eval` is to run.
#[derive(Clone, Copy, Debug)]
pub struct EvalContext<'a> {
    pub file: &'a str,
    /// May be zero or negative, in which case the tree's lines wrap around.
    pub first_line: i32,
    /// The string's encoding, which an encoding comment overrides.
    pub encoding: &'a str,
    /// The binding's locals. They become scope 0, in this order.
    pub locals: &'a [Name],
    pub ruby: Version,
}

/// Lowers a string given to `eval`.
pub fn parse_eval(source: &[u8], context: EvalContext) -> Result<Program, Vec<Diagnostic>> {
    let source = Source::from_string(source, context).map_err(|fault| vec![*fault])?;
    parse_source(source, Some(context.locals), false)
}

fn parse_source(mut source: Source, outer: Option<&[Name]>, is_covered: bool) -> Result<Program, Vec<Diagnostic>> {
    limits::check_nesting(&source).map_err(|fault| vec![*fault])?;
    let mut uses = eras::Uses::default();
    let parsed = parser::parse(&mut source, outer.unwrap_or_default(), &mut uses)?;
    let mut program = lower::lower(&source, parsed, outer, uses, is_covered)?;
    analysis::describe_locals(&mut program);
    if outer.is_some() {
        let unused = warnings::of_unused_locals(&program);
        program.verbose_warnings.extend(unused);
    }
    Ok(program)
}

/// The versions that accept the source, oldest first. They need not be a run: Ruby 1.9 alone
/// refuses UTF-8 without an encoding comment. This parses once for each, so where a parse has
/// succeeded, [`Program::syntax_uses`] is cheaper.
pub fn versions_that_parse(source: &[u8]) -> Vec<Version> {
    Version::ALL.into_iter().filter(|&ruby| parse("", source, ruby).is_ok()).collect()
}
