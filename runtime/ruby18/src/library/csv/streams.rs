//! CSV::Reader and CSV::Writer.

use super::{separators, take_row};
use crate::replace::*;
use tu2rs_object::*;

const BYTE_ORDER_MARK: &[u8] = b"\xEF\xBB\xBF";

pub fn define(csv: Class) {
    let reader = define_base(csv, "Reader").include(classes::enumerable());
    reader
        .def0("shift", |this| ok(next_row(this)?.unwrap_or_else(RArray::empty)))
        .def0("each", |this| {
            while let Some(row) = next_row(this)? {
                yield_(row)?;
            }
            Ok(NIL)
        })
        .metaclass()
        .defn("create", 1..=3, |_, args| {
            constant_path(if args[0].as_string().is_some() { "CSV::StringReader" } else { "CSV::IOReader" })?
                .send("new", args)
        })
        .defn("parse", 1..=3, |this, args| {
            let reader = this.send("create", args)?;
            let Some(block) = block() else { return Ok(reader) };
            reader.send_with("each", (), block)?;
            reader.send("close", ()).and(Ok(NIL))
        });
    csv.define_class("StringReader", reader).defn("initialize", 1..=3, initialize);
    define_closing(csv.define_class("IOReader", reader));

    let writer = define_base(csv, "Writer");
    writer
        .def1("<< add_row", |this, row| {
            let call = (row, row.send("size", ())?, this.ivar("@dev"), this.ivar("@fs"), this.ivar("@rs"));
            constant_path("CSV")?.send("generate_row", call).and(Ok(this))
        })
        .metaclass()
        .defn("create", 1..=3, |_, args| constant_path("CSV::BasicWriter")?.send("new", args))
        .defn("generate", 1..=3, |this, args| {
            let writer = this.send("create", args)?;
            let Some(block) = block() else { return Ok(writer) };
            block.call(writer)?;
            writer.send("close", ()).and(Ok(NIL))
        });
    define_closing(csv.define_class("BasicWriter", writer));
}

fn define_base(csv: Class, name: &'static str) -> Class {
    csv.define_class(name, classes::object())
        .def1("initialize", |_, _| Err(runtime_error("Do not instanciate this class directly.")))
        .def0("close", |this| match this.ivar("@close_on_terminate").is_truthy() {
            true => this.ivar("@dev").send("close", ()),
            false => Ok(NIL),
        })
}

fn define_closing(class: Class) {
    class
        .defn("initialize", 1..=3, initialize)
        .def0("close_on_terminate", |this| this.set_ivar("@close_on_terminate", true));
}

fn initialize(this: Value, args: &[Value]) -> Result {
    ["@dev", "@fs", "@rs"]
        .into_iter()
        .enumerate()
        .try_fold(NIL, |_, (index, name)| this.set_ivar(name, argument(args, index)))
}

/// All that the reader will read, which it takes from its source at first use.
fn text(this: Value) -> Result<RString> {
    if let Some(text) = this.ivar("text").as_string() {
        return Ok(text);
    }
    let (source, text) = (this.ivar("@dev"), RString::new(""));
    match source.as_string() {
        Some(string) => text.append(string)?,
        None => {
            while let Some(piece) = source.send("read", 8192)?.non_nil() {
                text.append(piece.to_str()?)?;
            }
        }
    }
    this.put_ivar("text", text);
    this.put_ivar("offset", if text.bytes().starts_with(BYTE_ORDER_MARK) { BYTE_ORDER_MARK.len() } else { 0 });
    Ok(text)
}

fn next_row(this: Value) -> Result<Option<RArray>> {
    let (text, separators) = (text(this)?, separators(&[this.ivar("@fs"), this.ivar("@rs")])?);
    let bytes = text.bytes();
    let mut rest = &bytes[this.ivar("offset").to_i64()? as usize..];
    if rest.is_empty() {
        return Ok(None);
    }
    let row = take_row(&mut rest, &separators)
        .ok_or_else(|| Error::with_message(class_at("CSV::IllegalFormatError"), NIL))?;
    this.put_ivar("offset", bytes.len() - rest.len());
    Ok(Some(row))
}
