//! The methods of String that take or give a byte as a Fixnum.

use crate::replace::*;
use tu2rs_object::*;

pub fn define(class: Class) {
    class
        .diverge("[] slice", 1..=2, slice)
        .diverge("slice!", 1..=2, cut)
        .diverge("[]=", 2..=3, assign)
        .diverge("<< concat", 1, append)
        .diverge("include?", 1, |this, args, later| later.run(this, &[byte_as_text(args[0])]))
        .diverge("index rindex", 1..=2, index);
}

/// The position that a lone argument names, unless it is a pattern or a range.
fn position(args: &[Value]) -> Result<Option<i64>> {
    let [index] = *args else { return Ok(None) };
    let is_other = || index.as_string().is_some() || index.as_range().is_some() || index.is_a(classes::regexp());
    (index.is_immediate() || !is_other()).then(|| index.to_i64()).transpose()
}

fn offset(string: RString, index: i64) -> Option<usize> {
    let length = string.len();
    usize::try_from(if index < 0 { index + length as i64 } else { index }).ok().filter(|&offset| offset < length)
}

fn slice(this: Value, args: &[Value], later: Builtin) -> Result {
    let Some(index) = position(args)? else { return keep_class(this, args, later) };
    let string = this.to_str()?;
    ok(offset(string, index).map(|offset| string.bytes()[offset]))
}

fn cut(this: Value, args: &[Value], later: Builtin) -> Result {
    let Some(index) = position(args)? else { return keep_class(this, args, later) };
    let string = this.to_str()?;
    let Some(offset) = offset(string, index) else { return Ok(NIL) };
    let byte = string.bytes()[offset];
    if offset == 0 {
        string.keep(1..string.len())?;
    } else {
        write(string, 0, |bytes| _ = bytes.remove(offset))?;
    }
    ok(byte)
}

/// Makes a change that adds no byte but this one, so ASCII text need not be checked all over again.
fn write(string: RString, byte: u8, change: impl FnOnce(&mut Vec<u8>)) -> Result<()> {
    let stays_ascii = string.scan() == Scan::Ascii && byte.is_ascii();
    change(&mut *string.modify()?);
    string.set_encoding(Encoding::BINARY);
    if stays_ascii {
        string.set_scan(Scan::Ascii);
    }
    Ok(())
}

fn assign(this: Value, args: &[Value], later: Builtin) -> Result {
    let Some(index) = position(&args[..args.len() - 1])? else { return later.run(this, args) };
    let string = this.to_str()?;
    let offset = offset(string, index).ok_or_else(|| index_error(format!("index {index} out of string")))?;
    let Some(byte) = args[1].as_small() else { return later.run(this, args) };
    write(string, byte as u8, |bytes| bytes[offset] = byte as u8).and(Ok(args[1]))
}

fn append(this: Value, args: &[Value], _: Builtin) -> Result {
    let string = this.to_str()?;
    match args[0].as_small().and_then(|code| u8::try_from(code).ok()) {
        Some(byte) => write(string, byte, |bytes| bytes.push(byte))?,
        None => string.append(args[0].to_str()?)?,
    }
    Ok(this)
}

fn byte_as_text(value: Value) -> Value {
    value.as_small().map_or(value, |code| RString::binary([code as u8]).value())
}

fn index(this: Value, args: &[Value], later: Builtin) -> Result {
    let wanted = args[0];
    let needle = match wanted.as_small() {
        Some(0..=255) => byte_as_text(wanted),
        Some(_) => return Ok(NIL),
        None if wanted.is_a(classes::regexp()) => wanted,
        None => {
            wanted.try_to_str()?.ok_or_else(|| type_error(format!("type mismatch: {} given", wanted.class())))?.value()
        }
    };
    match args.get(1) {
        Some(&start) => later.run(this, &[needle, start]),
        None => later.run(this, &[needle]),
    }
}
