//! `readline`, for input that is no terminal: reading lines, their history, and the settings that editing would use.

use tu2rs_object::version::*;
use tu2rs_object::*;

/// The Ruby 3.1 that this follows was built with libedit, which is silent and lacks some functions. The older ones
/// were built with GNU's library, which shows the prompt and the line.
const IS_LIBEDIT: Era = since(V3_0);
const MISSING_FROM_LIBEDIT: &str = "completion_quote_character emacs_editing_mode emacs_editing_mode? filename_quote_characters \
    filename_quote_characters= quoting_detection_proc quoting_detection_proc= refresh_line vi_editing_mode vi_editing_mode?";
/// These work on the line that is being edited.
const GAPS: &str = "delete_text insert_text point= redisplay refresh_line";

/// Reads what a setter is given.
type Check = fn(Value) -> Result;

const SETTINGS: [(&str, Option<&str>, Check); 13] = [
    ("basic_quote_characters", Some("\"'"), text),
    ("basic_word_break_characters", Some(" \t\n\"\\'`@$><=;|&{("), text),
    ("completer_quote_characters", None, text),
    ("completer_word_break_characters", None, text),
    ("filename_quote_characters", None, text),
    ("special_prefixes", None, |value| value.non_nil().map_or(Ok(NIL), text)),
    ("completion_append_character", Some(" "), |value| {
        value.non_nil().map_or(Ok(NIL), |it| text(it)?.send("slice", 0))
    }),
    ("completion_case_fold", None, Ok),
    ("completion_proc", None, callable),
    ("pre_input_hook", None, callable),
    ("quoting_detection_proc", None, callable),
    ("input", None, stream),
    ("output", None, stream),
];

pub(crate) fn load() -> Result<()> {
    let module = classes::object().define_module("Readline");
    module.defn("readline", 0..=2, readline).module_function("readline");
    let functions = module.metaclass();
    for (name, first, check) in SETTINGS {
        module.value().put_ivar(name, first);
        let set =
            move |this: Value, args: &[Value]| check(args[0]).map(|value| this.put_ivar(name, value)).and(Ok(args[0]));
        functions.def_closure(Symbol::new(&format!("{name}=")), 1, Box::new(set));
        functions.def_closure(Symbol::literal(name), 0, Box::new(move |this, _| Ok(this.ivar(name))));
    }
    ["input", "output"].into_iter().for_each(|name| functions.forget_method(Symbol::literal(name)));
    module.value().put_ivar("screen", language::array((24, 80)));
    functions
        .def0("get_screen_size", |this| this.ivar("screen").send("dup", ()))
        .def2("set_screen_size", |this, rows, columns| {
            this.set_ivar("screen", language::array((rows.to_i64()?, columns.to_i64()?))).and(Ok(this))
        })
        .def0("vi_editing_mode", |this| this.set_ivar("is_vi", true).and(Ok(NIL)))
        .def0("emacs_editing_mode", |this| this.set_ivar("is_vi", false).and(Ok(NIL)))
        .def0("vi_editing_mode?", |this| ok(this.ivar("is_vi").is_truthy()))
        .def0("emacs_editing_mode?", |this| ok(this.ivar("is_vi").is_falsy()))
        .def0("completion_quote_character", |_| Ok(NIL))
        .def0("line_buffer", |_| ok(""))
        .def0("point", |_| ok(0));
    for name in GAPS.split(' ') {
        functions.store_method(Method::new(functions, Symbol::literal(name), Visibility::Public, Implementation::Gap));
    }
    if dialect().has(IS_LIBEDIT) {
        for name in MISSING_FROM_LIBEDIT.split_whitespace() {
            let message = format!("{name}() function is unimplemented on this machine");
            let refuse = move |_, _: &[Value]| Err(Error::new(classes::not_implemented_error(), message.clone()));
            functions.def_closure(Symbol::literal(name), .., Box::new(refuse));
        }
    }
    for name in ["FILENAME_COMPLETION_PROC", "USERNAME_COMPLETION_PROC"] {
        let completer = Value::new_object(classes::object());
        completer.singleton_class()?.def1("call", |_, _| Err(unsupported("Readline's own completion")));
        module.define_constant(name, completer);
    }
    module.define_constant("VERSION", if dialect().has(IS_LIBEDIT) { "EditLine wrapper" } else { "8.2" });
    module.define_constant("HISTORY", new_history()?);
    Ok(())
}

fn text(value: Value) -> Result {
    let text = value.to_str()?;
    if text.bytes().contains(&0) { Err(argument_error("string contains null byte")) } else { ok(text.copy()) }
}

fn callable(value: Value) -> Result {
    if value.is_nil() || value.responds_to("call")? {
        Ok(value)
    } else {
        Err(argument_error("argument must respond to `call'"))
    }
}

fn stream(value: Value) -> Result {
    if value.is_nil() || value.is_a(classes::io()) {
        return Ok(value);
    }
    Err(type_error(format!("wrong argument type {} (expected File)", value.class())))
}

fn readline(_: Value, args: &[Value]) -> Result {
    let module = constant_path("Readline")?;
    let end = |name: &'static str, standard| module.ivar(name).non_nil().map_or_else(|| constant_path(standard), Ok);
    let (input, output) = (end("input", "STDIN")?, end("output", "STDOUT")?);
    if input.send("tty?", ())?.is_truthy() {
        return Err(unsupported("Readline at a terminal"));
    }
    let prompt = args.first().and_then(|prompt| prompt.non_nil()).map(text).transpose()?;
    let line = input.send("gets", "\n")?.non_nil().map(|line| line.send("chomp", ())).transpose()?;
    if !dialect().has(IS_LIBEDIT) {
        let shown = prompt.into_iter().chain(line).chain(line.map(|_| "\n".into()));
        shown.into_iter().try_for_each(|part| output.send("write", part).map(drop))?;
        output.send("flush", ())?;
    }
    if let Some(line) = line.filter(|_| args.get(1).is_some_and(|keep| keep.is_truthy())) {
        entries(module.constant("HISTORY")?)?.push(text(line)?);
    }
    ok(line)
}

fn new_history() -> Result {
    let history = Value::new_object(classes::object());
    history.put_ivar("entries", RArray::empty());
    history
        .singleton_class()?
        .include(classes::enumerable())
        .def0("to_s", |_| ok("HISTORY"))
        .def1("[]", |this, index| text(entries(this)?.at(position(this, index)?)))
        .def2("[]=", replace)
        .def1("delete_at", |this, index| shrinking(this)?.value().send("delete_at", position(this, index)?))
        .def1("<<", |this, line| this.send("push", line))
        .defn("push", .., |this, lines| {
            lines.iter().try_fold(this, |_, &line| entries(this)?.value().append(text(line)?).and(Ok(this)))
        })
        .def0("pop", |this| shrinking(this)?.value().send("pop", ()))
        .def0("shift", |this| ok(shrinking(this)?.shift()))
        .def0("clear", |this| shrinking(this)?.value().send("clear", ()).and(Ok(this)))
        .def0("length size", |this| ok(entries(this)?.len()))
        .def0("empty?", |this| ok(entries(this)?.is_empty()))
        .def0("each", |this| match block() {
            Some(block) => entries(this)?.iter().try_fold(this, |_, line| block.call(text(line)?).and(Ok(this))),
            None => this.send("enum_for", ()),
        });
    Ok(history)
}

fn entries(history: Value) -> Result<RArray> {
    history.ivar("entries").to_ary()
}

fn position(history: Value, index: Value) -> Result<i64> {
    let (index, count) = (index.to_i64()?, entries(history)?.len() as i64);
    if (-count..count).contains(&index) { Ok(index) } else { Err(index_error("invalid index")) }
}

fn shrinking(history: Value) -> Result<RArray> {
    history.put_ivar("has_shrunk", true);
    entries(history)
}

/// Once it has dropped a line, libedit loses track of where the others are.
fn replace(history: Value, index: Value, line: Value) -> Result {
    let (position, copy) = (position(history, index)?, text(line)?);
    if dialect().has(IS_LIBEDIT) && history.ivar("has_shrunk").is_truthy() {
        return Err(unsupported("replacing a line of Readline's history after one was removed"));
    }
    entries(history)?.value().send("[]=", (position, copy)).and(Ok(line))
}
