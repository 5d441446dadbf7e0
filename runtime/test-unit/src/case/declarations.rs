//! What a test case's body calls to declare tests, and the hooks that notice them.

use super::{attributes, gathering, locations};
use crate::libraries;
use crate::profile::profile;
use crate::ruby::{argument, bytes, options, string, text};
use crate::util;
use rustc_hash::FxHashMap;
use std::cell::RefCell;
use tu2rs_object::{
    Class, Global, NIL, Proc, RArray, RHash, Result, Symbol, TRUE, Value, argument_error, block, call_super, classes,
    ok, sym,
};

/// The order in which each class's methods were first defined.
static POSITIONS: Global<RefCell<FxHashMap<(Class, Symbol), usize>>> = Global::new(RefCell::default);

pub fn define(class: Class) {
    class.define_constant("DESCENDANTS", RArray::empty());
    let declarations = class.metaclass();
    declarations
        .def1("inherited", |_, subclass| {
            super::class().get_constant("DESCENDANTS")?.append(subclass)?;
            if profile().nests_suites { call_super(subclass) } else { Ok(NIL) }
        })
        .def1("method_added", method_added)
        .def0("startup shutdown", |_| Ok(NIL))
        .defn("description", 1..=2, description);
    if !profile().has_test_marks {
        declarations.def1("test", test_with_plain_name);
        return;
    }
    declarations
        .defn("test", .., test)
        .defn("include", .., include)
        .def1("sub_test_case", sub_test_case)
        .def0("added_method_names", added_method_names)
        .defn("ractor", 0..=1, |this, args| {
            this.send("attribute", (sym("ractor"), true, args.first().copied().unwrap_or_else(|| RHash::new().value())))
        });
    if profile().has_parallel_option {
        declarations.def0("parallel_safe?", |_| ok(true));
    }
}

/// `None` for a method that the class itself did not define.
pub fn position(class: Class, name: Symbol) -> Option<usize> {
    POSITIONS.borrow().get(&(class, name)).copied()
}

fn added_method_names(this: Value) -> Result {
    let class = this.to_class()?;
    let mut names: Vec<Symbol> = POSITIONS.borrow().keys().filter(|key| key.0 == class).map(|key| key.1).collect();
    names.sort_by_key(|&name| position(class, name));
    ok(names.into_iter().map(Symbol::to_rstring).collect::<RArray>())
}

fn method_added(this: Value, name: Value) -> Result {
    call_super(name)?;
    let (class, name) = (this.to_class()?, name.to_name()?);
    let count = POSITIONS.borrow().len();
    if *POSITIONS.borrow_mut().entry((class, name)).or_insert(count) != count {
        let details = if profile().records_locations { options(&[("backtrace", util::callers())])? } else { TRUE };
        attributes::set(class, name.value(), Symbol::literal("redefined"), details)?;
    }
    if profile().records_locations {
        locations::record(class, name);
    }
    if profile().runs_on_demand {
        notice(class, name)?;
    }
    Ok(NIL)
}

/// A program that defines a test gets it run, whichever file of the framework it required.
fn notice(class: Class, name: Symbol) -> Result<()> {
    if gathering::is_test(class, name) { libraries::autorun() } else { Ok(()) }
}

fn include(this: Value, modules: &[Value]) -> Result {
    let (result, class) = (call_super(modules)?, this.to_class()?);
    let mut methods = modules.iter().filter_map(|module| module.as_class()).flat_map(Class::own_methods);
    methods.try_for_each(|method| notice(class, method.name)).and(Ok(result))
}

fn description(this: Value, args: &[Value]) -> Result {
    // test-unit 2.2 attaches a description with no target to nothing at all.
    let target = argument(args, 1).non_nil().or_else(|| (!profile().has_test_marks).then(|| "".into()));
    let arguments: Vec<Value> = [sym("description"), args[0], RHash::new().value()].into_iter().chain(target).collect();
    this.send("attribute", arguments.as_slice())
}

/// `test "a b"` defines `test_a_b`.
fn test_with_plain_name(this: Value, description: Value) -> Result {
    let is_plain = |byte: &u8| byte.is_ascii_alphanumeric() || *byte == b'_';
    let mut name = b"test_".to_vec();
    for run in bytes(description)?.chunk_by(|a, b| is_plain(a) == is_plain(b)) {
        name.extend(if is_plain(&run[0]) { run } else { b"_" });
    }
    let name = string(name).to_name()?;
    this.send_with("define_method", name, block())?;
    this.send("description", (description, name))
}

fn test(this: Value, args: &[Value]) -> Result {
    let class = this.to_class()?;
    let Some(body) = block() else {
        this.send("attribute", [&[sym("test"), TRUE, RHash::new().value()], args].concat().as_slice())?;
        return args.iter().try_for_each(|name| notice(class, name.to_name()?)).and(ok(RArray::from_slice(args)));
    };
    if argument(args, 0).is_nil() {
        return Err(argument_error("test description is missing"));
    } else if args.len() > 1 {
        return Err(argument_error(format!("wrong number of arguments ({} for 1)", args.len())));
    }
    let name = text!["test: ", args[0]]?;
    this.send("description", (args[0], name))?;
    attributes::set(class, name, Symbol::literal("test"), TRUE)?;
    define_from_block(class, name, body)
}

/// Defines a method that faults and `--location` can trace to the block's line.
pub fn define_from_block(class: Class, name: Value, body: Proc) -> Result {
    let place = body.source_location().map(|(file, line)| vec![file.into(), line.into()]);
    attributes::set(class, name, Symbol::literal("source_location"), place.into())?;
    class.value().send_with("define_method", name, body)
}

fn sub_test_case(this: Value, name: Value) -> Result {
    let subclass = classes::class().value().send("new", this)?;
    let full_name = move |_, _: &[Value]| {
        let parts: RArray = [this.send("name", ())?, name].into_iter().filter_map(Value::non_nil).collect();
        parts.value().send("join", "::")
    };
    subclass.singleton_class()?.def_closure(Symbol::literal("name"), 0, Box::new(full_name));
    if profile().names_sub_test_cases {
        let encoded = Value::from(vec![subclass.send("name", ())?]).send("pack", "m")?.send("delete", "\n=+/")?;
        this.send("const_set", (text!["TEST_", encoded]?, subclass))?;
    }
    subclass.send_with("class_eval", (), block()).and(Ok(subclass))
}
