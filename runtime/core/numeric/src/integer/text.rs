//! Integers as digits and as characters.

use super::Int;
use tu2rs_object::{Class, Encoding, Error, RString, Result, Value, argument_error, classes, ok, range_error};

pub fn define(class: Class) {
    class.defn("to_s inspect", 0..=1, to_s).defn("chr", 0..=1, chr);
}

fn to_s(this: Value, args: &[Value]) -> Result {
    let number = Int::receiver(this);
    ok(RString::ascii(match args.first().map_or(Ok(10), |&radix| crate::rounding::to_i32(radix))? {
        10 => number.to_string(),
        radix @ 2..=36 => number.big().to_str_radix(radix as u32),
        radix => return Err(argument_error(format!("invalid radix {radix}"))),
    }))
}

fn out_of_range(code: impl std::fmt::Display) -> Error {
    range_error(format!("{code} out of char range"))
}

fn chr(this: Value, args: &[Value]) -> Result {
    let code = this.as_small().ok_or_else(|| out_of_range("bignum"))?;
    let code = u32::try_from(code).map_err(|_| out_of_range(code))?;
    let encodings = classes::encoding().value();
    let named = match (args.first(), u8::try_from(code)) {
        (None, Ok(byte)) => {
            return ok(RString::from_bytes([byte], if byte < 128 { Encoding::US_ASCII } else { Encoding::BINARY }));
        }
        (None, _) => {
            encodings.try_send("default_internal", ())?.and_then(Value::non_nil).ok_or_else(|| out_of_range(code))?
        }
        (Some(&name), _) => encodings.send("find", name)?,
    };
    ok(character(code, Encoding::find(&named.to_s()?.text()).unwrap_or(Encoding::BINARY))?)
}

fn character(code: u32, encoding: Encoding) -> Result<RString> {
    let invalid = || range_error(format!("invalid codepoint 0x{code:X} in {}", encoding.name()));
    let unicode = || char::from_u32(code).ok_or_else(invalid);
    let units = |order: fn(u16) -> [u8; 2]| {
        unicode().map(|letter| letter.encode_utf16(&mut [0; 2]).iter().flat_map(|&unit| order(unit)).collect())
    };
    let bytes: Vec<u8> = match encoding {
        Encoding::UTF_8 if code >> 31 == 1 => return Err(out_of_range(code)),
        Encoding::UTF_8 => unicode()?.to_string().into(),
        Encoding::UTF_16BE => units(u16::to_be_bytes)?,
        Encoding::UTF_16LE => units(u16::to_le_bytes)?,
        Encoding::UTF_32BE => u32::from(unicode()?).to_be_bytes().into(),
        Encoding::UTF_32LE => u32::from(unicode()?).to_le_bytes().into(),
        Encoding::US_ASCII if code > 127 => return Err(out_of_range(code)),
        _ if encoding.name().replace('-', "").contains("UTF8") => unicode()?.to_string().into(),
        _ => code.to_be_bytes()[(code.leading_zeros() as usize / 8).min(3)..].into(),
    };
    let text = RString::from_bytes(bytes, encoding);
    match (text.value().send("valid_encoding?", ())?.is_truthy(), text.value().send("length", ())?.as_small()) {
        (true, Some(1)) => Ok(text),
        (true, _) => Err(out_of_range(code)),
        _ => Err(invalid()),
    }
}
