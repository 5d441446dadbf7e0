//! `Zlib::GzipReader` and `Zlib.gunzip`. The first read inflates the whole member into a StringIO.

use super::header::{Header, NOT_GZIP};
use super::{GzipFile, Role, file, gzip_error, open, string_io};
use crate::checksums::crc32;
use crate::stream::{RAW, SYNC_FLUSH, Stream};
use crate::zlib;
use std::cell::{Cell, RefCell};
use tu2rs_object::{
    Arity, Class, Error, NIL, RString, Result, Symbol, Value, argument_error, block, classes, constant_path, forward,
    ok, split_keywords, sym, type_error, unsupported,
};

/// How much Ruby reads ahead, which `unused` shows.
const READ_SIZE: usize = 2048;

pub(super) struct Reader {
    /// Read from the file and not yet used.
    input: RefCell<Vec<u8>>,
    encoding: Value,
    plain: Cell<Option<Value>>,
    length: Cell<usize>,
    is_footer_checked: Cell<bool>,
}

/// Appends the next bytes of `io`, if there are any.
fn read_more(io: Value, input: &mut Vec<u8>) -> Result<bool> {
    let more = match io.call(if io.responds_to("readpartial")? { "readpartial" } else { "read" }, READ_SIZE) {
        Err(error) if error.is_a(constant_path("EOFError")?.to_class()?) => NIL,
        outcome => outcome?,
    };
    let bytes = more.non_nil().map(Value::to_str).transpose()?.map(RString::to_vec).unwrap_or_default();
    input.extend(&bytes);
    Ok(!bytes.is_empty())
}

impl Reader {
    /// A StringIO of the plain bytes.
    fn plain(&self, file: &GzipFile) -> Result {
        if let Some(plain) = self.plain.get() {
            return Ok(plain);
        }
        let (mut stream, mut input) = (Stream::inflater(RAW)?, self.input.take());
        stream.run(&input, SYNC_FLUSH)?;
        while !stream.is_finished {
            input.clear();
            if !read_more(file.io, &mut input)? {
                return Err(gzip_error("unexpected end of file"));
            }
            stream.run(&input, SYNC_FLUSH)?;
        }
        file.crc.set(crc32(0, &stream.output));
        self.length.set(stream.output.len());
        self.input.replace(stream.input);
        let plain = string_io(RString::binary(stream.output).value().send("force_encoding", self.encoding)?)?;
        self.plain.set(Some(plain));
        Ok(plain)
    }

    /// As in Ruby, a bad footer is found by what follows the read that took the last byte.
    pub(super) fn check_footer_at_end(&self, file: &GzipFile) -> Result<()> {
        let Some(plain) = self.plain.get() else { return Ok(()) };
        if plain.send("eof?", ())?.is_falsy() || self.is_footer_checked.replace(true) {
            return Ok(());
        }
        let mut input = self.input.take();
        while input.len() < 8 {
            if !read_more(file.io, &mut input)? {
                return Err(no_footer());
            }
        }
        self.input.replace(input.split_off(8));
        verify(&input, file.crc.get(), self.length.get())
    }
}

fn with<T>(this: Value, action: impl FnOnce(&GzipFile, &Reader) -> Result<T>) -> Result<T> {
    let file = file(this)?;
    let Role::Reader(reader) = &file.role else { return Err(type_error("not a gzip reader")) };
    action(&file, reader)
}

fn plain(this: Value) -> Result {
    with(this, |file, reader| reader.plain(file))
}

fn check_footer(this: Value) -> Result<()> {
    with(this, |file, reader| reader.check_footer_at_end(file))
}

fn read(this: Value, method: &'static str, args: &[Value]) -> Result {
    let (arguments, plain) = (forward(args), plain(this)?);
    check_footer(this)?;
    let text = plain.send(method, arguments)?;
    // A paragraph keeps two of its newlines.
    if let Some(text) =
        text.as_string().filter(|_| args.first().and_then(|it| it.as_string()).is_some_and(RString::is_empty))
    {
        while text.bytes().ends_with(b"\n\n\n") {
            text.modify()?.pop();
        }
    }
    Ok(text)
}

/// Negative once more has been pushed back than was read.
fn position(this: Value) -> Result {
    let plain = plain(this)?;
    let unread = plain.send("size", ())?.to_i64()? - plain.send("pos", ())?.to_i64()?;
    with(this, |_, reader| ok(reader.length.get() as i64 - unread))
}

fn each(this: Value, name: &'static str, method: &'static str, args: &[Value]) -> Result {
    let Some(block) = block() else { return this.send("enum_for", forward(&[&[sym(name)], args].concat())) };
    while let Some(item) = read(this, method, args)?.non_nil() {
        block.call(item)?;
    }
    Ok(if method == "gets" { this } else { NIL })
}

pub(super) fn define(base: Class) {
    let class = zlib()
        .define_class("GzipReader", base)
        .include(classes::enumerable())
        .defn("initialize", 1..=2, initialize)
        .defn("each each_line", .., |this, args| each(this, "each", "gets", args))
        .def0("each_byte", |this| each(this, "each_byte", "getbyte", &[]))
        .def0("each_char", |this| each(this, "each_char", "getc", &[]))
        .defn("readlines", .., |this, args| {
            let lines = read(this, "readlines", args)?;
            check_footer(this).and(Ok(lines))
        })
        .def0("eof eof?", |this| plain(this)?.send("eof?", ()))
        .def0("pos tell total_out", position)
        .def0("lineno", |this| plain(this)?.send("lineno", ()))
        .def1("lineno=", |this, number| plain(this)?.send("lineno=", number))
        .def0("rewind", |this| plain(this)?.send("rewind", ()))
        .def1("ungetbyte", |this, byte| plain(this)?.send("ungetbyte", byte.to_i64()?))
        .def1("ungetc", |this, it| {
            if it.is_integer() { this.send("ungetbyte", it) } else { plain(this)?.send("ungetc", it.to_str()?) }
        })
        .def0("external_encoding", |this| with(this, |_, reader| Ok(reader.encoding)))
        .def0("unused", unused);
    for method in ["read", "readpartial", "gets", "readline", "getc", "readchar", "getbyte", "readbyte"] {
        class.def_closure(
            Symbol::literal(method),
            ..,
            Box::new(move |this, args| match args.first().and_then(|length| length.as_small()) {
                Some(length @ ..0) if matches!(method, "read" | "readpartial") => {
                    Err(argument_error(format!("negative length {length} given")))
                }
                _ => read(this, method, args),
            }),
        );
    }
    class.metaclass().defn("open", 1.., |class, args| open(class, args, "rb")).defn("zcat", 1..=2, concatenate);
    zlib().def1("gunzip", gunzip).module_function("gunzip");
}

fn initialize(this: Value, args: &[Value]) -> Result {
    let (args, options) = split_keywords(args);
    Arity::from(1).check(args.len())?;
    let named = options.and_then(|options| options.option("external_encoding").or(options.option("encoding")));
    if options.is_some_and(|options| options.len() > usize::from(named.is_some()))
        || named.and_then(Value::as_string).is_some_and(|name| name.bytes().contains(&b':'))
    {
        return Err(unsupported("transcoding in Zlib::GzipReader"));
    }
    let encoding = constant_path("Encoding")?.send("find", named.unwrap_or_else(|| "external".into()))?;
    let mut input = Vec::new();
    let (header, length) = loop {
        let problem = match Header::parse(&input) {
            Ok(Some(parsed)) => break parsed,
            Ok(None) if read_more(args[0], &mut input)? => continue,
            Ok(None) => NOT_GZIP.to_owned(),
            Err(problem) => problem,
        };
        return Err(gzip_error(&problem).with("@input", (!input.is_empty()).then(|| RString::binary(input))));
    };
    let input = input.split_off(length).into();
    let reader = Reader { input, encoding, plain: None.into(), length: 0.into(), is_footer_checked: false.into() };
    this.set_data(GzipFile::new(args[0], header, Role::Reader(reader)));
    super::offer_path(this, args[0])
}

fn unused(this: Value) -> Result {
    check_footer(this)?;
    with(this, |_, reader| {
        let input = reader.input.borrow().clone();
        ok((reader.is_footer_checked.get() && !input.is_empty()).then(|| RString::binary(input)))
    })
}

/// Reads every member of the file.
fn concatenate(class: Value, args: &[Value]) -> Result {
    let (io, mut whole) = (args[0], None::<Value>);
    loop {
        let member = class.send("new", forward(args))?;
        match (block(), whole) {
            (Some(block), _) => _ = member.send_with("each", (), block)?,
            (None, Some(text)) => _ = text.send("<<", read(member, "read", &[])?.send("b", ())?)?,
            (None, None) => whole = Some(read(member, "read", &[])?.send("b", ())?),
        }
        let ahead = unused(member)?.as_string().map_or(0, RString::len);
        io.call("pos=", io.call("pos", ())?.send("-", ahead)?)?;
        if io.call("eof?", ())?.is_truthy() {
            return ok(whole);
        }
    }
}

fn gunzip(_: Value, packed: Value) -> Result {
    let cut_short = || gzip_error("unexpected end of string");
    let packed = packed.to_str()?.to_vec();
    let (_, length) = Header::parse(&packed).map_err(|problem| gzip_error(&problem))?.ok_or_else(cut_short)?;
    let mut stream = Stream::inflater(RAW)?;
    stream.run(&packed[length..], SYNC_FLUSH)?;
    if stream.input.is_empty() {
        return Err(no_footer());
    }
    verify(stream.input.get(..8).ok_or_else(cut_short)?, crc32(0, &stream.output), stream.output.len())?;
    ok(RString::binary(stream.output))
}

fn no_footer() -> Error {
    Error::of("Zlib::GzipFile::NoFooter", "footer is not found")
}

fn verify(footer: &[u8], crc: u32, length: usize) -> Result<()> {
    if footer[..4] != crc.to_le_bytes() {
        Err(Error::of("Zlib::GzipFile::CRCError", "invalid compressed data -- crc error"))
    } else if footer[4..] != (length as u32).to_le_bytes() {
        Err(Error::of("Zlib::GzipFile::LengthError", "invalid compressed data -- length error"))
    } else {
        Ok(())
    }
}
