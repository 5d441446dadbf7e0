//! Locals, constants, and what `eval` gets to see.

use tu2rs_syntax::tree::{self, Constant, ConstantScope, Kind, Node, ScopeId};

use super::Translator;
use crate::rust::{Expr, Lazy, LocalId, NIL, Origin, Stmt, call, number, quoted, slice};

/// Names whose use means that a string may be evaluated, wherever they appear.
const EVALUATOR_NAMES: &[&str] = &["eval", "binding", "local_variables", "Binding", "TOPLEVEL_BINDING"];

impl Translator<'_> {
    pub(super) fn local(&mut self, local: tree::Local) -> LocalId {
        if let Some(&id) = self.unit.ruby_locals.get(&local) {
            return id;
        }
        let variable = self.program.variable(local);
        // A bare `super` in a block passes on parameters that the block's own may hide.
        let captures = &self.program.scope(local.scope).captures;
        let hides = captures.iter().any(|&outer| self.program.variable(outer).name == variable.name);
        let origin = if variable.hidden || hides { self.distinct() } else { Origin::Ruby };
        let id = self.add_local(variable.name, origin);
        let added = &mut self.unit.locals[id];
        (added.scope, added.cell, added.bound) = (local.scope, variable.shared, false);
        self.unit.ruby_locals.insert(local, id);
        id
    }

    pub(super) fn assign_local(&mut self, local: tree::Local, value: Expr) -> Expr {
        let id = self.local(local);
        // rustc warns of `a = a`.
        if !matches!(value, Expr::Local(source) if source == id) {
            self.push(Stmt::Assign(id, value.into_value()));
        }
        self.note_assignment(local);
        Expr::Local(id)
    }

    /// After its only assignment, a local can stand for its value.
    pub(super) fn note_assignment(&mut self, local: tree::Local) {
        let variable = self.program.variable(local);
        if !variable.reassigned && !variable.shared {
            let id = self.local(local);
            self.unit.assigned_once.insert(id);
        }
    }

    /// Shows the scope's locals to `eval` and `binding`, if it calls them.
    pub(super) fn expose_locals(&mut self, scope: ScopeId) {
        if !self.program.scope(scope).needs_binding {
            return;
        }
        self.file.needs_evaluator = true;
        let visible = self.program.visible_locals(scope).into_iter();
        let cells = visible.map(|(name, local)| Expr::Tuple(vec![quoted(name), Expr::Cell(self.local(local))]));
        let cells = slice(cells.collect());
        self.push(Stmt::Expr(call("expose", [cells])));
    }

    pub(super) fn note_name(&mut self, name: &str) {
        self.file.needs_evaluator |= EVALUATOR_NAMES.contains(&name);
    }

    pub(super) fn constant(&mut self, constant: &Constant) -> Expr {
        if let Some(path) = constant_path(constant, self.line) {
            path.split("::").for_each(|name| self.note_name(name));
            return call("constant", [quoted(&path)]).tried();
        }
        self.note_name(constant.name);
        self.constant_scope(constant).unwrap_or(NIL).method("constant", [quoted(constant.name)]).tried()
    }

    /// What stands before the `::`, if there is one.
    pub(super) fn constant_scope(&mut self, constant: &Constant) -> Option<Expr> {
        match &constant.scope {
            ConstantScope::Lexical => None,
            ConstantScope::Top => Some(call("top_level", [])),
            ConstantScope::Under(scope) => Some(self.receiver(scope)),
        }
    }

    pub(super) fn match_captures(&mut self, matching: &Node, captures: &[tree::Local]) -> Expr {
        let position = self.value(matching);
        let position = self.bind("position", position);
        for &local in captures {
            let name = quoted(self.program.variable(local).name);
            self.assign_local(local, call("named_group", [name]).tried());
        }
        position
    }

    /// Evaluates a value the first time only.
    pub(super) fn once(&mut self, build: impl FnOnce(&mut Self) -> Expr) -> Expr {
        self.remembered += 1;
        let key = number(self.remembered);
        let first = self.nest(|translator| {
            let value = build(translator);
            Some(call("remember", [key.clone(), value]))
        });
        if first.diverges {
            return self.splice(first).unwrap_or(NIL);
        }
        call("remembered", [key]).lazy(Lazy::Or, first.into_expr())
    }
}

/// `A::B::C` as one text, if it is all names on `line`.
pub(super) fn constant_path(constant: &Constant, line: u32) -> Option<String> {
    let scope = match &constant.scope {
        ConstantScope::Lexical => return Some(constant.name.to_owned()),
        ConstantScope::Top => String::new(),
        ConstantScope::Under(scope) => match &scope.kind {
            Kind::Constant(outer) if scope.line == line => constant_path(outer, line)?,
            _ => return None,
        },
    };
    Some(format!("{scope}::{}", constant.name))
}
