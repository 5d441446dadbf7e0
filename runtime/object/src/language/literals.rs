//! Literals that are more than a Rust literal.

use crate::cache::LiteralCache;
use crate::interned::interned_literal;
use crate::overlay::taint;
use crate::{Args, Encoding, Global, RArray, RHash, RString, Range, Result, Value, classes, stack};
use rustc_hash::FxHashMap;
use std::cell::RefCell;

/// `[a, b]`
#[inline]
pub fn array(items: impl Args) -> Value {
    RArray::from_slice(items.into_list().0.as_ref()).value()
}

/// `{ a => b }`, given as keys and values in turn.
#[inline]
pub fn hash(keys_and_values: impl Args) -> Result {
    add_pairs(RHash::new().value(), keys_and_values.into_list().0.as_ref())
}

/// Adds keys and values, in turn, to a hash literal under construction, and returns it.
pub fn add_pairs(hash: Value, keys_and_values: &[Value]) -> Result {
    let target = hash.to_hash()?;
    keys_and_values.chunks_exact(2).try_for_each(|pair| target.set(pair[0], pair[1])).map(|()| hash)
}

/// Adds `**other` to a hash literal under construction, and returns it.
pub fn add_double_splat(hash: Value, other: Value) -> Result {
    let target = hash.to_hash()?;
    if other.is_nil() && crate::dialect().nil_splats_to_no_pairs {
        return Ok(hash);
    }
    let is_older = !crate::dialect().keywords_may_be_any_key && !crate::overlay::runs_later_code();
    for (key, value) in other.to_hash()?.to_vec() {
        if is_older && key.as_symbol().is_none() {
            return Err(crate::type_error(format!("wrong argument type {} (expected Symbol)", key.description())));
        } else if !(is_older && crate::dialect().splats_keep_earlier_keys && target.contains(key)?) {
            target.set(key, value)?;
        }
    }
    Ok(hash)
}

/// `begin..end`
#[inline]
pub fn range(begin: impl Into<Value>, end: impl Into<Value>) -> Result {
    Range::new(begin.into(), end.into(), false).map(Range::value)
}

/// `begin...end`
#[inline]
pub fn exclusive_range(begin: impl Into<Value>, end: impl Into<Value>) -> Result {
    Range::new(begin.into(), end.into(), true).map(Range::value)
}

/// A string literal that is not UTF-8 text, or is in a file of another encoding.
pub fn encoded(bytes: &[u8], encoding: &str) -> Value {
    RString::from_bytes(bytes, Encoding::find(encoding).unwrap_or(Encoding::BINARY)).value()
}

/// `"a#{b}"`: joins the parts, calling `to_s` on those that are not Strings.
pub fn interpolate(parts: &[Value]) -> Result {
    let first = parts.first().and_then(|part| part.as_string());
    let joined = RString::from_bytes(
        Vec::with_capacity(48),
        first.map_or(crate::dialect().literal_encoding(), RString::encoding),
    );
    parts.iter().try_for_each(|part| joined.append(part.to_s()?)).map(|()| joined.value())
}

/// `# encoding: utf-8`, in a Ruby whose source is otherwise US-ASCII.
pub fn utf8_source() {
    crate::overlay::add_utf8_file();
}

/// `__FILE__`
pub fn current_file() -> Value {
    let name = stack::current().site().file.into();
    if taint::is_tracked() {
        taint::mark_file_name(name);
    }
    name
}

static RECENT: LiteralCache<Value, 1024> = LiteralCache::new();
static KEPT: Global<RefCell<FxHashMap<(&'static str, &'static str), Value>>> = Global::new(RefCell::default);

/// The one value for this `kind` of literal with this text, made on first use.
#[inline]
pub fn cached_literal(kind: &'static str, text: &'static str, make: &dyn Fn() -> Result) -> Result {
    RECENT.get(kind.as_ptr().addr(), text, kind.len() as u32).map_or_else(|| keep_literal(kind, text, make), Ok)
}

#[inline(never)]
fn keep_literal(kind: &'static str, text: &'static str, make: &dyn Fn() -> Result) -> Result {
    let kept = KEPT.borrow().get(&(kind, text)).copied();
    let value = kept.map_or_else(make, Ok)?;
    KEPT.borrow_mut().insert((kind, text), value);
    RECENT.put(kind.as_ptr().addr(), text, kind.len() as u32, value);
    Ok(value)
}

/// A string literal under `# frozen_string_literal: true`.
pub fn frozen(text: &'static str) -> Value {
    cached_literal("frozen", text, &|| Ok(interned_literal(text.into()))).unwrap_or_default()
}

/// `/source/flags`
pub fn regexp(source: &'static str, flags: &'static str) -> Result {
    cached_literal(flags, source, &|| fixed_regexp(source.into(), flags))
}

/// Makes a regexp literal that has no `#{}`. Ruby does that as it parses, so a bad one is a `SyntaxError`.
pub fn fixed_regexp(source: Value, flags: &str) -> Result {
    dynamic_regexp(source, flags).or_else(|error| {
        match error.exception().filter(|_| error.is_a(classes::regexp_error())) {
            Some(exception) => {
                let ((file, line), message) =
                    (crate::ruby_location().unwrap_or_default(), exception.send("message", ())?);
                Err(crate::Error::new(classes::syntax_error(), format!("{file}:{line}: {}", message.to_s()?.text())))
            }
            None => Err(error),
        }
    })
}

/// A regexp literal whose source is built at run time. The text crate makes it, through the hidden
/// method `Regexp.__literal__(source, flags)`.
pub fn dynamic_regexp(source: Value, flags: &str) -> Result {
    let regexp = classes::regexp().value().send("__literal__", (source, flags))?;
    if crate::dialect().has_encodings {
        taint::pass(source, regexp);
    }
    Ok(regexp)
}

/// An integer literal too large for `i64`, in decimal.
pub fn big_integer(digits: &str) -> Value {
    Value::big_integer(digits.parse().expect("a decimal integer"))
}

/// `3r`
pub fn rational(numerator: impl Into<Value>, denominator: impl Into<Value>) -> Result {
    classes::kernel().value().send("Rational", (numerator.into(), denominator.into()))
}

/// `2i`
pub fn imaginary(number: impl Into<Value>) -> Result {
    classes::complex().value().send("rectangular", (0, number.into()))
}
