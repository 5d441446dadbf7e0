//! `succ`, whose carry crosses any gap, and `upto`, which knows nothing of numbers.

use crate::replace::*;
use tu2rs_object::*;

pub fn define(class: Class) {
    class
        .def0("succ next", |this| ok(RString::new(successor(this.to_str()?.to_vec()))))
        .def0("succ! next!", |this| {
            let next = RString::new(successor(this.to_str()?.to_vec()));
            this.send("replace", next)
        })
        .diverge("upto", 1..=2, upto);
}

fn successor(mut text: Vec<u8>) -> Vec<u8> {
    let has_alphanumerics = text.iter().any(u8::is_ascii_alphanumeric);
    let mut carry = None;
    for (index, byte) in text.iter_mut().enumerate().rev() {
        let (restart, carried) = match *byte {
            b'z' => (b'a', b'a'),
            b'Z' => (b'A', b'A'),
            b'9' => (b'0', b'1'),
            0xFF if !has_alphanumerics => (0, 1),
            other if has_alphanumerics && !other.is_ascii_alphanumeric() => continue,
            _ => {
                *byte += 1;
                return text;
            }
        };
        *byte = restart;
        carry = Some((index, carried));
    }
    if let Some((index, carried)) = carry {
        text.insert(index, carried);
    }
    text
}

fn upto(this: Value, args: &[Value], _: Builtin) -> Result {
    let (last, exclusive) = (args[0].to_str()?, argument(args, 1).is_truthy());
    let (mut current, end) = (this.to_str()?, last.value().send("succ", ())?.to_str()?);
    if *current.bytes() > *last.bytes() {
        return Ok(this);
    }
    while !(current.same_text(end) || (exclusive && current.same_text(last))) {
        yield_(current)?;
        if current.same_text(last) {
            break;
        }
        current = current.value().send("succ", ())?.to_str()?;
        if current.len() > last.len() || current.is_empty() {
            break;
        }
    }
    Ok(this)
}
