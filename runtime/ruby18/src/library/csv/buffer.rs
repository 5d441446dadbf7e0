//! CSV::StreamBuf and CSV::IOBuf: a stream that can be looked into before it is consumed.

use crate::replace::*;
use tu2rs_object::*;

pub fn define(csv: Class) {
    let buffer = csv.define_class("StreamBuf", classes::object());
    buffer
        .define_constant("BufSize", 8192)
        .def0("initialize", |this| {
            this.put_ivar("held", "");
            hold(this, 1).and(Ok(NIL))
        })
        .defn("[] get", 1..=2, look)
        .def1("drop", drop_front)
        .def0("is_eos?", |this| ok(hold(this, 1)?.is_empty()))
        .def0("terminate", terminate)
        .def1("read", |_, _| {
            Err(Error::new(classes::not_implemented_error(), "Method read must be defined in a derived class."))
        })
        .private("terminate read");
    csv.define_class("IOBuf", buffer)
        .def1("initialize", |this, source| this.set_ivar("@s", source).and_then(|_| call_super(())))
        .def0("close", terminate)
        .def1("read", |this, size| this.ivar("@s").send("read", size))
        .private("read");
}

fn terminate(this: Value) -> Result {
    this.put_ivar("held", "");
    this.put_ivar("ended", true);
    Ok(NIL)
}

/// What has been read and not dropped, which is at least `length` bytes unless the stream has ended.
fn hold(this: Value, length: usize) -> Result<RString> {
    let held = this.ivar("held").to_str()?;
    while held.len() < length && this.ivar("ended").is_falsy() {
        match this.send("read", constant_path("CSV::StreamBuf::BufSize")?) {
            Ok(NIL) => this.put_ivar("ended", true),
            Ok(piece) => held.append(piece.to_str()?)?,
            Err(error) if error.is_a(class_at("EOFError")) => this.put_ivar("ended", true),
            Err(error) => return terminate(this).and(Err(error)),
        }
    }
    Ok(held)
}

fn look(this: Value, args: &[Value]) -> Result {
    let Ok(start) = usize::try_from(args[0].to_i64()?) else { return Ok(NIL) };
    match argument(args, 1).non_nil() {
        Some(length) => hold(this, start + length.to_i64()?.max(1) as usize)?.value().send("[]", (start, length)),
        None => ok(hold(this, start + 1)?.bytes().get(start).map(|&byte| i64::from(byte))),
    }
}

fn drop_front(this: Value, count: Value) -> Result {
    let count = count.to_i64()?.max(0) as usize;
    let held = hold(this, count + 1)?;
    let dropped = count.min(held.len());
    this.put_ivar("held", RString::new(&held.bytes()[dropped..]));
    ok(dropped)
}
