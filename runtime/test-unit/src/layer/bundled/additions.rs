//! What MiniTest 4 has and 2.5.1 lacks.

use super::assertions::predicate;
use super::release::release;
use super::{case, module, runner};
use crate::ruby::{argument, extend, text};
use tu2rs_object::{
    NIL, Proc, Result, Symbol, Value, call_super, classes, constant_path, global, ok, program, sym, yield_,
};

pub fn define() -> Result<()> {
    classes::object().define_constant("Minitest", module());
    define_backtrace_filter();
    let assertions = module()
        .define_module("Assertions")
        .defn("assert_predicate", 2..=3, |this, args| predicate(true, this, args))
        .defn("refute_predicate", 2..=3, |this, args| predicate(false, this, args))
        .def0("capture_subprocess_io", capture_subprocess_io)
        .def0("synchronize", |_| yield_(()));
    if release().remembers_skips {
        assertions.def0("skipped?", |this| Ok(this.ivar("@skip")));
    }
    let unit = runner::class().def0("synchronize", |_| yield_(())).defn("record", 5, |_, _| Ok(NIL));
    let hooks = unit.define_module("LifecycleHooks");
    hooks.def0("before_setup after_setup before_teardown after_teardown", |_| Ok(NIL));
    let guard = unit
        .define_module("Guard")
        .defn("jruby?", 0..=1, |_, args| Value::from("java").equals(platform(args, "RUBY_PLATFORM")?))
        .defn("rubinius?", 0..=1, |_, args| Value::from("rbx").equals(platform(args, "RUBY_ENGINE")?))
        .defn("maglev?", 0..=1, |_, args| Value::from("maglev").equals(platform(args, "RUBY_ENGINE")?))
        .defn("mri?", 0..=1, |_, args| position("^ruby", platform(args, "RUBY_DESCRIPTION")?))
        .defn("windows?", 0..=1, |_, args| position("mswin|mingw", platform(args, "RUBY_PLATFORM")?));
    let class = case::class().exclude(assertions).include(hooks).include(guard).include(assertions);
    extend(class, guard);
    class.alias_method(Symbol::literal("run_test"), Symbol::literal("__send__"))?;
    class
        .metaclass()
        .def0("current", |_| Ok(case::class().value().ivar("current")))
        .def0("parallelize_me!", |this| {
            this.singleton_class()?.def0("test_order", |_| Ok(sym("parallel")));
            Ok(NIL)
        })
        .def0("make_my_diffs_pretty!", |this| {
            program::require("pp")?;
            this.to_class()?.def1("mu_pp", |_, value| value.send("pretty_inspect", ()));
            Ok(NIL)
        });
    Ok(())
}

fn define_backtrace_filter() {
    let filter = module().define_class("BacktraceFilter", classes::object()).def1("filter", super::filter_backtrace);
    module().value().put_ivar("@backtrace_filter", Value::new_object(filter));
    module()
        .metaclass()
        .attr_accessor("backtrace_filter")
        .def1("filter_backtrace", |this, backtrace| this.send("backtrace_filter", ())?.send("filter", backtrace));
}

fn platform(args: &[Value], usual: &'static str) -> Result {
    args.first().copied().map_or_else(|| constant_path(usual), Ok)
}

fn position(pattern: &str, text: Value) -> Result {
    classes::regexp().value().send("new", pattern)?.send("=~", text)
}

/// Points the descriptors themselves at files, so that a child's output is caught too.
fn capture_subprocess_io(_: Value) -> Result {
    program::require("tempfile")?;
    let mut redirected = Vec::new();
    for stream in [global("$stdout")?, global("$stderr")?] {
        let (file, original) = (constant_path("Tempfile")?.send("new", "minitest")?, stream.send("dup", ())?);
        stream.send("reopen", file)?;
        redirected.push((stream, original, file));
    }
    let (outcome, mut printed) = (yield_(()), Vec::new());
    for (stream, original, file) in redirected {
        stream.send("reopen", original)?;
        printed.push(classes::file().value().send("read", file.send("path", ())?)?);
        file.send("close!", ())?;
    }
    outcome.and(ok(printed))
}

/// Replaces a method for the length of the block.
pub fn stub(this: Value, args: &[Value]) -> Result {
    let (class, name, answer) = (this.singleton_class()?, args[0].to_name()?, argument(args, 1));
    let saved = text!["__minitest_stub__", args[0]]?.to_name()?;
    if this.find_method(name).is_none() && this.send("respond_to?", name)?.is_truthy() {
        // What `method_missing` answers needs a method to put aside.
        class.def_closure(name, .., Box::new(|_, given| call_super(given)));
    }
    class.alias_method(saved, name)?;
    let stand_in = Proc::native(-1, true, move |_, given| match answer.send("respond_to?", sym("call"))?.is_truthy() {
        true => answer.send("call", given),
        false => Ok(answer),
    });
    class.value().send_with("define_method", name, stand_in)?;
    let outcome = yield_(this);
    class.alias_method(name, saved)?;
    class.undef_method(saved).and(outcome)
}
