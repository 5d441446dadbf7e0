//! Writing, and the reads that take what is there rather than wait for all they ask.

use super::reading::{deliver, to_buffer, to_length};
use super::{Io, Source, end_of_file};
use crate::errno::{OrRaise, errno_error, errno_error_of};
use crate::support::{argument, to_bool, with_options};
use rustix::event::PollFlags;
use rustix::io::Errno;
use std::time::Duration;
use tu2rs_object::*;

pub fn define(class: Class) {
    class
        .defn("write", .., write)
        .def1("syswrite", syswrite)
        .defn("write_nonblock", 1..=2, write_nonblock)
        .def2("pwrite", pwrite)
        .defn("readpartial", 1..=2, read_partial)
        .defn("sysread", 1..=2, sysread)
        .defn("read_nonblock", 1..=3, read_nonblock)
        .defn("pread", 2..=3, pread);
}

fn write(this: Value, args: &[Value]) -> Result {
    let mut total = 0;
    for &item in args {
        let string = item.to_s()?;
        if string.is_empty() && args.len() == 1 {
            break;
        }
        let io = Io::writable(this)?;
        let string = io.encode(string)?;
        total += string.len();
        // A wait for a full pipe runs other threads, which may change the string.
        if io.console.get().is_some() { io.write(&string.bytes())? } else { io.write(&string.to_vec())? }
    }
    ok(total)
}

fn syswrite(this: Value, text: Value) -> Result {
    let (string, io) = (text.to_s()?, Io::writable(this)?);
    if !io.write_descriptor()?.pending.borrow().is_empty() {
        warn("syswrite for buffered IO")?;
    }
    let bytes = string.to_vec();
    if io.console.get().is_some() {
        return io.write(&bytes).map(|()| bytes.len().into());
    }
    ok(io.check("rb_io_syswrite", io.wait(PollFlags::OUT)?.write_some(&bytes))?)
}

fn raises(options: Option<RHash>) -> Result<bool> {
    let [exception] = named_keywords(options, ["exception"])?;
    exception.map_or(Ok(true), |exception| to_bool(exception, "exception"))
}

/// What `read_nonblock` gives at the end of the stream.
pub fn nonblocking_end(options: Option<RHash>) -> Result {
    if raises(options)? { Err(end_of_file()) } else { Ok(NIL) }
}

/// How a `_nonblock` method says that `action` must wait: by an error, or with `exception: false` a Symbol.
pub fn would_block(action: &str, writing: bool, options: Option<RHash>) -> Result {
    if !raises(options)? {
        return Ok(sym(if writing { "wait_writable" } else { "wait_readable" }));
    }
    if !crate::differences().says_what_to_wait_for {
        return Err(errno_error(libc::EAGAIN, "", b""));
    }
    let class = constant_path(if writing { "IO::EAGAINWaitWritable" } else { "IO::EAGAINWaitReadable" })?;
    Err(errno_error_of(class.to_class()?, libc::EAGAIN, "", format!("{action} would block").as_bytes()))
}

fn write_nonblock(this: Value, args: &[Value]) -> Result {
    let (args, options) = with_options(args, 1)?;
    let (string, io) = (args[0].to_s()?, Io::writable(this)?);
    io.flush()?;
    match io.write_descriptor()?.write_some(&string.to_vec()) {
        Err(Errno::AGAIN) => would_block("write", true, options),
        written => ok(io.check("io_write_nonblock", written)?),
    }
}

fn to_offset(value: Value) -> Result<u64> {
    u64::try_from(value.to_i64()?).map_err(|_| errno_error(libc::EINVAL, "", b""))
}

fn pwrite(this: Value, text: Value, offset: Value) -> Result {
    let (bytes, offset) = (text.to_s()?.to_vec(), to_offset(offset)?);
    ok(Io::writable(this)?.flushed()?.call(|fd| rustix::io::pwrite(fd, &bytes, offset)).or_raise()?)
}

fn pread(this: Value, args: &[Value]) -> Result {
    let length =
        usize::try_from(args[0].to_i64()?).map_err(|_| argument_error("negative string size (or size too big)"))?;
    let buffer = to_buffer(argument(args, 2))?;
    if length == 0 {
        return ok(buffer.unwrap_or_else(|| RString::binary("")));
    }
    let (offset, descriptor) = (to_offset(args[1])?, Io::readable(this)?.descriptor()?);
    let size = descriptor.call(|fd| rustix::fs::fstat(fd)).or_raise()?.st_size as usize;
    let mut bytes = vec![0; length.min(size.max(1 << 20))];
    let count = descriptor.call(|fd| rustix::io::pread(fd, &mut bytes[..], offset)).or_raise()?;
    bytes.truncate(count);
    if count == 0 { Err(end_of_file()) } else { ok(deliver(bytes, buffer)?) }
}

/// Buffered bytes if there are any, else one read. Nil at the end of the stream.
fn read_some(this: Value, args: &[Value]) -> Result {
    let (length, buffer) = (to_length(args[0])?, to_buffer(argument(args, 1))?);
    let io = Io::readable(this)?;
    let bytes =
        if length == 0 || !io.unread().is_empty() { <dyn Source>::take(&*io, length) } else { io.read_once(length)? };
    let string = deliver(bytes, buffer)?;
    ok((length == 0 || !string.is_empty()).then_some(string))
}

fn read_partial(this: Value, args: &[Value]) -> Result {
    read_some(this, args)?.non_nil().ok_or_else(end_of_file)
}

fn sysread(this: Value, args: &[Value]) -> Result {
    match args[0].to_i64()? {
        ..0 => Err(argument_error("negative length")),
        0 => ok(to_buffer(argument(args, 1))?.unwrap_or_else(|| RString::binary(""))),
        _ if !Io::readable(this)?.unread().is_empty() => Err(io_error("sysread for buffered IO")),
        _ => read_partial(this, args),
    }
}

fn read_nonblock(this: Value, args: &[Value]) -> Result {
    let (args, options) = with_options(args, 1..=2)?;
    let (length, io) = (to_length(args[0])?, Io::readable(this)?);
    if length == 0 || !io.unread().is_empty() || io.descriptor()?.ready(PollFlags::IN, Duration::ZERO).or_raise()? {
        return read_some(this, args)?.non_nil().map_or_else(|| nonblocking_end(options), Ok);
    }
    would_block("read", false, options)
}
