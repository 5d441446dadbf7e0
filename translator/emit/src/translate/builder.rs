//! The current block: statements, nested blocks and temporaries.

use super::operand::Impact;
use super::{Translator, Want};
use crate::rust::{Block, Child, Expr, Local, LocalId, NIL, Origin, Stmt, call};

impl Translator<'_> {
    pub(super) fn is_unreachable(&self) -> bool {
        self.here.block.diverges
    }

    pub(super) fn push(&mut self, mut statement: Stmt) {
        if !self.is_unreachable() {
            statement.expr_mut().into_iter().for_each(|expr| Child::Expr(expr).place_on(self.line));
            self.here.block.statements.push(statement);
        }
    }

    /// Adds a statement that control does not come back from.
    pub(super) fn diverge(&mut self, expr: Expr) {
        self.push(Stmt::Expr(expr));
        self.here.block.diverges = true;
    }

    /// Builds a block apart from the current one.
    pub(super) fn nest(&mut self, build: impl FnOnce(&mut Self) -> Option<Expr>) -> Block {
        let fresh = Block { diverges: self.is_unreachable(), ..Block::default() };
        let outer = std::mem::replace(&mut self.here.block, fresh);
        let tail = build(self);
        let mut block = std::mem::replace(&mut self.here.block, outer);
        block.tail = tail.filter(|_| !block.diverges);
        block
    }

    /// Like `nest`, for a block that has braces anyway. A `return` that ends it becomes its tail.
    pub(super) fn nest_braced(&mut self, want: Want, build: impl FnOnce(&mut Self) -> Option<Expr>) -> Block {
        let outer = std::mem::take(&mut self.here.depth);
        let mut block = self.nest(build);
        self.here.depth = outer;
        let is_return = |last: &mut Stmt| matches!(last, Stmt::Expr(Expr::Return(_)));
        if want == Want::Result
            && let Some(Stmt::Expr(Expr::Return(result))) = block.statements.pop_if(is_return)
        {
            block.tail = Some(*result);
            block.diverges = false;
        }
        block
    }

    /// Adds the statements of a block that was built apart, and gives its tail.
    pub(super) fn splice(&mut self, block: Block) -> Option<Expr> {
        block.statements.into_iter().for_each(|statement| self.push(statement));
        self.here.block.closing_comments.extend(block.closing_comments);
        self.here.block.diverges |= block.diverges;
        block.tail
    }

    /// Puts a value in the form that is wanted.
    pub(super) fn deliver(&mut self, value: Expr, want: Want) -> Option<Expr> {
        match want {
            _ if self.is_unreachable() => None,
            Want::Effect => {
                self.discard(value);
                None
            }
            Want::Operand => Some(value),
            Want::Value => Some(value.into_value()),
            Want::Result => Some(value.into_result()),
        }
    }

    pub(super) fn nil(&mut self, want: Want) -> Option<Expr> {
        self.deliver(NIL, want)
    }

    /// Finishes an `if`, a `match`, a loop or a block whose branches gave what is wanted.
    pub(super) fn conclude(&mut self, expr: Expr, diverges: bool, want: Want) -> Option<Expr> {
        if !diverges && want != Want::Effect {
            return Some(expr);
        }
        self.push(Stmt::Expr(expr));
        self.here.block.diverges |= diverges;
        None
    }

    /// Evaluates a value for what else it does.
    pub(super) fn discard(&mut self, value: Expr) {
        if value.is_braced() {
            self.bind("value", value);
        } else if self.impact(&value) == Impact::Acts {
            self.push(Stmt::Expr(value));
        }
    }

    /// A local for the rest of the Ruby statement, which something else has to declare.
    pub(super) fn temporary(&mut self, name: &str) -> LocalId {
        let in_use = self.here.temporaries.iter().filter(|other| *other == name).count();
        self.here.temporaries.push(name.to_owned());
        self.add_local(name, Origin::Temporary(in_use as u32))
    }

    /// The origin for a local whose Rust name no other may share.
    pub(super) fn distinct(&self) -> Origin {
        Origin::Distinct(self.unit.locals.0.len() as u32)
    }

    pub(super) fn add_local(&mut self, name: &str, origin: Origin) -> LocalId {
        let (name, scope) = (name.to_owned(), self.here.scope);
        self.unit.locals.add(Local { name, origin, scope, cell: false, bound: true, mutable: false })
    }

    /// Evaluates `expr` now, into a temporary.
    pub(super) fn bind(&mut self, name: &str, expr: Expr) -> Expr {
        let local = self.temporary(name);
        self.push(Stmt::Let(local, Some(expr)));
        Expr::Local(local)
    }

    /// An expression for the same object that may be repeated, and evaluated later.
    pub(super) fn pin(&mut self, name: &str, value: Expr) -> Expr {
        if self.is_fixed(&value) { value } else { self.bind(name, value.into_value()) }
    }

    pub(super) fn this(&self) -> Expr {
        Expr::Local(self.here.this)
    }

    /// Leaves the method or block with an error.
    pub(super) fn fail(&mut self, error: Expr) {
        self.diverge(Expr::Return(Box::new(call("Err", [error]))));
    }
}

impl Want {
    /// What the branches of an `if` or the like must give, to be of one type.
    pub(super) fn of_branches(self) -> Want {
        if self == Want::Operand { Want::Value } else { self }
    }
}
