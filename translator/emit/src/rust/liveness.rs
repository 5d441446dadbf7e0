//! Follows a function backwards to learn, as rustc will, what becomes of each assignment.
//!
//! Ruby does not mind a value that is never read, and Rust warns. Such an assignment becomes
//! `let _name = ...`. The same walk finds the locals that may be read while still nil, and
//! those that have to be `mut`.

use super::placement::{Placement, Site};
use super::{Block, Child, Closure, ClosureKind, Expr, Function, Lazy, LocalId, Locals, Loop, Parameters, Stmt};

/// What may happen to a local on some path ahead.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Use {
    /// It is read before any assignment.
    Read,
    Assigned,
}

/// Sorted.
#[derive(Clone, Default)]
struct Ahead(Vec<(LocalId, Use)>);

impl Ahead {
    fn insert(&mut self, local: LocalId, what: Use) {
        if let Err(at) = self.0.binary_search(&(local, what)) {
            self.0.insert(at, (local, what));
        }
    }

    fn remove(&mut self, local: LocalId, what: Use) -> bool {
        self.0.binary_search(&(local, what)).map(|at| self.0.remove(at)).is_ok()
    }

    fn contains(&self, local: LocalId, what: Use) -> bool {
        self.0.binary_search(&(local, what)).is_ok()
    }

    fn merge(&mut self, other: &Ahead) {
        other.0.iter().for_each(|&(local, what)| self.insert(local, what));
    }
}

#[derive(Default)]
pub(super) struct Findings {
    /// Locals that may be read before they are assigned, in order.
    pub start_nil: Vec<LocalId>,
    /// Whether something unread was taken out, which may move other things.
    pub changed: bool,
}

pub(super) fn analyse(function: &mut Function, placement: &Placement) -> Findings {
    let locals = &mut function.locals;
    locals.0.iter_mut().for_each(|local| local.mutable = false);
    let unbound = locals.ids().filter(|&id| !locals[id].bound && !locals[id].cell);
    let mut homes: Vec<_> = unbound.filter_map(|id| Some((placement.home(id)?, id))).collect();
    homes.sort_unstable();
    let mut walk = Walk {
        locals,
        placement,
        homes,
        jumps: vec![Default::default(); function.labels.len()],
        exit: Ahead::default(),
        settled: true,
        findings: Findings::default(),
    };
    walk.function(&mut function.parameters, &mut function.body);
    walk.findings.start_nil.sort_unstable();
    walk.findings
}

struct Walk<'a> {
    locals: &'a mut Locals,
    placement: &'a Placement,
    homes: Vec<(Site, LocalId)>,
    /// By label, what lies ahead of a `break` and of a `continue`.
    jumps: Vec<(Ahead, Ahead)>,
    /// What lies ahead of a `return` or a `?`.
    exit: Ahead,
    /// False on the first way through a loop, when its next round is still unknown.
    settled: bool,
    findings: Findings,
}

impl Walk<'_> {
    fn function(&mut self, parameters: &mut Parameters, body: &mut Block) -> Ahead {
        let outer_exit = std::mem::take(&mut self.exit);
        let mut ahead = Ahead::default();
        self.block(body, &mut ahead);
        self.exit = outer_exit;
        for parameter in &mut parameters.locals {
            let read = ahead.remove(*parameter, Use::Read);
            if !ahead.remove(*parameter, Use::Assigned) || !self.settled {
                continue;
            }
            self.locals[*parameter].mutable = true;
            if !read {
                self.locals[*parameter].bound = false;
                *parameter = self.unread(*parameter);
            }
        }
        ahead
    }

    fn unread(&mut self, local: LocalId) -> LocalId {
        self.findings.changed = true;
        self.locals.add_namesake(local)
    }

    fn read(&self, local: LocalId, ahead: &mut Ahead) {
        let fixed = self.locals[local].bound && !self.placement.is_assigned(local);
        if !fixed && !self.locals[local].cell {
            ahead.insert(local, Use::Read);
        }
    }

    fn block(&mut self, block: &mut Block, ahead: &mut Ahead) {
        if block.diverges {
            *ahead = Ahead::default();
        }
        if let Some(tail) = &mut block.tail {
            self.expr(tail, ahead);
        }
        self.pass(Site { block: block.id, index: block.statements.len() }, ahead);
        for (index, statement) in block.statements.iter_mut().enumerate().rev() {
            self.statement(statement, ahead);
            self.pass(Site { block: block.id, index }, ahead);
        }
    }

    /// Passes the place where some locals are declared.
    fn pass(&mut self, site: Site, ahead: &mut Ahead) {
        let first = self.homes.partition_point(|&(home, _)| home < site);
        for &(_, local) in self.homes[first..].iter().take_while(|&&(home, _)| home == site) {
            ahead.remove(local, Use::Assigned);
            if self.settled && ahead.contains(local, Use::Read) {
                self.findings.start_nil.push(local);
            }
            // In a loop, the value of an earlier round may be what is read.
            if self.placement.outside_loops(site) == site {
                ahead.remove(local, Use::Read);
            }
        }
    }

    fn statement(&mut self, statement: &mut Stmt, ahead: &mut Ahead) {
        if let Stmt::Assign(local, value) = statement
            && !self.locals[*local].cell
        {
            let local = *local;
            self.locals[local].mutable |= ahead.contains(local, Use::Assigned);
            ahead.insert(local, Use::Assigned);
            if !ahead.remove(local, Use::Read) && self.settled {
                let value = std::mem::replace(value, super::NIL);
                *statement = Stmt::Let(self.unread(local), Some(value));
            }
        }
        if let Some(expr) = statement.expr_mut() {
            self.expr(expr, ahead);
        }
    }

    fn list(&mut self, list: &mut [Expr], ahead: &mut Ahead) {
        list.iter_mut().rev().for_each(|expr| self.expr(expr, ahead));
    }

    fn expr(&mut self, expr: &mut Expr, ahead: &mut Ahead) {
        match expr {
            Expr::Atom(_) | Expr::Plain(..) | Expr::Cell(_) | Expr::Function(_) => {}
            Expr::Local(local) => self.read(*local, ahead),
            Expr::Call(_, list, _) | Expr::Tuple(list) | Expr::Array(list) => self.list(list, ahead),
            Expr::Operator(_, operands, _) => self.list(&mut **operands, ahead),
            Expr::Method(receiver, _, list, _) => {
                self.list(list, ahead);
                self.expr(receiver, ahead);
            }
            Expr::Try(inner) => {
                ahead.merge(&self.exit);
                self.expr(inner, ahead);
            }
            Expr::Prefix(_, inner) => self.expr(inner, ahead),
            Expr::Lazy(Lazy::All | Lazy::Any, _) => *ahead = self.condition(expr, ahead, ahead),
            Expr::Lazy(_, operands) => {
                let after = ahead.clone();
                for operand in operands.iter_mut().rev() {
                    ahead.merge(&after);
                    self.expr(operand, ahead);
                }
            }
            Expr::Block(label, block) => {
                if let Some(label) = label {
                    self.jumps[label.0 as usize].0 = ahead.clone();
                }
                self.block(block, ahead);
            }
            Expr::If(branch) => {
                let mut other = ahead.clone();
                if let Some(otherwise) = &mut branch.otherwise {
                    self.block(otherwise, &mut other);
                }
                self.block(&mut branch.then, ahead);
                *ahead = self.condition(&mut branch.condition, ahead, &other);
            }
            Expr::Loop(repeat) => self.repeat(repeat, ahead),
            Expr::Match(subject, arms) => {
                let after = std::mem::take(ahead);
                for arm in arms.iter_mut().rev() {
                    let mut taken = after.clone();
                    self.block(&mut arm.body, &mut taken);
                    if let Some(guard) = &mut arm.guard {
                        taken = self.condition(guard, &taken, ahead);
                    }
                    ahead.merge(&taken);
                }
                self.expr(subject, ahead);
            }
            Expr::Closure(closure) => self.closure(closure, ahead),
            Expr::Break(label, value) => {
                *ahead = self.jumps[label.0 as usize].0.clone();
                value.iter_mut().for_each(|value| self.expr(value, ahead));
            }
            Expr::Continue(label) => *ahead = self.jumps[label.0 as usize].1.clone(),
            Expr::Return(value) => {
                *ahead = self.exit.clone();
                self.expr(value, ahead);
            }
        }
    }

    /// rustc knows that the right side of `&&` has run wherever the whole is true.
    fn condition(&mut self, expr: &mut Expr, if_true: &Ahead, if_false: &Ahead) -> Ahead {
        match expr {
            Expr::Prefix("!", inner) => self.condition(inner, if_false, if_true),
            Expr::Lazy(Lazy::All, operands) => {
                operands.iter_mut().rfold(if_true.clone(), |next, operand| self.condition(operand, &next, if_false))
            }
            Expr::Lazy(Lazy::Any, operands) => {
                operands.iter_mut().rfold(if_false.clone(), |next, operand| self.condition(operand, if_true, &next))
            }
            _ => {
                let mut ahead = if_true.clone();
                ahead.merge(if_false);
                self.expr(expr, &mut ahead);
                ahead
            }
        }
    }

    fn repeat(&mut self, repeat: &mut Loop, ahead: &mut Ahead) {
        let after = std::mem::take(ahead);
        let settled = self.settled;
        for last_round in [false, true].into_iter().take(1 + usize::from(settled)) {
            self.settled = last_round;
            self.jumps[repeat.label.0 as usize] = (after.clone(), ahead.clone());
            self.block(&mut repeat.body, ahead);
            if let Some(condition) = &mut repeat.condition {
                *ahead = self.condition(condition, ahead, &after);
            }
        }
        self.settled = settled;
    }

    fn closure(&mut self, closure: &mut Closure, ahead: &mut Ahead) {
        if closure.kind != ClosureKind::Attempt {
            return ahead.merge(&self.function(&mut closure.parameters, &mut closure.body));
        }
        let outer_exit = std::mem::replace(&mut self.exit, ahead.clone());
        self.block(&mut closure.body, ahead);
        self.exit = outer_exit;
        // Only a local that has a value can be borrowed.
        let body = closure.body.id;
        Child::Block(&mut closure.body).each_mention(&mut |local| {
            if self.placement.is_outside(local, body) {
                self.read(local, ahead);
            }
        });
    }
}
