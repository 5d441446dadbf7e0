//! Making, joining and padding strings.

use super::{Characters, buffer_of, deliver, receiver};
use crate::charset::Charset;
use crate::encoding::{charset_of, to_encoding};
use tu2rs_object::version::{Era, V2_5, V2_6, since};
use tu2rs_object::{
    Class, Encoding, RString, Result, Scan, Value, argument_error, classes, dialect, interned, named_keywords, ok,
    range_error, split_keywords,
};

/// Before that `-@` only freezes a copy.
const INTERNS: Era = since(V2_5);
const FROZEN_ONES_ARE_INTERNED: Era = since(V2_6);

pub(super) fn define(class: Class) {
    class.metaclass().def1("try_convert", |_, value| ok(value.try_to_str()?));
    class
        .defn("initialize", .., initialize)
        .def1("replace initialize_copy", replace)
        .def0("to_s to_str", to_s)
        .def0("freeze", |this| Ok(this.freeze()))
        .def0("+@", |this| if this.is_frozen() { this.send("dup", ()) } else { Ok(this) })
        .def0("-@", deduplicate)
        .def0("clear", |this| this.to_str()?.keep(0..0).and(Ok(this)))
        .def1("+", plus)
        .def1("*", times)
        .def1("<<", append)
        .defn("concat", .., concat)
        .defn("prepend", .., prepend)
        .def0("reverse", |this| reverse(this.to_str()?, false))
        .def0("reverse!", |this| reverse(receiver(this, true)?, true).and(Ok(this)))
        .defn("ljust", 1..=2, |this, args| justify(this, args, |_| 0))
        .defn("rjust", 1..=2, |this, args| justify(this, args, |missing| missing))
        .defn("center", 1..=2, |this, args| justify(this, args, |missing| missing / 2));
    classes::kernel().def1("String", kernel_string).module_function("String");
}

fn kernel_string(_: Value, value: Value) -> Result {
    match value.try_to_str()? {
        Some(string) => ok(string),
        None => value.convert("String", "to_s", |result| result.as_string().is_some()),
    }
}

fn initialize(this: Value, args: &[Value]) -> Result {
    let (args, keywords) = split_keywords(args);
    tu2rs_object::Arity::from(0..=1).check(args.len())?;
    let [encoding, capacity] = named_keywords(keywords, ["encoding", "capacity"])?;
    if let Some(&original) = args.first() {
        replace(this, original)?;
    }
    if capacity.and_then(Value::non_nil).map(Value::to_i64).transpose()?.is_some() {
        this.check_frozen()?;
    }
    if let Some(encoding) = encoding.and_then(Value::non_nil) {
        receiver(this, true)?.set_encoding(to_encoding(encoding)?);
    }
    Ok(this)
}

fn replace(this: Value, other: Value) -> Result {
    receiver(this, true)?.replace(other.to_str()?).and(Ok(this))
}

fn to_s(this: Value) -> Result {
    if this.class() == classes::string() { Ok(this) } else { ok(this.to_str()?.copy()) }
}

fn deduplicate(this: Value) -> Result {
    let string = this.to_str()?;
    let is_bare = this.dispatch_class() == classes::string() && this.ivars().is_empty();
    Ok(match this.is_frozen() {
        true if !is_bare || !dialect().has(FROZEN_ONES_ARE_INTERNED) => this,
        false if this.class() != classes::string() || !dialect().has(INTERNS) => {
            RString::with_class(this.class(), string.to_vec(), string.encoding()).value().freeze()
        }
        _ => interned::interned(string),
    })
}

fn plus(this: Value, other: Value) -> Result {
    let (left, right) = (this.to_str()?, other.to_str()?);
    let encoding = left.common_encoding(right)?;
    let joined = [&*left.bytes(), &*right.bytes()].concat();
    ok(RString::from_bytes(joined, encoding))
}

fn times(this: Value, count: Value) -> Result {
    let string = this.to_str()?;
    let count = usize::try_from(count.to_i64()?).map_err(|_| argument_error("negative argument"))?;
    let mut repeated = buffer_of(string.len().checked_mul(count))?;
    let total = string.len() * count;
    repeated.extend_from_slice(&string.bytes()[..string.len().min(total)]);
    while repeated.len() < total {
        repeated.extend_from_within(..repeated.len().min(total - repeated.len()));
    }
    ok(RString::from_bytes(repeated, string.encoding()))
}

/// The character that `string << number` appends.
fn character(number: Value, mut encoding: Encoding) -> Result<RString> {
    let number = number.as_small().ok_or_else(|| range_error("bignum out of char range"))?;
    let out_of_range = || range_error(format!("{number} out of char range"));
    let code = u32::try_from(number).map_err(|_| out_of_range())?;
    if encoding == Encoding::US_ASCII && code >= 0x80 {
        encoding = Encoding::BINARY;
    }
    let mut bytes = Vec::new();
    match charset_of(encoding) {
        charset if charset.encode(code, &mut bytes) => Ok(RString::from_bytes(bytes, encoding)),
        Charset::Byte => Err(out_of_range()),
        _ => Err(range_error(format!("invalid codepoint 0x{code:X} in {}", encoding.name()))),
    }
}

pub(crate) fn append_text(string: RString, other: RString) -> Result<()> {
    // Checking the short piece now saves checking the whole string again at its next use.
    if matches!(string.scan(), Scan::Ascii | Scan::Valid) {
        other.is_valid();
    }
    string.append(other)
}

fn append(this: Value, other: Value) -> Result {
    let string = this.to_str()?;
    if !other.is_integer() {
        return append_text(string, other.to_str()?).and(Ok(this));
    }
    if let Some(byte @ 0..0x80) = other.as_small()
        && string.is_ascii()
    {
        string.modify()?.push(byte as u8);
        string.set_scan(Scan::Ascii);
        return Ok(this);
    }
    let character = character(other, string.encoding())?;
    if character.encoding() != string.encoding() {
        receiver(this, true)?.set_encoding(character.encoding());
    }
    append_text(string, character).and(Ok(this))
}

fn concat(this: Value, args: &[Value]) -> Result {
    let string = receiver(this, true)?;
    if let [only] = args {
        return append(this, *only);
    }
    // The receiver may be among the arguments, and each must see it unchanged.
    let suffix = string.part(0..0).value();
    args.iter().try_for_each(|&other| append(suffix, other).map(drop))?;
    append(this, suffix)
}

fn prepend(this: Value, args: &[Value]) -> Result {
    let string = receiver(this, true)?;
    let prefix = string.part(0..0);
    args.iter().try_for_each(|other| prefix.append(other.to_str()?))?;
    super::slicing::splice(string, 0..0, prefix).and(Ok(this))
}

fn reverse(string: RString, in_place: bool) -> Result {
    let reversed = string.view().text().reversed();
    deliver(string, reversed, in_place)
}

/// `before` says how many of the missing characters go on the left.
fn justify(this: Value, args: &[Value], before: fn(usize) -> usize) -> Result {
    let (string, width) = (this.to_str()?, args[0].to_i64()?);
    let padding = match args.get(1) {
        Some(padding) => padding.to_str()?,
        None => RString::from_bytes(string.charset().widen(b" "), string.encoding()),
    };
    let encoding = string.common_encoding(padding)?;
    if padding.is_empty() {
        return Err(argument_error("zero width padding"));
    }
    let missing = usize::try_from(width).unwrap_or(0).saturating_sub(string.char_count());
    if missing == 0 {
        return ok(string.copy());
    }
    let view = padding.view();
    let (padding, count) = (view.text(), view.text().count());
    let padding_len = missing.div_ceil(count).checked_mul(padding.bytes.len());
    let mut out = buffer_of(padding_len.and_then(|len| len.checked_add(string.len())))?;
    let fill =
        |out: &mut Vec<u8>, count| padding.chars().cycle().take(count).for_each(|pad| out.extend_from_slice(pad));
    fill(&mut out, before(missing));
    out.extend_from_slice(&string.bytes());
    fill(&mut out, missing - before(missing));
    ok(RString::from_bytes(out, encoding))
}
