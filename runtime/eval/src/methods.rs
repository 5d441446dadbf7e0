//! `Kernel#eval` and its relatives, and the class `Binding`.

use std::rc::Rc;

use tu2rs_object::{
    Error, Proc, RArray, Result, Scope, Symbol, Value, argument_error, classes, ok, sym, type_error, unsupported,
};
use tu2rs_syntax::{Name, intern};

use crate::binding::Binding;
use crate::locals::Locals;
use crate::source::{grammar, load_file};

pub fn define() {
    tu2rs_object::program::set_disk_loader(load_file);
    classes::kernel()
        .defn("eval", 1..=4, eval)
        .def0("binding", |_| Ok(Binding::of_caller().into_value()))
        .def0("local_variables", |_| local_variables(&Binding::of_caller()))
        .module_function("eval binding local_variables");
    classes::kernel().defn("__eval_in__", 2..=4, eval_in).private("__eval_in__").frameless("__eval_in__");
    classes::kernel()
        .def1("__binding_at__", |_, scope| Ok(Binding::at(Scope::clone(&*scope.expect_data()?)).into_value()))
        .private("__binding_at__");
    classes::proc().def0("binding", |this| Ok(binding_of_proc(this)?.into_value()));
    classes::binding()
        .set_allocator(None)
        .defn("eval", 1..=3, |this, args| evaluate(&*binding(this)?, args[0], &args[1..], true))
        .def0("local_variables", |this| local_variables(&*binding(this)?))
        .def1("local_variable_defined?", |this, name| ok(binding(this)?.find(local_name(this, name)?)?.is_some()))
        .def1("local_variable_get", local_variable_get)
        .def2("local_variable_set", local_variable_set)
        .def0("receiver", |this| Ok(binding(this)?.scope.this))
        .def0("source_location", source_location)
        .def0("dup", |this| Ok(binding(this)?.copy().into_value()))
        .def0("clone", clone);
    classes::binding().metaclass().undef("new");
    let top_level = Binding::new(Scope::top_level("main", "<main>"), Locals::NONE);
    classes::object().define_constant("TOPLEVEL_BINDING", top_level.into_value());
}

fn binding(value: Value) -> Result<Rc<Binding>> {
    value.data().ok_or_else(|| type_error(format!("wrong argument type {} (expected binding)", value.class())))
}

fn binding_of_proc(value: Value) -> Result<Binding> {
    if let Some((method, receiver)) = value.as_proc().and_then(Proc::method)
        && let Some((file, _)) = method.source_location()
    {
        let mut scope = Scope::top_level(file, method.name.name());
        scope.this = receiver;
        return Ok(Binding::new(scope, Locals::NONE));
    }
    let scope = value.as_proc().and_then(Scope::of_proc);
    scope.map(Binding::at).ok_or_else(|| argument_error("Can't create Binding from C level Proc"))
}

fn eval(this: Value, args: &[Value]) -> Result {
    let place = args.get(2..).unwrap_or_default();
    match args.get(1).and_then(|given| given.non_nil()) {
        None => {
            let mut binding = Binding::of_caller();
            binding.scope.this = this;
            evaluate(&binding, args[0], place, false)
        }
        Some(proc) if proc.as_proc().is_some() && grammar().evals_share_locals => {
            // Locals that one string makes are there for the next.
            let kept = proc.find_ivar("binding").map_or_else(|| proc.send("binding", ()), Ok)?;
            proc.put_ivar("binding", kept);
            evaluate(&*binding(kept)?, args[0], place, true)
        }
        Some(given) => evaluate(&*binding(given)?, args[0], place, true),
    }
}

/// `instance_eval` and `class_eval` with a string, which the kernel crate sends here.
fn eval_in(this: Value, args: &[Value]) -> Result {
    let scope = Scope::of_caller();
    let scope = if args[0] == sym("class") { scope.in_class(this.to_class()?) } else { scope.in_instance(this) };
    evaluate(&Binding::at(scope), args[1], &args[2..], false)
}

/// `place` is the optional file and line.
fn evaluate(binding: &Binding, code: Value, place: &[Value], explicit: bool) -> Result {
    let code = code.to_str()?;
    let given = |index: usize| place.get(index).and_then(|value| value.non_nil());
    let (file, line) = match given(0) {
        Some(file) => (intern(&file.to_str()?.text()), 1),
        None if explicit && grammar().evals_take_the_place_of_bindings => {
            (binding.scope.site().file, binding.scope.line as i32)
        }
        None => match tu2rs_object::ruby_location().filter(|_| grammar().evals_name_their_caller) {
            Some((file, line)) => (intern(&format!("(eval at {file}:{line})")), 1),
            None => ("(eval)", 1),
        },
    };
    let line = given(1).map_or(Ok(line), |line| line.to_i64().map(|line| line as i32))?;
    binding.evaluate(code, file, line)
}

fn local_variables(binding: &Binding) -> Result {
    let locals = binding.locals();
    if !locals.complete {
        return Err(unsupported(
            "listing the locals of code that calls neither `binding` nor `local_variables` itself",
        ));
    }
    ok(locals.slots.iter().map(|(name, _)| Symbol::new(name).reflected()).collect::<RArray>())
}

fn local_name(binding: Value, name: Value) -> Result<Name> {
    let symbol = name.to_name()?;
    let text = symbol.name();
    let is_local = text.starts_with(|first: char| !first.is_uppercase() && !first.is_ascii_digit())
        && text.chars().all(|letter| letter.is_ascii_alphanumeric() || letter == '_' || !letter.is_ascii());
    if is_local {
        return Ok(text);
    }
    Err(Error::name(format!("`{text}' is not allowed as a local variable name"), binding, symbol))
}

fn local_variable_get(this: Value, name: Value) -> Result {
    let name = local_name(this, name)?;
    match binding(this)?.find(name)? {
        Some(slot) => Ok(slot.get()),
        None => Err(Error::name(
            format!("local variable `{name}' is not defined for {}", this.inspect()?),
            this,
            Symbol::new(name),
        )),
    }
}

fn local_variable_set(this: Value, name: Value, value: Value) -> Result {
    let (binding, name) = (binding(this)?, local_name(this, name)?);
    this.check_frozen()?;
    match binding.find(name)? {
        Some(slot) => slot.set(value),
        None => binding.add(name, value),
    }
    Ok(value)
}

fn source_location(this: Value) -> Result {
    let scope = &binding(this)?.scope;
    ok(RArray::from_slice(&[scope.site().file.into(), i64::from(scope.line as i32).into()]))
}

fn clone(this: Value) -> Result {
    let copy = binding(this)?.copy().into_value();
    copy.copy_ivars_of(this);
    for method in this.existing_singleton().map_or(Vec::new(), tu2rs_object::Class::own_methods) {
        let owner = copy.singleton_class()?;
        owner.store_method(tu2rs_object::Method { owner, defined_in: owner, ..*method });
    }
    Ok(if this.is_frozen() { copy.freeze() } else { copy })
}
