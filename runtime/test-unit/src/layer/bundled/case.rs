//! `MiniTest::Unit::TestCase`: which methods are tests, and running one.

use super::release::release;
use super::{module, skip_class};
use crate::case::clock;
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
        .attr_reader("__name__")
        .def1("initialize", |this, name| {
            self::class().value().put_ivar("current", this);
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
        .def0("setup teardown", |_| Ok(NIL));
    class
        .metaclass()
        .def0("reset", |_| self::class().set_class_variable(registry(), RHash::new().value()).map(|()| NIL))
        .def1("inherited", |_, subclass| {
            self::class().get_class_variable(registry())?.set(subclass, true)?;
            if !release().drops_deprecated {
                subclass.send("reset_setup_teardown_hooks", ())?;
            }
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
        .def0("test_methods", test_methods);
    class.value().send("reset", ())?;
    if release().drops_deprecated { Ok(()) } else { define_hook_lists(class) }
}

fn define_hook_lists(class: Class) -> Result<()> {
    class
        .define_constant("SUPPORTS_INFO_SIGNAL", NIL)
        .def0("run_setup_hooks", |this| run_hooks(this, this.class().value().send("setup_hooks", ())?))
        .def0("run_teardown_hooks", |this| {
            run_hooks(this, this.class().value().send("teardown_hooks", ())?.send("reverse", ())?)
        })
        .metaclass()
        .def0("reset_setup_teardown_hooks", |this| {
            this.set_ivar("@setup_hooks", RArray::empty())
                .and_then(|_| this.set_ivar("@teardown_hooks", RArray::empty()))
        })
        .defn("add_setup_hook", 0..=1, |this, args| add_hook(this, "@setup_hooks", args))
        .defn("add_teardown_hook", 0..=1, |this, args| add_hook(this, "@teardown_hooks", args))
        .def0("setup_hooks", |this| hooks(this, "@setup_hooks"))
        .def0("teardown_hooks", |this| hooks(this, "@teardown_hooks"));
    class.value().send("reset_setup_teardown_hooks", ()).map(drop)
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
        Some("random" | "parallel") => {
            sorted.iterate("sort_by", (), &mut |_| classes::kernel().value().send("rand", count))
        }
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
    let has_hooks = release().has_lifecycle_hooks;
    let steps = |names: &[&'static str]| names.iter().try_fold(NIL, |_, &name| this.send(name, ()));
    this.set_ivar("@passed", NIL)?;
    clock::start(this);
    let outcome =
        steps(if has_hooks { &["before_setup", "setup", "after_setup"] } else { &["setup", "run_setup_hooks"] })
            .and_then(|_| this.send("__name__", ()))
            .and_then(|name| if has_hooks { this.send("run_test", name) } else { this.send(name.to_name()?, ()) })
            .and_then(|_| record(this, runner, NIL));
    let fault = mark_of_fault(this, runner, outcome);
    if let Ok(None) = fault {
        this.set_ivar("@passed", true)?;
    }
    let pass_mark = if this.send("io?", ())?.is_truthy() { "" } else { "." };
    let _unwinding = fault.err().map(|error| error.ensuring(1));
    let teardown: &[&[_]] = match has_hooks {
        true => &[&["before_teardown"], &["teardown"], &["after_teardown"]],
        false => &[&["run_teardown_hooks", "teardown"]],
    };
    let mut late_fault = None;
    for names in teardown {
        late_fault = mark_of_fault(this, runner, steps(names))?.or(late_fault);
    }
    Ok(late_fault.or(fault?).unwrap_or_else(|| pass_mark.into()))
}

/// Tells the runner of what a step raised.
fn mark_of_fault(this: Value, runner: Value, outcome: Result) -> Result<Option<Value>> {
    let Err(error) = outcome else { return Ok(None) };
    let exception = rescue(error, classes::exception())?;
    let fatal = class().get_constant("PASSTHROUGH_EXCEPTIONS")?.to_ary()?;
    if fatal.iter().filter_map(Value::as_class).any(|class| exception.is_a(class)) {
        return Err(error);
    }
    let _handling = error.rescuing(1);
    let is_first = this.ivar("@passed").is_nil();
    if is_first || release().has_lifecycle_hooks {
        this.set_ivar("@passed", is_first && release().remembers_skips && exception.is_a(skip_class()))?;
    }
    record(this, runner, exception)?;
    runner.send("puke", (this.class(), this.send("__name__", ())?, exception)).map(Some)
}

fn record(this: Value, runner: Value, exception: Value) -> Result {
    if !release().has_additions {
        return Ok(NIL);
    }
    let (name, count) = (this.send("__name__", ())?, this.send("_assertions", ())?);
    runner.send("record", [this.class().value(), name, count, Value::float(clock::elapsed(this)), exception].as_slice())
}
