//! Method calls and their arguments.

use super::{Entry, Function, Kind, Node, Text};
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

impl Call {
    /// The text, if this is `"text".freeze`, which Ruby does not compile as a call.
    pub fn frozen_literal(&self) -> Option<&Text> {
        let Arguments { positional, keywords, block } = &self.arguments;
        let is_plain = self.name == "freeze" && positional.is_empty() && keywords.is_empty() && block.is_none();
        match &self.receiver.as_ref().filter(|_| is_plain)?.kind {
            Kind::String { text, frozen: false } => Some(text),
            _ => None,
        }
    }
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
