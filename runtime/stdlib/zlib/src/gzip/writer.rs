//! `Zlib::GzipWriter` and `Zlib.gzip`.

use super::header::{Header, UNIX};
use super::{GzipFile, Role, file, gzip_error, open};
use crate::checksums::crc32;
use crate::stream::{FINISH, NO_FLUSH, RAW, SYNC_FLUSH, Stream, USUAL_MEMORY, setting};
use crate::zlib;
use std::cell::{Cell, RefCell};
use tu2rs_object::{
    Arity, Class, NIL, RString, Result, Value, classes, named_keywords, ok, split_keywords, type_error, unsupported,
};

pub(super) struct Writer {
    stream: RefCell<Stream>,
    has_header: Cell<bool>,
}

fn now() -> u32 {
    std::time::UNIX_EPOCH.elapsed().map_or(0, |elapsed| elapsed.as_secs() as u32)
}

fn footer(crc: u32, stream: &Stream) -> Vec<u8> {
    [crc.to_le_bytes(), (stream.totals().0 as u32).to_le_bytes()].concat()
}

impl Writer {
    fn write(&self, file: &GzipFile, bytes: &[u8], flush: i64) -> Result<()> {
        let mut output = Vec::new();
        if !self.has_header.replace(true) {
            let now = now();
            let mut header = file.header.borrow_mut();
            header.mtime.get_or_insert(now);
            output = header.to_bytes();
        }
        file.crc.set(crc32(file.crc.get(), bytes));
        let mut stream = self.stream.borrow_mut();
        if !bytes.is_empty() || flush != NO_FLUSH {
            stream.run(bytes, flush)?;
        }
        output.append(&mut stream.output);
        if file.is_closed.get() {
            output.extend(footer(file.crc.get(), &stream));
        }
        drop(stream);
        if !output.is_empty() {
            file.io.call("write", RString::binary(output))?;
        }
        Ok(())
    }

    pub(super) fn finish(&self, file: &GzipFile) -> Result<()> {
        self.write(file, &[], FINISH)
    }
}

fn with<T>(this: Value, action: impl FnOnce(&GzipFile, &Writer) -> Result<T>) -> Result<T> {
    let file = file(this)?;
    let Role::Writer(writer) = &file.role else { return Err(type_error("not a gzip writer")) };
    action(&file, writer)
}

pub(super) fn define(base: Class) {
    let class = zlib()
        .define_class("GzipWriter", base)
        .defn("initialize", 1..=4, initialize)
        .defn("write", .., write)
        .def1("<<", |this, text| this.send("write", text).and(Ok(this)))
        .defn("print", .., |this, texts| {
            texts.iter().try_for_each(|&text| this.send("write", text).map(drop)).and(Ok(NIL))
        })
        .defn("printf", .., |this, args| this.send("write", this.send("format", args)?).and(Ok(NIL)))
        .defn("puts", .., |this, args| through_buffer(this, "puts", args))
        .def1("putc", |this, character| through_buffer(this, "putc", &[character]))
        .defn("flush", 0..=1, |this, args| {
            let flush = setting(args.first(), SYNC_FLUSH)?;
            with(this, |file, writer| writer.write(file, &[], flush).and_then(|()| file.io.try_send("flush", ())))?;
            Ok(this)
        })
        .def0("pos tell total_in", |this| with(this, |_, writer| ok(writer.stream.borrow().totals().0)))
        .def0("total_out", |this| with(this, |_, writer| ok(writer.stream.borrow().totals().1)))
        .def1("mtime=", |this, time| {
            revise(this, |_| ())?;
            let seconds = classes::kernel().value().send("Integer", time)?.to_i64()?;
            revise(this, |header| header.mtime = Some(seconds as u32))
        })
        .def1("orig_name=", |this, name| header_text(name).and_then(|name| revise(this, |header| header.name = name)))
        .def1("comment=", |this, text| header_text(text).and_then(|text| revise(this, |header| header.comment = text)));
    class.metaclass().defn("open", 1.., |class, args| open(class, args, "wb"));
    zlib().defn("gzip", 1.., gzip).module_function("gzip");
}

fn start(level: Option<&Value>, strategy: Option<&Value>) -> Result<(Header, Stream)> {
    let level = setting(level, -1)?;
    Ok((
        Header { level, os_code: UNIX, ..Header::default() },
        Stream::deflater(level, RAW, USUAL_MEMORY, setting(strategy, 0)?)?,
    ))
}

fn initialize(this: Value, args: &[Value]) -> Result {
    let (args, options) = split_keywords(args);
    Arity::from(1..=3).check(args.len())?;
    if options.is_some_and(|options| !options.is_empty()) {
        return Err(unsupported("encoding options of Zlib::GzipWriter"));
    }
    let (header, stream) = start(args.get(1), args.get(2))?;
    this.set_data(GzipFile::new(
        args[0],
        header,
        Role::Writer(Writer { stream: stream.into(), has_header: false.into() }),
    ));
    super::offer_path(this, args[0])
}

fn write(this: Value, texts: &[Value]) -> Result {
    let mut count = 0;
    for text in texts {
        let bytes = text.to_s()?.to_vec();
        with(this, |file, writer| writer.write(file, &bytes, if file.is_sync.get() { SYNC_FLUSH } else { NO_FLUSH }))?;
        count += bytes.len();
    }
    ok(count)
}

/// Writes what IO's method of this name would.
fn through_buffer(this: Value, method: &'static str, args: &[Value]) -> Result {
    let buffer = super::string_io(RString::binary("").value())?;
    let outcome = buffer.send(method, args)?;
    this.send("write", buffer.send("string", ())?)?;
    Ok(outcome)
}

fn header_text(text: Value) -> Result<Option<Vec<u8>>> {
    Ok(text.to_str()?.to_vec().split(|&byte| byte == 0).next().map(<[u8]>::to_vec))
}

fn revise(this: Value, change: impl FnOnce(&mut Header)) -> Result {
    with(this, |file, writer| {
        if writer.has_header.get() {
            return Err(gzip_error("header is already written"));
        }
        change(&mut file.header.borrow_mut());
        Ok(NIL)
    })
}

fn gzip(_: Value, args: &[Value]) -> Result {
    let (args, keywords) = split_keywords(args);
    Arity::from(1).check(args.len())?;
    let [level, strategy] = named_keywords(keywords, ["level", "strategy"])?;
    let (header, mut stream) = start(level.as_ref(), strategy.as_ref())?;
    let bytes = args[0].to_str()?.to_vec();
    stream.run(&bytes, FINISH)?;
    let footer = footer(crc32(0, &bytes), &stream);
    ok(RString::binary([Header { mtime: Some(now()), ..header }.to_bytes(), stream.output, footer].concat()))
}
