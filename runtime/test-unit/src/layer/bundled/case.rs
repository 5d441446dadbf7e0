//! `MiniTest::Unit::TestCase`: which methods are tests, and running one.

use super::module;
use crate::ruby::{argument, list, rescue};
use tu2rs_object::{
    Class, NIL, Proc, RArray, RHash, Result, Symbol, Value, block, call_super, classes, ok, runtime_error, sym,
};

pub fn class() -> Class {
    super::runner::class().define_class("TestCase", classes::object())
}

fn registry() -> Symbol {
    Symbol::literal("@@test_suites")
}

pub fn define() -> Result<()> {
    let fatal = [classes::no_memory_error(), classes::signal_exception(), classes::interrupt(), classes::system_exit()];
    let class = class()
        .include(module().define_module("Assertions"))
        .define_constant("PASSTHROUGH_EXCEPTIONS", RArray::from_iter(fatal))
        .define_constant("SUPPORTS_INFO_SIGNAL", NIL)
        .attr_reader("__name__")
        .def1("initialize", |this, name| {
            [("@__name__", name), ("@__io__", NIL), ("@passed", NIL)]
                .into_iter()
                .try_fold(NIL, |_, (ivar, value)| this.set_ivar(ivar, value))
        })
        .def1("run", run)
        .def0("io", |this| {
            this.set_ivar("@__io__", true).and_then(|_| super::runner::class().value().send("output", ()))
        })
        .def0("io?", |this| Ok(this.ivar("@__io__")))
        .def0("passed?", |this| Ok(this.ivar("@passed")))
        .def0("setup teardown", |_| Ok(NIL))
        .def0("run_setup_hooks", |this| run_hooks(this, this.class().value().send("setup_hooks", ())?))
        .def0("run_teardown_hooks", |this| {
            run_hooks(this, this.class().value().send("teardown_hooks", ())?.send("reverse", ())?)
        });
    class
        .metaclass()
        .def0("reset", |_| self::class().set_class_variable(registry(), RHash::new().value()).map(|()| NIL))
        .def1("inherited", |_, subclass| {
            self::class().get_class_variable(registry())?.set(subclass, true)?;
            subclass.send("reset_setup_teardown_hooks", ())?;
            call_super(subclass)
        })
        .def0("test_order", |_| Ok(sym("random")))
        .def0("i_suck_and_my_tests_are_order_dependent!", |this| {
            this.singleton_class()?.def0("test_order", |_| Ok(sym("alpha")));
            Ok(NIL)
        })
        .def0("test_suites", |_| {
            let suites = self::class().get_class_variable(registry())?.send("keys", ())?;
            suites.iterate("sort_by", (), &mut |suite| ok(suite[0].send("name", ())?.to_s()?))
        })
        .def0("test_methods", test_methods)
        .def0("reset_setup_teardown_hooks", |this| {
            this.set_ivar("@setup_hooks", RArray::empty())
                .and_then(|_| this.set_ivar("@teardown_hooks", RArray::empty()))
        })
        .defn("add_setup_hook", 0..=1, |this, args| add_hook(this, "@setup_hooks", args))
        .defn("add_teardown_hook", 0..=1, |this, args| add_hook(this, "@teardown_hooks", args))
        .def0("setup_hooks", |this| hooks(this, "@setup_hooks"))
        .def0("teardown_hooks", |this| hooks(this, "@teardown_hooks"));
    class.value().send("reset", ()).and_then(|_| class.value().send("reset_setup_teardown_hooks", ())).map(drop)
}

fn test_methods(this: Value) -> Result {
    let names = this.send("public_instance_methods", true)?.to_ary()?;
    let mut names: Vec<Symbol> = names.iter().map(Value::to_name).collect::<Result<_>>()?;
    names.retain(|name| name.bytes().starts_with(b"test"));
    names.sort_by_key(|name| name.bytes());
    let (count, sorted) = (names.len(), names.into_iter().map(Symbol::to_rstring).collect::<RArray>().value());
    let order = this.send("test_order", ())?;
    match order.as_symbol().map(|order| order.name()) {
        Some("alpha" | "sorted") => Ok(sorted),
        Some("random") => sorted.iterate("sort_by", (), &mut |_| classes::kernel().value().send("rand", count)),
        _ => Err(runtime_error(format!("Unknown test_order: {}", order.inspect()?))),
    }
}

fn add_hook(class: Value, ivar: &'static str, args: &[Value]) -> Result {
    class.ivar(ivar).append(argument(args, 0).non_nil().or(block().map(Proc::reify)))
}

/// The class's own, after those of its superclass.
fn hooks(class: Value, ivar: &'static str) -> Result {
    let inherited = Value::from(class.to_class()?.superclass()).try_send(&ivar[1..], ())?;
    inherited.unwrap_or_else(|| RArray::empty().value()).plus(list(class, ivar)?)
}

fn run_hooks(test: Value, hooks: Value) -> Result {
    for hook in hooks.to_ary()?.iter() {
        let takes_test = hook.try_send("arity", ())? == Some(1.into());
        hook.send("call", &[test][..usize::from(takes_test)])?;
    }
    Ok(hooks)
}

/// Gives the mark to print for the test.
fn run(this: Value, runner: Value) -> Result {
    let attempt = |steps: &[Value]| match steps.iter().try_for_each(|step| this.send(step.to_name()?, ()).map(drop)) {
        Ok(()) => Ok(None),
        Err(error) => {
            let exception = rescue(error, classes::exception())?;
            let fatal = class().get_constant("PASSTHROUGH_EXCEPTIONS")?.to_ary()?;
            if fatal.iter().filter_map(Value::as_class).any(|class| exception.is_a(class)) {
                return Err(error);
            }
            let _handling = error.rescuing(1);
            runner.send("puke", (this.class(), this.send("__name__", ())?, exception)).map(Some)
        }
    };
    this.set_ivar("@passed", NIL)?;
    let (setup, teardown): (&[&str], &[&str]) = if super::later::applies() {
        (
            &["before_setup", "setup", "run_setup_hooks", "after_setup"],
            &["before_teardown", "run_teardown_hooks", "teardown", "after_teardown"],
        )
    } else {
        (&["setup", "run_setup_hooks"], &["run_teardown_hooks", "teardown"])
    };
    let steps = |names: &[&'static str]| names.iter().map(|name| sym(name)).collect::<Vec<_>>();
    let fault = attempt(&[steps(setup), vec![this.send("__name__", ())?]].concat());
    if let Ok(fault) = fault {
        this.set_ivar("@passed", fault.is_none())?;
    }
    let pass_mark = if this.send("io?", ())?.is_truthy() { "" } else { "." };
    let _unwinding = fault.err().map(|error| error.ensuring(1));
    let late_fault = attempt(&steps(teardown))?;
    Ok(late_fault.or(fault?).unwrap_or_else(|| pass_mark.into()))
}
