//! `sub`, `gsub` and `scan`.

use super::{Characters, receiver};
use crate::regexp::{Match, Matches, Pattern};
use crate::text::Text;
use std::ops::Range;
use std::rc::Rc;
use tu2rs_object::{Class, Encoding, Error, NIL, Proc, RHash, RString, Result, Value, block, ok, runtime_error, sym};

pub(super) fn define(class: Class) {
    class
        .defn("sub", 1..=2, |this, args| substitute(this, args, false, false))
        .defn("sub!", 1..=2, |this, args| substitute(this, args, false, true))
        .defn("gsub", 1..=2, |this, args| substitute(this, args, true, false))
        .defn("gsub!", 1..=2, |this, args| substitute(this, args, true, true))
        .def1("scan", scan);
}

enum Replacement {
    Plain(RString),
    /// Text with references such as `\1`.
    Template(RString),
    Table(RHash),
    Block(Proc),
}

impl Replacement {
    fn of(value: Value) -> Result<Replacement> {
        if value.as_string().is_none()
            && let Some(table) = value.try_to_hash()?
        {
            return Ok(Replacement::Table(table));
        }
        let text = value.to_str()?;
        let has_references = text.bytes().contains(&b'\\');
        Ok(if has_references { Replacement::Template(text) } else { Replacement::Plain(text) })
    }
}

/// A result under construction, whose encoding follows its pieces as `<<` would have it.
struct Output {
    bytes: Vec<u8>,
    encoding: Encoding,
}

impl Output {
    #[inline]
    fn push(&mut self, source: RString, range: Range<usize>) -> Result<()> {
        if source.encoding() != self.encoding && !(source.is_ascii() && self.encoding.is_ascii_compatible()) {
            let so_far = RString::from_bytes(std::mem::take(&mut self.bytes), self.encoding);
            self.encoding = so_far.common_encoding(source.part(range.clone()))?;
            self.bytes = std::mem::take(&mut so_far.bytes_mut());
        }
        self.bytes.extend_from_slice(&source.bytes()[range]);
        Ok(())
    }

    fn push_all(&mut self, source: RString) -> Result<()> {
        self.push(source, 0..source.len())
    }

    fn expand(&mut self, template: RString, found: &Match) -> Result<()> {
        let view = template.view();
        let (text, backslash) = (view.text(), view.text().charset.widen(b"\\"));
        let (mut copied, mut from) = (0, 0);
        while let Some(start) = text.find(&backslash, from) {
            let Some((letter, len)) = text.charset.decode(&text.bytes[start + backslash.len()..]) else { break };
            from = start + backslash.len() + len;
            let range = match u8::try_from(letter).unwrap_or(0) {
                b'0' | b'&' => found.group(0),
                // A pattern with names has no numbered groups.
                digit @ b'1'..=b'9' => found.group((digit - b'0').into()).filter(|_| found.names().is_empty()),
                b'`' => Some(0..found.whole().start),
                b'\'' => Some(found.whole().end..found.subject.len()),
                b'+' => found.groups[1..].iter().rev().find_map(Clone::clone),
                b'k' if text.after(from).starts_with(&text.charset.widen(b"<")) => {
                    let name = group_name(text.after(from))?;
                    from += name.len() + 2 * text.charset.unit();
                    found.group(found.number_named(name)?)
                }
                b'\\' => {
                    self.push(template, copied..start)?;
                    copied = start + backslash.len();
                    continue;
                }
                _ => continue,
            };
            self.push(template, copied..start)?;
            self.push(found.subject, range.unwrap_or(0..0))?;
            copied = from;
        }
        self.push(template, copied..text.bytes.len())
    }
}

/// The name in `<name>` at the start of the text.
fn group_name(text: Text<'_>) -> Result<&[u8]> {
    let end = text.find(&text.charset.widen(b">"), 0);
    Ok(&text.bytes[text.charset.unit()..end.ok_or_else(|| runtime_error("invalid group name reference format"))?])
}

fn check_unchanged(string: RString, found: &Match) -> Result<()> {
    if string.len() == found.subject.len() { Ok(()) } else { Err(runtime_error("string modified")) }
}

fn substitute(this: Value, args: &[Value], global: bool, in_place: bool) -> Result {
    let string = receiver(this, in_place)?;
    let replacement = match (args.get(1), block()) {
        (Some(&replacement), _) => Replacement::of(replacement)?,
        (None, Some(block)) => Replacement::Block(block),
        (None, None) if global => return this.send("to_enum", (sym(if in_place { "gsub!" } else { "gsub" }), args[0])),
        (None, None) => return Err(Error::arity(1, 2, Some(2))),
    };
    let mut matches = Matches::new(Pattern::of(args[0])?, string)?;
    let mut output = Output { bytes: Vec::new(), encoding: string.encoding() };
    let (mut copied, mut last) = (0, None);
    while let Some(found) = matches.next_match()? {
        let found = Rc::new(found);
        if !global && found.whole().start == 0 && matches!(replacement, Replacement::Plain(text) if text.is_empty()) {
            return without_prefix(string, found, in_place);
        }
        output.bytes.reserve(if last.is_none() { string.len() + 16 } else { 0 });
        output.push(found.subject, copied..found.whole().start.max(copied))?;
        match replacement {
            Replacement::Plain(text) => output.push_all(text)?,
            Replacement::Template(template) => output.expand(template, &found)?,
            Replacement::Table(table) => output.push_all(table.value().send("[]", found.text(0))?.to_s()?)?,
            Replacement::Block(block) => {
                Match::remember(Some(found.clone()));
                output.push_all(block.call(found.text(0))?.to_s()?)?;
            }
        }
        check_unchanged(string, &found)?;
        copied = found.whole().end;
        last = Some(found);
        if !global {
            break;
        }
    }
    Match::remember(last.clone());
    let Some(last) = last else { return if in_place { Ok(NIL) } else { ok(string.copy()) } };
    output.push(last.subject, copied..last.subject.len())?;
    if !in_place {
        return ok(RString::from_bytes(output.bytes, output.encoding));
    }
    string.set_bytes(output.bytes)?;
    string.set_encoding(output.encoding);
    Ok(this)
}

/// `sub(/\A…/, "")`, with which lexers eat their input, copies nothing.
fn without_prefix(string: RString, found: Rc<Match>, in_place: bool) -> Result {
    let rest = found.whole().end..string.len();
    Match::remember(Some(found));
    if in_place { string.keep(rest).and(ok(string)) } else { ok(string.part(rest)) }
}

fn scan(this: Value, pattern: Value) -> Result {
    let (string, pattern, block) = (this.to_str()?, Pattern::of(pattern)?, block());
    string.check_valid()?;
    let mut matches = Matches::new(pattern, string)?;
    let (mut results, mut last, mut last_unseen) = (Vec::new(), None, None);
    while let Some(found) = matches.next_match()? {
        let result = if found.groups.len() == 1 { found.text(0) } else { found.texts(1).into() };
        match block {
            Some(block) => {
                let found = last.insert(Rc::new(found));
                Match::remember(Some(found.clone()));
                block.call(result)?;
                check_unchanged(string, found)?;
            }
            None => {
                results.push(result);
                last_unseen = Some(found);
            }
        }
    }
    Match::remember(last.or(last_unseen.map(Rc::new)));
    if block.is_some() { Ok(this) } else { ok(results) }
}
