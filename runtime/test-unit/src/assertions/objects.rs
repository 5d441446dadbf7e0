//! Assertions that ask an object a question: any predicate, or one about contents, constants or paths.

use super::message::{delayed, literal};
use super::{Assertion, counted, either, expecting, refutations};
use crate::profile::{profile, wording};
use crate::ruby::argument;
use tu2rs_object::language::Var;
use tu2rs_object::{Class, NIL, RArray, Result, Value, classes, collect_garbage, ok, sym, yield_};

pub fn define(module: Class) {
    module.defn("assert_send", 1..=2, |this, args| send(true, this, args));
    if !profile().has_added_assertions {
        return;
    }
    module
        .defn("assert_not_send", 1..=2, |this, args| send(false, this, args))
        .defn("assert_predicate", 2..=3, |this, args| predicate(true, this, args))
        .defn("assert_not_predicate", 2..=3, |this, args| predicate(false, this, args))
        .defn("assert_include", 2..=3, |this, args| include(true, this, args))
        .defn("assert_not_include", 2..=3, |this, args| include(false, this, args))
        .defn("assert_empty", 1..=2, |this, args| empty(true, this, args))
        .defn("assert_not_empty", 1..=2, |this, args| empty(false, this, args))
        .defn("assert_const_defined", 2..=3, |this, args| constant(true, this, args))
        .defn("assert_not_const_defined", 2..=3, |this, args| constant(false, this, args))
        .defn("assert_path_exist", 1..=2, |this, args| path(true, this, args))
        .defn("assert_path_not_exist", 1..=2, |this, args| path(false, this, args));
    if profile().has_later_assertions {
        module.defn("assert_nothing_leaked_memory", 1..=3, assert_nothing_leaked_memory);
    }
    let aliases = [
        ("refute_predicate", "assert_not_predicate"),
        ("assert_includes", "assert_include"),
        ("assert_not_includes", "assert_not_include"),
        ("refute_includes", "assert_not_include"),
        ("refute_empty", "assert_not_empty"),
    ];
    refutations(module, &aliases);
}

fn send(wanted: bool, this: Value, args: &[Value]) -> Result {
    let (assertion, name) = (Assertion::new(this, args, 1), if wanted { "assert_send" } else { "assert_not_send" });
    counted(this, &mut || {
        this.send(
            "assert_instance_of",
            (classes::array(), args[0], format!("{name} requires an array of send information")),
        )?;
        let call = args[0].to_ary()?.to_vec();
        let [receiver, method, ref arguments @ ..] = call[..] else {
            let complaint = format!("{name} requires at least a receiver and a message name");
            return if !profile().send_shows_answer {
                this.send("assert", (false, complaint))
            } else {
                this.send("assert_operator", (call.len(), sym(">="), 2, complaint))
            };
        };
        let answer = Var::new(NIL);
        let message = || {
            let values =
                [receiver, literal(method), RArray::from_slice(arguments).value(), delayed(move || Ok(answer.get()))];
            assertion.message(either(wanted, wording().send), &values[..3 + usize::from(profile().send_shows_answer)])
        };
        assertion.check(&message, &mut || {
            expecting(wanted, receiver.send(method.to_name()?, arguments).map(|value| answer.set(value)))
        })
    })
}

fn predicate(wanted: bool, this: Value, args: &[Value]) -> Result {
    let (assertion, object, name) = (Assertion::new(this, args, 2), args[0], args[1]);
    counted(this, &mut || {
        this.send("assert_respond_to", (object, name, assertion.note))?;
        let answer = object.send(name.to_name()?, ())?;
        let message = || {
            assertion
                .message(&format!("<?>.? is {wanted} value expected but was\n<?>"), &[object, literal(name), answer])
        };
        assertion.check(&message, &mut || expecting(wanted, Ok(answer)))
    })
}

fn include(wanted: bool, this: Value, args: &[Value]) -> Result {
    let template = either(wanted, wording().includes);
    counted(this, &mut || {
        this.send("assert_respond_to", (args[0], sym("include?"), "The collection must respond to :include?."))?;
        Assertion::new(this, args, 2)
            .expect(template, &args[..2], &mut || expecting(wanted, args[0].call("include?", args[1])))
    })
}

fn empty(wanted: bool, this: Value, args: &[Value]) -> Result {
    let template = either(wanted, wording().empty);
    counted(this, &mut || {
        this.send("assert_respond_to", (args[0], sym("empty?"), "The object must respond to :empty?."))?;
        Assertion::new(this, args, 1)
            .expect(template, &args[..1], &mut || expecting(wanted, args[0].call("empty?", ())))
    })
}

fn constant(wanted: bool, this: Value, args: &[Value]) -> Result {
    let template = if wanted { "<?>.const_defined\\?(<?>) expected." } else { "!<?>.const_defined\\?(<?>) expected." };
    Assertion::new(this, args, 2)
        .expect(template, &args[..2], &mut || expecting(wanted, args[0].call("const_defined?", args[1])))
}

fn path(wanted: bool, this: Value, args: &[Value]) -> Result {
    let template = either(wanted, wording().path);
    let mut holds = || expecting(wanted, classes::file().value().call("exist?", args[0]));
    Assertion::new(this, args, 1).expect(template, &args[..1], &mut holds)
}

fn assert_nothing_leaked_memory(this: Value, args: &[Value]) -> Result {
    let field = if argument(args, 1) == sym("virtual") { "VmSize:" } else { "VmRSS:" };
    let measure = || {
        collect_garbage();
        let status = std::fs::read_to_string("/proc/self/status").ok()?;
        Some(1024 * status.split_once(field)?.1.split_whitespace().next()?.parse::<i64>().ok()?)
    };
    counted(this, &mut || {
        let Some(before) = measure() else {
            return this.send("omit", "memory usage collection isn't supported on this platform");
        };
        yield_(())?;
        let growth = ok(measure().unwrap_or(before) - before)?;
        Assertion::new(this, args, 2)
            .expect("<?> was expected to be less than\n<?>.", &[growth, args[0]], &mut || growth.less_than(args[0]))
    })
}
