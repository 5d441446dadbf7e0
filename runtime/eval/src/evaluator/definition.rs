//! Methods, blocks and class bodies.

use tu2rs_object::language::{self, block_n, find_or_make_class, find_or_make_module, run_class_body};
use tu2rs_object::{BlockArg, Code, NIL, Result, Value, line};
use tu2rs_syntax::Program;
use tu2rs_syntax::tree::{ClassDefinition, ClassHeader, Function, MethodDefinition};

use super::{Evaluator, Flow, finish};
use crate::locals::{Activation, Outer};

/// Runs a method or block, given one value for each parameter.
fn enter(
    program: &'static Program,
    function: &'static Function,
    outer: Outer,
    this: Value,
    values: &[Value],
) -> Result {
    let evaluator = Evaluator::new(this, Activation::new(program, function.scope, outer));
    let parameters = || function.parameters.iter().zip(values);
    let mut any_missing = false;
    for (parameter, &value) in parameters() {
        any_missing |= !value.is_given();
        evaluator.locals.set(parameter.local, if value.is_given() { value } else { NIL });
    }
    if any_missing {
        for (parameter, value) in parameters() {
            let Some(default) = parameter.default.as_ref().filter(|_| !value.is_given()) else { continue };
            match evaluator.value(default) {
                Ok(value) => evaluator.locals.set(parameter.local, value),
                exit => return finish(exit),
            }
        }
    }
    evaluator.run(&function.body)
}

impl Evaluator {
    #[inline(never)]
    pub(super) fn block(&self, function: &'static Function) -> BlockArg {
        // For `Proc#binding`.
        self.locals.expose();
        let outer = self.locals.clone();
        line(function.line);
        block_n(function.signature, move |this, values| {
            enter(outer.program, function, Outer::Scope(outer.clone()), this, values)
        })
    }

    pub(super) fn define_method(&self, method: &'static MethodDefinition) -> Flow {
        let singleton = method.singleton.as_ref().map(|object| self.value(object)).transpose()?;
        let (program, function) = (self.locals.program, &method.function);
        let code = Code::Dynamic(Box::leak(Box::new(move |this, values: &[Value]| {
            enter(program, function, Outer::Nothing, this, values)
        })));
        line(function.line);
        Ok(match singleton {
            Some(object) => object.def_singleton(method.name, function.signature, code)?,
            None => language::def(method.name, function.signature, code)?,
        })
    }

    pub(super) fn define_class(&self, definition: &'static ClassDefinition, at: u32) -> Flow {
        let (class, name) = match &definition.header {
            ClassHeader::Class { path, superclass } => {
                let scope = self.constant_scope(path)?;
                let superclass = superclass.as_ref().map(|superclass| self.value(superclass)).transpose()?;
                line(at);
                (find_or_make_class(scope, path.name, superclass)?, path.name)
            }
            ClassHeader::Module { path } => {
                let scope = self.constant_scope(path)?;
                line(at);
                (find_or_make_module(scope, path.name)?, path.name)
            }
            ClassHeader::Singleton { object } => {
                let object = self.value(object)?;
                line(at);
                (object.singleton_class()?, "")
            }
        };
        let locals = Activation::new(self.locals.program, definition.scope, Outer::Nothing);
        Ok(run_class_body(class, name, &mut |this| Evaluator::new(this, locals.clone()).run(&definition.body))?)
    }
}
