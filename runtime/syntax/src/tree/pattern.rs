//! Pattern matching.

use super::{Body, Local, Node, Text};

/// `case ... in`. With no `otherwise`, a subject that nothing matches is an error.
#[derive(Debug)]
pub struct CaseIn {
    pub subject: Node,
    pub arms: Vec<PatternArm>,
    pub otherwise: Option<Body>,
}

#[derive(Debug)]
pub struct PatternArm {
    pub pattern: Pattern,
    pub guard: Option<Guard>,
    pub body: Body,
}

#[derive(Debug)]
pub struct Guard {
    pub condition: Node,
    /// `unless`.
    pub negated: bool,
}

/// In each variant, `constant` is the `Point` of `Point[x, y]` or `Point(x:)`, tested first.
#[derive(Debug)]
pub enum Pattern {
    /// A literal, constant or pinned expression, tested with `===`.
    Value(Node),
    /// Matches anything.
    Bind(Local),
    /// `pattern => name`.
    Named(Box<Pattern>, Local),
    Either(Box<Pattern>, Box<Pattern>),
    /// `[a, *rest, b]`. A `rest` of `Some(None)` is a bare `*` or a trailing comma.
    Array {
        constant: Option<Node>,
        before: Vec<Pattern>,
        rest: Option<Option<Local>>,
        after: Vec<Pattern>,
    },
    /// `[*before, a, b, *after]`.
    Find {
        constant: Option<Node>,
        before: Option<Local>,
        middle: Vec<Pattern>,
        after: Option<Local>,
    },
    /// `{key: pattern, **rest}`. The keys are symbols.
    Hash {
        constant: Option<Node>,
        pairs: Vec<(Text, Pattern)>,
        rest: OtherKeys,
    },
}

/// What a hash pattern does with keys that it does not name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OtherKeys {
    Ignore,
    /// `**nil`, or the empty pattern `{}`.
    Forbid,
    Bind(Local),
}
