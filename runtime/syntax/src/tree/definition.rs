//! Methods, blocks and classes.

use super::{Body, Constant, Local, Node, ScopeId};
use crate::Name;

/// The parameters and body of a method, block or lambda.
#[derive(Debug)]
pub struct Function {
    pub scope: ScopeId,
    /// One for each value that the runtime binds from `signature`, in its order.
    pub parameters: Vec<Parameter>,
    /// As in `"a, b = ?, *rest, c, key:, other: ?, **more, &block"`. Parameters without a name
    /// are `()`, `*`, `**` and `&`. `**nil` and the trailing comma of `|a,|` bind no value.
    pub signature: Name,
    pub body: Body,
    /// The line of `def`, `do`, `{` or `->`.
    pub line: u32,
    pub end_line: u32,
}

#[derive(Debug)]
pub struct Parameter {
    pub kind: ParameterKind,
    pub local: Local,
    /// Evaluated in the function's scope, in order, if the argument is missing.
    pub default: Option<Node>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ParameterKind {
    Required,
    Optional,
    Rest,
    /// Required unless it has a default.
    Keyword,
    KeywordRest,
    Block,
}

#[derive(Debug)]
pub struct MethodDefinition {
    /// The `object` of `def object.name`.
    pub singleton: Option<Node>,
    pub name: Name,
    pub function: Function,
}

#[derive(Debug)]
pub struct ClassDefinition {
    pub header: ClassHeader,
    pub scope: ScopeId,
    pub body: Body,
}

#[derive(Debug)]
pub enum ClassHeader {
    Class {
        path: Constant,
        superclass: Option<Node>,
    },
    Module {
        path: Constant,
    },
    /// `class << object`.
    Singleton {
        object: Node,
    },
}
