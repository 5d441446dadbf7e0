//! Expressions.

use super::{Arguments, Body, Call, CaseIn, ClassDefinition, Function, Local, MethodDefinition, Pattern};
use crate::Name;

#[derive(Debug)]
pub struct Node {
    pub kind: Kind,
    /// The line that Ruby reports while this node runs: for a call, that of the method's name.
    pub line: u32,
}

#[derive(Debug)]
pub enum Kind {
    Nil,
    True,
    False,
    SelfValue,
    Integer(i64),
    /// Decimal digits, perhaps after a minus, of an integer beyond `i64`.
    BigInteger(String),
    Float(f64),
    /// Decimal digits, not in lowest terms: `1.5r` is 15 over 10.
    Rational {
        numerator: String,
        denominator: String,
    },
    /// `2i`, holding the literal before the `i`.
    Imaginary(Box<Node>),
    /// `frozen` comes from `# frozen_string_literal: true`.
    String {
        text: Text,
        frozen: bool,
    },
    Symbol(Text),
    /// A string with `#{}` in it.
    Interpolation(Template),
    InterpolatedSymbol(Template),
    /// `flags` are the letters after the literal, without `o`.
    Regexp {
        source: Template,
        flags: Name,
    },
    /// `__FILE__`.
    File,
    /// `__LINE__`.
    Line,
    /// `__ENCODING__`.
    SourceEncoding,
    Array(Vec<Node>),
    /// `*value`. Only among array elements, positional arguments, and `when` and `rescue` lists.
    Splat(Box<Node>),
    Hash(Vec<Entry>),
    /// A missing end is `Nil`.
    Range {
        from: Box<Node>,
        to: Box<Node>,
        exclusive: bool,
    },

    Local(Local),
    InstanceVariable(Name),
    ClassVariable(Name),
    /// Includes `$~` and `$_`.
    Global(Name),
    /// `$1` and up.
    MatchGroup(u32),
    /// `$&`, `` $` ``, `$'` or `$+`, by the character after the `$`.
    MatchPart(char),
    Constant(Constant),

    /// The target's receiver and indexes are evaluated first, then the value, as in Ruby 3.1.
    /// The scope of a constant is evaluated after the value.
    Assign {
        target: Box<Target>,
        value: Box<Node>,
    },
    /// `a += b`, `a ||= b`, `a &&= b`. The target is never `Multiple`.
    OperatorAssign {
        target: Box<Target>,
        operator: AssignOperator,
        value: Box<Node>,
    },
    /// `/(?<name>.)/ =~ text`. After `call`, each local takes the group of its own name, or nil.
    MatchCaptures {
        call: Box<Node>,
        captures: Vec<Local>,
    },

    Call(Box<Call>),
    /// With no block among the arguments, the method's own block is passed on.
    /// `implicit` is a bare `super`, which is an error in a method made by `define_method`.
    Super {
        arguments: Box<Arguments>,
        implicit: bool,
    },
    Yield(Box<Arguments>),
    /// `-> { }`.
    Lambda(Box<Function>),

    And(Box<Node>, Box<Node>),
    Or(Box<Node>, Box<Node>),
    Defined(Box<Node>),
    If(Box<If>),
    Case(Box<Case>),
    CaseIn(Box<CaseIn>),
    /// `value => pattern` when `raises`, which is nil; else `value in pattern`, a boolean.
    MatchPattern {
        value: Box<Node>,
        pattern: Box<Pattern>,
        raises: bool,
    },
    While(Box<While>),
    /// A range as a condition. `state` is truthy while it is on. The value is a boolean.
    FlipFlop {
        from: Box<Node>,
        to: Box<Node>,
        exclusive: bool,
        state: Local,
    },
    /// Several statements in parentheses, or `begin` with no clauses.
    Sequence(Body),
    Begin(Box<Begin>),
    /// Evaluated the first time it is reached, and remembered. The value is always truthy.
    Once(Box<Node>),
    /// Adds one to a counter of the Coverage library, and is nil. With the `receiver` of a `&.`, it has the value of
    /// that, and nil counts for the next counter.
    Count {
        counter: u32,
        receiver: Option<Box<Node>>,
    },

    Break {
        value: Option<Box<Node>>,
        target: JumpTarget,
    },
    Next {
        value: Option<Box<Node>>,
        target: JumpTarget,
    },
    Redo(JumpTarget),
    /// Restarts the `Begin` whose rescue clause is nearest. That is always in the same scope.
    Retry,
    /// `non_local` when it is in a block, a lambda, a singleton class body or an evaluated string.
    Return {
        value: Option<Box<Node>>,
        non_local: bool,
    },

    Def(Box<MethodDefinition>),
    Class(Box<ClassDefinition>),
    /// Both are `Symbol` or `InterpolatedSymbol`.
    Alias {
        new: Box<Node>,
        old: Box<Node>,
    },
    AliasGlobal {
        new: Name,
        old: Name,
    },
    /// Each is a `Symbol` or `InterpolatedSymbol`.
    Undef(Vec<Node>),
}

/// The contents of a literal, with escapes applied. They need not be valid in the encoding.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Text {
    pub bytes: Vec<u8>,
    /// Ruby's name for it. It is `"UTF-8"` unless an encoding comment or Ruby 1.8 says otherwise.
    pub encoding: Name,
}

impl Text {
    /// The text, if it is UTF-8 in both name and fact.
    pub fn as_utf8(&self) -> Option<&str> {
        str::from_utf8(&self.bytes).ok().filter(|_| self.encoding == "UTF-8")
    }
}

/// Text with holes. No two `Part::Text` are adjacent, and none is empty.
#[derive(Debug)]
pub struct Template {
    pub parts: Vec<Part>,
    /// The encoding of the text parts.
    pub encoding: Name,
}

#[derive(Debug)]
pub enum Part {
    Text(Vec<u8>),
    Code(Node),
}

/// An element of a hash literal or of keyword arguments.
#[derive(Debug)]
pub enum Entry {
    Pair(Node, Node),
    /// `**hash`.
    Splat(Node),
}

#[derive(Debug)]
pub struct Constant {
    pub scope: ConstantScope,
    pub name: Name,
}

#[derive(Debug)]
pub enum ConstantScope {
    /// `Name`.
    Lexical,
    /// `::Name`.
    Top,
    /// `scope::Name`.
    Under(Box<Node>),
}

/// The left side of an assignment.
#[derive(Debug)]
pub enum Target {
    Local(Local),
    InstanceVariable(Name),
    ClassVariable(Name),
    Global(Name),
    Constant(Constant),
    /// `receiver.name = `. With `SelfValue` as the receiver, private methods may be called.
    Attribute {
        receiver: Node,
        reader: Name,
        writer: Name,
        safe: bool,
    },
    /// `receiver[arguments] = `. Keywords have become a positional hash.
    Index {
        receiver: Node,
        arguments: Arguments,
    },
    /// `a, *b, c = `. The assignment's value is its right side, unconverted.
    Multiple(Targets),
}

#[derive(Debug, Default)]
pub struct Targets {
    pub before: Vec<Target>,
    /// `Some(None)` is a bare `*`.
    pub rest: Option<Option<Box<Target>>>,
    pub after: Vec<Target>,
    /// Ruby stores `@a, @b = 1, 2` from right to left when its value is unused, and `inspect` shows it.
    pub backwards: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AssignOperator {
    And,
    Or,
    /// The method's name: `+` for `+=`.
    Call(Name),
}

/// `if`, `unless`, their modifier forms and `?:`. An `elsif` is an `If` alone in `otherwise`.
#[derive(Debug)]
pub struct If {
    pub condition: Node,
    /// `unless`: `then` runs when the condition is false.
    pub negated: bool,
    pub then: Body,
    pub otherwise: Option<Body>,
}

#[derive(Debug)]
pub struct Case {
    /// Without one, each value is a condition.
    pub subject: Option<Node>,
    pub arms: Vec<When>,
    pub otherwise: Option<Body>,
}

#[derive(Debug)]
pub struct When {
    pub values: Vec<Node>,
    pub body: Body,
}

#[derive(Debug)]
pub struct While {
    pub condition: Node,
    /// `until`.
    pub negated: bool,
    /// `begin ... end while condition`.
    pub body_first: bool,
    pub body: Body,
    /// Whether a `redo` restarts the body.
    pub has_redo: bool,
}

/// `begin`, or the body of a method, block or class, with `rescue` or `ensure` clauses.
#[derive(Debug)]
pub struct Begin {
    pub body: Body,
    pub rescues: Vec<Rescue>,
    /// Only present with `rescues`.
    pub otherwise: Option<Body>,
    pub ensure: Option<Body>,
    /// Whether a `retry` in one of `rescues` restarts `body`.
    pub has_retry: bool,
}

#[derive(Debug)]
pub struct Rescue {
    /// Empty means `StandardError`.
    pub classes: Vec<Node>,
    pub target: Option<Target>,
    pub body: Body,
    pub line: u32,
}

/// What `break`, `next` or `redo` acts on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum JumpTarget {
    /// The nearest `While`, which is in the same scope.
    Loop,
    /// The block or lambda whose scope this is.
    Block,
}
