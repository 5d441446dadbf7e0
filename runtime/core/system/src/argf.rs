//! ARGF: the files named in ARGV, or standard input, read as one stream.

use crate::io::{define_printing, end_of_file, nonblocking_end};
use crate::support::{argument, enumerator, keywords};
use std::cell::Cell;
use std::rc::Rc;
use tu2rs_object::*;

#[derive(Default)]
struct Argf {
    names: Value,
    /// Nil before the first read.
    stream: Cell<Value>,
    name: Cell<Value>,
    /// The stream has been read to its end, so the next read moves on.
    finished: Cell<bool>,
    line_number: Cell<i64>,
    binary: Cell<bool>,
    /// The arguments of the latest `set_encoding`, for the files still to come.
    encodings: Cell<Option<RArray>>,
    /// While files are edited in place, what is added to the name of each original. It is nil otherwise.
    backup_suffix: Cell<Value>,
    /// The new version of the file that is being edited.
    output: Cell<Value>,
}

pub fn define() {
    // The class has a name but no constant.
    let class = classes::object().define_class("ARGF.class", classes::object()).include(classes::enumerable());
    classes::object().remove_constant(Symbol::literal("ARGF.class"));
    define_printing(class);
    class
        .defn("initialize", .., |this, names| {
            this.set_data(Argf { names: names.to_vec().into(), ..Argf::default() });
            Ok(this)
        })
        .def0("argv", |this| Ok(state(this)?.names))
        .def0("to_s inspect", |_| ok("ARGF"))
        .def0("file", |this| state(this)?.current())
        .def0("to_io", |this| state(this)?.current()?.send("to_io", ()))
        .def0("filename path", filename)
        .def0("lineno", |this| ok(state(this)?.line_number.get()))
        .def1("lineno=", |this, number| {
            state(this)?.line_number.set(number.to_i64()?);
            set_global("$.", number)
        })
        .def0("binmode", |this| {
            state(this)?.binary.set(true);
            Ok(this)
        })
        .def0("binmode?", |this| ok(state(this)?.binary.get()))
        .defn("gets", .., gets)
        .defn("readline", .., |this, args| gets(this, args)?.non_nil().ok_or_else(end_of_file))
        .defn("readlines to_a", .., readlines)
        .defn("each_line each", .., |this, args| each(this, "each_line", args, next_line))
        .def0("getc", |this| next(this, "getc", &[]))
        .def0("getbyte", |this| next(this, "getbyte", &[]))
        .def0("readchar", |this| next(this, "getc", &[])?.non_nil().ok_or_else(end_of_file))
        .def0("readbyte", |this| next(this, "getbyte", &[])?.non_nil().ok_or_else(end_of_file))
        .def0("each_char", |this| each(this, "each_char", &[], |this, _| next(this, "getc", &[])))
        .def0("each_byte", |this| each(this, "each_byte", &[], |this, _| next(this, "getbyte", &[])))
        .def0("each_codepoint", |this| {
            each(this, "each_codepoint", &[], |this, _| {
                next(this, "getc", &[])?.non_nil().map_or(Ok(NIL), |it| it.send("ord", ()))
            })
        })
        .defn("read", 0..=2, read)
        .defn("readpartial", 1..=2, |this, args| read_some(this, "readpartial", args))
        .defn("read_nonblock", 1..=3, |this, args| read_some(this, "read_nonblock", args))
        .def0("eof? eof", |this| state(this)?.current()?.send("eof?", ()))
        .def0("pos tell", |this| require_stream(this, "no stream to tell")?.send("pos", ()))
        .def1("pos=", |this, offset| require_stream(this, "no stream to set position")?.send("pos=", offset))
        .defn("seek", 1..=2, |this, args| require_stream(this, "no stream to seek")?.send("seek", args))
        .def0("fileno to_i", |this| require_stream(this, "no stream")?.send("fileno", ()))
        .def0("rewind", |this| {
            let stream = require_stream(this, "no stream to rewind")?;
            let lines = stream.send("lineno", ())?.to_i64()?;
            state(this)?.line_number.update(|number| number - lines);
            stream.send("rewind", ())
        })
        .def0("skip", |this| state(this)?.finish().map(|()| this))
        .def0("close", |this| state(this)?.current().and_then(|_| state(this)?.finish()).map(|()| this))
        .def0("closed?", |this| state(this)?.current()?.send("closed?", ()))
        .def0("external_encoding", |this| encoding(this, "external_encoding", "default_external"))
        .def0("internal_encoding", |this| encoding(this, "internal_encoding", "default_internal"))
        .defn("set_encoding", 1..=3, |this, args| {
            require_stream(this, "no stream to set encoding")?.send("set_encoding", forward(args))?;
            state(this)?.encodings.set(Some(RArray::from_slice(split_keywords(args).0)));
            Ok(this)
        })
        .def0("inplace_mode", |this| ok(state(this)?.backup_suffix.get().as_string().map(RString::copy)))
        .def1("inplace_mode=", |this, suffix| {
            let kept = if suffix.is_falsy() { NIL } else { suffix.to_str()?.copy().value() };
            if kept.as_string().is_some_and(|it| it.bytes().contains(&0)) {
                return Err(argument_error("string contains null byte"));
            }
            state(this)?.backup_suffix.set(kept);
            Ok(this)
        })
        .def0("to_write_io", |this| {
            state(this)?.output.get().non_nil().ok_or_else(|| io_error("not opened for writing"))
        })
        .def1("write", |this, text| this.send("to_write_io", ())?.send("write", text));
    let argf = Value::with_data(class, Argf { names: global("$*").unwrap_or_default(), ..Argf::default() });
    classes::object().define_constant("ARGF", argf);
    define_global("$<", argf);
    hook_global("$<", None, Some(read_only));
    hook_global(
        "$-i",
        Some(|| global("$<")?.send("inplace_mode", ())),
        Some(|_, suffix| global("$<")?.send("inplace_mode=", suffix)),
    );
    hook_global("$FILENAME", Some(|| filename(global("$<")?)), Some(read_only));
}

fn state(this: Value) -> Result<Rc<Argf>> {
    this.expect_data()
}

impl Argf {
    fn reads_standard_input(&self) -> bool {
        self.name.get().as_string().is_some_and(|name| *name.bytes() == *b"-")
    }

    /// The stream to read from now; `None` after the last.
    fn advance(&self) -> Result<Option<Value>> {
        let names = self.names.to_ary()?;
        if self.stream.get().is_nil()
            || self.finished.get()
            || self.reads_standard_input() && self.name.get().is_frozen()
        {
            // Standard input stands in for an empty list, until the list gets a name.
            let stand_in = self.stream.get().is_nil() || self.name.get().is_frozen() && self.reads_standard_input();
            match names.shift() {
                Some(name) => self.name.set(crate::to_path(name)?.copy().value()),
                None if stand_in => self.name.set(Value::from("-").freeze()),
                None => return Ok(None),
            }
            self.open()?;
        }
        Ok(Some(self.stream.get()))
    }

    fn open(&self) -> Result<()> {
        let stream = if self.reads_standard_input() {
            global("$stdin")?
        } else {
            classes::file().value().send("new", self.name.get())?
        };
        match self.backup_suffix.get().as_string() {
            Some(_) if self.reads_standard_input() => warn("Can't do inplace edit for stdio; skipping")?,
            Some(suffix) => self.start_editing(stream, suffix)?,
            None => {}
        }
        if self.binary.get() {
            stream.send("binmode", ())?;
        }
        self.encodings.get().map(|names| stream.send("set_encoding", &names.to_vec()[..])).transpose()?;
        self.stream.set(stream);
        self.finished.set(false);
        Ok(())
    }

    /// Moves the original away, and has `$stdout` write a new file in its place. As in Ruby, the last one stays open.
    fn start_editing(&self, original: Value, suffix: RString) -> Result<()> {
        let (file, name) = (classes::file().value(), self.name.get());
        if suffix.is_empty() { file.send("unlink", name) } else { file.send("rename", (name, name.plus(suffix)?)) }?;
        let output = file.send("new", (name, if self.binary.get() { "wb" } else { "w" }))?;
        output.send("chmod", original.send("stat", ())?.send("mode", ())?)?;
        self.output.replace(output).non_nil().map(|last| last.send("close", ())).transpose()?;
        set_global("$stdout", output).map(drop)
    }

    /// The stream to read from now, or the last one.
    fn current(&self) -> Result {
        self.advance().map(|_| self.stream.get())
    }

    fn finish(&self) -> Result<()> {
        if !self.stream.get().is_nil() && !self.finished.replace(true) && !self.reads_standard_input() {
            self.stream.get().send("close", ())?;
        }
        Ok(())
    }

    /// Closes the stream, and says whether another follows.
    fn move_on(&self) -> Result<bool> {
        self.finish()?;
        Ok(!self.names.to_ary()?.is_empty())
    }
}

fn filename(this: Value) -> Result {
    let argf = state(this)?;
    argf.advance().map(|_| argf.name.get())
}

fn require_stream(this: Value, message: &str) -> Result {
    state(this)?.advance()?.ok_or_else(|| argument_error(message))
}

fn encoding(this: Value, own: &'static str, default: &'static str) -> Result {
    let stream = state(this)?.stream.get();
    if stream.is_a(classes::io()) { stream.send(own, ()) } else { classes::encoding().value().send(default, ()) }
}

/// The first answer to `method` that is not nil, from this stream or a later one.
fn next(this: Value, method: &'static str, args: &[Value]) -> Result {
    let argf = state(this)?;
    while let Some(stream) = argf.advance()? {
        let item = stream.send(method, forward(args))?;
        if !item.is_nil() || !argf.move_on()? {
            return Ok(item);
        }
    }
    Ok(NIL)
}

fn next_line(this: Value, args: &[Value]) -> Result {
    let (line, argf) = (next(this, "gets", args)?, state(this)?);
    argf.line_number.update(|number| number + i64::from(!line.is_nil()));
    define_global("$.", argf.line_number.get());
    Ok(line)
}

fn gets(this: Value, args: &[Value]) -> Result {
    next_line(this, args).inspect(|&line| set_last_line(line))
}

fn readlines(this: Value, args: &[Value]) -> Result {
    let lines = RArray::empty();
    while let Some(line) = next_line(this, args)?.non_nil() {
        lines.push(line);
    }
    ok(lines)
}

fn each(this: Value, method: &'static str, args: &[Value], next: fn(Value, &[Value]) -> Result) -> Result {
    let Some(block) = block() else { return enumerator(this, method, args) };
    while let Some(item) = next(this, args)?.non_nil() {
        block.call(item)?;
    }
    Ok(this)
}

fn read(this: Value, args: &[Value]) -> Result {
    let argf = state(this)?;
    let mut remaining = argument(args, 0).non_nil().map(Value::to_i64).transpose()?;
    let mut text = argument(args, 1).non_nil().map(Value::to_str).transpose()?;
    text.map(|buffer| buffer.modify().map(|mut bytes| bytes.clear())).transpose()?;
    while let Some(stream) = argf.advance()? {
        let part = match remaining {
            Some(length) => stream.send("read", length)?.as_string(),
            None => stream.send("read", ())?.as_string(),
        };
        match (text, part) {
            (Some(text), Some(part)) => text.append(part)?,
            _ => text = text.or(part),
        }
        remaining = remaining.map(|length| length - part.map_or(0, RString::len) as i64);
        if remaining == Some(0) || !argf.move_on()? {
            break;
        }
    }
    ok(text)
}

fn read_some(this: Value, method: &'static str, args: &[Value]) -> Result {
    let ((args, options), argf) = (split_keywords(args), state(this)?);
    let buffer = argument(args, 1).non_nil().map(Value::to_str).transpose()?;
    buffer.map(|buffer| buffer.modify().map(|mut bytes| bytes.clear())).transpose()?;
    let Some(stream) = argf.advance()? else { return nonblocking_end(options) };
    match stream.send(method, keywords(args, options)) {
        Err(error) if error.is_a(classes::eof_error()) => {}
        Ok(NIL) => {}
        outcome => return outcome,
    }
    if argf.move_on()? { ok(buffer.unwrap_or_else(|| RString::binary(""))) } else { nonblocking_end(options) }
}
