//! Method calls and their arguments.

use super::{Entry, Function, Node};
use crate::Name;

#[derive(Debug)]
pub struct Call {
    /// Private methods may be called with none, or with `SelfValue`.
    pub receiver: Option<Node>,
    pub name: Name,
    pub arguments: Arguments,
    /// `&.`: a nil receiver gives nil, and the arguments are not evaluated.
    pub safe: bool,
    /// A lone identifier. It could have been a local, so a miss is a `NameError`.
    pub variable_like: bool,
    /// The method may ask for the caller's locals: `eval`, `binding`, `local_variables`, or
    /// `instance_eval`, `class_eval` or `module_eval` with a string, directly or through `send`.
    pub needs_binding: bool,
}

/// Evaluated in the order of the fields.
#[derive(Debug, Default)]
pub struct Arguments {
    /// May hold `Kind::Splat`.
    pub positional: Vec<Node>,
    /// A trailing hash without braces. In Ruby 1.8 that is positional instead.
    pub keywords: Vec<Entry>,
    pub block: Option<BlockArgument>,
}

#[derive(Debug)]
pub enum BlockArgument {
    /// `{ }` or `do end`.
    Literal(Box<Function>),
    /// `&value`.
    Pass(Box<Node>),
}
