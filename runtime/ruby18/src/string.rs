//! String: bytes, enumerable by line.

mod bytes;
pub mod quoting;
mod succession;

use crate::kcode::Kcode;
use crate::replace::*;
use tu2rs_object::*;

pub fn define() {
    let class = classes::string();
    for (old, later) in [("each", "each_line"), ("lines", "each_line"), ("bytes", "each_byte")] {
        if let Some(method) = class.own_method(Symbol::literal(later)) {
            let name = Symbol::literal(old);
            class.store_method(Method { name, original_name: name, later: class.own_method(name), ..*method });
        }
    }
    bytes::define(class);
    succession::define(class);
    class
        .def0("inspect", |this| ok(RString::new(quoting::quote(&this.to_str()?.bytes(), Kcode::current()))))
        .def0("dump", |this| {
            Ok(in_class_of(this, RString::new(quoting::quote(&this.to_str()?.bytes(), Kcode::None)).value()))
        })
        .diverge("each each_line lines", 0..=1, each_line)
        .diverge("chars each_char", 0, each_char)
        .diverge("split", 0..=2, |this, args, later| {
            let fields = split(this, args, later)?;
            let is_plain = this.class() == classes::string();
            if is_plain {
                Ok(fields)
            } else {
                ok(fields.to_ary()?.iter().map(|it| in_class_of(this, it)).collect::<RArray>())
            }
        })
        .diverge("to_i to_f oct", 0..=1, skip_underscores)
        .diverge("partition", 0..=1, partition)
        .diverge("start_with? end_with?", .., |this, args, later| {
            let texts = args.iter().filter_map(|affix| affix.try_to_str().transpose());
            later.run(this, &texts.map(|text| text.map(RString::value)).collect::<Result<Vec<_>>>()?)
        })
        .diverge("casecmp", 1, |this, args, later| later.run(this, &[args[0].to_str()?.value()]))
        .diverge("=~", 1, |this, args, later| match args[0].as_string() {
            Some(_) => Err(type_error("type mismatch: String given")),
            None => later.run(this, args),
        })
        .diverge("to_sym intern", 0, to_symbol)
        .diverge("sub sub! gsub gsub!", 1..=2, substitute)
        .diverge("strip lstrip rstrip", 0, |this, _, _| {
            Ok(in_class_of(this, this.to_str()?.byte_slice(stripped(this)?).value()))
        })
        .diverge("strip! lstrip! rstrip!", 0, strip_in_place)
        .diverge("match unpack", 1, without_block)
        .narrow("upcase! downcase! capitalize! swapcase!", 0)
        .diverge("upcase downcase capitalize swapcase reverse chop succ next", 0, keep_class)
        .diverge("chomp", 0..=1, keep_class)
        .diverge("*", 1, keep_class)
        .diverge("tr tr_s", 2, keep_class)
        .diverge("center ljust rjust sub gsub", 1..=2, keep_class)
        .diverge("delete squeeze", .., keep_class);
}

/// A paragraph keeps all the newlines that end it.
fn each_line(this: Value, args: &[Value], later: Builtin) -> Result {
    let by_paragraph = args.first().and_then(|separator| separator.as_string()).is_some_and(RString::is_empty);
    if let Some(block) = block().filter(|_| !by_paragraph && this.class() != classes::string()) {
        let mut visit = |line: &[Value]| block.call(in_class_of(this, line[0]));
        return with_block(&mut visit, |visit| run_with(later, this, args, Some(visit)));
    }
    let Some(block) = block().filter(|_| by_paragraph) else { return later.run(this, args) };
    let text = this.to_str()?.to_vec();
    let mut rest = &text[..];
    while !rest.is_empty() {
        let gap = rest.windows(2).position(|pair| pair == b"\n\n").unwrap_or(rest.len());
        let paragraph;
        (paragraph, rest) = rest.split_at(gap + rest[gap..].iter().take_while(|&&byte| byte == b'\n').count());
        block.call(RString::new(paragraph))?;
    }
    Ok(this)
}

fn skip_underscores(this: Value, args: &[Value], later: Builtin) -> Result {
    let text = this.to_str()?;
    let start = text.bytes().iter().take_while(|&&byte| byte == b'_' || byte.is_ascii_whitespace()).count();
    let rest = (start > 0).then(|| text.bytes()[start..].to_vec());
    later.run(rest.map_or(this, |rest| RString::new(rest).value()), args)
}

fn each_char(this: Value, args: &[Value], _: Builtin) -> Result {
    let Some(block) = block() else { return enumerator(this, args) };
    let text = this.to_str()?.to_vec();
    Kcode::current().characters(&text).try_for_each(|character| block.call(RString::new(character)).map(drop))?;
    Ok(this)
}

/// An empty separator is a regexp, and so splits into the characters of `$KCODE`.
fn split(this: Value, args: &[Value], later: Builtin) -> Result {
    match args.first().and_then(|separator| separator.as_string()) {
        Some(separator) if separator.is_empty() && Kcode::current() != Kcode::None => {
            later.run(this, &[&[language::regexp("", "")?], &args[1..]].concat())
        }
        _ => without_block(this, args, later),
    }
}

fn partition(this: Value, args: &[Value], later: Builtin) -> Result {
    match args {
        [] => call_super(()),
        [separator] if separator.as_string().is_some_and(RString::is_empty) => Ok(language::array((this, "", ""))),
        _ => later.run(this, args),
    }
}

fn to_symbol(this: Value, args: &[Value], later: Builtin) -> Result {
    let text = this.to_str()?;
    if text.is_empty() {
        return Err(argument_error("interning empty string"));
    }
    if text.bytes().contains(&0) {
        return Err(argument_error("symbol string may not contain `\\0'"));
    }
    later.run(this, args)
}

fn substitute(this: Value, args: &[Value], later: Builtin) -> Result {
    match args.get(1) {
        Some(replacement) if replacement.as_string().is_none() => {
            later.run(this, &[args[0], replacement.to_str()?.value()])
        }
        _ => later.run(this, args),
    }
}

/// What the running method of the `strip` family leaves. NULs go only from the very end.
fn stripped(this: Value) -> Result<std::ops::Range<usize>> {
    let side = running_method().map_or(b's', |method| method.original_name.bytes()[0]);
    let is_space = |byte: &u8| matches!(byte, 9..=13 | b' ');
    let bytes = this.to_str()?.bytes();
    let mut text = &bytes[..];
    if side != b'r' {
        text = &text[text.iter().take_while(|byte| is_space(byte)).count()..];
    }
    let start = bytes.len() - text.len();
    if side != b'l' {
        text = &text[..text.len() - text.iter().rev().take_while(|&&byte| byte == 0).count()];
        text = &text[..text.len() - text.iter().rev().take_while(|byte| is_space(byte)).count()];
    }
    Ok(start..start + text.len())
}

fn strip_in_place(this: Value, _: &[Value], _: Builtin) -> Result {
    let (string, rest) = (this.to_str()?, stripped(this)?);
    if rest.len() == string.len() {
        return Ok(NIL);
    }
    string.keep(rest).and(Ok(this))
}
