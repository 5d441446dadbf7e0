//! IO: the state of a stream, and its buffering.

mod class_methods;
mod control;
mod descriptor;
mod line_split;
mod mode;
mod opening;
mod options;
mod printing;
mod reading;
mod transfer;

pub use class_methods::select;
pub use control::window_size;
pub use descriptor::Descriptor;
pub use mode::{Mode, byte_order_mark};
pub use opening::{CLOSES_TWICE, close_after_block, open_file, open_pipe};
pub use options::OpenOptions;
pub use printing::{define_printing, print, printf, puts, write_all};
pub use reading::{Source, define_reading, end_of_file};
pub use transfer::{nonblocking_end, would_block};

use crate::encodings::{default_external, transcode};
use crate::errno::{OrRaise, errno_class};
use options::{Conversion, Newline};
use rustix::event::PollFlags;
use rustix::fs::SeekFrom;
use rustix::io::Errno;
use std::cell::{Cell, Ref, RefCell};
use std::rc::Rc;
use std::time::Duration;
use tu2rs_object::*;

const BUFFER_SIZE: usize = 8192;

/// Which of the process's own output streams an IO writes to.
#[derive(Clone, Copy, PartialEq)]
enum Console {
    Output,
    Error,
}

#[derive(Default)]
pub struct Io {
    /// `None` once closed.
    descriptor: RefCell<Option<Rc<Descriptor>>>,
    /// The second pipe of a command opened for both reading and writing.
    write_side: RefCell<Option<Rc<Descriptor>>>,
    console: Cell<Option<Console>>,
    mode: Cell<Mode>,
    conversion: Cell<Conversion>,
    pub path: Cell<Value>,
    pub pid: Cell<Option<i32>>,
    sync: Cell<bool>,
    keeps_open: Cell<bool>,
    line_number: Cell<i64>,
    /// Read from the system; Ruby code has had the first `consumed` bytes.
    buffer: RefCell<Vec<u8>>,
    consumed: Cell<usize>,
    after_carriage_return: Cell<bool>,
}

pub fn define() {
    let io = classes::io();
    for (name, number) in [("SEEK_SET", 0), ("SEEK_CUR", 1), ("SEEK_END", 2), ("SEEK_DATA", 3), ("SEEK_HOLE", 4)] {
        io.define_constant(name, number);
    }
    io.define_constant("READABLE", 1).define_constant("PRIORITY", 2).define_constant("WRITABLE", 4);
    for (marker, again, would_block, in_progress) in [
        ("WaitReadable", "EAGAINWaitReadable", "EWOULDBLOCKWaitReadable", "EINPROGRESSWaitReadable"),
        ("WaitWritable", "EAGAINWaitWritable", "EWOULDBLOCKWaitWritable", "EINPROGRESSWaitWritable"),
    ] {
        let marker = io.define_module(marker);
        let subclass = |name, number| io.define_class(name, errno_class(number).expect("listed")).include(marker);
        io.define_constant(would_block, subclass(again, libc::EAGAIN));
        subclass(in_progress, libc::EINPROGRESS);
    }
    define_reading::<Io>(io);
    define_printing(io);
    opening::define(io);
    transfer::define(io);
    control::define(io);
    class_methods::define(io.metaclass());
    define_standard_stream("STDIN", "$stdin", 0, None);
    define_standard_stream("STDOUT", "$stdout", 1, Some(Console::Output));
    define_standard_stream("STDERR", "$stderr", 2, Some(Console::Error));
    program::on_exit(Box::new(Descriptor::write_all_pending));
}

fn define_standard_stream(constant: &'static str, global: &'static str, number: i32, console: Option<Console>) {
    let descriptor = Descriptor::find(number).expect("a standard descriptor");
    let io = Io::new(descriptor, if console.is_some() { Mode::WRITE } else { Mode::READ });
    io.console.set(console);
    io.sync.set(console == Some(Console::Error));
    io.path.set(format!("<{constant}>").into());
    let stream = Value::with_data(classes::io(), io);
    classes::object().define_constant(constant, stream);
    define_global(global, stream);
}

/// Blocks this Ruby thread until `attempt`, given how long it may wait, has an answer.
pub fn wait_for<T>(mut attempt: impl FnMut(Duration) -> Result<Option<T>>) -> Result<T> {
    interrupts::raise_due()?;
    let mut patience = Duration::ZERO;
    loop {
        if let Some(answer) = attempt(patience)? {
            return Ok(answer);
        }
        output::flush().or_raise()?;
        patience = Duration::from_millis(if interrupts::let_others_run()? { 0 } else { 20 });
    }
}

impl Io {
    pub fn new(descriptor: Rc<Descriptor>, mode: Mode) -> Io {
        Io { descriptor: RefCell::new(Some(descriptor)), mode: Cell::new(mode), ..Io::default() }
    }

    /// Two pipes to a command as one stream; at least one must be given.
    pub fn of_command(reader: Option<Rc<Descriptor>>, writer: Option<Rc<Descriptor>>, options: &OpenOptions) -> Io {
        let io = Io { sync: Cell::new(true), conversion: Cell::new(options.conversion), ..Io::default() };
        io.mode.set(options.mode);
        io.write_side.replace(writer.clone().filter(|_| reader.is_some()));
        io.descriptor.replace(reader.or(writer));
        io
    }

    /// An unbuffered, binary stream for both directions.
    pub fn of_socket(descriptor: Rc<Descriptor>) -> Io {
        let io = Io::new(descriptor, Mode { binary: true, ..Mode::READ_WRITE });
        io.sync.set(true);
        io.conversion.set(Conversion { external: Some(Encoding::BINARY), ..Conversion::default() });
        io
    }

    /// Refuses one direction of a socket from now on, and says whether the other is still open.
    pub fn shut(&self, reading: bool) -> bool {
        self.mode.update(|mode| if reading { Mode { read: false, ..mode } } else { Mode { write: false, ..mode } });
        self.mode.get().read || self.mode.get().write
    }

    /// The state of an IO object, open or closed.
    pub fn of(this: Value) -> Result<Rc<Io>> {
        this.data().ok_or_else(|| io_error("uninitialized stream"))
    }

    pub fn open(this: Value) -> Result<Rc<Io>> {
        let io = Io::of(this)?;
        io.descriptor()?;
        Ok(io)
    }

    /// An IO, or what `to_io` gives.
    pub fn convert(value: Value) -> Result {
        if value.is_a(classes::io()) { Ok(value) } else { value.convert("IO", "to_io", |io| io.is_a(classes::io())) }
    }

    pub fn try_convert(value: Value) -> Result<Option<Value>> {
        if value.is_a(classes::io()) {
            return Ok(Some(value));
        }
        value.try_convert("IO", "to_io", |io| io.is_a(classes::io()))
    }

    pub fn writable(this: Value) -> Result<Rc<Io>> {
        let io = Io::open(this)?;
        if !io.mode.get().write {
            return Err(io_error("not opened for writing"));
        }
        if io.write_side.borrow().is_none() {
            io.give_back_unread();
        }
        Ok(io)
    }

    pub fn descriptor(&self) -> Result<Rc<Descriptor>> {
        self.descriptor.borrow().clone().ok_or_else(|| io_error("closed stream"))
    }

    pub fn is_duplex(&self) -> bool {
        self.write_side.borrow().is_some()
    }

    fn write_descriptor(&self) -> Result<Rc<Descriptor>> {
        self.write_side.borrow().clone().map_or_else(|| self.descriptor(), Ok)
    }

    /// The descriptor, with everything written so far handed to the system.
    pub fn flushed(&self) -> Result<Rc<Descriptor>> {
        self.flush()?;
        self.descriptor()
    }

    /// What messages call the stream.
    pub fn name(&self) -> Vec<u8> {
        self.path.get().as_string().map(RString::to_vec).unwrap_or_default()
    }

    fn check<T>(&self, function: &str, outcome: rustix::io::Result<T>) -> Result<T> {
        outcome.or_else(|error| Err(error).at(if self.path.get().is_nil() { "" } else { function }, &self.name()))
    }

    pub fn wait(&self, events: PollFlags) -> Result<Rc<Descriptor>> {
        self.descriptor()?;
        wait_for(|patience| {
            let descriptor = if events == PollFlags::OUT { self.write_descriptor() } else { self.descriptor() };
            let descriptor = descriptor.map_err(|_| io_error("stream closed in another thread"))?;
            Ok(descriptor.ready(events, patience).or_raise()?.then_some(descriptor))
        })
    }

    /// `None` if nothing came to be read.
    fn wait_at_most(&self, limit: Duration) -> Result<Option<Rc<Descriptor>>> {
        let start = std::time::Instant::now();
        wait_for(|patience| {
            let descriptor = self.descriptor()?;
            let is_ready = descriptor.ready(PollFlags::IN, patience).or_raise()?;
            Ok((is_ready || start.elapsed() >= limit).then(|| is_ready.then_some(descriptor)))
        })
    }

    /// One read of up to `length` bytes from the system, past the buffer. Empty at the end.
    fn read_once(&self, length: usize) -> Result<Vec<u8>> {
        let mut bytes = Vec::with_capacity(length.min(1 << 20));
        loop {
            let descriptor = match self.descriptor()?.patience_of_terminal() {
                Some(limit) => self.wait_at_most(limit)?,
                None if self.descriptor()?.is_listening() => Some(self.descriptor()?),
                None => Some(self.wait(PollFlags::IN)?),
            };
            let Some(descriptor) = descriptor else { return Ok(bytes) };
            match descriptor.call(|fd| rustix::io::read(fd, rustix::buffer::spare_capacity(&mut bytes))) {
                Err(Errno::AGAIN) => {}
                outcome => return self.check("io_fread", outcome).map(|_| bytes),
            }
        }
    }

    /// False at the end of the stream.
    fn read_into_buffer(&self, length: usize) -> Result<bool> {
        let mut bytes = self.read_once(length)?;
        let more = !bytes.is_empty();
        if self.conversion.get().newline == Newline::Universal {
            let split_pair = self.after_carriage_return.replace(bytes.ends_with(b"\r")) && bytes.starts_with(b"\n");
            bytes = line_split::universal_newlines(&bytes[usize::from(split_pair)..]);
        }
        let mut buffer = self.buffer.borrow_mut();
        buffer.drain(..self.consumed.take());
        buffer.extend_from_slice(&bytes);
        Ok(more)
    }

    fn write(&self, bytes: &[u8]) -> Result<()> {
        let descriptor = self.write_descriptor()?;
        match (self.console.get(), descriptor.number) {
            (Some(Console::Output), 1) if !self.sync.get() => return output::write(bytes).or_raise(),
            (Some(Console::Output), 1) => return output::write(bytes).and_then(|()| output::flush()).or_raise(),
            (Some(Console::Error), 2) => return output::write_error(bytes).or_raise(),
            _ => descriptor.pending.borrow_mut().extend_from_slice(bytes),
        }
        let full = descriptor.pending.borrow().len() >= BUFFER_SIZE;
        if full || self.sync.get() || self.console.get().is_some() { self.flush() } else { Ok(()) }
    }

    pub fn flush(&self) -> Result<()> {
        if self.console.get().is_some() {
            output::flush().or_raise()?;
        }
        let descriptor = self.write_descriptor()?;
        loop {
            match descriptor.write_pending() {
                Err(Errno::AGAIN) => drop(self.wait(PollFlags::OUT)?),
                outcome => return self.check("io_write", outcome),
            }
        }
    }

    /// The string as it goes out: in the external encoding, with the chosen line endings.
    fn encode(&self, string: RString) -> Result<RString> {
        let Conversion { external, options, newline, .. } = self.conversion.get();
        let string = match newline {
            Newline::Crlf => string.value().send("gsub", ("\n", "\r\n"))?.to_str()?,
            Newline::Cr => string.value().send("gsub", ("\n", "\r"))?.to_str()?,
            _ => string,
        };
        match external.filter(|&external| external != Encoding::BINARY) {
            Some(external) if external != string.encoding() || options.is_some() => {
                transcode(string, external, options)
            }
            None if options.is_some() => transcode(string, string.encoding(), options),
            _ => Ok(string),
        }
    }

    fn discard_unread(&self) {
        self.buffer.borrow_mut().clear();
        self.consumed.set(0);
    }

    /// Moves the system's position back to where Ruby code has read. A pipe keeps its buffer.
    fn give_back_unread(&self) {
        let unread = self.unread().len() as i64;
        let seek = |descriptor: Rc<Descriptor>| descriptor.call(|fd| rustix::fs::seek(fd, SeekFrom::Current(-unread)));
        if unread > 0 && self.descriptor().is_ok_and(|descriptor| seek(descriptor).is_ok()) {
            self.discard_unread();
        }
    }

    fn seek(&self, position: SeekFrom) -> Result<u64> {
        let descriptor = self.flushed()?;
        self.give_back_unread();
        let position = self.check("rb_io_seek", descriptor.call(|fd| rustix::fs::seek(fd, position)))?;
        self.discard_unread();
        Ok(position)
    }
}

impl Source for Io {
    fn readable(this: Value) -> Result<Rc<Io>> {
        let io = Io::open(this)?;
        if !io.mode.get().read {
            return Err(io_error("not opened for reading"));
        }
        if io.mode.get().write {
            io.flush()?;
        }
        Ok(io)
    }

    fn unread(&self) -> Ref<'_, [u8]> {
        Ref::map(self.buffer.borrow(), |buffer| &buffer[self.consumed.get()..])
    }

    fn consume(&self, length: usize) {
        self.consumed.update(|consumed| consumed + length);
    }

    fn fill(&self) -> Result<bool> {
        if let Conversion { external: Some(from), internal: Some(to), .. } = self.conversion.get() {
            constant_path("Encoding::Converter")?.send("__check__", (from.name(), to.name()))?;
        }
        let held = self.unread().len();
        self.read_into_buffer(held.max(BUFFER_SIZE))
    }

    fn put_back(&self, bytes: &[u8]) -> Result<()> {
        self.buffer.borrow_mut().splice(..self.consumed.take(), bytes.iter().copied());
        Ok(())
    }

    fn encoding(&self) -> Result<Encoding> {
        self.conversion.get().external.map_or_else(default_external, Ok)
    }

    fn transcoding(&self) -> Option<(Encoding, Option<RHash>)> {
        let conversion = self.conversion.get();
        conversion.internal.map(|internal| (internal, conversion.options))
    }

    fn prefetch(&self, length: usize) -> Result<()> {
        loop {
            let missing = length.saturating_sub(self.unread().len());
            if missing == 0 || !self.read_into_buffer(missing)? {
                return Ok(());
            }
        }
    }

    fn count_line(&self, complete: bool) {
        self.line_number.update(|number| number + i64::from(complete));
        define_global("$.", self.line_number.get());
    }
}
