//! `Digest::Instance` and `Digest::Class`: what every digest derives from `update`, `finish` and `reset`.

use crate::digest;
use tu2rs_object::language::array;
use tu2rs_object::{
    Class, FALSE, RString, Result, Value, argument_error, classes, ok, program::require, runtime_error,
};

pub(crate) fn class() -> Class {
    digest().define_class("Class", classes::object())
}

pub(crate) fn define() {
    digest().def1("hexencode", |_, bytes| hex(bytes)).module_function("hexencode");
    let instance = digest()
        .define_module("Instance")
        .def1("update <<", |this, _| unimplemented(this, "update"))
        .def0("finish", |this| unimplemented(this, "finish"))
        .def0("reset", |this| unimplemented(this, "reset"))
        .def0("block_length", |this| unimplemented(this, "block_length"))
        .def0("digest_length", |this| ok(this.send("digest", ())?.to_str()?.len()))
        .def0("length size", |this| this.send("digest_length", ()))
        .def0("new", |this| this.send("dup", ())?.send("reset", ()))
        .defn("digest", 0..=1, digest_of)
        .def0("digest!", finish_and_reset)
        .defn("hexdigest", 0..=1, |this, args| hex(digest_of(this, args)?))
        .def0("hexdigest!", |this| hex(finish_and_reset(this)?))
        .defn("base64digest", 0..=1, |this, args| {
            base64(this.send("digest", if args.iter().all(|text| text.is_truthy()) { args } else { &[] })?)
        })
        .def0("base64digest!", |this| base64(this.send("digest!", ())?))
        .def0("to_s", |this| this.send("hexdigest", ()))
        .def0("inspect", |this| {
            ok(format!("#<{}: {}>", this.class_name(), hex(digest_of(this, &[])?)?.to_str()?.text()))
        })
        .def1("==", equals)
        .def1("file", |this, path| {
            classes::file()
                .value()
                .iterate("open", (path, "rb"), &mut |file| this.send("update", file[0].send("read", ())?))?;
            Ok(this)
        })
        .private("finish");
    class()
        .include(instance)
        .metaclass()
        .defn("digest", .., |this, args| {
            let (text, options) = args.split_first().ok_or_else(|| argument_error("no data given"))?;
            let text = text.to_str()?;
            let instance = this.to_class()?.allocate()?;
            instance.send("initialize", options)?;
            instance.send("digest", text)
        })
        .defn("hexdigest", .., |this, args| hex(this.send("digest", args)?))
        .defn("base64digest", 1.., |this, args| base64(this.send("digest", args)?))
        .defn("file", 1.., |this, args| this.send("new", &args[1..])?.call("file", args[0]));
}

fn unimplemented(this: Value, method: &str) -> Result {
    Err(runtime_error(format!("{} does not implement {method}()", this.class_name())))
}

fn digest_of(this: Value, args: &[Value]) -> Result {
    let [text] = *args else { return this.send("clone", ())?.send("finish", ()) };
    this.send("reset", ())?;
    this.send("update", text)?;
    finish_and_reset(this)
}

fn finish_and_reset(this: Value) -> Result {
    let bytes = this.send("finish", ())?;
    this.send("reset", ())?;
    Ok(bytes)
}

fn equals(this: Value, other: Value) -> Result {
    let own = digest_of(this, &[])?;
    if other.is_a(digest().define_module("Instance")) {
        return ok(*own.to_str()?.bytes() == *digest_of(other, &[])?.to_str()?.bytes());
    }
    let Some(other) = other.try_to_str()? else { return Ok(FALSE) };
    ok(*hex(own)?.to_str()?.bytes() == *other.bytes())
}

pub(crate) fn hex(bytes: Value) -> Result {
    let digit = |nibble: u8| b"0123456789abcdef"[usize::from(nibble)];
    let text: Vec<u8> = bytes.to_str()?.bytes().iter().flat_map(|byte| [digit(byte >> 4), digit(byte & 15)]).collect();
    ok(RString::ascii(text))
}

pub(crate) fn base64(bytes: Value) -> Result {
    array(bytes).send("pack", "m0")
}

pub(crate) fn load_bubblebabble() -> Result<()> {
    require("digest")?;
    digest().def1("bubblebabble", |_, bytes| bubblebabble(bytes)).module_function("bubblebabble");
    digest().define_module("Instance").def0("bubblebabble", |this| bubblebabble(this.send("digest", ())?));
    class().metaclass().defn("bubblebabble", .., |this, args| bubblebabble(this.send("digest", args)?));
    Ok(())
}

/// The Bubble Babble encoding: five letters for two bytes, with a running checksum in the vowels.
fn bubblebabble(bytes: Value) -> Result {
    const VOWELS: &[u8] = b"aeiouy";
    const CONSONANTS: &[u8] = b"bcdfghklmnprstvzx";
    let bytes = bytes.to_str()?.to_vec();
    let (mut text, mut seed) = (vec![b'x'], 1);
    for pair in bytes.chunks(2) {
        let first = usize::from(pair[0]);
        text.extend([
            VOWELS[((first >> 6) + seed) % 6],
            CONSONANTS[first >> 2 & 15],
            VOWELS[((first & 3) + seed / 6) % 6],
        ]);
        if let Some(second) = pair.get(1).map(|&byte| usize::from(byte)) {
            text.extend([CONSONANTS[second >> 4], b'-', CONSONANTS[second & 15]]);
            seed = (seed * 5 + first * 7 + second) % 36;
        }
    }
    if bytes.len().is_multiple_of(2) {
        text.extend([VOWELS[seed % 6], b'x', VOWELS[seed / 6]]);
    }
    text.push(b'x');
    ok(RString::binary(text))
}
