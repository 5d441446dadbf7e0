//! `MiniTest::Spec`: `describe`, `it`, and the expectations that every object gets.

use super::release::release;
use super::{case, module};
use crate::ruby::{argument, callback, environment, extend, join, text};
use tu2rs_object::{
    Class, NIL, Proc, RArray, RHash, Result, Symbol, Value, block, call_super, classes, ok, required_block,
    runtime_error,
};

/// Each assertion after `assert_`, and what follows `must_` or `wont_` for it.
const TWOFOLD: [(&str, &str); 13] = [
    ("empty", "be_empty"),
    ("equal", "equal"),
    ("in_delta", "be_close_to"),
    ("in_delta", "be_within_delta"),
    ("in_epsilon", "be_within_epsilon"),
    ("includes", "include"),
    ("instance_of", "be_instance_of"),
    ("kind_of", "be_kind_of"),
    ("match", "match"),
    ("nil", "be_nil"),
    ("operator", "be"),
    ("respond_to", "respond_to"),
    ("same", "be_same_as"),
];
const PLAIN: [(&str, &str); 5] =
    [("output", "output"), ("raises", "raise"), ("send", "send"), ("silent", "be_silent"), ("throws", "throw")];

fn class() -> Class {
    module().define_class("Spec", case::class())
}

/// What has the methods that describe a spec.
fn language() -> Class {
    if release().has_spec_module { class().define_module("DSL") } else { class().metaclass() }
}

pub fn define() -> Result<()> {
    let spec = class();
    case::class().value().send("inherited", spec)?;
    let any = classes::regexp().value().send("new", "")?;
    spec.define_constant("TYPES", vec![Value::from(vec![any, spec.value()])]);
    spec.value().put_ivar("stack", RArray::empty());
    spec.metaclass().def0("current", |_| Ok(case::class().value().ivar("current")));
    if release().has_spec_module {
        extend(spec, language().define_constant("TYPES", spec.get_constant("TYPES")?));
    }
    language()
        .attr_reader("name desc")
        .def0(if release().specs_are_plain_classes { "to_s name" } else { "to_s" }, |this| {
            this.ivar("@name").non_nil().map_or_else(|| call_super(()), Ok)
        })
        .def0("describe_stack", |_| Ok(class().value().ivar("stack")))
        .def0("children", |this| {
            this.ivar("@children").non_nil().map_or_else(|| this.set_ivar("@children", RArray::empty()), Ok)
        })
        .defn("register_spec_type", 1..=2, |_, args| {
            let entry = block().map_or_else(|| args.to_vec(), |block| vec![block.reify(), args[0]]);
            class().get_constant("TYPES")?.send("unshift", Value::from(entry))
        })
        .def1("spec_type", spec_type)
        .def2("create", create)
        .def0("nuke_test_methods!", forget_inherited_tests)
        .defn("before", 0..=1, |this, args| add_hook(this, "before", "add_setup_hook", args))
        .defn("after", 0..=1, |this, args| add_hook(this, "after", "add_teardown_hook", args))
        .def1("it", it)
        .def1("let", memoize)
        .def0("subject", |this| this.send_with("let", Symbol::literal("subject"), block()));
    if release().specs_are_plain_classes {
        language()
            .defn("it specify", 0..=1, |this, args| {
                it(this, args.first().copied().unwrap_or_else(|| "anonymous".into()))
            })
            .defn("before", 0..=1, |this, _| extend_hook(this, "setup"))
            .defn("after", 0..=1, |this, _| extend_hook(this, "teardown"));
    }
    classes::kernel().defn("describe", 1..=2, describe).private("describe");
    classes::module().defn("infect_an_assertion", 2..=3, |this, args| {
        expect(this.to_class()?, args[0].to_name()?, args[1].to_name()?, argument(args, 2).is_truthy());
        Ok(NIL)
    });

    let expectations = module().define_module("Expectations");
    for (table, assertion, verb) in
        [(&TWOFOLD[..], "assert", "must"), (&TWOFOLD, "refute", "wont"), (&PLAIN, "assert", "must")]
    {
        for (what, phrase) in table {
            let [assertion, name] =
                [format!("{assertion}_{what}"), format!("{verb}_{phrase}")].map(|it| Symbol::new(&it));
            let receiver_comes_first = matches!(*what, "includes" | "respond_to")
                || (release().expectations_take_notes && matches!(*what, "empty" | "nil" | "operator"));
            expect(expectations, assertion, name, receiver_comes_first);
        }
    }
    if !release().has_additions || environment("MT_NO_EXPECTATIONS").is_none() {
        classes::object().include(expectations);
    }
    Ok(())
}

/// The receiver is the assertion's block if it is a Proc, and otherwise its actual value.
fn expect(owner: Class, assertion: Symbol, name: Symbol, receiver_comes_first: bool) {
    let method = move |this: Value, args: &[Value]| {
        let spec = class().value().send("current", ())?;
        match (this.as_proc(), args) {
            (Some(block), _) => spec.send_with(assertion, args, block),
            (None, _) if !receiver_comes_first && release().expectations_take_notes => spec
                .send(assertion, [&[argument(args, 0), this], args.get(1..).unwrap_or_default()].concat().as_slice()),
            (None, &[expected]) if !receiver_comes_first => spec.send(assertion, (expected, this)),
            _ => spec.send(assertion, [&[this], args].concat().as_slice()),
        }
    };
    owner.def_closure(name, .., Box::new(method));
}

fn describe(this: Value, args: &[Value]) -> Result {
    let (stack, body) = (class().value().ivar("stack").to_ary()?, required_block()?);
    let parts: RArray = [stack.at(-1)].iter().chain(args).filter_map(|part| part.non_nil()).collect();
    let enclosing = Some(this).filter(|&it| it != class().value() && it.is_a(language()));
    let parent = stack.at(-1).non_nil().or(enclosing).map_or_else(|| class().value().send("spec_type", args[0]), Ok)?;
    let described = parent.send("create", (join(parts.value(), "::")?, args[0]))?;
    stack.push(described);
    described.send_with("class_eval", (), body)?;
    ok(stack.pop())
}

fn spec_type(_: Value, description: Value) -> Result {
    for entry in class().get_constant("TYPES")?.to_ary()?.iter() {
        let matcher = entry.get(0)?;
        let fits = match matcher.try_send("call", description)? {
            Some(answer) => answer.is_truthy(),
            None => matcher.matches(description.to_s()?.value())?,
        };
        if fits {
            return entry.get(1);
        }
    }
    Ok(NIL)
}

fn create(this: Value, name: Value, description: Value) -> Result {
    let created = classes::class().value().send("new", this)?;
    created.set_ivar("@name", name)?;
    created.set_ivar("@desc", description)?;
    created.send("nuke_test_methods!", ())?;
    this.send("children", ())?.append(created).and(Ok(created))
}

fn forget_inherited_tests(this: Value) -> Result {
    for name in this.send("public_instance_methods", ())?.to_ary()?.iter() {
        if name.to_name()?.bytes().starts_with(b"test_") {
            this.send("undef_method", name)?;
        }
    }
    Ok(NIL)
}

fn add_hook(this: Value, word: &str, adder: &'static str, args: &[Value]) -> Result {
    if let Some(kind) = args.first().filter(|kind| **kind != Symbol::literal("each").value()) {
        return Err(runtime_error(format!("unsupported {word} type: {}", kind.to_s()?.text())));
    }
    let body = block();
    this.send_with(adder, (), Proc::native(1, false, move |_, test| test[0].send_with("instance_eval", (), body)))
}

/// `setup` runs the block after the inherited one, and `teardown` before it.
fn extend_hook(this: Value, name: &'static str) -> Result {
    let body = block();
    let method = move |test: Value, _: &[Value]| match name {
        "setup" => call_super(()).and_then(|_| test.send_with("instance_eval", (), body)),
        _ => test.send_with("instance_eval", (), body).and_then(|_| call_super(())),
    };
    this.to_class()?.def_closure(Symbol::literal(name), 0, Box::new(method));
    Ok(NIL)
}

fn it(this: Value, description: Value) -> Result {
    let number = this.set_ivar("@specs", this.ivar("@specs").as_small().unwrap_or(0) + 1)?.to_i64()?;
    let words = match release().specs_are_plain_classes {
        true => description,
        false => {
            description.send("gsub", (classes::regexp().value().send("new", "\\W+")?, "_"))?.send("downcase", ())?
        }
    };
    let name = text![format!("test_{number:04}_"), words]?;
    let unwritten = || Proc::native(0, true, |test, _| test.send("skip", "(no tests defined)"));
    this.send_with("define_method", name, block().unwrap_or_else(unwritten))?;
    this.send("children", ())?.send_with(
        "each",
        (),
        callback(move |child| {
            let is_inherited = child[0].send("public_method_defined?", name)?.is_truthy();
            if is_inherited { child[0].send("undef_method", name) } else { Ok(NIL) }
        }),
    )?;
    Ok(name)
}

fn memoize(this: Value, name: Value) -> Result {
    let body = block();
    let reader = Proc::native(0, true, move |test, _| {
        let known = test.ivar("@_memoized").non_nil().map_or_else(|| test.set_ivar("@_memoized", RHash::new()), Ok)?;
        known.to_hash()?.get(name)?.map_or_else(|| known.set(name, test.send_with("instance_eval", (), body)?), Ok)
    });
    this.send_with("define_method", name, reader)
}
