//! Turns the lowered tree of one Ruby file into one Rust module.

#![allow(dead_code)]
mod names;
mod quote;

pub use names::Renamer;
pub use quote::string_literal;

/// Where a module stands in its crate.
#[derive(Clone, Copy, Debug, Default)]
pub struct Options<'a> {
    /// The Ruby file, as the module's first line names it.
    pub ruby_path: &'a str,
    /// Modules in other files that this one has to declare.
    pub submodules: &'a [String],
}

/// The Rust for one Ruby file.
#[derive(Debug)]
pub struct Module {
    /// It defines `pub fn load(this: Value) -> Result`.
    pub text: String,
    /// Whether the file may evaluate a string, which takes the runtime's `eval` feature.
    pub needs_evaluator: bool,
}

/// Translates a file. It recurses as deep as the tree, so call it on a big stack.
pub fn emit(program: &tu2rs_syntax::Program, options: &Options) -> Module {
    let _ = (program, options);
    todo!("the translation")
}
