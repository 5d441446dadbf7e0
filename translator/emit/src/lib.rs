//! Turns the lowered tree of one Ruby file into one Rust module.
//!
//! `translate` builds a tree of Rust in Ruby's order of evaluation, and `rust` declares its
//! locals, names things and prints it. The text calls nothing but `tu2rs_runtime::ruby`.

mod names;
mod quote;
mod rust;
mod translate;

pub use names::Renamer;
pub use quote::string_literal;
pub use rust::declarations;
pub use translate::redefines_raise;

/// Where a module stands in its crate.
#[derive(Clone, Copy, Debug, Default)]
pub struct Options<'a> {
    /// The Ruby file, as the module's first line names it.
    pub ruby_path: &'a str,
    /// The name of the Rust file without `.rs`, which its `.lines` file shares.
    pub name: &'a str,
    /// Modules in other files that this one has to declare.
    pub submodules: &'a [String],
    /// Whether some file of the suite [`redefines_raise`], so that a `raise` need not be an exit.
    pub raise_may_return: bool,
    /// Whether some file of the suite [traces lines](tu2rs_syntax::traces_lines), so that statements announce theirs.
    pub traces_lines: bool,
    /// Whether the suite uses `$SAFE` or asks about taint, which then has to be tracked before any of it runs.
    pub tracks_taint: bool,
    /// Whether the suite [listens for warnings](tu2rs_syntax::hears_unset_variables) about instance variables.
    pub warns_of_unset_variables: bool,
}

/// The Rust for one Ruby file.
#[derive(Debug)]
pub struct Module {
    /// It defines `pub fn load(this: Value) -> Result`.
    pub text: String,
    /// The table that gives its statements their Ruby lines, however it is formatted.
    pub lines: String,
    /// Whether the file may evaluate a string, which takes the runtime's `eval` feature.
    pub needs_evaluator: bool,
}

/// Translates a file. It recurses as deep as the tree, so call it on a big stack.
pub fn emit(program: &tu2rs_syntax::Program, options: &Options) -> Module {
    let mut file = translate::translate(program, options);
    file.finish();
    let (text, marks) = rust::print_file(&file, options);
    Module { lines: tu2rs_notation::lines::table(&text, &marks), text, needs_evaluator: file.needs_evaluator }
}
