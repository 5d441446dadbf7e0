//! A place in running code, and evaluating a string there.

use std::cell::RefCell;
use std::rc::Rc;

use tu2rs_object::events::{Event, announce};
use tu2rs_object::language::Var;
use tu2rs_object::{Error, RString, Result, Scope, Value, argument_error, classes, unsupported};
use tu2rs_syntax::Name;

use crate::evaluator::Evaluator;
use crate::locals::{Activation, Locals, Outer, Slot};
use crate::source;

pub(crate) struct Binding {
    pub scope: Scope,
    /// Replaced whole when a local is added, so that copies and running code keep what they had.
    locals: Rc<RefCell<Rc<Locals>>>,
}

impl Binding {
    pub fn new(scope: Scope, locals: Locals) -> Self {
        Binding { scope, locals: Rc::new(RefCell::new(Rc::new(locals))) }
    }

    pub fn at(scope: Scope) -> Self {
        let locals = Locals::shown_by(&scope);
        Binding::new(scope, locals)
    }

    pub fn of_caller() -> Self {
        let mut binding = Binding::at(Scope::of_caller());
        // In Ruby 1.8, a local that one `eval` introduces is there for the next in the same scope.
        if let Some(shown) = binding.scope.locals.non_nil().filter(|_| source::grammar().evals_share_locals) {
            match shown.ivar("evaluated").data() {
                Some(earlier) => binding.locals = earlier,
                None => shown.put_ivar("evaluated", Value::with_shared_data(classes::hidden(), binding.locals.clone())),
            }
        }
        binding
    }

    pub fn copy(&self) -> Self {
        Binding::new(self.scope.clone(), Locals::clone(&self.locals()))
    }

    pub fn into_value(self) -> Value {
        Value::with_data(classes::binding(), self)
    }

    pub fn locals(&self) -> Rc<Locals> {
        self.locals.borrow().clone()
    }

    fn adopt(&self, locals: Locals) {
        self.locals.replace(Rc::new(locals));
    }

    /// The local of that name, or a gap where there is no telling whether one exists.
    pub fn find(&self, name: &str) -> Result<Option<Slot>> {
        let locals = self.locals();
        match locals.find(name) {
            None if !locals.complete => Err(unknown_local(name)),
            found => Ok(found.cloned()),
        }
    }

    /// Adds the main program's locals to `TOPLEVEL_BINDING`.
    pub fn include_at_top_level(mut locals: Locals) {
        if let Some(binding) = classes::object().get_constant("TOPLEVEL_BINDING").ok().and_then(|it| it.data::<Self>())
        {
            locals.slots.splice(..0, binding.locals().slots.iter().cloned());
            binding.adopt(locals);
        }
    }

    pub fn add(&self, name: Name, value: Value) {
        let mut locals = Locals::clone(&self.locals());
        locals.slots.insert(0, (name, Slot::Cell(Var::new(value))));
        self.adopt(locals);
    }

    /// Locals that the string introduces stay in this binding.
    pub fn evaluate(&self, code: RString, file: Name, first_line: i32) -> Result {
        if !code.encoding().is_ascii_compatible() {
            return Err(argument_error("ASCII incompatible encoding"));
        }
        let outer = self.locals();
        let program =
            source::parse_string(code, file, first_line, outer.slots.iter().map(|(name, _)| *name).collect())?;
        program.warnings.iter().try_for_each(|(line, message)| tu2rs_object::warn_at(file, *line, message))?;
        announce(Event::Compiled(code.value()))?;
        if !program.verbose_warnings.is_empty() && tu2rs_object::global("$VERBOSE")?.is_truthy() {
            program
                .verbose_warnings
                .iter()
                .try_for_each(|(line, message)| tu2rs_object::warn_at(file, *line, message))?;
        }
        // A leading underscore marks a template's own buffer, such as ERB's `_erbout`.
        let mut introduced =
            program.scope(program.scope).variables.iter().filter(|local| !local.hidden && !local.name.starts_with('_'));
        if let Some(local) = introduced.next().filter(|_| !outer.complete) {
            return Err(unknown_local(local.name));
        }
        let locals = Activation::new(program, program.scope, Outer::Binding(outer));
        if !program.scope(program.scope).variables.is_empty() {
            self.adopt(locals.visible());
        }
        let mut scope = self.scope.clone().in_file(file);
        scope.line = first_line as u32;
        scope.run(&mut |this| Evaluator::new(this, locals.clone()).run(&program.body))
    }
}

pub(crate) fn unknown_local(name: &str) -> Error {
    unsupported(format!(
        "looking for the local `{name}` through a binding of code that calls neither `binding` nor `eval` itself"
    ))
}
