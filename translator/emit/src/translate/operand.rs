//! Operands in Ruby's order, and the line that a call is on.
//!
//! Rust evaluates left to right too, so operands simply nest. The statements that one of them
//! needs go before the whole expression when that changes nothing, and otherwise stay in place,
//! in braces.

use tu2rs_syntax::tree::Node;

use super::{Translator, Want};
use crate::rust::{Expr, NIL, Origin, Plain, Stmt, atom, call, number};

/// rustc and rustfmt recurse over an expression, so a deeper one is cut with a temporary.
const MAX_DEPTH: usize = 24;

/// Runtime functions that only make a value of their arguments.
const CONSTRUCTORS: &[&str] = &[
    "array",
    "big_integer",
    "boolean",
    "current_file",
    "encoded",
    "float",
    "frozen",
    "frozen_as",
    "int",
    "string",
    "sym",
    "top_level",
];

/// Runtime functions that call no Ruby code.
const READERS: &[&str] = &["global", "match_group", "regexp"];

/// Why the moment at which an expression is evaluated may matter.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Impact {
    #[default]
    None,
    /// It reads something that may change.
    Reads,
    /// It may run any code, or change the current line.
    Acts,
}

/// Expressions that are yet to be evaluated, in order.
#[derive(Default)]
pub(super) struct Operands {
    pub list: Vec<Expr>,
    impact: Impact,
}

impl Expr {
    /// A `Value`, where a Rust literal would not be converted.
    pub(super) fn into_value(self) -> Expr {
        match self {
            Expr::Plain(Plain::Boolean, text) => atom(if text == "true" { "TRUE" } else { "FALSE" }),
            Expr::Plain(Plain::Integer, _) => call("int", [self]),
            Expr::Plain(Plain::Float, _) => call("float", [self]),
            Expr::Plain(Plain::String, _) => call("string", [self]),
            _ => self,
        }
    }

    pub(super) fn into_result(self) -> Expr {
        match self {
            Expr::Try(result) => *result,
            _ => call("Ok", [self.into_value()]),
        }
    }
}

impl Translator<'_> {
    pub(super) fn operand(&mut self, node: &Node) -> Expr {
        self.here.depth += 1;
        let mut expr = self.node(node, Want::Operand).unwrap_or(NIL);
        if self.here.depth.is_multiple_of(MAX_DEPTH) {
            expr = self.pin("value", expr);
        }
        self.here.depth -= 1;
        expr
    }

    /// A value that a method call can follow.
    pub(super) fn receiver(&mut self, node: &Node) -> Expr {
        let value = self.value(node);
        if value.is_braced() { self.bind("value", value) } else { value }
    }

    pub(super) fn impact(&self, expr: &Expr) -> Impact {
        let of_all = |list: &[Expr]| list.iter().map(|it| self.impact(it)).max().unwrap_or_default();
        match expr {
            Expr::Atom(_) | Expr::Plain(..) => Impact::None,
            Expr::Local(_) if self.is_fixed(expr) => Impact::None,
            Expr::Local(_) => Impact::Reads,
            Expr::Method(receiver, "ivar", _) => self.impact(receiver).max(Impact::Reads),
            Expr::Call(name, list) if CONSTRUCTORS.contains(name) => of_all(list),
            Expr::Tuple(list) | Expr::Array(list) => of_all(list),
            Expr::Try(inner) if matches!(**inner, Expr::Call(name, _) if READERS.contains(&name)) => Impact::Reads,
            _ => Impact::Acts,
        }
    }

    /// Whether it gives the same object whenever it is evaluated.
    pub(super) fn is_fixed(&self, expr: &Expr) -> bool {
        match expr {
            Expr::Atom(_) => true,
            Expr::Plain(kind, _) => *kind != Plain::String,
            Expr::Call(name, _) => ["sym", "int", "float", "top_level"].contains(name),
            Expr::Local(id) => {
                matches!(self.unit.locals[*id].origin, Origin::This | Origin::Temporary(_))
                    || self.unit.assigned_once.contains(id)
            }
            _ => false,
        }
    }

    /// Adds an operand that is already translated and has left no statements since the last.
    pub(super) fn add_expr(&self, operands: &mut Operands, expr: Expr) {
        operands.impact = operands.impact.max(self.impact(&expr));
        operands.list.push(expr);
    }

    pub(super) fn add(&mut self, operands: &mut Operands, node: &Node) {
        self.add_built(operands, &mut |translator| translator.operand(node));
    }

    pub(super) fn add_built(&mut self, operands: &mut Operands, build: &mut dyn FnMut(&mut Self) -> Expr) {
        let mut block = match operands.impact {
            Impact::Acts => self.nest_inline(|translator| Some(build(translator))),
            _ => self.nest(|translator| Some(build(translator))),
        };
        if block.diverges {
            for earlier in &mut operands.list {
                self.discard(std::mem::replace(earlier, NIL));
            }
        }
        let only_lines = block.statements.iter().all(|it| matches!(it, Stmt::Line(_)));
        let expr = match operands.impact {
            Impact::Acts if !block.diverges && !block.is_bare() => None,
            Impact::Reads if !block.diverges && !only_lines => None,
            _ => Some(self.splice(std::mem::take(&mut block)).unwrap_or(NIL)),
        };
        let expr = expr.unwrap_or_else(|| {
            block.tail = block.tail.take().map(Expr::into_value);
            block.into_expr()
        });
        self.add_expr(operands, expr);
    }

    pub(super) fn operands<'n>(&mut self, nodes: impl IntoIterator<Item = &'n Node>) -> Vec<Expr> {
        let mut operands = Operands::default();
        nodes.into_iter().for_each(|node| self.add(&mut operands, node));
        operands.list
    }

    /// The operands of something that happens on `line`.
    pub(super) fn operands_at<'n>(&mut self, nodes: impl IntoIterator<Item = &'n Node>, line: u32) -> Vec<Expr> {
        let mut operands = self.operands(nodes);
        self.locate(&mut operands, line);
        operands
    }

    /// Sees to it that the frame is at `line` once `operands` have been evaluated.
    pub(super) fn locate(&mut self, operands: &mut [Expr], line: u32) {
        if self.here.line.replace(line) == Some(line) {
            return;
        }
        let last_to_act = operands.iter().rposition(|it| self.impact(it) == Impact::Acts);
        let first = (self.here.mid_expression && !operands.is_empty()).then_some(0);
        match last_to_act.or(first) {
            Some(index) => {
                let operand = std::mem::replace(&mut operands[index], NIL);
                operands[index] = operand.into_value().method("at", [number(line)]);
            }
            None => self.push(Stmt::Line(line)),
        }
    }

    /// Calls a runtime function whose arguments are Rust literals, on `line`.
    pub(super) fn located_call(&mut self, function: &'static str, arguments: impl Into<Vec<Expr>>, line: u32) -> Expr {
        self.locate(&mut [], line);
        call(function, arguments).tried()
    }

    /// Notes that control may also arrive here with the frame at `other`.
    pub(super) fn merge_line(&mut self, other: Option<u32>) {
        self.here.line = self.here.line.filter(|_| self.here.line == other);
    }
}
