//! `jcode`: String's methods on the characters of `$KCODE`.

use crate::kcode::Kcode;
use crate::replace::*;
use std::collections::HashMap;
use tu2rs_object::*;

/// A character's bytes as one number, which keeps the order of those of one length.
type Code = u64;

pub fn load() -> Result<()> {
    classes::string()
        .def0("jlength jsize", |this| ok(codes(this)?.len()))
        .def1("jcount", |this, set| {
            let set = Set::of(set)?;
            ok(codes(this)?.into_iter().filter(|&code| set.holds(code)).count())
        })
        .def0("mbchar?", |this| ok(this.to_str()?.bytes().iter().position(|&byte| Kcode::current().width(byte) > 1)))
        .def0("each_char", |this| match block() {
            Some(block) => codes(this)?.into_iter().try_fold(this, |_, code| block.call(text(&[code])).and(Ok(this))),
            None => ok(codes(this)?.into_iter().map(|code| text(&[code])).collect::<RArray>()),
        })
        .def2("tr tr!", |this, from, to| deliver(this, &translate(this, from, to, false)?))
        .def2("tr_s tr_s!", |this, from, to| deliver(this, &translate(this, from, to, true)?))
        .def1("delete delete!", |this, set| deliver(this, &translate(this, set, "".into(), false)?))
        .defn("squeeze squeeze!", 0..=1, |this, args| {
            let (set, mut codes) = (argument(args, 0).non_nil().map(Set::of).transpose()?, codes(this)?);
            codes.dedup_by(|next, last| next == last && set.as_ref().is_none_or(|set| set.holds(*last)));
            deliver(this, &codes)
        })
        .def0("chop chop!", |this| {
            let codes = codes(this)?;
            let line_end = [b'\r', b'\n'].map(Code::from);
            deliver(this, codes.strip_suffix(&line_end).unwrap_or(&codes[..codes.len().saturating_sub(1)]))
        })
        .wrap("succ succ!", 0, |this, args, bytewise| match codes(this)?.split_last() {
            Some((&last, others)) if last > 0xFF => deliver(this, &[others, &[successor(last)]].concat()),
            _ => bytewise.run(this, args),
        });
    Ok(())
}

fn codes(string: Value) -> Result<Vec<Code>> {
    let bytes = string.to_str()?.bytes();
    let join = |character: &[u8]| character.iter().fold(0, |code, &byte| code << 8 | Code::from(byte));
    Ok(Kcode::current().characters(&bytes).map(join).collect())
}

fn text(codes: &[Code]) -> RString {
    let bytes = |code: &Code| code.to_be_bytes().into_iter().skip((code.leading_zeros() as usize / 8).min(7));
    RString::new(codes.iter().flat_map(bytes).collect::<Vec<u8>>())
}

/// A new String, or for a method with a `!` the receiver, or nil if nothing changed.
fn deliver(this: Value, codes: &[Code]) -> Result {
    let result = text(codes);
    match running_method().is_some_and(|method| method.original_name.name().ends_with('!')) {
        false => Ok(in_class_of(this, result.value())),
        true if result.same_text(this.to_str()?) => Ok(NIL),
        true => this.send("replace", result),
    }
}

/// The next code whose last byte can end a character.
fn successor(code: Code) -> Code {
    let last_bytes = match Kcode::current() {
        _ if code < 0xFF => return code + 1,
        Kcode::Euc => 0xA1..=0xFE,
        Kcode::ShiftJis => 0x40..=0xFC,
        _ => 0x80..=0xBF,
    };
    (code + 1..).find(|next| last_bytes.contains(&(next & 0xFF))).unwrap_or(code)
}

/// The characters that a text such as `"^a-z_"` names.
struct Set {
    members: Vec<Code>,
    is_negated: bool,
}

impl Set {
    fn of(spelled: Value) -> Result<Self> {
        let codes = codes(spelled)?;
        let is_negated = codes.len() > 1 && codes[0] == b'^'.into();
        let (mut rest, mut members) = (&codes[usize::from(is_negated)..], Vec::new());
        let (backslash, dash) = (Code::from(b'\\'), Code::from(b'-'));
        while !rest.is_empty() {
            if rest.len() > 1 && rest[0] == backslash {
                rest = &rest[1..];
            }
            let last = if rest.len() > 2 && rest[1] == dash { 2 } else { 0 };
            let range = std::iter::successors(Some(rest[0]), |&code| Some(successor(code)));
            members.extend(range.take_while(|&code| code <= rest[last] && (code > 0xFF) == (rest[last] > 0xFF)));
            rest = &rest[last + 1..];
        }
        Ok(Self { members, is_negated })
    }

    fn holds(&self, code: Code) -> bool {
        self.members.contains(&code) != self.is_negated
    }
}

/// With nothing to translate to, it deletes.
fn translate(this: Value, from: Value, to: Value, squeezes: bool) -> Result<Vec<Code>> {
    let (from, to) = (Set::of(from)?, Set::of(to)?.members);
    let places: HashMap<Code, usize> = from.members.iter().enumerate().map(|(index, &code)| (code, index)).collect();
    let (mut result, mut previous) = (Vec::new(), None);
    for code in codes(this)? {
        let is_repeat = previous.replace(code) == Some(code);
        if places.contains_key(&code) == from.is_negated {
            result.push(code);
        } else if !(squeezes && is_repeat) {
            result.extend(places.get(&code).and_then(|&index| to.get(index)).or(to.last()));
        }
    }
    Ok(result)
}
