//! `while` and `until`, and the loops that `redo` and `retry` go round.

use tu2rs_syntax::tree::{Body, Kind, Node, While};

use super::branch::Branch;
use super::jump::{Jump, Role};
use super::named::is_comparison;
use super::{Translator, Want};
use crate::rust::{Expr, Loop, NIL, Stmt, call};

impl Translator<'_> {
    pub(super) fn while_loop(&mut self, node: &While, want: Want) -> Option<Expr> {
        let valued = want != Want::Effect && breaks_with_value(node);
        let mut condition = None;
        let (body, enclosure) = self.enclose("repeat", Role::Loop { valued }, Want::Effect, &mut |translator, _| {
            if node.body_first {
                translator.labelled_as("round", Role::Round, Want::Effect, &mut |it, _, _| it.round(node));
                translator.loop_test(node, false);
            } else {
                condition = translator.loop_test(node, !valued);
                translator.round(node);
            }
            None
        });
        let diverges = condition.is_none() && !enclosure.is_broken;
        let repeat = Expr::Loop(Box::new(Loop { label: enclosure.label, condition, body }));
        if valued && !diverges {
            return self.deliver(repeat, want);
        }
        self.conclude(repeat, diverges, Want::Effect);
        self.nil(want)
    }

    /// Gives the condition if it `may_head` a Rust `while`, and otherwise adds a test that breaks.
    fn loop_test(&mut self, node: &While, may_head: bool) -> Option<Expr> {
        let earlier_exit = std::mem::replace(&mut self.here.outermost_exit, usize::MAX);
        let test = self.nest(|translator| Some(translator.condition(&node.condition)));
        let is_simple = test.is_bare() && self.here.outermost_exit == usize::MAX;
        self.here.outermost_exit = self.here.outermost_exit.min(earlier_exit);
        let test = self.splice(test)?;
        let goes_on = if node.negated { test.negated() } else { test };
        if goes_on.is_atom("true") {
            return None;
        }
        if may_head && is_simple {
            return Some(goes_on);
        }
        self.only_if(goes_on.negated(), &mut |translator| translator.jump(Jump::Break, NIL));
        None
    }

    fn round(&mut self, node: &While) -> Option<Expr> {
        if node.has_redo {
            return self.redoable(&node.body, Want::Effect);
        }
        if !compares_first(&node.condition) {
            self.allow_interrupts();
        }
        self.body(&node.body, Want::Effect)
    }

    /// A loop of built-in operators calls no method, and would never notice a timeout or Ctrl-C.
    fn allow_interrupts(&mut self) {
        self.push(Stmt::Expr(call("allow_interrupts", []).tried()));
    }

    pub(super) fn redoable(&mut self, body: &Body, want: Want) -> Option<Expr> {
        self.restartable("redo", Role::Redo, want, &mut |translator, want| translator.body(body, want))
    }

    /// A loop that ends after one round, unless something in it continues.
    pub(super) fn restartable(&mut self, name: &str, role: Role, want: Want, build: Branch<Self>) -> Option<Expr> {
        let want = want.of_branches();
        let (body, enclosure) = self.enclose(name, role, Want::Effect, &mut |translator, label| {
            translator.allow_interrupts();
            let value = build(translator, want);
            translator.break_to(label, value);
            None
        });
        let repeat = Loop { label: enclosure.label, condition: None, body };
        self.conclude(Expr::Loop(Box::new(repeat)), !enclosure.is_broken, want)
    }
}

/// Whether each test of the condition makes a comparison, which lets interrupts in.
fn compares_first(condition: &Node) -> bool {
    match &condition.kind {
        Kind::And(first, _) | Kind::Or(first, _) => compares_first(first),
        Kind::Sequence(body) => body.statements.first().is_some_and(|first| compares_first(&first.node)),
        Kind::Call(call) => is_comparison(call),
        _ => false,
    }
}

fn breaks_with_value(node: &While) -> bool {
    let mut found = false;
    let mut look = |node: &Node| found |= matches!(node.kind, Kind::Break { value: Some(_), .. });
    node.condition.walk(&mut look);
    node.body.walk(&mut look);
    found
}
