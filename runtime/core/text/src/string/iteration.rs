//! Stepping through a string's bytes, characters and lines, and from one string to the next.

use super::{Characters, overwrite};
use crate::algorithms::{lines, succ, unicode};
use crate::charset::Charset;
use crate::text::Text;
use num_bigint::BigUint;
use tu2rs_object::{
    ArgList, Arity, Class, Proc, RString, Result, Value, block, forward, global, named_keywords, ok, split_keywords,
    sym,
};

pub(super) fn define(class: Class) {
    class
        .def0("bytes", |this| collect(this, &|visit| bytes(this, visit)))
        .def0("each_byte", |this| each(this, "each_byte", "bytesize", bytes))
        .def0("chars", |this| collect(this, &|visit| chars(this, visit)))
        .def0("each_char", |this| each(this, "each_char", "size", chars))
        .def0("codepoints", |this| collect(this, &|visit| codepoints(this, visit)))
        .def0("each_codepoint", |this| each(this, "each_codepoint", "size", codepoints))
        .def0("grapheme_clusters", |this| collect(this, &|visit| graphemes(this, visit)))
        .def0("each_grapheme_cluster", each_grapheme)
        .defn("lines", .., |this, args| collect(this, &|visit| each_line(this, args, visit)))
        .defn("each_line", .., |this, args| match block() {
            Some(_) => collect(this, &|visit| each_line(this, args, visit)),
            None => enumerator(this, "each_line", args),
        })
        .def0("succ next", |this| ok(successor(this.to_str()?)))
        .def0("succ! next!", |this| overwrite(this.to_str()?, successor(this.to_str()?)))
        .defn("upto", 1..=2, upto);
}

type Visit<'a> = &'a mut dyn FnMut(Value) -> Result<()>;

/// Yields the items if there is a block, and otherwise returns them.
fn collect(this: Value, walk: &dyn Fn(Visit) -> Result<()>) -> Result {
    if let Some(block) = block() {
        return walk(&mut |item| block.call(item).map(drop)).and(Ok(this));
    }
    let mut items = Vec::new();
    walk(&mut |item| {
        items.push(item);
        Ok(())
    })?;
    ok(items)
}

fn enumerator(this: Value, name: &'static str, args: &[Value]) -> Result {
    this.send("to_enum", ArgList::new(sym(name)).then(forward(args)))
}

/// `size` names the method that counts the items.
fn each(this: Value, name: &'static str, size: &'static str, walk: fn(Value, Visit) -> Result<()>) -> Result {
    match block() {
        Some(_) => collect(this, &|visit| walk(this, visit)),
        None => this.send_with("to_enum", sym(name), Proc::native(-1, false, move |_, _| this.send(size, ()))),
    }
}

fn each_grapheme(this: Value) -> Result {
    let count = move |_: Value, _: &[Value]| this.send("grapheme_clusters", ())?.send("size", ());
    match block() {
        Some(_) => collect(this, &|visit| graphemes(this, visit)),
        None => this.send_with("to_enum", sym("each_grapheme_cluster"), Proc::native(-1, false, count)),
    }
}

/// The block may change the string, and sees the change.
fn bytes(this: Value, visit: Visit) -> Result<()> {
    let string = this.to_str()?;
    (0..).map_while(|index| string.bytes().get(index).copied()).try_for_each(|byte| visit(byte.into()))
}

/// The string as it is now, safe from what a block does.
fn snapshot(this: Value) -> Result<RString> {
    let string = this.to_str()?;
    // Asked of the original, the answer is there for the next snapshot too.
    string.is_valid();
    Ok(if this.is_frozen() || block().is_none() { string } else { string.copy() })
}

/// Visits the pieces of a string, whose lengths `measure` gives.
fn pieces(string: RString, measure: &dyn Fn(Text) -> usize, visit: Visit) -> Result<()> {
    let mut start = 0;
    while start < string.len() {
        let end = start + measure(string.view().text().after(start));
        visit(string.part(start..end).value())?;
        start = end;
    }
    Ok(())
}

fn chars(this: Value, visit: Visit) -> Result<()> {
    pieces(snapshot(this)?, &|rest| rest.next_offset(0), visit)
}

fn codepoints(this: Value, visit: Visit) -> Result<()> {
    let (string, mut start) = (snapshot(this)?, 0);
    let charset = if string.charset().is_single_byte() { Charset::Byte } else { string.charset() };
    while start < string.len() {
        let (code, len) = charset.decode(&string.bytes()[start..]).ok_or_else(|| string.broken())?;
        visit(code.into())?;
        start += len;
    }
    Ok(())
}

fn graphemes(this: Value, visit: Visit) -> Result<()> {
    let string = snapshot(this)?;
    if !string.charset().is_unicode() || string.encoding().is_dummy() {
        return chars(this, visit);
    }
    pieces(string, &first_grapheme_len, visit)
}

fn first_grapheme_len(rest: Text) -> usize {
    // Only as much is decoded as it takes to see the cluster end.
    let mut window = 8;
    loop {
        let decoded = rest.chars().take(window).map_while(|bytes| char::from_u32(rest.charset.decode(bytes)?.0));
        let text: String = decoded.collect();
        let count = text[..unicode::grapheme_len(&text)].chars().count();
        if count < window {
            return rest.offset_of(count.max(1)).unwrap_or(rest.bytes.len());
        }
        window *= 4;
    }
}

fn each_line(this: Value, args: &[Value], visit: Visit) -> Result<()> {
    let (args, keywords) = split_keywords(args);
    Arity::from(0..=1).check(args.len())?;
    let [chomp] = named_keywords(keywords, ["chomp"])?;
    let separator = args.first().map_or_else(|| global("$/"), |&separator| Ok(separator))?;
    let Some(separator) = separator.non_nil().map(Value::to_str).transpose()? else {
        return visit(this.to_str()?.copy().value());
    };
    let string = snapshot(this)?;
    let separator = if args.is_empty() && *separator.bytes() == *b"\n" {
        string.charset().widen(b"\n").into_owned()
    } else {
        string.common_encoding(separator)?;
        separator.to_vec()
    };
    let mut start = 0;
    while start < string.len() {
        let line;
        (line, start) = lines::next_line(string.view().text(), start, &separator, chomp.is_some_and(Value::is_truthy));
        visit(string.part(line).value())?;
    }
    Ok(())
}

fn successor(string: RString) -> RString {
    let next = succ::succ(Text::new(&string.bytes(), string.charset()));
    RString::from_bytes(next, string.encoding())
}

/// The number that a string spells in digits with no leading zero.
fn as_number(string: RString) -> Option<BigUint> {
    let bytes = string.bytes();
    let is_number = string.is_ascii() && bytes.iter().all(u8::is_ascii_digit) && !matches!(*bytes, [b'0', _, ..]);
    BigUint::parse_bytes(&bytes, 10).filter(|_| is_number)
}

fn upto(this: Value, args: &[Value]) -> Result {
    let Some(block) = block() else { return enumerator(this, "upto", args) };
    let (first, last) = (this.to_str()?, args[0].to_str()?);
    let exclusive = args.get(1).is_some_and(|exclusive| exclusive.is_truthy());
    let encoding = first.common_encoding(last)?;
    let visit = |bytes: Vec<u8>| block.call(RString::from_bytes(bytes, encoding)).map(drop);
    if first.len() == 1 && last.len() == 1 && first.is_ascii() && last.is_ascii() {
        let bytes = first.to_vec()[0]..last.to_vec()[0] + u8::from(!exclusive);
        return bytes.into_iter().try_for_each(|byte| visit(vec![byte])).and(Ok(this));
    }
    if let Some((mut number, last)) = as_number(first).zip(as_number(last)) {
        while number < last || (number == last && !exclusive) {
            block.call(RString::ascii(number.to_string()))?;
            number += 1u8;
        }
        return Ok(this);
    }
    if *first.bytes() > *last.bytes() {
        return Ok(this);
    }
    let (mut current, beyond) = (first.copy(), successor(last));
    while !(current.same_text(beyond) || (exclusive && current.same_text(last))) {
        let (next, is_last) = (successor(current), current.same_text(last));
        block.call(current)?;
        if is_last || next.len() > last.len() || next.is_empty() {
            break;
        }
        current = next;
    }
    Ok(this)
}
