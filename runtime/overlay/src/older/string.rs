//! String, Symbol and Regexp.

use crate::kit::*;

/// The methods whose result has the receiver's class.
const RESULTS: &str = "* [] slice slice! byteslice capitalize center chomp chop crypt delete delete_prefix delete_suffix \
    downcase dump gsub ljust lstrip next succ reverse rjust rstrip scrub squeeze strip sub swapcase tr tr_s upcase";

/// Those that yield or list Strings of that class.
const PIECES: &str =
    "chars each_char each_grapheme_cluster grapheme_clusters each_line lines partition rpartition scan split";

pub const CHANGES: &[Change] = &[
    during(before(V3_0), || classes::string().adapt(RESULTS, keep_class).adapt(PIECES, pieces_keep_class)),
    during(before(V3_0), || classes::string().adapt("lstrip lstrip! strip strip!", keep_leading_nul)),
    during(before(V2_5), || {
        classes::string().adapt("casecmp", |this, args, later| later.run(this, &[args[0].to_str()?.value()]))
    }),
    // A `%` that ends the template stands for itself.
    during(before(V2_5), || {
        classes::string().adapt("%", |this, args, later| later.run(close_template(this), args));
        functions(classes::kernel(), |class| {
            class.adapt("format sprintf", |this, args, later| match args.first().map(|&first| close_template(first)) {
                Some(closed) if closed != args[0] => later.run(this, &[&[closed], &args[1..]].concat()),
                _ => later.run(this, args),
            })
        })
    }),
    during(before(V2_4), || classes::string().adapt("dump", dump_in_braces)),
    // `split` takes no notice of a block.
    during(before(V2_6), || classes::string().adapt("split", without_block)),
    during(before(V2_4), || {
        classes::symbol().diverge("match", 1, |this, args, _| this.send("=~", args));
        for class in [classes::string(), classes::symbol()] {
            class.diverge("upcase downcase capitalize swapcase", 0, ascii_only);
        }
        classes::string().diverge("upcase! downcase! capitalize! swapcase!", 0, ascii_only).narrow("concat prepend", 1)
    }),
    during(before(V2_0), || {
        classes::string()
            .diverge("lines", 0..=1, |this, args, _| as_each(this, args, "each_line"))
            .diverge("chars", 0, |this, args, _| as_each(this, args, "each_char"))
            .diverge("bytes", 0, |this, args, _| as_each(this, args, "each_byte"))
            .diverge("codepoints", 0, |this, args, _| as_each(this, args, "each_codepoint"))
            .adapt("start_with? end_with?", |this, args, later| {
                let texts = args.iter().filter_map(|candidate| candidate.try_to_str().transpose());
                later.run(this, &texts.map(|text| text.map(RString::value)).collect::<Result<Vec<_>>>()?)
            })
    }),
    // A paragraph keeps all the line feeds that end it.
    during(before(V2_4), || classes::string().adapt("each_line", whole_paragraphs)),
    during(since(V2_0).before(V2_4), || classes::string().adapt("lines", whole_paragraphs)),
    // Encoding a String as what it already is leaves even its invalid bytes.
    during(before(V2_1), || {
        classes::string().adapt("encode", |this, args, later| {
            let (text, (targets, options)) = (this.to_str()?, split_keywords(args));
            let only_replaces = options
                .is_some_and(|it| it.keys().iter().all(|key| ["invalid", "undef", "replace"].map(sym).contains(key)));
            let is_own =
                |name: &Value| Ok(classes::encoding().value().send("find", *name)? == this.send("encoding", ())?);
            let stays =
                only_replaces && !targets.is_empty() && targets.iter().all(|it| is_own(it) == Result::<bool>::Ok(true));
            if stays { ok(in_class_of(this, text.copy().value())) } else { later.run(this, args) }
        })
    }),
    during(before(V2_0), || {
        classes::string().adapt("<=>", |this, args, later| match args[0].as_string() {
            None if !args[0].responds_to("to_str")? || !args[0].responds_to("<=>")? => Ok(NIL),
            None => args[0].send("<=>", this)?.non_nil().map_or(Ok(NIL), |order| Value::from(0).minus(order)),
            Some(_) => later.run(this, args),
        })
    }),
];

/// Stripping the front stops at a NUL.
fn keep_leading_nul(this: Value, args: &[Value], later: Builtin) -> Result {
    let text = this.to_str()?;
    let blanks = text.bytes().iter().take_while(|byte| matches!(byte, b'\t'..=b'\r' | b' ')).count();
    if text.bytes().get(blanks) != Some(&0) || !text.encoding().is_ascii_compatible() {
        return later.run(this, args);
    }
    let name = running_method().map_or("", |method| method.original_name.name());
    let rest = RString::from_bytes(text.bytes()[blanks..].to_vec(), text.encoding()).value();
    let stripped = if name.starts_with('l') { rest } else { rest.send("rstrip", ())? }.to_str()?;
    if !name.ends_with('!') {
        return Ok(in_class_of(this, stripped.value()));
    }
    this.check_frozen()?;
    if stripped.len() == text.len() { Ok(NIL) } else { text.replace(stripped).and(Ok(this)) }
}

pub(super) fn close_template(template: Value) -> Value {
    let is_open = |text: &RString| text.bytes().iter().rev().take_while(|&&byte| byte == b'%').count() % 2 == 1;
    let Some(closed) = template.as_string().filter(is_open).map(RString::copy) else { return template };
    closed.push("%");
    closed.value()
}

/// Every `\u` has braces and small letters.
fn dump_in_braces(this: Value, args: &[Value], later: Builtin) -> Result {
    let escapes = language::regexp(r"\\(?:u\h{4}|u\{\h+\}|.)", "")?;
    later.run(this, args)?.iterate("gsub", escapes, &mut |found| {
        let escape = found[0].to_str()?.text();
        let digits = escape.strip_prefix("\\u").map(|digits| digits.trim_matches(['{', '}']));
        let code = digits.and_then(|digits| u32::from_str_radix(digits, 16).ok());
        code.map_or(Ok(found[0]), |code| ok(format!("\\u{{{code:x}}}")))
    })
}

fn pieces_keep_class(this: Value, args: &[Value], later: Builtin) -> Result {
    if this.class() == classes::string() {
        return later.run(this, args);
    }
    let convert = |piece: Value| if piece.as_string().is_some() { in_class_of(this, piece) } else { piece };
    let Some(block) = block() else {
        let result = later.run(this, args)?;
        return Ok(result.as_array().map_or(result, |pieces| pieces.iter().map(convert).collect::<RArray>().value()));
    };
    with_block(&mut |piece| block.call(convert(piece[0])), |relay| run_with(later, this, args, Some(relay)))
}

fn ascii_only(this: Value, _: &[Value], later: Builtin) -> Result {
    later.run(this, &[sym("ascii")])
}

/// Without a block these are Enumerators, not Arrays.
pub(super) fn as_each(this: Value, args: &[Value], each: &'static str) -> Result {
    if block().is_some() { this.send_with(each, forward(args), block()) } else { enumerator(this, args) }
}

fn whole_paragraphs(this: Value, args: &[Value], later: Builtin) -> Result {
    let gives_list = running_method().is_some_and(|method| method.original_name.name() == "lines");
    let separator = args.first().map_or_else(|| global("$/"), |&given| Ok(given))?;
    if !separator.as_string().is_some_and(RString::is_empty) || (block().is_none() && !gives_list) {
        return later.run(this, args);
    }
    let paragraphs = this.send("scan", language::regexp(r".*?\n\n+|.+", "m")?)?;
    if block().is_some() { paragraphs.send_with("each", (), block()).and(Ok(this)) } else { Ok(paragraphs) }
}
