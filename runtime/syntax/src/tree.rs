//! The lowered tree.
//!
//! Lowering has already done this much, so that no back end has to:
//!
//! | Ruby | Becomes |
//! | --- | --- |
//! | operators, `a[i]`, `!a`, `not a` | a [`Call`] |
//! | bare `super` | [`Kind::Super`] with the method's parameters as arguments |
//! | `...`, anonymous `*`, `**` and `&`, `_1`, `it` | ordinary parameters, hidden where they have no name |
//! | a parameter `(a, b)` | a hidden parameter, and a multiple assignment that opens the body |
//! | `for` | a call of `each` whose block assigns the outer locals |
//! | backticks | a [`Call`] of the method of that name |
//! | heredocs, adjacent strings, `?a`, `%w[]` | plain literals |
//! | a regexp literal as a condition | a call of `=~` with `$_` |
//! | `BEGIN { }` | statements at the start of the program |
//! | `END { }` | [`Kind::Once`] around a call of `at_exit` |
//! | `return a, b` and `x = a, *b` | one value, an array literal |
//! | Ruby 1.8's block parameters and `retry` in a block | assignments and a loop |

mod call;
mod definition;
mod node;
mod pattern;
mod scope;
mod walk;

pub use call::*;
pub use definition::*;
pub use node::*;
pub use pattern::*;
pub use scope::*;

use crate::{Grammar, Name, SyntaxUse};

/// One file, or one string given to `eval`.
#[derive(Debug)]
pub struct Program {
    pub body: Body,
    /// The scope of `body`.
    pub scope: ScopeId,
    /// Indexed by [`ScopeId`]. A scope comes after the one that contains it.
    pub scopes: Vec<Scope>,
    pub grammar: Grammar,
    /// The syntax in it that not every Ruby has.
    pub syntax_uses: Vec<SyntaxUse>,
    /// Ruby's name for the source encoding, which is the value of `__ENCODING__`.
    pub encoding: Name,
    pub data: Option<DataSection>,
    /// What can be covered, if it was parsed for that. Each line of the text is a record, of words between spaces:
    ///
    /// | Record | Holds |
    /// | --- | --- |
    /// | `lines COUNT LINE…` | How many lines there are, and those that have a statement |
    /// | `branch PIECE PIECE…` | The code that branches, and its targets |
    /// | `function PIECE` | A method, or a block, whose name is `{}` |
    ///
    /// A piece is a name, the number of a [`Kind::Count`], and the line and column of its start and of its end.
    pub coverable: Option<String>,
    /// What Ruby warns of as it compiles this, even without `-w`, and at which line.
    pub warnings: Vec<Warning>,
    /// What it adds with `-w`, if this is a string given to `eval`.
    pub verbose_warnings: Vec<Warning>,
}

/// A line and a message.
pub type Warning = (u32, String);

/// What follows `__END__`, which the main program reads as `DATA`.
#[derive(Debug)]
pub struct DataSection {
    /// Where `bytes` start in the file.
    pub offset: usize,
    pub bytes: Vec<u8>,
}

impl Program {
    pub fn scope(&self, id: ScopeId) -> &Scope {
        &self.scopes[id.0 as usize]
    }

    pub fn variable(&self, local: Local) -> &Variable {
        &self.scope(local.scope).variables[local.slot as usize]
    }

    /// The locals that a binding made in `scope` holds, innermost first.
    pub fn visible_locals(&self, scope: ScopeId) -> Vec<(Name, Local)> {
        let mut visible: Vec<(Name, Local)> = Vec::new();
        for id in std::iter::successors(Some(scope), |&id| self.scope(id).parent) {
            for (slot, variable) in (0..).zip(&self.scope(id).variables) {
                if !variable.hidden && visible.iter().all(|(name, _)| *name != variable.name) {
                    visible.push((variable.name, Local { scope: id, slot }));
                }
            }
        }
        visible
    }
}

/// Statements in order. The value is that of the last one, or nil.
#[derive(Debug, Default)]
pub struct Body {
    pub statements: Vec<Statement>,
    /// Comments after the last statement.
    pub closing_comments: Vec<Comment>,
}

#[derive(Debug)]
pub struct Statement {
    pub node: Node,
    /// The comments above the statement, then those in it that no inner body holds.
    pub comments: Vec<Comment>,
    /// The comment at the end of its last line.
    pub trailing_comment: Option<Comment>,
    /// Whether an empty line comes before it and its comments.
    pub after_blank_line: bool,
}

/// One line of a comment.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Comment {
    /// What follows the `#`, or a line between `=begin` and `=end`. It holds no line feed.
    pub text: String,
    pub line: u32,
    /// Whether an empty line follows, so that it does not describe what comes next.
    pub before_blank_line: bool,
}
