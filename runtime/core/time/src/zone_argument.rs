//! The forms in which Time's methods take a zone.

use crate::exact::to_seconds;
use crate::seconds::Seconds;
use crate::time::Zone;
use tu2rs_object::version::{V2_0, before};
use tu2rs_object::{Class, Era, Result, Value, argument_error, dialect};

const TAKES_ANY_MINUTES: Era = before(V2_0);

/// A number of seconds, an offset in text, a name for `find_timezone`, or a zone object.
pub fn to_zone(argument: Value, class: Class) -> Result<Zone> {
    if argument.is_nil() {
        return Ok(Zone::Local);
    }
    if !argument.is_integer() && (argument.responds_to("utc_to_local")? || argument.responds_to("local_to_utc")?) {
        return Ok(Zone::Object(argument));
    }
    let Some(text) = argument.try_to_str()? else { return Zone::fixed(to_seconds(argument)?) };
    let bytes = text.to_vec();
    if bytes.eq_ignore_ascii_case(b"UTC") || matches!(&bytes[..], b"Z" | b"-00:00" | b"-0000" | b"-00") {
        return Ok(Zone::Utc);
    }
    if let Some([sign, hours, minutes, seconds]) = read_offset(&bytes).filter(|_| text.encoding().is_ascii_compatible())
    {
        return Zone::fixed(Seconds::from_whole(sign * (hours * 3600 + minutes * 60 + seconds)));
    }
    let expected = r#""+HH:MM", "-HH:MM", "UTC" or "A".."I","K".."Z" expected for utc_offset"#;
    let found = class.value().try_send("find_timezone", text)?.and_then(Value::non_nil);
    found.map(Zone::Object).ok_or_else(|| argument_error(format!("{expected}: {}", text.text())))
}

/// The sign, hours, minutes and seconds of `+09`, `+0900`, `+09:00:00` or a military letter.
fn read_offset(text: &[u8]) -> Option<[i128; 4]> {
    let (sign, digits) = match text {
        [letter] => {
            let east = b"ABCDEFGHIKLM".iter().position(|known| known == letter).map(|index| (1, index));
            let (sign, index) =
                east.or_else(|| Some((-1, b"NOPQRSTUVWXY".iter().position(|known| known == letter)?)))?;
            return Some([sign, index as i128 + 1, 0, 0]);
        }
        [b'+', digits @ ..] => (1, digits),
        [b'-', digits @ ..] => (-1, digits),
        _ => return None,
    };
    let pairs: Vec<&[u8]> =
        if digits.contains(&b':') { digits.split(|&byte| byte == b':').collect() } else { digits.chunks(2).collect() };
    let mut parts = [sign, 0, 0, 0];
    for (index, pair) in pairs.into_iter().enumerate() {
        let &[tens @ b'0'..=b'9', ones @ b'0'..=b'9'] = pair else { return None };
        *parts.get_mut(index + 1)? = ((tens - b'0') * 10 + (ones - b'0')).into();
    }
    (parts[2] < 60 && parts[3] < 60 || dialect().has(TAKES_ANY_MINUTES)).then_some(parts)
}
