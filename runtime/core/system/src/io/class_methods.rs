//! The class methods of IO that open a file, use it and close it, and `IO.select`.

use super::reading::LineRequest;
use super::{Io, Mode, OpenOptions, Source, open_file, wait_for};
use crate::errno::OrRaise;
use crate::file::to_path;
use crate::support::{argument, ensure, enumerator, keywords, option, with_options};
use rustix::event::PollFlags;
use std::time::{Duration, Instant};
use tu2rs_object::*;

const BINARY_READ: Mode = Mode { binary: true, ..Mode::READ };
const OVERWRITE: Mode = Mode { create: true, truncate: true, ..Mode::WRITE };

pub fn define(metaclass: Class) {
    metaclass
        .defn("read", 1..=4, |this, args| read(this, args, Mode::READ))
        .defn("binread", 1..=3, |this, args| read(this, args, BINARY_READ))
        .defn("write", 2..=4, |this, args| write(this, args, false))
        .defn("binwrite", 2..=4, |this, args| write(this, args, true))
        .defn("readlines", 1..=4, readlines)
        .defn("foreach", 1..=4, foreach)
        .defn("copy_stream", 2..=4, copy_stream)
        .defn("select", 1..=4, select)
        .def1("try_convert", |_, value| ok(Io::try_convert(value)?));
    classes::kernel().defn("select", 1..=4, select).module_function("select");
}

/// Opens `path` for `body`. On IO itself, a path that starts with `|` is a command.
fn using(
    class: Value,
    path: Value,
    options: Option<RHash>,
    mode: Mode,
    body: &mut dyn FnMut(Value) -> Result,
) -> Result {
    let path = to_path(path)?;
    let command = path.bytes().strip_prefix(b"|").filter(|_| class == classes::io().value()).map(RString::new);
    let stream = if let Some(command) = command {
        match class.send("popen", (command, mode.letters()))? {
            // This is the child of `"|-"`.
            NIL => return Ok(NIL),
            stream => stream,
        }
    } else if let Some(list) = option(options, "open_args") {
        let mut list = list.to_ary()?.to_vec();
        let options = list.pop_if(|last| last.as_hash().is_some()).and_then(Value::as_hash);
        classes::file().value().send("new", keywords(ArgList::new(path).then(&list[..]), options))?
    } else {
        open_file(classes::file().allocate()?, path, &OpenOptions::parse(NIL, NIL, options, mode)?)?
    };
    ensure(body(stream), || stream.send("close", ()))
}

fn read(this: Value, args: &[Value], mode: Mode) -> Result {
    let (args, options) = with_options(args, 1..=3)?;
    let offset = argument(args, 2).non_nil().map(Value::to_i64).transpose()?;
    using(this, args[0], options, mode, &mut |stream| {
        offset.map(|offset| stream.send("seek", offset)).transpose()?;
        stream.send("read", argument(args, 1))
    })
}

fn write(this: Value, args: &[Value], binary: bool) -> Result {
    let (args, options) = if args.len() == 2 { (args, None) } else { with_options(args, 2..=3)? };
    let offset = argument(args, 2).non_nil();
    using(this, args[0], options, Mode { truncate: offset.is_none(), ..OVERWRITE }, &mut |stream| {
        if binary {
            stream.send("binmode", ())?;
        }
        offset.map(|offset| stream.send("seek", offset)).transpose()?;
        stream.send("write", args[1])
    })
}

fn each_line(this: Value, args: &[Value], method: &str, each: &mut dyn FnMut(Value) -> Result) -> Result {
    let (args, options) = with_options(args, 1..=3)?;
    let request = LineRequest::new(&args[1..], options)?;
    using(this, args[0], options, Mode::READ, &mut |stream| {
        request.each(stream, |stream| Ok(Io::readable(stream)?), method, each).map(|()| TRUE)
    })
}

fn readlines(this: Value, args: &[Value]) -> Result {
    let lines = RArray::empty();
    let has_read = each_line(this, args, "readlines", &mut |line| {
        lines.push(line);
        Ok(NIL)
    })?;
    ok(has_read.is_truthy().then_some(lines))
}

fn foreach(this: Value, args: &[Value]) -> Result {
    let Some(block) = block() else { return enumerator(this, "foreach", args) };
    each_line(this, args, "foreach", &mut |line| {
        set_last_line(line);
        block.call(line)
    })?;
    set_last_line(NIL);
    Ok(NIL)
}

/// One end of `copy_stream`: a stream if it has one of `methods`, and otherwise a path.
fn as_stream(end: Value, methods: &[&'static str], mode: Mode, body: &mut dyn FnMut(Value) -> Result) -> Result {
    if let Some(io) = Io::try_convert(end)? {
        return body(io);
    }
    for &method in methods {
        if end.responds_to(method)? && !end.responds_to("to_path")? {
            return body(end);
        }
    }
    using(classes::file().value(), end, None, Mode { binary: true, ..mode }, body)
}

fn copy_stream(_: Value, args: &[Value]) -> Result {
    let limit = argument(args, 2).non_nil().map_or(Ok(i64::MAX), Value::to_i64)?;
    let offset = argument(args, 3).non_nil();
    as_stream(args[0], &["readpartial", "read"], Mode::READ, &mut |from| {
        match from.data::<Io>() {
            Some(_) => drop(Io::readable(from)?),
            None if offset.is_some() => return Err(argument_error("cannot specify src_offset for non-IO")),
            None => {}
        }
        as_stream(args[1], &["write"], OVERWRITE, &mut |to| {
            let target = to.data::<Io>().map(|_| Io::writable(to)).transpose()?;
            let reader = if from.responds_to("readpartial")? { "readpartial" } else { "read" };
            let mut copied = 0;
            while copied < limit {
                let (length, buffer) = ((limit - copied).min(16 << 10), RString::binary(""));
                let outcome = match offset {
                    Some(offset) => from.send("pread", (length, offset.to_i64()? + copied, buffer)),
                    None => from.send(reader, (length, buffer)),
                };
                if outcome.is_err_and(|error| error.is_a(classes::eof_error())) || outcome?.is_nil() {
                    break;
                }
                copied += buffer.len() as i64;
                match &target {
                    Some(target) => target.write(&buffer.to_vec())?,
                    None => drop(to.send("write", buffer)?),
                }
            }
            target.map(|target| target.flush()).transpose()?;
            ok(copied)
        })
    })
}

fn to_interval(value: Value) -> Result<Duration> {
    if !value.is_a(classes::numeric()) {
        return Err(type_error(format!("can't convert {} into time interval", value.class())));
    }
    match value.to_f64()? {
        ..0.0 => Err(argument_error("time interval must not be negative")),
        seconds if seconds.is_nan() => Err(Error::new(classes::float_domain_error(), "NaN")),
        seconds => Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX)),
    }
}

pub fn select(_: Value, args: &[Value]) -> Result {
    let timeout = argument(args, 3).non_nil().map_or(Ok(Duration::MAX), to_interval)?;
    let mut watched = Vec::new();
    for (set, events) in [PollFlags::IN, PollFlags::OUT, PollFlags::PRI].into_iter().enumerate() {
        let Some(list) = argument(args, set).non_nil() else { continue };
        let wrong_type = || type_error(format!("wrong argument type {} (expected Array)", list.class()));
        for object in list.as_array().ok_or_else(wrong_type)?.iter() {
            watched.push((set, events, object, Io::open(Io::convert(object)?)?));
        }
    }
    let start = Instant::now();
    wait_for(|patience| {
        std::thread::sleep(patience.min(Duration::from_millis(1)));
        let ready = [(); 3].map(|()| RArray::empty());
        for (set, events, object, io) in &watched {
            let descriptor = if *set == 1 { io.write_descriptor()? } else { io.descriptor()? };
            if *set == 0 && !io.unread().is_empty() || descriptor.ready(*events, Duration::ZERO).or_raise()? {
                ready[*set].push(*object);
            }
        }
        if ready.iter().any(|list| !list.is_empty()) {
            return Ok(Some(RArray::from_iter(ready).value()));
        }
        Ok((start.elapsed() >= timeout).then_some(NIL))
    })
}
