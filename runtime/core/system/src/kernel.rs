//! Kernel's input and output, and the globals that steer them.

mod warning;

use crate::file::to_path;
use crate::io::{self, close_after_block};
use tu2rs_object::*;

pub fn define() {
    classes::kernel()
        .defn("puts", .., puts)
        .defn("print", .., |_, args| io::print(global("$stdout")?, args))
        .defn("printf", .., printf)
        .defn("p", .., p)
        .def1("putc", |_, character| global("$stdout")?.send("putc", character))
        .defn("gets", .., |_, args| global("$<")?.send("gets", forward(args)))
        .defn("readline", .., |_, args| global("$<")?.send("readline", forward(args)))
        .defn("readlines", .., |_, args| global("$<")?.send("readlines", forward(args)))
        .defn("open", 1.., open)
        .defn("test", 2..=3, test)
        .module_function("puts print printf p putc gets readline readlines open test")
        .defn("display", 0..=1, |this, args| {
            args.first().map_or_else(|| global("$stdout"), |&out| Ok(out))?.send("write", this).map(|_| NIL)
        });
    define_globals();
    warning::define();
}

fn define_globals() {
    for name in ["$stdout", "$stderr"] {
        hook_global(name, None, Some(check_output));
    }
    alias_global("$>", "$stdout");
    define_global("$/", RString::ascii("\n").value().freeze());
    for name in ["$,", "$\\"] {
        define_global(name, NIL);
    }
    for name in ["$/", "$,", "$\\"] {
        hook_global(name, None, Some(check_separator));
    }
    alias_global("$-0", "$/");
    define_global("$.", 0);
    hook_global("$.", None, Some(|_, number| ok(number.to_i64()?)));
}

fn check_output(name: Symbol, stream: Value) -> Result {
    if stream.responds_to("write")? {
        return Ok(stream);
    }
    Err(type_error(format!("{name} must have write method, {} given", stream.class())))
}

fn check_separator(name: Symbol, separator: Value) -> Result {
    if !separator.is_nil() && separator.as_string().is_none() {
        return Err(type_error(format!("value of {name} must be String")));
    }
    if !separator.is_nil() && warning::shows_deprecations() {
        warn(&format!("`{name}' is deprecated"))?;
    }
    Ok(separator)
}

fn puts(this: Value, args: &[Value]) -> Result {
    let out = global("$stdout")?;
    if this == out { io::puts(out, args) } else { out.send("puts", args) }
}

fn printf(_: Value, args: &[Value]) -> Result {
    match args {
        [out, rest @ ..] if out.as_string().is_none() => io::printf(*out, rest),
        _ => io::printf(global("$stdout")?, args),
    }
}

fn p(_: Value, args: &[Value]) -> Result {
    for object in args {
        let (text, out) = (object.inspected()?.value(), global("$stdout")?);
        let parts = [text, RString::ascii("\n").value()];
        if out.has_builtin("write") {
            io::write_all(out, &parts)?;
            out.is_a(classes::file()).then(|| out.send("flush", ())).transpose()?;
        } else {
            parts.into_iter().try_for_each(|part| out.send("write", part).map(drop))?;
        }
    }
    Ok(if !crate::differences().p_gives_its_arguments { NIL } else { Value::packed(args) })
}

fn open(_: Value, args: &[Value]) -> Result {
    let rest = forward(&args[1..]);
    if args[0].responds_to("to_open")? {
        return close_after_block(args[0].send("to_open", rest)?);
    }
    if args[0].is_integer() {
        return close_after_block(classes::file().value().send("new", forward(args))?);
    }
    let path = to_path(args[0])?;
    let command = path.bytes().strip_prefix(b"|").map(RString::new);
    close_after_block(match command {
        Some(command) => classes::io().value().send("popen", ArgList::new(command).then(rest))?,
        None => classes::file().value().send("new", ArgList::new(path).then(rest))?,
    })
}

const FILE_TESTS: &str = "bblockdev? cchardev? ddirectory? eexist? ffile? gsetgid? Ggrpowned? ksticky? lsymlink? \
    oowned? Oowned? ppipe? rreadable? Rreadable_real? ssize? Ssocket? usetuid? wwritable? Wwritable_real? \
    xexecutable? Xexecutable_real? zzero? Aatime Mmtime Cctime -identical?";

fn test(_: Value, args: &[Value]) -> Result {
    let letter = args[0].as_string().and_then(|text| text.bytes().first().copied());
    let letter = char::from(letter.map_or_else(|| args[0].to_i64().map(|code| code as u8), Ok)?);
    let file = classes::file().value();
    Arity::from(if "-=<>".contains(letter) { 3 } else { 2 }).check(args.len())?;
    if let Some(method) = FILE_TESTS.split(' ').find_map(|entry| entry.strip_prefix(letter)) {
        return file.send(method, &args[1..]);
    }
    let Some(wanted) = "<=>".find(letter) else { return Err(argument_error(format!("unknown command '{letter}'"))) };
    if file.send("exist?", args[1])?.is_falsy() || file.send("exist?", args[2])?.is_falsy() {
        return Ok(FALSE);
    }
    ok(file.send("mtime", args[1])?.compare(file.send("mtime", args[2])?)? as i64 + 1 == wanted as i64)
}
