//! Opening, duplicating, reopening and closing streams.

use super::options::Conversion;
use super::{Descriptor, Io, Mode, OpenOptions, Source, byte_order_mark};
use crate::errno::{OrRaise, errno_error};
use crate::file::to_path;
use crate::support::{argument, ensure, option, to_i32, with_options};
use rustix::fs::{FileType, OFlags};
use rustix::io::{Errno, FdFlags};
use std::rc::Rc;
use tu2rs_object::*;

/// Before that, closing a closed stream was an error.
pub const CLOSES_TWICE: Era = version::since(Version::V2_3);

pub fn define(class: Class) {
    class
        .defn("initialize", 1..=3, initialize)
        .def1("initialize_copy", initialize_copy)
        .defn("reopen", 1..=3, reopen)
        .def0("close", close)
        .def0("close_read", close_read)
        .def0("close_write", close_write)
        .def0("closed?", |this| ok(Io::of(this)?.descriptor.borrow().is_none()))
        .def0("autoclose?", |this| ok(!Io::open(this)?.keeps_open.get()))
        .def1("autoclose=", |this, closes| Io::open(this)?.keep_open(closes.is_falsy()).map(|()| closes));
    classes::file().defn("initialize", 1..=4, initialize_file);
    class
        .metaclass()
        .defn("new", .., new)
        .defn("open", .., |this, args| close_after_block(instantiate(this, args)?))
        .defn("for_fd", 1..=3, |this, args| initialize(this.to_class()?.allocate()?, args))
        .defn("sysopen", 1..=3, sysopen)
        .defn("pipe", 0..=3, pipe);
}

fn instantiate(class: Value, args: &[Value]) -> Result {
    let io = class.to_class()?.allocate()?;
    io.send("initialize", forward(args)).map(|_| io)
}

fn new(this: Value, args: &[Value]) -> Result {
    if block().is_some() {
        let name = this.to_class()?;
        warn(&format!("{name}::new() does not take block; use {name}::open() instead"))?;
    }
    instantiate(this, args)
}

/// Yields the stream and then closes it; without a block, returns it.
pub fn close_after_block(stream: Value) -> Result {
    let Some(block) = block() else { return Ok(stream) };
    ensure(block.call(stream), || {
        if stream.try_send("closed?", ())?.is_some_and(Value::is_truthy) {
            return Ok(NIL);
        }
        match stream.try_send("close", ()) {
            Err(error) if error.is_a(classes::io_error()) && says_closed(error)? => Ok(NIL),
            outcome => outcome.map(|_| NIL),
        }
    })
}

fn says_closed(error: Error) -> Result<bool> {
    Ok(message_of(error.exception().into())?.as_string().is_some_and(|text| text.text() == "closed stream"))
}

impl Io {
    fn keep_open(&self, keep: bool) -> Result<()> {
        self.keeps_open.set(keep);
        self.descriptor().map(|descriptor| descriptor.keep(keep))
    }

    fn configure(&self, options: &OpenOptions) -> Result<()> {
        self.mode.set(options.mode);
        self.conversion.set(options.conversion);
        if options.conversion.reads_mark && options.mode.read {
            self.read_byte_order_mark()?;
        }
        Ok(())
    }

    /// Skips a byte-order mark and takes the encoding that it names.
    pub(super) fn read_byte_order_mark(&self) -> Result<Option<Encoding>> {
        let source: &dyn Source = self;
        if source.want(1)? && matches!({ self.unread()[0] }, 0 | 0xEF | 0xFE | 0xFF) {
            source.want(4)?;
        }
        let Some((name, length)) = byte_order_mark(&self.unread()) else { return Ok(None) };
        self.consume(length);
        let (external, conversion) = (Encoding::find(name), self.conversion.get());
        let internal = conversion.internal.filter(|&internal| Some(internal) != external);
        self.conversion.set(Conversion { external, internal, ..conversion });
        Ok(external)
    }
}

fn open_descriptor(path: RString, options: &OpenOptions) -> Result<Rc<Descriptor>> {
    let path = path.to_vec();
    let flags = OFlags::from_bits_retain(options.flags as u32) | OFlags::CLOEXEC;
    let permissions = rustix::fs::Mode::from_raw_mode(options.permissions as _);
    let open = move |path: &[u8]| rustix::fs::open(path, flags, permissions);
    let opened = if rustix::fs::stat(&path).is_ok_and(|stat| FileType::from_raw_mode(stat.st_mode) == FileType::Fifo) {
        // Opening a named pipe waits for its other end, which may be another Ruby thread's.
        let ((sender, receiver), path) = (std::sync::mpsc::channel(), path.clone());
        std::thread::spawn(move || sender.send(open(&path)));
        super::wait_for(|patience| Ok(receiver.recv_timeout(patience).ok()))?
    } else {
        open(&path)
    };
    let opened = match opened {
        // Files that nothing refers to any more are closed when they are collected.
        Err(Errno::MFILE | Errno::NFILE) => {
            collect_garbage();
            open(&path)
        }
        opened => opened,
    };
    Ok(Descriptor::new(opened.at("rb_sysopen", &path)?))
}

/// Makes `file`, an allocated object, the open file at `path`.
pub fn open_file(file: Value, path: RString, options: &OpenOptions) -> Result {
    options.conversion.check_readable_as_text(options.mode)?;
    let io = Io::new(open_descriptor(path, options)?, options.mode);
    io.path.set(path.copy().value());
    if options.mode.append && !options.mode.read {
        // A pipe or a terminal has no end to move to.
        let _ = io.descriptor()?.call(|fd| rustix::fs::seek(fd, rustix::fs::SeekFrom::End(0)));
    }
    io.configure(options)?;
    file.set_data(io);
    Ok(file)
}

fn initialize_file(this: Value, args: &[Value]) -> Result {
    if this.data::<Io>().is_some() {
        return Err(runtime_error("reinitializing File"));
    }
    let (positional, options) = with_options(args, 1..=3)?;
    if positional.len() < 3 && args[0].as_string().is_none() && args[0].responds_to("to_int")? {
        return initialize(this, args);
    }
    let path = to_path(args[0])?;
    open_file(this, path, &OpenOptions::parse(argument(positional, 1), argument(positional, 2), options, Mode::READ)?)
}

fn initialize(this: Value, args: &[Value]) -> Result {
    let (args, keywords) = with_options(args, 1..=2)?;
    let number = to_i32(args[0])?;
    let mut options = OpenOptions::parse(argument(args, 1), NIL, keywords, Mode::READ)?;
    let descriptor = Descriptor::find(number).or_raise()?;
    let actual = Mode::from_flags(descriptor.call(|fd| rustix::fs::fcntl_getfl(fd)).or_raise()?.bits() as i32);
    if !options.has_mode {
        options.mode = Mode { binary: options.mode.binary, text: options.mode.text, ..actual };
    } else if options.mode.read && !actual.read || options.mode.write && !actual.write {
        return Err(errno_error(libc::EINVAL, "", b""));
    }
    options.conversion.check_readable_as_text(options.mode)?;
    let io = Io::new(descriptor, options.mode);
    io.console
        .set([None, Some(super::Console::Output), Some(super::Console::Error)].get(number as usize).copied().flatten());
    io.keep_open(option(keywords, "autoclose") == Some(FALSE))?;
    io.configure(&options)?;
    this.set_data(io);
    Ok(this)
}

fn sysopen(_: Value, args: &[Value]) -> Result {
    let options = OpenOptions::parse(argument(args, 1), argument(args, 2), None, Mode::READ)?;
    let descriptor = open_descriptor(to_path(args[0])?, &options)?;
    descriptor.keep(true);
    ok(descriptor.number)
}

/// The reading and the writing end of a new pipe.
pub fn open_pipe() -> Result<(Rc<Descriptor>, Rc<Descriptor>)> {
    let (reader, writer) = std::io::pipe().or_raise()?;
    Ok((Descriptor::new(reader.into()), Descriptor::new(writer.into())))
}

fn pipe(this: Value, args: &[Value]) -> Result {
    let (args, options) = with_options(args, 0..=2)?;
    let (read_end, write_end) = open_pipe()?;
    let [reader, writer] = [this.to_class()?.allocate()?, this.to_class()?.allocate()?];
    reader.send("initialize", (read_end.number, libc::O_RDONLY))?;
    writer.send("initialize", (write_end.number, libc::O_WRONLY))?;
    Io::of(writer)?.sync.set(true);
    Io::of(writer)?.conversion.take();
    if option(options, "binmode").is_some_and(Value::is_truthy) {
        reader.send("binmode", ())?;
        writer.send("binmode", ())?;
    }
    if !args.is_empty() {
        let conversion = Conversion::of(args[0], argument(args, 1))?;
        Io::of(reader)?.conversion.set(conversion.with_options(options, Mode::READ)?);
    }
    let ends = Value::from(vec![reader, writer]);
    let Some(block) = block() else { return Ok(ends) };
    let close_if_open = |end: Value| if end.send("closed?", ())?.is_truthy() { Ok(NIL) } else { close(end) };
    ensure(block.call(ends), || close_if_open(reader).and(close_if_open(writer)))
}

impl Io {
    /// Takes over everything but the descriptors.
    fn copy_settings(&self, original: &Io) {
        self.console.set(original.console.get());
        self.mode.set(original.mode.get());
        self.conversion.set(original.conversion.get());
        self.sync.set(original.sync.get());
        self.line_number.set(original.line_number.get());
        self.pid.set(original.pid.get());
        self.path.set(original.path.get());
    }
}

fn initialize_copy(this: Value, original: Value) -> Result {
    let original = Io::open(Io::convert(original)?)?;
    let duplicate = |descriptor: Rc<Descriptor>| descriptor.duplicate().or_raise().map(Descriptor::new);
    original.give_back_unread();
    let copy = Io::new(duplicate(original.flushed()?)?, original.mode.get());
    copy.write_side.replace(original.write_side.borrow().clone().map(duplicate).transpose()?);
    copy.copy_settings(&original);
    this.set_data(copy);
    Ok(this)
}

fn reopen(this: Value, args: &[Value]) -> Result {
    let (args, keywords) = with_options(args, 1..=2)?;
    this.check_frozen()?;
    let other = if args.len() == 1 && keywords.is_none() { Io::try_convert(args[0])? } else { None };
    let source = match other {
        Some(other) if other == this => return Ok(this),
        Some(other) => Io::open(this).and(Io::open(other))?,
        None => {
            let path = to_path(args[0])?;
            let current = this.data::<Io>();
            let mode = current.as_ref().map_or(Mode::READ, |io| io.mode.get());
            let mode = Mode { create: mode.create || mode.write && !mode.read, exclusive: false, ..mode };
            let mode = Mode { truncate: mode.create && !mode.append, ..mode };
            let options = OpenOptions::parse(argument(args, 1), NIL, keywords, mode)?;
            let Some(io) = current.filter(|io| io.descriptor.borrow().is_some()) else {
                return open_file(this, path, &options);
            };
            io.flush()?;
            let source = Io::of(open_file(classes::file().allocate()?, path, &options)?)?;
            source.sync.set(io.sync.get());
            source
        }
    };
    let io = Io::of(this)?;
    let (descriptor, old, new) = (io.flushed()?, io.mode.get(), source.mode.get());
    let is_standard = descriptor.number <= 2;
    if is_standard && (descriptor.number == 0 && !new.read || descriptor.number > 0 && !new.write) {
        let (name, old, new) = (io.path.get().to_s()?.text(), old.letters(), new.letters());
        return Err(argument_error(format!("{name} can't change access mode from \"{old}\" to \"{new}\"")));
    }
    source.give_back_unread();
    descriptor.redirect(&*source.flushed()?).or_raise()?;
    io.discard_unread();
    let path = io.path.get();
    io.copy_settings(&source);
    if is_standard {
        io.sync.set(io.sync.get() || io.console.get().is_none());
        io.path.set(io.path.get().non_nil().unwrap_or(path));
    } else {
        descriptor.call(|fd| rustix::io::fcntl_setfd(fd, FdFlags::CLOEXEC)).or_raise()?;
    }
    if other.is_none() {
        source.descriptor()?.close().or_raise()?;
    }
    Ok(this)
}

fn close(this: Value) -> Result {
    let io = Io::of(this)?;
    if io.descriptor.borrow().is_none() {
        let may = dialect().has(CLOSES_TWICE) || overlay::is_called_by_later_file();
        return if may { Ok(NIL) } else { io.descriptor().map(|_| NIL) };
    }
    let flushed = io.flush();
    let mut closed = Ok(());
    for descriptor in [io.write_side.take(), io.descriptor.take()].into_iter().flatten() {
        if !io.keeps_open.get() {
            closed = closed.and(descriptor.close());
        }
    }
    io.discard_unread();
    if let Some(pid) = io.pid.take() {
        // The program may have waited for it already.
        crate::process::reap(pid)
            .or_else(|error| if error.is_a(classes::system_call_error()) { Ok(NIL) } else { Err(error) })?;
    }
    flushed.and(io.check("fptr_finalize_flush", closed)).map(|()| NIL)
}

fn close_read(this: Value) -> Result {
    let io = Io::of(this)?;
    if let Some(writer) = io.write_side.take() {
        io.mode.update(|mode| Mode { read: false, ..mode });
        return io.descriptor.replace(Some(writer)).map(|reader| reader.close()).transpose().or_raise().map(|_| NIL);
    }
    match io.descriptor() {
        Ok(_) if io.mode.get().write && io.pid.get().is_some() => Ok(NIL),
        Ok(_) if io.mode.get().write => Err(io_error("closing non-duplex IO for reading")),
        _ => close(this),
    }
}

fn close_write(this: Value) -> Result {
    let io = Io::of(this)?;
    if io.write_side.borrow().is_some() {
        io.flush()?;
        io.mode.update(|mode| Mode { write: false, ..mode });
        return io.write_side.take().map(|writer| writer.close()).transpose().or_raise().map(|_| NIL);
    }
    match io.descriptor() {
        Ok(_) if io.mode.get().read && io.pid.get().is_some() => Ok(NIL),
        Ok(_) if io.mode.get().read => Err(io_error("closing non-duplex IO for writing")),
        _ => close(this),
    }
}
