//! NKF: guessing and converting among the Japanese encodings. An option that is not here is a gap.

use tu2rs_object::*;
use tu2rs_text::encoding::codec::Codec;
use tu2rs_text::encoding::transcoder::Transcoder;

/// Each with the letter of its option, the number that Ruby 1.8 has for it, and its encoding.
const CODES: [(&str, char, i64, &str); 8] = [
    ("JIS", 'j', 1, "ISO-2022-JP"),
    ("EUC", 'e', 2, "EUC-JP"),
    ("SJIS", 's', 3, "Shift_JIS"),
    ("UTF8", 'w', 6, "UTF-8"),
    ("BINARY", ' ', 4, "ASCII-8BIT"),
    ("ASCII", ' ', 5, "US-ASCII"),
    ("UTF16", ' ', 8, "UTF-16BE"),
    ("UTF32", ' ', 12, "UTF-32BE"),
];

/// What `--ic` and `--oc` take, and the encoding that each means.
const NAMES: [(&str, &str); 10] = [
    ("ISO-2022-JP", "ISO-2022-JP"),
    ("EUC-JP eucJP-nkf", "EUC-JP"),
    ("CP51932", "CP51932"),
    ("Shift_JIS", "Shift_JIS"),
    ("Windows-31J CP932", "Windows-31J"),
    ("UTF-8 UTF-8N", "UTF-8"),
    ("UTF-16BE", "UTF-16BE"),
    ("UTF-16LE", "UTF-16LE"),
    ("UTF-32BE", "UTF-32BE"),
    ("UTF-32LE", "UTF-32LE"),
];

/// The full-width forms of U+FF61 to U+FF9F.
const WIDE_KANA: &str = "。「」、・ヲァィゥェォャュョッーアイウエオカキクケコサシスセソタチツテトナニヌネノハヒフヘホマミムメモヤユヨラリルレロワン゛゜";

/// A word of a mail header, as RFC 2047 encodes it, with the space that parts it from another.
const ENCODED_WORD: &str =
    r"(?i)=\?(ISO-2022-JP|EUC-JP|SHIFT_JIS|UTF-8|US-ASCII|ISO-8859-1)\?([BQ])\?([^?]*)\?=(?:\s+(?==\?))?";

pub fn load() -> Result<()> {
    let (module, has_encodings) = (classes::object().define_module("NKF"), dialect().has_encodings);
    for (name, _, number, encoding) in CODES {
        module.define_constant(
            name,
            if has_encodings { classes::encoding().value().send("find", encoding)? } else { number.into() },
        );
    }
    for (name, number) in [("AUTO", 0), ("UNKNOWN", 0), ("NOCONV", 4)] {
        module.define_constant(name, (!has_encodings).then_some(number));
    }
    let (version, date) = if has_encodings { ("2.1.5", "2018-12-15") } else { ("2.0.8", "2008-11-08") };
    module
        .define_constant("NKF_VERSION", version)
        .define_constant("NKF_RELEASE_DATE", date)
        .define_constant("VERSION", format!("{version} ({date})"))
        .def1("guess", |_, text| {
            let encoding = guess(&text.to_str()?.to_vec())?;
            constant_path("NKF")?
                .constant(CODES.iter().find(|code| code.3 == encoding).map_or("UNKNOWN", |code| code.0))
        })
        .def2("nkf", convert)
        .module_function("guess nkf");
    Ok(())
}

/// Text that is sound in no encoding is left to a gap, since nkf scores it by rules of its own.
fn guess(bytes: &[u8]) -> Result<&'static str> {
    if bytes.is_ascii() {
        return Ok(if bytes.windows(2).any(|pair| pair == b"\x1b$") { "ISO-2022-JP" } else { "US-ASCII" });
    }
    let found =
        ["UTF-8", "EUC-JP", "Shift_JIS"].into_iter().find(|encoding| try_recode(bytes, encoding, "UTF-16LE").is_some());
    found.ok_or_else(|| unsupported("NKF on text that is in none of its encodings"))
}

/// It works on bytes, since Ruby 1.8's strings have no encoding.
fn try_recode(mut bytes: &[u8], from: &str, to: &str) -> Option<Vec<u8>> {
    let codec = |name| Codec::of_encoding(Encoding::find(name)?.name()).ok();
    let (mut transcoder, mut out) = (Transcoder::new(codec(from)?, codec(to)?, 0), Vec::new());
    transcoder.convert(&mut bytes, true, &mut out).ok()?;
    transcoder.finish(&mut out);
    Some(out)
}

fn recode(bytes: &[u8], from: &str, to: &str) -> Result<RString> {
    let out = try_recode(bytes, from, to)
        .ok_or_else(|| unsupported(format!("NKF on text that does not convert from {from} to {to}")))?;
    Ok(RString::from_bytes(out, Encoding::find(to).filter(|_| dialect().has_encodings).unwrap_or(Encoding::BINARY)))
}

#[derive(Default)]
struct Request {
    from: Option<&'static str>,
    to: Option<&'static str>,
    keeps_encoded_words: bool,
    keeps_narrow_kana: bool,
    /// `&#x3042;` and `&#12354;`
    reads_references: bool,
}

fn to_request(options: &str) -> Result<Request> {
    let mut request = Request::default();
    for word in options.split_whitespace() {
        let lacking = || unsupported(format!("NKF's option {word}"));
        if let Some((option, name)) = word.split_once('=') {
            let found = NAMES.iter().find(|(names, _)| names.split(' ').any(|known| known.eq_ignore_ascii_case(name)));
            let side = match option {
                "--ic" => &mut request.from,
                "--oc" => &mut request.to,
                _ => return Err(lacking()),
            };
            *side = Some(found.ok_or_else(lacking)?.1);
            request.keeps_narrow_kana |= matches!(*side, Some("CP51932" | "Windows-31J"));
            continue;
        }
        if word == "--numchar-input" {
            request.reads_references = true;
            continue;
        }
        let mut letters = word.strip_prefix('-').ok_or_else(lacking)?.chars().peekable();
        while let Some(letter) = letters.next() {
            match (letter, CODES.iter().find(|code| code.1 == letter.to_ascii_lowercase())) {
                ('m', _) => request.keeps_encoded_words = letters.next_if_eq(&'0').is_some(),
                ('x' | 'X', _) => request.keeps_narrow_kana = letter == 'x',
                (_, Some(code)) if letter.is_ascii_lowercase() => request.to = Some(code.3),
                (_, Some(code)) => request.from = Some(code.3),
                _ => return Err(lacking()),
            }
            if letter == 'w' && letters.next_if_eq(&'1').is_some() {
                request.to = Some(match letters.by_ref().take(3).collect::<String>().as_str() {
                    "6B0" => "UTF-16BE",
                    "6L0" => "UTF-16LE",
                    _ => return Err(lacking()),
                });
            }
            // `-w8` would add a byte-order mark, and `-w80` does not.
            if matches!(letter, 'w' | 'W') && letters.next_if_eq(&'8').is_some() {
                letters.next_if_eq(&'0').or((letter == 'W').then_some('0')).ok_or_else(lacking)?;
            }
        }
    }
    Ok(request)
}

fn convert(_: Value, options: Value, text: Value) -> Result {
    let (request, bytes) = (to_request(&options.to_str()?.text())?, text.to_str()?.to_vec());
    let to = request.to.or((!dialect().has_encodings).then_some("ISO-2022-JP"));
    let to = to.ok_or_else(|| argument_error("no output encoding given"))?;
    let from = request
        .from
        .filter(|from| !bytes.is_ascii() || from.starts_with("UTF-") && *from != "UTF-8")
        .map_or_else(|| guess(&bytes), Ok)?;
    let mut text = recode(&bytes, from, "UTF-8")?;
    if !request.keeps_encoded_words {
        let pattern = classes::regexp().value().send("new", ENCODED_WORD)?;
        text = text
            .value()
            .iterate("gsub", pattern, &mut |word| decode_word(pattern.send("match", word[0])?))?
            .to_str()?;
    }
    if request.reads_references {
        let pattern = classes::regexp().value().send("new", "&#(?:[xX][0-9a-fA-F]{1,6}|[0-9]{1,7});")?;
        text = text.value().iterate("gsub", pattern, &mut |reference| referenced(reference[0]))?.to_str()?;
    }
    let text = if request.keeps_narrow_kana { text.text() } else { with_wide_kana(&text.text()) };
    ok(recode(text.as_bytes(), "UTF-8", to)?)
}

fn referenced(reference: Value) -> Result {
    let text = reference.to_str()?.text().to_lowercase();
    let digits = text.trim_matches(['&', '#', ';']);
    let code = digits.strip_prefix('x').map_or_else(|| digits.parse(), |hex| u32::from_str_radix(hex, 16));
    let letter =
        code.ok().and_then(char::from_u32).ok_or_else(|| unsupported(format!("NKF on the reference {text}")))?;
    ok(letter.to_string())
}

/// A half-width voicing mark joins the half-width kana before it.
fn with_wide_kana(text: &str) -> String {
    let (mut wide, mut letters) = (String::new(), text.chars().peekable());
    while let Some(letter) = letters.next() {
        let kana = u32::from(letter).checked_sub(0xFF61).and_then(|index| WIDE_KANA.chars().nth(index as usize));
        let step = match (letter, letters.peek()) {
            ('ｳ', Some('ﾞ')) => u32::from('ヴ') - u32::from('ウ'),
            ('ｶ'..='ﾄ' | 'ﾊ'..='ﾎ', Some('ﾞ')) => 1,
            ('ﾊ'..='ﾎ', Some('ﾟ')) => 2,
            _ => 0,
        };
        letters.next_if(|_| step > 0);
        wide.push(kana.and_then(|kana| char::from_u32(u32::from(kana) + step)).unwrap_or(letter));
    }
    wide
}

fn decode_word(found: Value) -> Result {
    let (encoding, content) = (found.get(1)?.to_str()?.text(), found.get(3)?);
    let bytes = match found.get(2)?.to_str()?.text().eq_ignore_ascii_case("B") {
        true => content.send("unpack", "m")?,
        false => content.send("tr", ("_", " "))?.send("unpack", "M")?,
    };
    ok(recode(&bytes.get(0)?.to_str()?.to_vec(), &encoding, "UTF-8")?)
}
