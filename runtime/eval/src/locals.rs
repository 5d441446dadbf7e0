//! Where evaluated code keeps its locals, and how a binding reaches those of any code.

use std::cell::Cell;
use std::rc::Rc;

use tu2rs_object::language::Var;
use tu2rs_object::{NIL, Scope, Value, caller, classes, expose_locals};
use tu2rs_syntax::tree::{Local, ScopeId};
use tu2rs_syntax::{Name, Program};

use crate::binding::Binding;

/// The locals of one run of a scope.
pub(crate) struct Activation {
    pub program: &'static Program,
    pub scope: ScopeId,
    values: Box<[Cell<Value>]>,
    outer: Outer,
    /// The object that shows these locals to bindings, once there is one.
    shown: Cell<Value>,
}

pub(crate) enum Outer {
    Nothing,
    /// Where a block was written.
    Scope(Rc<Activation>),
    /// The binding of an evaluated string.
    Binding(Rc<Locals>),
}

impl Activation {
    pub fn new(program: &'static Program, scope: ScopeId, outer: Outer) -> Rc<Self> {
        let values = vec![Cell::new(NIL); program.scope(scope).variables.len()].into();
        Rc::new(Activation { program, scope, values, outer, shown: Cell::new(NIL) })
    }

    #[inline]
    pub fn get(&self, local: Local) -> Value {
        match &self.outer {
            _ if local.scope == self.scope => self.values[local.slot as usize].get(),
            Outer::Scope(outer) => outer.get(local),
            _ => self.bound(local).get(),
        }
    }

    #[inline]
    pub fn set(&self, local: Local, value: Value) {
        match &self.outer {
            _ if local.scope == self.scope => self.values[local.slot as usize].set(value),
            Outer::Scope(outer) => outer.set(local, value),
            _ => self.bound(local).set(value),
        }
    }

    fn bound(&self, local: Local) -> &Slot {
        &self.binding().expect("only an evaluated string has locals outside its scopes").slots[local.slot as usize].1
    }

    /// The binding, if this is an evaluated string or a block in one.
    pub fn binding(&self) -> Option<&Locals> {
        match &self.outer {
            Outer::Nothing => None,
            Outer::Scope(outer) => outer.binding(),
            Outer::Binding(locals) => Some(locals),
        }
    }

    /// Shows these locals to `eval` in the running frame, and to blocks made in it.
    pub fn expose(self: &Rc<Self>) {
        if self.shown.get().is_nil() {
            self.shown.set(Value::with_shared_data(classes::hidden(), self.clone()));
            expose_locals(self.shown.get());
        }
    }

    pub fn visible(self: &Rc<Self>) -> Locals {
        let slot = |(name, local): (Name, Local)| match self.binding() {
            // Going straight to the binding keeps repeated evaluation from building a chain.
            Some(_) if local.scope == ScopeId(0) => (name, self.bound(local).clone()),
            _ => (name, Slot::Evaluated(self.clone(), local)),
        };
        let slots = self.program.visible_locals(self.scope).into_iter().map(slot).collect();
        Locals { slots, complete: self.binding().is_none_or(|binding| binding.complete) }
    }
}

/// One local, of compiled or of evaluated code.
#[derive(Clone)]
pub(crate) enum Slot {
    Cell(Var),
    Evaluated(Rc<Activation>, Local),
}

impl Slot {
    pub fn get(&self) -> Value {
        match self {
            Slot::Cell(cell) => cell.get(),
            Slot::Evaluated(activation, local) => activation.get(*local),
        }
    }

    pub fn set(&self, value: Value) {
        match self {
            Slot::Cell(cell) => drop(cell.set(value)),
            Slot::Evaluated(activation, local) => activation.set(*local, value),
        }
    }
}

/// The locals that a binding holds, innermost first.
#[derive(Clone)]
pub(crate) struct Locals {
    pub slots: Vec<(Name, Slot)>,
    /// Unset where compiled code may have further locals, which exist only as Rust variables.
    pub complete: bool,
}

impl Locals {
    pub const NONE: Self = Locals { slots: Vec::new(), complete: true };

    /// From what a frame or a block shows. Compiled code that was not known to be asked shows only
    /// what a scope around it does.
    pub fn shown_by(scope: &Scope) -> Self {
        match (scope.locals.data::<Activation>(), scope.locals.data::<(Locals, u8)>()) {
            (Some(activation), _) => activation.visible(),
            (_, Some(shown)) => Locals { slots: shown.0.slots.clone(), complete: shown.1 == scope.depth() },
            _ => Locals { slots: Vec::new(), complete: false },
        }
    }

    pub fn find(&self, name: &str) -> Option<&Slot> {
        self.slots.iter().find(|(known, _)| *known == name).map(|(_, slot)| slot)
    }
}

/// Shows compiled code's locals, innermost first, to `eval` and `binding` in the running frame.
pub fn expose(cells: &[(&'static str, Var)]) {
    let slots = cells.iter().map(|&(name, cell)| (name, Slot::Cell(cell))).collect();
    let locals = Locals { slots, complete: true };
    if caller::site().label == "<main>" {
        Binding::include_at_top_level(locals.clone());
    }
    expose_locals(Value::with_data(classes::hidden(), (locals, Scope::of_caller().depth())));
}
