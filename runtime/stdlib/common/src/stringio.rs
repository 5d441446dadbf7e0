//! StringIO. Lines and characters are read, and `puts` is done, by the code that IO uses.

mod writing;

use std::cell::{Cell, Ref};
use std::rc::Rc;
use tu2rs_object::*;
use tu2rs_system::*;

/// What a StringIO shares with its duplicates.
struct Buffer {
    string: Cell<RString>,
    /// It may lie beyond the end of the string.
    position: Cell<usize>,
    line_number: Cell<i64>,
    /// `None` follows the string's.
    encoding: Cell<Option<Encoding>>,
    mode: Cell<Mode>,
}

struct StringIo {
    buffer: Rc<Buffer>,
    reads: Cell<bool>,
    writes: Cell<bool>,
}

pub fn load() -> Result<()> {
    let class = classes::object().define_class("StringIO", classes::object());
    class.include(classes::enumerable());
    define_reading::<StringIo>(class);
    define_printing(class);
    writing::define(class);
    class.metaclass().defn("open", .., open).defn("new", .., |this, args| {
        if block().is_some() {
            warn(&format!("{0}::new() does not take block; use {0}::open() instead", this.to_class()?))?;
        }
        call_super_with(forward(args), NIL)
    });
    class
        .defn("initialize", 0..=3, initialize)
        .def1("initialize_copy", initialize_copy)
        .defn("reopen", 0..=3, reopen)
        .def0("string", |this| ok(Some(buffer(this)?.string.get()).filter(|_| this.ivar("released").is_nil())))
        .def1("string=", set_string)
        .def0("size length", |this| ok(buffer(this)?.string.get().len()))
        .def0("pos tell", |this| ok(buffer(this)?.position.get()))
        .def1("pos=", |this, position| buffer(this)?.move_to(position.to_i64()?).map(|()| position))
        .defn("seek", 1..=2, seek)
        .def0("rewind", |this| buffer(this).map(|buffer| buffer.rewind()))
        .def0("lineno", |this| ok(buffer(this)?.line_number.get()))
        .def1("lineno=", |this, number| {
            buffer(this)?.line_number.set(number.to_i64()?);
            Ok(number)
        })
        .def0("close", |this| match state(this)? {
            io if io.reads.get() || io.writes.get() || dialect().has(CLOSES_TWICE) => close(this),
            _ => Err(io_error("closed stream")),
        })
        .def0("close_read", |this| close_side(&state(this)?.reads, buffer(this)?.mode.get().read, "reading"))
        .def0("close_write", |this| close_side(&state(this)?.writes, buffer(this)?.mode.get().write, "writing"))
        .def0("closed?", |this| state(this).map(|io| (!io.reads.get() && !io.writes.get()).into()))
        .def0("closed_read?", |this| ok(!state(this)?.reads.get()))
        .def0("closed_write?", |this| ok(!state(this)?.writes.get()))
        .defn("sysread readpartial", 0..=2, |this, args| this.send("read", args)?.non_nil().ok_or_else(end_of_file))
        .defn("read_nonblock", 1..=3, |this, args| {
            let (args, options) = split_keywords(args);
            this.send("read", args)?.non_nil().map_or_else(|| nonblocking_end(options), Ok)
        })
        .def0("external_encoding", |this| encoding_object(state(this)?.encoding()?))
        .defn("set_encoding", 1..=3, set_encoding)
        .def0("set_encoding_by_bom", |this| {
            this.check_frozen()?;
            state(this)?.read_byte_order_mark().map_or(Ok(NIL), encoding_object)
        })
        .def0("binmode", |this| set_encoding(this, &["BINARY".into()]))
        .def0("internal_encoding fileno pid", |_| Ok(NIL))
        .def0("tty? isatty", |_| Ok(FALSE))
        .def0("sync", |_| Ok(TRUE))
        .def1("sync=", |_, sync| Ok(sync))
        .def0("flush", Ok)
        .def0("fsync", |_| ok(0))
        .defn("fcntl", .., |_, _| {
            Err(Error::new(classes::not_implemented_error(), "fcntl() function is unimplemented on this machine"))
        });
    Ok(())
}

fn state(this: Value) -> Result<Rc<StringIo>> {
    this.data().ok_or_else(|| io_error("not opened"))
}

fn buffer(this: Value) -> Result<Rc<Buffer>> {
    Ok(state(this)?.buffer.clone())
}

impl Buffer {
    fn move_to(&self, position: i64) -> Result<()> {
        self.position.set(usize::try_from(position).map_err(|_| errno_error(libc::EINVAL, "", b""))?);
        Ok(())
    }

    fn rewind(&self) -> Value {
        self.position.set(0);
        self.line_number.set(0);
        0.into()
    }

    fn modifiable(&self) -> Result<RString> {
        let string = self.string.get();
        if string.value().is_frozen() { Err(io_error("not modifiable string")) } else { Ok(string) }
    }
}

impl StringIo {
    fn read_byte_order_mark(&self) -> Option<Encoding> {
        let (name, length) = byte_order_mark(&self.unread()).filter(|_| self.reads.get())?;
        self.consume(length);
        self.buffer.encoding.set(Encoding::find(name));
        self.buffer.encoding.get()
    }
}

impl Source for StringIo {
    fn readable(this: Value) -> Result<Rc<StringIo>> {
        Some(state(this)?).filter(|io| io.reads.get()).ok_or_else(|| io_error("not opened for reading"))
    }

    fn unread(&self) -> Ref<'_, [u8]> {
        Ref::map(self.buffer.string.get().bytes(), |bytes| bytes.get(self.buffer.position.get()..).unwrap_or_default())
    }

    fn consume(&self, length: usize) {
        self.buffer.position.update(|position| position + length);
    }

    fn fill(&self) -> Result<bool> {
        Ok(false)
    }

    /// Overwrites what was read, and grows the string at its start if there is too little of that.
    fn put_back(&self, bytes: &[u8]) -> Result<()> {
        let (mut string, end) = (self.buffer.modifiable()?.bytes_mut(), self.buffer.position.get());
        if !bytes.is_empty() {
            writing::pad(&mut string, end)?;
            self.buffer.position.set(end.saturating_sub(bytes.len()));
            string.splice(self.buffer.position.get()..end, bytes.iter().copied());
        }
        Ok(())
    }

    fn encoding(&self) -> Result<Encoding> {
        Ok(self.buffer.encoding.get().unwrap_or(self.buffer.string.get().encoding()))
    }

    fn transcoding(&self) -> Option<(Encoding, Option<RHash>)> {
        None
    }

    fn is_string(&self) -> bool {
        true
    }

    fn share_rest(&self) -> Option<RString> {
        let (string, length) = (self.buffer.string.get(), self.unread().len());
        self.consume(length);
        Some(string.byte_slice(string.len() - length..string.len()))
    }

    fn count_line(&self, _complete: bool) {
        self.buffer.line_number.update(|number| number + 1);
    }
}

fn open(this: Value, args: &[Value]) -> Result {
    let io = this.send("new", forward(args))?;
    block().map_or(Ok(io), |block| {
        ensure(block.call(io), || {
            io.put_ivar("released", true);
            close(io)
        })
    })
}

fn initialize(this: Value, args: &[Value]) -> Result {
    let (args, options) = split_keywords(args);
    Arity::from(0..=2).check(args.len())?;
    let string = match args.first() {
        Some(string) => string.to_str()?,
        None => RString::from_bytes("", default_external()?),
    };
    let frozen = string.value().is_frozen();
    let mut mode = if frozen { Mode::READ } else { Mode::READ_WRITE };
    let (mut encoding, mut reads_mark) = (None, false);
    if args.len() > 1 || options.is_some() {
        let options = OpenOptions::parse(argument(args, 1), NIL, options, mode)?;
        (mode, encoding, reads_mark) = (options.mode, options.external_encoding(), options.reads_byte_order_mark());
    }
    if frozen && mode.write {
        return Err(errno_error(libc::EACCES, "", b""));
    }
    if mode.truncate {
        string.modify()?.clear();
    }
    let (position, line_number) = Default::default();
    let buffer =
        Rc::new(Buffer { string: string.into(), position, line_number, encoding: encoding.into(), mode: mode.into() });
    let io = StringIo { buffer, reads: mode.read.into(), writes: mode.write.into() };
    if reads_mark {
        io.read_byte_order_mark();
    }
    this.set_data(io);
    Ok(this)
}

fn initialize_copy(this: Value, original: Value) -> Result {
    let is_stringio = |value: Value| value.data::<StringIo>().is_some();
    let original =
        state(if is_stringio(original) { original } else { original.convert("StringIO", "to_strio", is_stringio)? })?;
    this.set_data(StringIo {
        buffer: original.buffer.clone(),
        reads: original.reads.clone(),
        writes: original.writes.clone(),
    });
    Ok(this)
}

fn reopen(this: Value, args: &[Value]) -> Result {
    this.check_frozen()?;
    match args {
        [] => state(this).map(|io| {
            io.buffer.mode.update(|mode| Mode { read: true, write: true, ..mode });
            io.reads.set(true);
            io.writes.set(true);
            this
        }),
        [other] if other.as_string().is_none() => return initialize_copy(this, *other),
        _ => initialize(this, args),
    }?;
    buffer(this)?.rewind();
    Ok(this)
}

fn set_string(this: Value, value: Value) -> Result {
    let (string, io) = (value.to_str()?, state(this)?);
    this.put_ivar("released", NIL);
    this.check_frozen()?;
    let writes = !string.value().is_frozen();
    io.buffer.string.set(string);
    io.buffer.mode.set(Mode { write: writes, ..Mode::READ });
    io.writes.update(|was_open| was_open && writes);
    io.buffer.rewind();
    ok(string)
}

fn seek(this: Value, args: &[Value]) -> Result {
    let (offset, io) = (args[0].to_i64()?, state(this)?);
    if !io.reads.get() && !io.writes.get() {
        return Err(io_error("closed stream"));
    }
    let origin = match argument(args, 1).non_nil().map_or(Ok(0), Value::to_i64)? {
        0 => 0,
        1 => io.buffer.position.get(),
        2 => io.buffer.string.get().len(),
        _ => return Err(errno_error(libc::EINVAL, "", b"Invalid whence")),
    };
    io.buffer.move_to(offset.checked_add(origin as i64).unwrap_or(-1)).map(|()| 0.into())
}

fn close(this: Value) -> Result {
    let io = state(this)?;
    io.reads.set(false);
    io.writes.set(false);
    Ok(NIL)
}

fn close_side(side: &Cell<bool>, was_opened: bool, purpose: &str) -> Result {
    let was_open = side.replace(false);
    if was_opened && (was_open || dialect().has(CLOSES_TWICE)) {
        Ok(NIL)
    } else {
        Err(io_error(format!("closing non-duplex IO for {purpose}")))
    }
}

fn set_encoding(this: Value, args: &[Value]) -> Result {
    let encoding = match args[0].as_string().map(RString::text) {
        _ if args[0].is_nil() => default_external()?,
        Some(names) => to_encoding(names.split(':').next().unwrap_or_default().into())?,
        None => to_encoding(args[0])?,
    };
    let io = state(this)?;
    io.buffer.encoding.set(Some(encoding));
    if io.writes.get() && !io.buffer.string.get().value().is_frozen() {
        io.buffer.string.get().set_encoding(encoding);
    }
    Ok(this)
}
