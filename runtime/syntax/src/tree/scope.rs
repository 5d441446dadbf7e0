//! Scopes, and what is known about each local variable.

use crate::Name;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ScopeId(pub u32);

/// A local variable: the scope that owns it, and its index in that scope's `variables`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Local {
    pub scope: ScopeId,
    pub slot: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ScopeKind {
    /// The top level of a file.
    File,
    /// The locals that an evaluated string finds in its binding.
    Binding,
    /// The top level of an evaluated string.
    Eval,
    /// The body of a class, module or singleton class.
    Class,
    Method,
    /// A block or a `->` lambda.
    Block,
}

#[derive(Debug)]
pub struct Scope {
    pub kind: ScopeKind,
    /// The scope whose locals this one also sees. Only `Block` and `Eval` have one.
    pub parent: Option<ScopeId>,
    /// In order of declaration. Each is nil until it is assigned.
    pub variables: Vec<Variable>,
    /// Locals of outer scopes that this scope or a block inside it uses.
    pub captures: Vec<Local>,
    /// Whether a call directly in this scope has [`Call::needs_binding`](super::Call) set.
    /// Every local it can see is then `exposed`.
    pub needs_binding: bool,
    /// Whether a `redo` restarts this block's body.
    pub has_redo: bool,
}

#[derive(Debug, Default)]
pub struct Variable {
    pub name: Name,
    /// Made by lowering. Ruby code cannot name it, and `name` is a hint that may clash.
    pub hidden: bool,
    pub is_parameter: bool,
    /// Its value is used somewhere.
    pub read: bool,
    /// It is assigned in several places or in a loop. Being a parameter counts as one place.
    pub reassigned: bool,
    /// A block uses it.
    pub captured: bool,
    /// It is assigned inside a block that captures it or after one is made, so it needs a cell.
    /// A local that is captured and not shared can be copied into the closure.
    pub shared: bool,
    /// A binding can reach it. This implies `read`, `reassigned` and `shared`.
    pub exposed: bool,
}
