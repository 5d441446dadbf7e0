//! `Zlib::ZStream`, `Zlib::Deflate` and `Zlib::Inflate`.

use crate::stream::{CHUNK, FINISH, NO_FLUSH, SYNC_FLUSH, Stream, USUAL_MEMORY, setting};
use crate::zlib;
use std::cell::RefCell;
use std::mem::take;
use tu2rs_object::{Error, NIL, RString, Result, Value, block, classes, ok, split_keywords};

/// Empty once closed.
type Slot = RefCell<Option<Stream>>;

fn with<T>(this: Value, action: impl FnOnce(&mut Stream) -> Result<T>) -> Result<T> {
    let not_ready = || Error::of("Zlib::Error", "stream is not ready");
    let slot = this.data::<Slot>().ok_or_else(not_ready)?;
    let mut stream = slot.borrow_mut();
    action(stream.as_mut().ok_or_else(not_ready)?)
}

fn open(this: Value, stream: Stream) -> Value {
    this.set_data(Slot::new(Some(stream)));
    this
}

pub(crate) fn define() {
    let base = zlib()
        .define_class("ZStream", classes::object())
        .def1("initialize_copy", |this, original| with(original, |stream| stream.copy()).map(|copy| open(this, copy)))
        .def0("total_in", |this| with(this, |stream| ok(stream.totals().0)))
        .def0("total_out", |this| with(this, |stream| ok(stream.totals().1)))
        .def0("avail_in", |this| with(this, |stream| ok(stream.input.len())))
        .def0("adler", |this| with(this, |stream| ok(stream.engine.fields().adler)))
        .def0("data_type", |this| with(this, |stream| ok(stream.engine.fields().data_type)))
        .def0("avail_out", |this| with(this, |stream| ok(stream.spare)))
        .def1("avail_out=", |this, size| {
            let spare = size.to_i64()?.unsigned_abs() as usize;
            with(this, |stream| Ok(std::mem::replace(&mut stream.spare, spare))).and(Ok(size))
        })
        .def0("finished? stream_end?", |this| with(this, |stream| ok(stream.is_finished)))
        .def0("closed? ended?", |this| ok(this.data::<Slot>().is_none_or(|slot| slot.borrow().is_none())))
        .def0("close end", |this| {
            with(this, |_| Ok(()))?;
            this.set_data(Slot::new(None));
            Ok(NIL)
        })
        .def0("reset", |this| {
            with(this, |stream| {
                stream.reset();
                Ok(NIL)
            })
        })
        .def0("finish", |this| feed(this, NIL, FINISH).and_then(drain))
        .def0("flush_next_in", |this| with(this, |stream| ok(RString::binary(take(&mut stream.input)))))
        .def0("flush_next_out", drain);
    let deflater = zlib()
        .define_class("Deflate", base)
        .defn("initialize", 0..=4, |this, args| {
            let [level, window, memory, strategy] =
                [(0, -1), (1, 15), (2, USUAL_MEMORY), (3, 0)].map(|(index, usual)| setting(args.get(index), usual));
            Ok(open(this, Stream::deflater(level?, window?, memory?, strategy?)?))
        })
        .def2("params", |this, level, strategy| {
            let (level, strategy) = (setting(Some(&level), -1)?, setting(Some(&strategy), 0)?);
            with(this, |stream| stream.set_parameters(level, strategy)).map(|()| NIL)
        })
        .defn("deflate", 1..=2, |this, args| feed(this, args[0], setting(args.get(1), NO_FLUSH)?).and_then(drain))
        .def1("<<", |this, text| feed(this, text, NO_FLUSH))
        .defn("flush", 0..=1, |this, args| feed(this, "".into(), setting(args.first(), SYNC_FLUSH)?).and_then(drain))
        .def1("set_dictionary", set_dictionary);
    let inflater = zlib()
        .define_class("Inflate", base)
        .defn("initialize", 0..=1, |this, args| Ok(open(this, Stream::inflater(setting(args.first(), 15)?)?)))
        .defn("inflate", 1..=2, inflate_part)
        .def1("<<", |this, text| feed(this, text, SYNC_FLUSH).and_then(pass_through))
        .def1("set_dictionary", set_dictionary)
        .def1("sync", |this, text| {
            text.to_str().map(RString::to_vec).and_then(|bytes| with(this, |stream| ok(stream.seek_flush(&bytes))))
        })
        .def0("sync_point?", |this| with(this, |stream| ok(stream.engine.is_at_flush())))
        .def1("add_dictionary", |this, dictionary| {
            let dictionary = dictionary.to_str()?.to_vec();
            with(this, |stream| {
                stream.dictionaries.push(dictionary);
                Ok(NIL)
            })
        });
    deflater.metaclass().defn("deflate", 1..=2, deflate);
    inflater.metaclass().def1("inflate", inflate);
    zlib().defn("deflate", 1..=2, deflate).def1("inflate", inflate).module_function("deflate inflate");
}

/// Runs `text` through the stream, or finishes it for nil.
fn feed(this: Value, text: Value, flush: i64) -> Result {
    if this.ivar("is_yielding").is_truthy() {
        return Err(Error::of("Zlib::InProgressError", "zlib stream is in progress"));
    }
    let bytes = text.non_nil().map(Value::to_str).transpose()?.map(RString::to_vec);
    with(this, |stream| match bytes {
        None => stream.run(&[], FINISH),
        Some(bytes) if bytes.is_empty() && flush == NO_FLUSH => Ok(()),
        Some(bytes) => stream.run(&bytes, flush),
    })?;
    Ok(this)
}

/// The output so far. A block gets it in whole chunks, and the rest when the stream ends.
fn drain(this: Value) -> Result {
    drain_through(this, None)
}

/// Each piece is put in `buffer`, if there is one.
fn drain_through(this: Value, buffer: Option<Value>) -> Result {
    let take_front = |most: usize| {
        with(this, |stream| {
            let length = most.min(stream.output.len());
            stream.spare = 0;
            ok(RString::binary(stream.output.drain(..length).collect::<Vec<u8>>()))
        })
        .and_then(|piece| buffer.map_or(Ok(piece), |buffer| buffer.call("replace", piece)))
    };
    let Some(block) = block() else { return take_front(usize::MAX) };
    while with(this, |stream| Ok(stream.output.len() >= CHUNK + usize::from(stream.is_finished)))? {
        let piece = take_front(CHUNK)?;
        this.put_ivar("is_yielding", true);
        let outcome = block.call(piece);
        this.put_ivar("is_yielding", false);
        outcome?;
    }
    if with(this, |stream| Ok(stream.is_finished))? {
        block.call(take_front(usize::MAX)?)?;
    }
    Ok(NIL)
}

/// What follows the end of compressed data comes out as it is.
fn pass_through(this: Value) -> Result {
    with(this, |stream| {
        this.put_ivar("has_passed_through", stream.is_finished);
        if stream.is_finished {
            stream.output.append(&mut stream.input);
        }
        Ok(this)
    })
}

fn inflate_part(this: Value, args: &[Value]) -> Result {
    let (args, keywords) = split_keywords(args);
    let buffer = keywords.and_then(|keywords| keywords.option("buffer")?.non_nil()).map(Value::to_str).transpose()?;
    let text = Value::from(args.first().copied());
    // A dictionary may have finished the stream, and then its output is still to come.
    let is_spent = with(this, |stream| Ok(stream.is_finished))? && this.ivar("has_passed_through").is_truthy();
    feed(this, text, SYNC_FLUSH)?;
    let plain = if is_spent && !text.is_nil() {
        RString::binary("").value()
    } else {
        drain_through(this, buffer.map(RString::value))?
    };
    pass_through(this).and(Ok(plain))
}

fn set_dictionary(this: Value, dictionary: Value) -> Result {
    let bytes = dictionary.to_str()?.to_vec();
    with(this, |stream| stream.set_dictionary(&bytes))?;
    Ok(dictionary)
}

fn whole(stream: Stream, text: Value) -> Result {
    feed(open(Value::new_object(classes::object()), stream), text.to_str()?.value(), FINISH).and_then(drain)
}

fn deflate(_: Value, args: &[Value]) -> Result {
    whole(Stream::deflater(setting(args.get(1), -1)?, 15, USUAL_MEMORY, 0)?, args[0])
}

fn inflate(_: Value, text: Value) -> Result {
    whole(Stream::inflater(15)?, text)
}
