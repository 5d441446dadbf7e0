//! Operands in Ruby's order.
//!
//! Rust evaluates left to right too, so operands simply nest. The statements that one of them
//! needs go before the whole expression when that changes nothing, and otherwise stay in place,
//! in braces.

use tu2rs_syntax::tree::Node;

use super::{Translator, Want};
use crate::rust::{Expr, NIL, Origin, Plain, atom, call};

/// rustc and rustfmt recurse over an expression, so a deeper one is cut with a temporary.
const MAX_DEPTH: usize = 24;

/// Runtime functions that only make a value of their arguments.
const CONSTRUCTORS: &[&str] = &[
    "array!",
    "big_integer",
    "boolean",
    "current_file",
    "current_line",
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
    /// It may run any code.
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
            Expr::Local(_) | Expr::Method(..) if self.is_fixed(expr) => Impact::None,
            Expr::Local(_) => Impact::Reads,
            Expr::Method(receiver, "ivar", ..) => self.impact(receiver).max(Impact::Reads),
            Expr::Call(name, list, _) if CONSTRUCTORS.contains(name) => of_all(list),
            Expr::Tuple(list) | Expr::Array(list) => of_all(list),
            Expr::Try(inner) if matches!(**inner, Expr::Call(name, ..) if READERS.contains(&name)) => Impact::Reads,
            _ => Impact::Acts,
        }
    }

    /// Whether it gives the same object whenever it is evaluated.
    pub(super) fn is_fixed(&self, expr: &Expr) -> bool {
        match expr {
            Expr::Atom(_) => true,
            Expr::Plain(kind, _) => *kind != Plain::String,
            Expr::Call(name, ..) => ["sym", "int", "float", "top_level"].contains(name),
            Expr::Method(receiver, "value", ..) => self.is_this(receiver),
            Expr::Local(id) => {
                matches!(self.unit.locals[*id].origin, Origin::This | Origin::Temporary(_))
                    || self.unit.assigned_once.contains(id)
            }
            _ => false,
        }
    }

    fn is_this(&self, expr: &Expr) -> bool {
        matches!(*expr, Expr::Local(id) if id == self.here.this)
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
        let mut block = self.nest(|translator| Some(build(translator)));
        if block.diverges {
            for earlier in &mut operands.list {
                self.discard(std::mem::replace(earlier, NIL));
            }
        }
        let expr = match operands.impact {
            Impact::Acts if !block.diverges && !block.is_bare() => None,
            Impact::Reads if !block.diverges && !block.statements.is_empty() => None,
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
}
