//! Kernel, nil, true, false and ObjectSpace.

use crate::replace::*;
use crate::roster::find_class;
use std::cell::RefCell;
use tu2rs_object::*;

static FINALIZERS: Global<RefCell<Vec<Value>>> = Global::new(RefCell::default);

pub fn define() {
    let kernel = classes::kernel();
    kernel
        .def0("id", |this| deprecated("Object#id will be deprecated; use Object#object_id", this.object_id()))
        .def0("type", |this| deprecated("Object#type is deprecated; use Object#class", this.class().value()))
        .def0("to_a", |this| Ok(language::array(this)))
        .def1("=~", |_, _| Ok(FALSE))
        .def0("tap", |this| yield_(this).and(Ok(this)))
        .def0("frozen?", |this| ok(this.is_frozen() && !this.is_immediate()))
        .wrap("inspect", 0, inspect)
        .wrap("object_id __id__", 0, object_id)
        .diverge("dup clone", 0, copy)
        .diverge("instance_variable_get instance_variable_defined? remove_instance_variable", 1, with_name)
        .diverge("instance_variable_set", 2, with_name)
        .diverge("respond_to?", 1..=2, with_name)
        .diverge("send __send__", .., with_name)
        .diverge("method", 1, with_name)
        .forget_method(Symbol::literal("<=>"));
    for name in ["send", "__send__"] {
        show_in_backtraces(kernel, name);
    }
    functions(kernel, |class| {
        class
            .wrap("raise fail", .., raise)
            .diverge("catch", 1, |this, args, later| later.run(this, &[args[0].to_name()?.value()]))
            .diverge("throw", 1..=2, throw)
            .diverge("loop", 0, |this, args, later| required_block().and_then(|_| later.run(this, args)))
            .diverge("Integer", 1, |this, args, later| if args[0].is_nil() { ok(0) } else { later.run(this, args) })
            .diverge("Float", 1, float)
            .diverge("rand", 0..=1, rand)
            .narrow("caller", 0..=1)
    });
    for (class, name) in
        [(classes::nil_class(), ""), (classes::true_class(), "true"), (classes::false_class(), "false")]
    {
        class.def_closure(Symbol::literal("to_s"), 0, Box::new(move |_, _| ok(name)));
    }
    define_line_functions(kernel);
    define_object_space();
}

pub fn show_in_backtraces(class: Class, name: &'static str) {
    if let Some(method) = class.own_method(Symbol::literal(name)) {
        class.store_method(Method { frameless: false, ..*method });
    }
}

fn deprecated(warning: &str, result: Value) -> Result {
    warn(warning).and(Ok(result))
}

fn inspect(this: Value, args: &[Value], later: Builtin) -> Result {
    if this.is_plain() && !this.ivars().is_empty() { later.run(this, args) } else { this.send("to_s", ()) }
}

fn object_id(this: Value, args: &[Value], later: Builtin) -> Result {
    match this {
        NIL => ok(4),
        TRUE => ok(2),
        _ => later.run(this, args),
    }
}

fn copy(this: Value, args: &[Value], later: Builtin) -> Result {
    if this.is_float() || this.as_big().is_some() {
        return Err(type_error(format!("allocator undefined for {}", this.class())));
    }
    match running_method().filter(|_| this.is_immediate()) {
        Some(method) => Err(type_error(format!("can't {} {}", method.original_name, this.class()))),
        None => later.run(this, args),
    }
}

/// A Fixnum may stand for the Symbol that has this number.
pub fn with_name(this: Value, args: &[Value], later: Builtin) -> Result {
    let Some(number) = args.first().and_then(|name| name.as_small()) else { return later.run(this, args) };
    let name = crate::symbol::numbered(number).ok_or_else(|| argument_error(format!("{number} is not a symbol")))?;
    later.run(this, &[&[name.value()], &args[1..]].concat())
}

/// An exception has `to_str` in 1.8, and must not be taken for a message.
fn raise(this: Value, args: &[Value], later: Builtin) -> Result {
    match *args {
        [source] if source.as_string().is_none() && source.responds_to("exception")? => {
            let exception = source.send("exception", ())?;
            let is_valid = exception.is_a(classes::exception());
            Err(if is_valid { Error::raise(exception) } else { type_error("exception object expected") })
        }
        _ => later.run(this, args),
    }
}

fn throw(this: Value, args: &[Value], later: Builtin) -> Result {
    let tag = args[0].to_name()?;
    match later.run(this, &[tag.value(), argument(args, 1)]) {
        Err(error) if error.is_a(classes::uncaught_throw_error()) => {
            let threads = class_at("Thread").value();
            let thread = threads.send("current", ())?;
            Err(if thread == threads.send("main", ())? {
                Error::name(format!("uncaught throw `{tag}'"), this, tag)
            } else {
                Error::new(
                    classes::thread_error(),
                    format!("uncaught throw `{tag}' in thread {}", thread.address_text()),
                )
            })
        }
        outcome => outcome,
    }
}

/// There are no hexadecimal Floats.
fn float(this: Value, args: &[Value], later: Builtin) -> Result {
    if args[0].as_string().is_some_and(|text| text.bytes().iter().any(|byte| matches!(byte, b'x' | b'X'))) {
        return Err(argument_error(format!("invalid value for Float(): {}", args[0].inspect()?)));
    }
    later.run(this, args)
}

fn rand(this: Value, args: &[Value], later: Builtin) -> Result {
    match args.first().filter(|limit| limit.as_range().is_some()) {
        Some(range) => Err(range.no_conversion("Integer")),
        None if args.first().is_some_and(|limit| limit.is_plain() && !limit.is_a(classes::numeric())) => {
            later.run(this, &[classes::kernel().value().send("Integer", args[0])?])
        }
        None => later.run(this, args),
    }
}

/// The functions that work on `$_`.
fn define_line_functions(kernel: Class) {
    kernel
        .defn("chomp chop gsub sub", .., |_, args| {
            let (copy, name) = (current_line()?.copy().value(), running_name());
            if !copy.send_with(Symbol::new(&format!("{name}!")), args, block())?.is_nil() || name.name() == "chop" {
                set_last_line(copy);
            }
            Ok(last_line())
        })
        .defn("chomp! chop! gsub! sub! scan split", .., |_, args| {
            current_line()?.value().send_with(running_name(), args, block())
        })
        .def0("getc", |_| global("$stdin")?.send(Symbol::literal("getc"), ()))
        .module_function("chomp chop gsub sub chomp! chop! gsub! sub! scan split getc");
}

fn running_name() -> Symbol {
    running_method().expect("a built-in method is running").original_name
}

fn current_line() -> Result<RString> {
    let line = last_line();
    let given = || if line.is_nil() { "nil".to_owned() } else { line.class_name() };
    line.as_string().ok_or_else(|| type_error(format!("$_ value need to be String ({} given)", given())))
}

fn define_object_space() {
    let space = class_at("ObjectSpace");
    space
        .def1("add_finalizer", |_, finalizer| {
            FINALIZERS.borrow_mut().push(finalizer);
            Ok(finalizer)
        })
        .def1("remove_finalizer", |_, finalizer| {
            FINALIZERS.borrow_mut().retain(|&other| other != finalizer);
            Ok(finalizer)
        })
        .def0("finalizers", |_| ok(FINALIZERS.borrow().clone()))
        .def1("call_finalizer", |space, object| {
            let run_all = Proc::native(1, false, |_, id| {
                FINALIZERS.borrow().clone().into_iter().try_fold(NIL, |_, finalizer| finalizer.send("call", id))
            });
            space.send("define_finalizer", (object, run_all)).and(Ok(object))
        })
        .module_function("add_finalizer remove_finalizer finalizers call_finalizer");
    functions(space, |class| {
        class.wrap("each_object", 0..=1, each_object).wrap("_id2ref", 1, |this, args, later| match args[0].as_small() {
            Some(4) => Ok(NIL),
            Some(2) => Ok(TRUE),
            _ => later.run(this, args),
        })
    });
}

/// Leaves out the classes that 1.8 lacks, and singleton classes.
fn each_object(this: Value, args: &[Value], later: Builtin) -> Result {
    let Some(block) = block() else { return enumerator(this, args) };
    let wanted = args.first().copied().unwrap_or(classes::object().value());
    let is_hidden = |class: Class| {
        class.is_singleton() || (class.is_builtin() && class.name().is_some_and(|path| find_class(path).is_none()))
    };
    let mut count = 0;
    let mut visit = |object: &[Value]| {
        if object[0].as_class().is_some_and(is_hidden) {
            return Ok(NIL);
        }
        count += 1;
        block.call(object)
    };
    with_block(&mut visit, |visit| run_with(later, this, &[wanted], Some(visit)))?;
    ok(count)
}
