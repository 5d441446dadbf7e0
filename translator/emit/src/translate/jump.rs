//! `return`, `break`, `next`, `redo` and `retry`.
//!
//! Within one Ruby scope they are Rust's own jumps. The body of a `begin` is a closure, which
//! they cannot leave: there a jump sets a flag and returns, and is made again outside.

use tu2rs_syntax::tree::{Body, JumpTarget, Kind, Node};

use super::{Translator, Want};
use crate::rust::{Block, Expr, Label, LabelId, LocalId, NIL, Stmt, atom, call};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Jump {
    /// Out of the method or block.
    Leave,
    Break,
    Next,
    Redo,
    Retry,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    /// A `while`, whose `break` may give a value.
    Loop { valued: bool },
    /// A block around the body of a loop that tests its condition last.
    Round,
    /// A loop that runs once unless `redo` starts it again.
    Redo,
    /// The same for `retry`, which it answers only from its own rescue clauses.
    Retry { in_rescue: bool },
    /// Any other labelled block.
    Block,
    /// A closure. `is_last` if its value is also that of the method or block.
    Attempt { is_last: bool },
}

/// Something that a jump has to get out of, or may be aimed at.
pub(super) struct Enclosure {
    pub role: Role,
    pub label: LabelId,
    /// Whether some `break` ends it.
    pub is_broken: bool,
    /// The jumps that have left a closure, with their flags.
    pub escapes: Vec<(Jump, LocalId)>,
}

impl Jump {
    fn flag_name(self) -> &'static str {
        match self {
            Jump::Leave => "returning",
            Jump::Break => "breaking",
            Jump::Next => "continuing",
            Jump::Redo => "redoing",
            Jump::Retry => "retrying",
        }
    }

    fn stops_at(self, role: Role) -> bool {
        matches!(
            (self, role),
            (_, Role::Attempt { .. })
                | (Jump::Break | Jump::Next | Jump::Redo, Role::Loop { .. })
                | (Jump::Next, Role::Round)
                | (Jump::Redo, Role::Redo)
                | (Jump::Retry, Role::Retry { in_rescue: true })
        )
    }
}

impl Translator<'_> {
    pub(super) fn ruby_jump(&mut self, node: &Node) {
        let stays_local = self.here.is_lambda;
        let (jump, value) = match &node.kind {
            Kind::Break { value, target: JumpTarget::Loop } => (Jump::Break, value),
            Kind::Next { value, target: JumpTarget::Loop } => (Jump::Next, value),
            Kind::Break { value, .. } if !stays_local => return self.unwind("block_break", value),
            Kind::Return { value, non_local: true } if !stays_local => {
                return self.unwind("method_return", value);
            }
            Kind::Break { value, .. } | Kind::Next { value, .. } | Kind::Return { value, .. } => (Jump::Leave, value),
            Kind::Redo(_) => (Jump::Redo, &None),
            _ => (Jump::Retry, &None),
        };
        let value = value.as_ref().map_or(NIL, |value| self.value(value));
        self.jump(jump, value);
    }

    /// A jump out of a block, which travels as an error.
    fn unwind(&mut self, function: &'static str, value: &Option<Box<Node>>) {
        let value = [value.as_ref().map_or(NIL, |value| self.operand(value))];
        self.fail(call(function, value));
    }

    pub(super) fn jump(&mut self, jump: Jump, value: Expr) {
        if self.is_unreachable() {
            return;
        }
        let enclosures = &self.here.enclosures;
        let Some(index) = enclosures.iter().rposition(|enclosure| jump.stops_at(enclosure.role)) else {
            self.here.outermost_exit = 0;
            return self.diverge(Expr::Return(Box::new(value.into_result())));
        };
        match (enclosures[index].role, jump) {
            (Role::Attempt { is_last }, _) => self.escape(index, jump, value, is_last),
            (Role::Loop { valued: true }, Jump::Break) => self.break_at(index, Some(value)),
            (Role::Loop { .. }, Jump::Break) | (Role::Round, _) => {
                self.discard(value);
                self.break_at(index, None);
            }
            _ => {
                self.discard(value);
                let label = self.aim_at(index);
                self.diverge(Expr::Continue(label));
            }
        }
    }

    fn escape(&mut self, index: usize, jump: Jump, mut value: Expr, is_last: bool) {
        self.here.outermost_exit = self.here.outermost_exit.min(index + 1);
        if !(is_last && jump == Jump::Leave) {
            value = self.pin("value", value);
            let known = self.here.enclosures[index].escapes.iter().find(|escape| escape.0 == jump);
            let flag = known.map(|escape| escape.1).unwrap_or_else(|| {
                let flag = self.add_local(jump.flag_name(), self.distinct());
                self.unit.locals[flag].bound = false;
                self.here.enclosures[index].escapes.push((jump, flag));
                flag
            });
            self.push(Stmt::Assign(flag, atom("true")));
        }
        self.diverge(Expr::Return(Box::new(value.into_result())));
    }

    /// Notes a jump to an enclosure, which needs its label unless it is the innermost loop.
    fn aim_at(&mut self, index: usize) -> LabelId {
        let Enclosure { role, label, .. } = self.here.enclosures[index];
        let is_innermost = index + 1 == self.here.enclosures.len();
        self.unit.labels[label.0 as usize].used |= !is_innermost || matches!(role, Role::Round | Role::Block);
        self.here.outermost_exit = self.here.outermost_exit.min(index + 1);
        label
    }

    fn break_at(&mut self, index: usize, value: Option<Expr>) {
        if !self.is_unreachable() {
            // rustc finds `break 'label { ... }` confusing.
            let value = value.map(|value| if value.is_braced() { self.bind("value", value) } else { value });
            let label = self.aim_at(index);
            self.here.enclosures[index].is_broken = true;
            self.diverge(Expr::Break(label, value.map(Box::new)));
        }
    }

    pub(super) fn break_to(&mut self, label: LabelId, value: Option<Expr>) {
        let index = self.here.enclosures.iter().rposition(|enclosure| enclosure.label == label);
        self.break_at(index.expect("a label is used inside what it labels"), value);
    }

    /// Ends the labelled block with the value of `body`.
    pub(super) fn break_with(&mut self, label: LabelId, body: &Body, want: Want) {
        let value = self.body(body, want);
        self.break_to(label, value);
    }

    /// Builds the inside of a loop, a labelled block or a closure.
    pub(super) fn enclose(
        &mut self,
        name: &str,
        role: Role,
        want: Want,
        build: &mut dyn FnMut(&mut Self, LabelId) -> Option<Expr>,
    ) -> (Block, Enclosure) {
        let labels = &mut self.unit.labels;
        let namesakes = self.here.enclosures.iter().filter(|it| labels[it.label.0 as usize].name.starts_with(name));
        let name = match namesakes.count() {
            0 => name.to_owned(),
            count => format!("{name}_{}", count + 1),
        };
        let label = LabelId(labels.len() as u32);
        labels.push(Label { name, used: false });
        self.here.enclosures.push(Enclosure { role, label, is_broken: false, escapes: Vec::new() });
        let block = self.nest_braced(want, |translator| build(translator, label));
        (block, self.here.enclosures.pop().expect("it was pushed above"))
    }

    /// `'name: { ... }`, or only its contents if nothing breaks out of it.
    pub(super) fn labelled(
        &mut self,
        name: &str,
        want: Want,
        build: &mut dyn FnMut(&mut Self, LabelId, Want) -> Option<Expr>,
    ) -> Option<Expr> {
        self.labelled_as(name, Role::Block, want, build)
    }

    pub(super) fn labelled_as(
        &mut self,
        name: &str,
        role: Role,
        want: Want,
        build: &mut dyn FnMut(&mut Self, LabelId, Want) -> Option<Expr>,
    ) -> Option<Expr> {
        let want = want.of_branches();
        let (block, enclosure) = self.enclose(name, role, want, &mut |it, label| build(it, label, want));
        if !enclosure.is_broken {
            return self.splice(block);
        }
        self.conclude(Expr::Block(Some(enclosure.label), Box::new(block)), false, want)
    }

    pub(super) fn is_in_loop(&self) -> bool {
        let repeats = |it: &Enclosure| matches!(it.role, Role::Loop { .. } | Role::Redo | Role::Retry { .. });
        self.here.enclosures.iter().any(repeats)
    }
}
