//! The library `random/formatter`: random text from any object that has `bytes`.

use tu2rs_object::{RArray, RString, Result, Value, constant_path, ok, unsupported};

const ALPHANUMERIC: &[u8] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789";

/// One draw yields as many choices as fit in this.
const DRAW: i64 = 1 << 32;

pub fn load() -> Result<()> {
    let letters = ALPHANUMERIC.iter().map(|&letter| RString::new(vec![letter]).value());
    constant_path("Random::Formatter")?
        .to_class()?
        .define_constant("ALPHANUMERIC", letters.collect::<Vec<_>>())
        .def1("gen_random", |this, count| this.send("bytes", count))
        .def2("choose", choose)
        .private("gen_random choose")
        .defn("random_bytes", 0..=1, |this, args| this.send("gen_random", length(args)?))
        .defn("hex", 0..=1, |this, args| ok(RString::ascii(hex(&bytes(this, args)?))))
        .defn("base64", 0..=1, base64)
        .defn("urlsafe_base64", 0..=2, |this, args| {
            let text = base64(this, &args[..args.len().min(1)])?.send("tr", ("+/", "-_"))?;
            if args.get(1).is_some_and(|padding| padding.is_truthy()) { Ok(text) } else { text.send("delete", "=") }
        })
        .def0("uuid", uuid)
        .defn("alphanumeric", 0..=1, alphanumeric);
    Ok(())
}

fn length(args: &[Value]) -> Result {
    args.first().filter(|count| count.is_truthy()).map_or(ok(16), |count| count.send("to_int", ()))
}

fn bytes(this: Value, args: &[Value]) -> Result<Vec<u8>> {
    Ok(this.send("random_bytes", length(args)?)?.to_str()?.to_vec())
}

fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

fn base64(this: Value, args: &[Value]) -> Result {
    RArray::new(vec![this.send("random_bytes", length(args)?)?]).value().send("pack", "m0")
}

/// A version 4 UUID of RFC 4122.
fn uuid(this: Value) -> Result {
    let mut bytes = bytes(this, &[])?;
    bytes.resize(16, 0);
    bytes[6] = bytes[6] & 0x0f | 0x40;
    bytes[8] = bytes[8] & 0x3f | 0x80;
    ok([0..4, 4..6, 6..8, 8..10, 10..16].map(|field| hex(&bytes[field])).join("-"))
}

fn alphanumeric(this: Value, args: &[Value]) -> Result {
    let count = args.first().and_then(|count| count.non_nil()).unwrap_or(16.into());
    this.send("choose", (constant_path("Random::Formatter::ALPHANUMERIC")?, count))
}

fn choose(this: Value, source: Value, count: Value) -> Result {
    let count = if Value::integer(0).less_than(count)?.is_truthy() { count.to_i64()? as usize } else { 0 };
    let size = source.send("size", ())?.to_i64()?;
    if size < 2 {
        return Err(unsupported("Random::Formatter#choose among fewer than two, which never returns in Ruby"));
    }
    let (per_draw, mut chosen) = (DRAW.ilog(size).max(1), Vec::new());
    while chosen.len() < count {
        let draw = this.send("random_number", size.pow(per_draw))?.to_i64()?;
        chosen.extend((0..per_draw).map(|place| Value::from((draw / size.pow(place)).rem_euclid(size))));
    }
    RString::ascii("").value().send("<<", source.send("values_at", &chosen[..count])?.send("join", "")?)
}
