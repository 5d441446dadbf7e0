//! Regexp and MatchData.

use super::string::bytes_before;
use crate::kit::*;

pub const CHANGES: &[Change] = &[
    during(since(V3_2), || {
        let regexp = classes::regexp();
        regexp.define_class("TimeoutError", classes::regexp_error());
        regexp
            .metaclass()
            .def0("timeout", |_| Ok(classes::regexp().value().ivar("timeout")))
            .def1("timeout=", |_, limit| set_timeout(classes::regexp().value(), limit))
            .defn("linear_time?", 1..=3, is_linear);
        regexp.def0("timeout", |this| Ok(this.ivar("timeout"))).wrap("initialize", 1..=4, initialize);
        classes::match_data()
            .def1("byteoffset", |this, group| ok(vec![byte_at(this, "begin", group)?, byte_at(this, "end", group)?]))
            .def0("deconstruct", |this| this.send("captures", ()))
            .def1("deconstruct_keys", deconstruct_keys)
    }),
    during(since(V3_3), || classes::match_data().wrap("named_captures", 0..=1, named_captures)),
    during(since(V3_4), || {
        classes::match_data()
            .def1("bytebegin", |this, group| byte_at(this, "begin", group))
            .def1("byteend", |this, group| byte_at(this, "end", group))
    }),
];

/// The limit is kept, and a match is never cut short by it.
fn set_timeout(holder: Value, limit: Value) -> Result {
    let seconds = limit.non_nil().map(Value::to_f64).transpose()?;
    if seconds.is_some_and(|seconds| seconds <= 0.0) {
        return Err(argument_error(format!("invalid timeout: {}", limit.to_s()?.text())));
    }
    holder.put_ivar("timeout", seconds);
    Ok(limit)
}

/// Flags may be letters.
fn initialize(this: Value, args: &[Value], later: Builtin) -> Result {
    let (args, keywords) = split_keywords(args);
    let [timeout] = named_keywords(keywords, ["timeout"])?;
    Arity::from(if dialect().has(since(V3_3)) { 1..=2 } else { 1..=3 }).check(args.len())?;
    let mut args = args.to_vec();
    match argument(&args, 1) {
        _ if args[0].is_a(classes::regexp()) => {}
        NIL | TRUE | FALSE => {}
        flags if flags.is_integer() => {}
        flags => match flags.try_to_str()?.map(RString::text) {
            Some(letters) => {
                let bit = |letter| "ixm".find(letter).map(|position| 1 << position);
                let bits = letters.chars().try_fold(0, |bits, letter| Some(bits | bit(letter)?));
                args[1] = bits.ok_or_else(|| argument_error(format!("unknown regexp option: {letters}")))?.into();
            }
            None => warn_verbose(&format!("expected true or false as ignorecase: {}", flags.inspect()?))?,
        },
    }
    timeout.map(|limit| set_timeout(this, limit)).transpose()?;
    run_on(later, this, &args[..], None)
}

/// It is, unless it refers back to a group or calls one.
fn is_linear(class: Value, args: &[Value]) -> Result {
    let source = class.send("new", forward(args))?.send("source", ())?.to_str()?.to_vec();
    let mut bytes = source.iter();
    while bytes.any(|&byte| byte == b'\\') {
        if matches!(bytes.next(), Some(b'1'..=b'9' | b'k' | b'g')) {
            return Ok(FALSE);
        }
    }
    Ok(TRUE)
}

fn byte_at(this: Value, side: &'static str, group: Value) -> Result {
    bytes_before(this.send("string", ())?, this.send(side, group)?)
}

fn with_symbol_keys(captures: Value) -> Result<RHash> {
    let pairs = captures.to_hash()?.to_vec().into_iter().map(|(name, text)| Ok((name.to_name()?.value(), text)));
    RHash::from_pairs(pairs.collect::<Result<Vec<_>>>()?)
}

fn named_captures(this: Value, args: &[Value], later: Builtin) -> Result {
    let (positional, keywords) = split_keywords(args);
    Arity::from(0).check(positional.len())?;
    let ([symbolize], captures) = (named_keywords(keywords, ["symbolize_names"])?, later.run(this, &[])?);
    if symbolize.is_some_and(Value::is_truthy) { ok(with_symbol_keys(captures)?) } else { Ok(captures) }
}

fn deconstruct_keys(this: Value, keys: Value) -> Result {
    let (all, found) = (with_symbol_keys(this.send("named_captures", ())?)?, RHash::new());
    if keys.is_nil() {
        return ok(all);
    }
    let wrong = |value: Value, wanted| type_error(format!("wrong argument type {} (expected {wanted})", value.class()));
    let keys = keys.as_array().ok_or_else(|| wrong(keys, "Array"))?;
    for key in keys.iter().filter(|_| keys.len() <= all.len()) {
        let Some(text) = all.get(key.as_symbol().ok_or_else(|| wrong(key, "Symbol"))?)? else { break };
        found.set(key, text)?;
    }
    ok(found)
}
