//! String's methods that count in bytes.

use crate::kit::*;

pub const CHANGES: &[Change] = &[
    during(since(V3_2), || {
        classes::string()
            .def0("dedup", |this| this.send("-@", ()))
            .defn("byteindex", 1..=2, |this, args| find(this, args, "index"))
            .defn("byterindex", 1..=2, |this, args| find(this, args, "rindex"))
            .frameless("dedup")
            .defn("bytesplice", .., splice)
    }),
    during(since(V3_4), || classes::string().defn("append_as_bytes", .., append_as_bytes)),
    during(since(V3_4), || {
        classes::encoding().adapt("inspect", |this, args, later| {
            ok(RString::ascii(later.run(this, args)?.to_str()?.text().replace(":ASCII-8BIT", ":BINARY (ASCII-8BIT)")))
        })
    }),
];

/// How many characters the first `offset` bytes hold.
fn characters_before(text: RString, offset: usize) -> Result<i64> {
    let count = |bytes: &[u8]| RString::from_bytes(bytes, text.encoding()).value().send("size", ())?.to_i64();
    let bytes = text.to_vec();
    let (before, after) = (count(&bytes[..offset])?, count(&bytes[offset..])?);
    if before + after != count(&bytes)? {
        return Err(index_error(format!("offset {offset} does not land on character boundary")));
    }
    Ok(before)
}

/// How many bytes the first `count` characters take. Nil stays nil.
pub(super) fn bytes_before(text: Value, count: Value) -> Result {
    count.non_nil().map_or(Ok(NIL), |count| ok(text.to_str()?.copy().value().send("[]", (0, count))?.to_str()?.len()))
}

fn find(this: Value, args: &[Value], search: &'static str) -> Result {
    let (text, is_backward) = (this.to_str()?, search == "rindex");
    let length = text.len() as i64;
    let offset = args.get(1).map_or(Ok(if is_backward { length } else { 0 }), |offset| offset.to_i64())?;
    let offset = if offset < 0 { offset + length } else { offset };
    if offset < 0 || (offset > length && !is_backward) {
        if args[0].is_a(classes::regexp()) {
            set_last_match(NIL);
        }
        return Ok(NIL);
    }
    let start = characters_before(text, offset.min(length) as usize)?;
    bytes_before(this, text.copy().value().send(search, (args[0], start))?)
}

/// The bytes that an index and a length, or a range, choose.
fn span(text: RString, choice: &[Value]) -> Result<std::ops::Range<usize>> {
    let length = text.len();
    let (start, count) = match *choice {
        [index, count] => {
            let (index, count) = (index.to_i64()?, count.to_i64()?);
            if count < 0 {
                return Err(index_error(format!("negative length {count}")));
            }
            let start = usize::try_from(if index < 0 { index + length as i64 } else { index }).ok();
            let start = start.filter(|&start| start <= length);
            let start = start.ok_or_else(|| index_error(format!("index {index} out of string")))?;
            (start, (count as usize).min(length - start))
        }
        _ => {
            let wrong = || type_error(format!("wrong argument type {} (expected Range)", choice[0].description()));
            let found = choice[0].as_range().ok_or_else(wrong)?.slice_of(length)?;
            found.ok_or_else(|| range_error(format!("{:?} out of range", choice[0])))?
        }
    };
    characters_before(text, start).and_then(|_| characters_before(text, start + count))?;
    Ok(start..start + count)
}

const SPLICES_PARTS: Era = since(V3_3);

fn splice(this: Value, args: &[Value]) -> Result {
    if !dialect().has(SPLICES_PARTS) {
        Arity::from(2..=3).check(args.len())?;
    } else if ![2, 3, 5].contains(&args.len()) {
        return Err(argument_error(format!("wrong number of arguments (given {}, expected 2, 3, or 5)", args.len())));
    }
    let chosen_by = if args.len() == 2 || (args.len() == 3 && !args[0].is_integer()) { 1 } else { 2 };
    let text = this.to_str()?;
    let replaced = span(text, &args[..chosen_by])?;
    let other = args[chosen_by].to_str()?;
    let part = if args.len() > chosen_by + 1 { span(other, &args[chosen_by + 1..])? } else { 0..other.len() };
    let (encoding, bytes) = (text.common_encoding(other)?, other.to_vec());
    text.modify()?.splice(replaced, bytes[part].iter().copied());
    text.set_encoding(encoding);
    Ok(if dialect().has(SPLICES_PARTS) { this } else { args[chosen_by] })
}

fn append_as_bytes(this: Value, args: &[Value]) -> Result {
    this.check_frozen()?;
    let mut bytes = Vec::new();
    for part in args {
        match part.as_string() {
            Some(text) => bytes.extend(text.to_vec()),
            None if part.is_integer() => bytes.push(part.send("&", 0xFF)?.to_i64()? as u8),
            None => {
                return Err(type_error(format!("wrong argument type {} (expected String or Integer)", part.class())));
            }
        }
    }
    this.to_str()?.modify()?.extend(bytes);
    Ok(this)
}
