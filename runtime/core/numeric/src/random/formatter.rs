//! The library `random/formatter`: random text from any object that has `bytes`.

use tu2rs_object::{RArray, RString, Result, Value, constant_path, ok};

const ALPHANUMERIC: &[u8] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789";

/// One draw of 32 bits yields this many letters.
const LETTERS_PER_DRAW: u32 = 5;

pub fn load() -> Result<()> {
    constant_path("Random::Formatter")?
        .to_class()?
        .def1("gen_random", |this, count| this.send("bytes", count))
        .private("gen_random")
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
    let count = if Value::integer(0).less_than(count)?.is_truthy() { count.to_i64()? as usize } else { 0 };
    let (size, mut letters) = (ALPHANUMERIC.len() as i64, Vec::new());
    while letters.len() < count {
        let draw = this.send("random_number", size.pow(LETTERS_PER_DRAW))?.to_i64()?;
        letters.extend(
            (0..LETTERS_PER_DRAW).map(|place| ALPHANUMERIC[(draw / size.pow(place)).rem_euclid(size) as usize]),
        );
    }
    letters.truncate(count);
    ok(RString::new(letters))
}
