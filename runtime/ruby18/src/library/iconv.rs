//! `iconv`, on the runtime's own converters.

use crate::replace::*;
use tu2rs_object::*;
use tu2rs_text::encoding::charset_of;

/// Names that iconv knows and Ruby's Encoding does not, in capitals and without `-` or `_`.
const ALIASES: &[(&str, &str)] = &[
    ("LATIN1", "ISO-8859-1"),
    ("LATIN2", "ISO-8859-2"),
    ("LATIN9", "ISO-8859-15"),
    ("UTF8", "UTF-8"),
    ("UTF16", "UTF-16LE"),
    ("UTF16BE", "UTF-16BE"),
    ("UTF16LE", "UTF-16LE"),
    ("UTF32", "UTF-32LE"),
    ("UCS2", "UTF-16LE"),
    ("UCS2LE", "UTF-16LE"),
    ("UCS4", "UTF-32BE"),
    ("SHIFTJIS", "Shift_JIS"),
    ("SJIS", "Shift_JIS"),
    ("MACINTOSH", "macRoman"),
];

/// What `//TRANSLIT` writes in the C locale. Any other character becomes a question mark.
const TRANSLITERATIONS: &str = "\u{a0}  ©(C) «<< ®(R) µu ·. »>> ÆAE ×x ßss æae ŒOE œoe ‐- –- —-- ‘' ’' ‚, “\" ”\" „,, •o …... ‹< ›> €EUR ™(TM) ﬁfi ﬂfl";

#[derive(Clone, Copy)]
struct Converter {
    from: Encoding,
    to: Encoding,
    ignores: bool,
    transliterates: bool,
    /// Plain UTF-16 and UTF-32 are read by their byte-order mark, and written with one at first.
    reads_mark: bool,
    writes_mark: bool,
}

pub fn load() -> Result<()> {
    let class = classes::object().define_class("Iconv", class_at("Data"));
    class.set_allocator(Some(|class| Ok(Value::new_object(class))));
    let failure = class.define_module("Failure");
    failure.def0("success", |this| Ok(this.ivar("success"))).def0("failed", |this| Ok(this.ivar("failed")));
    failure.def0("inspect", |this| {
        ok(format!("#<{}: {}, {}>", this.class(), this.ivar("success").inspect()?, this.ivar("failed").inspect()?))
    });
    for name in ["IllegalSequence", "InvalidCharacter", "InvalidEncoding"] {
        class.define_class(name, classes::argument_error()).include(failure);
    }
    for name in ["OutOfRange", "BrokenLibrary"] {
        class.define_class(name, classes::runtime_error()).include(failure);
    }
    class
        .def2("initialize", |this, to, from| Converter::between(to, from).map(|it| this.set_data(it)).and(Ok(this)))
        .defn("iconv", 1..=3, convert_part)
        .def0("close", |this| {
            let was_open = this.ivar("closed").is_falsy();
            this.put_ivar("closed", true);
            ok(was_open.then_some(""))
        })
        .metaclass()
        .def0("charset_map", |this| this.find_ivar("map").map_or_else(|| this.set_ivar("map", RHash::new()), Ok))
        .def2("open", |this, to, from| {
            let converter = this.send("new", (to, from))?;
            let Some(block) = block() else { return Ok(converter) };
            let outcome = block.call(converter);
            converter.send("close", ()).and(outcome)
        })
        .def3("conv", |_, to, from, text| ok(Converter::between(to, from)?.convert(text)?))
        .defn("iconv", 2.., |_, args| {
            let (mut converter, done) = (Converter::between(args[0], args[1])?, RArray::empty());
            for (index, &text) in args.iter().enumerate().skip(2) {
                done.push(converter.convert(text).map_err(|error| among(error, done, &args[index + 1..]))?);
            }
            ok(done)
        });
    Ok(())
}

/// `iconv(text, start = 0, length = -1)`
fn convert_part(this: Value, args: &[Value]) -> Result {
    let mut text = args[0];
    if !text.is_nil() && args.len() > 1 {
        let length = argument(args, 2).as_small().filter(|&length| length >= 0).unwrap_or(i32::MAX.into());
        text = text.send("byteslice", (argument(args, 1).non_nil().unwrap_or(0.into()), length))?;
    }
    if this.ivar("closed").is_truthy() {
        return Err(argument_error("closed"));
    }
    let mut converter = *this.expect_data::<Converter>()?;
    let converted = converter.convert(text)?;
    this.set_data(converter);
    ok(converted)
}

/// A failure in one of several strings lists those before and after it too.
fn among(error: Error, done: RArray, rest: &[Value]) -> Error {
    let Some(failure) = error.exception().filter(|it| it.is_a(class_at("Iconv::Failure"))) else { return error };
    done.push(failure.ivar("success"));
    error.with("success", done).with("failed", [&[failure.ivar("failed")], rest].concat())
}

fn find_encoding(name: &str) -> Option<Encoding> {
    let bare = name.replace(['-', '_'], "");
    let part = bare.strip_prefix("ISO8859").map(|part| format!("ISO-8859-{part}"));
    Encoding::find(
        ALIASES.iter().find(|alias| alias.0 == bare).map(|alias| alias.1).or(part.as_deref()).unwrap_or(name),
    )
}

impl Converter {
    fn between(to: Value, from: Value) -> Result<Self> {
        let (target, source) = (to.to_str()?.text().to_uppercase(), from.to_str()?.text().to_uppercase());
        let [to_name, from_name] = [&target, &source].map(|name| name.split('/').next().unwrap_or_default());
        let Some((to_encoding, from_encoding)) = find_encoding(to_name).zip(find_encoding(from_name)) else {
            return Err(Error::of("Iconv::InvalidEncoding", format!("invalid encoding ({to:?}, {from:?})")));
        };
        if let Some(stateful) = [to_encoding, from_encoding].into_iter().find(|encoding| encoding.is_dummy()) {
            return Err(unsupported(format!("Iconv with {}", stateful.name())));
        }
        let is_marked = |name: &str| matches!(name.replace('-', "").as_str(), "UTF16" | "UTF32");
        Ok(Self {
            from: from_encoding,
            to: to_encoding,
            ignores: target.contains("IGNORE"),
            transliterates: target.contains("TRANSLIT"),
            reads_mark: is_marked(from_name),
            writes_mark: is_marked(to_name),
        })
    }

    fn convert(&mut self, text: Value) -> Result<RString> {
        let converted = self.convert_bytes(text)?;
        self.writes_mark &= converted.is_empty();
        if dialect().has_encodings {
            converted.set_encoding(self.to);
        }
        Ok(converted)
    }

    fn convert_bytes(mut self, text: Value) -> Result<RString> {
        let input = text.non_nil().map_or(Ok(Vec::new()), |text| text.to_str().map(RString::to_vec))?;
        let (mut rest, out) = (&input[..], RString::new(""));
        if self.reads_mark {
            let swapped = Encoding::find(&self.from.name().replace("LE", "BE")).unwrap_or(self.from);
            for encoding in [self.from, swapped] {
                if let Some(after) = rest
                    .strip_prefix(&recode("\u{FEFF}".as_bytes(), Encoding::UTF_8, encoding)?.unwrap_or_default()[..])
                {
                    (self.from, rest) = (encoding, after);
                    break;
                }
            }
        }
        if self.writes_mark && !rest.is_empty() {
            out.push(recode("\u{FEFF}".as_bytes(), Encoding::UTF_8, self.to)?.unwrap_or_default());
        }
        let charset = charset_of(self.from);
        if let Some(whole) = recode(rest, self.from, self.to)?.filter(|_| charset.is_valid(rest)) {
            out.push(whole);
            return Ok(out);
        }
        while !rest.is_empty() {
            let length = charset.decode(rest).map(|decoded| decoded.1);
            match length.map(|length| self.convert_character(&rest[..length])).transpose()?.flatten() {
                Some(converted) => out.push(converted),
                None if length.is_none() && self.is_cut_short(rest) => {
                    return Err(failure("Iconv::InvalidCharacter", out, rest));
                }
                None if self.ignores => {}
                None => return Err(failure("Iconv::IllegalSequence", out, rest)),
            }
            rest = &rest[length.unwrap_or(1)..];
        }
        Ok(out)
    }

    /// Whether more bytes could complete the character that `rest` begins.
    fn is_cut_short(self, rest: &[u8]) -> bool {
        match self.from {
            Encoding::UTF_8 => {
                str::from_utf8(rest).is_err_and(|error| error.valid_up_to() == 0 && error.error_len().is_none())
            }
            _ => rest.len() == 1 && !charset_of(self.from).is_single_byte(),
        }
    }

    fn convert_character(self, character: &[u8]) -> Result<Option<Vec<u8>>> {
        match recode(character, self.from, self.to)? {
            None if self.transliterates => {
                let Some(unicode) = recode(character, self.from, Encoding::UTF_8)? else { return Ok(None) };
                let spelled = TRANSLITERATIONS.split(' ').find_map(|entry| entry.as_bytes().strip_prefix(&unicode[..]));
                let spelled = spelled.map_or(&b"?"[..], |spelled| if spelled.is_empty() { b" " } else { spelled });
                recode(spelled, Encoding::UTF_8, self.to)
            }
            converted => Ok(converted),
        }
    }
}

/// `None` if some character has no place in `to`.
fn recode(bytes: &[u8], from: Encoding, to: Encoding) -> Result<Option<Vec<u8>>> {
    match RString::new(bytes).value().send("encode", (to.name(), from.name())) {
        Err(error) if error.is_a(class_at("Encoding::ConverterNotFoundError")) => {
            Err(unsupported(format!("Iconv from {} to {}", from.name(), to.name())))
        }
        Err(error) if error.is_a(classes::encoding_error()) => Ok(None),
        converted => Ok(Some(converted?.to_str()?.to_vec())),
    }
}

fn failure(class: &'static str, converted: RString, rest: &[u8]) -> Error {
    let mut message = crate::string::quoting::quote(&rest[..rest.len().min(16)], crate::kcode::Kcode::current());
    message.extend(if rest.len() > 16 { &b"..."[..] } else { b"" });
    Error::with_message(class_at(class), RString::new(message).value())
        .with("success", converted)
        .with("failed", RString::new(rest))
}
