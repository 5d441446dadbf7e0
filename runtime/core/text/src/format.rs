//! `Kernel#format` and `String#%`.

mod arguments;
mod directive;
mod number;

use crate::encoding::{charset_of, incompatible};
use crate::string::{Characters, reserve};
use arguments::ArgumentSource;
use directive::{Argument, Count, Directive};
use num_bigint::{BigInt, Sign};
use number::{Layout, push_repeated};
use tu2rs_object::{Encoding, RString, Result, Value, argument_error, classes, ok};

pub(crate) fn define() {
    classes::kernel()
        .defn("format sprintf", .., |_, args| {
            let (template, args) = args.split_first().ok_or_else(|| argument_error("too few arguments"))?;
            ok(format(template.to_str()?, args)?)
        })
        .module_function("format sprintf");
    classes::string().def1("%", |this, argument| {
        ok(match argument.try_to_ary()? {
            Some(list) => format(this.to_str()?, &list.to_vec())?,
            None => format(this.to_str()?, &[argument])?,
        })
    });
}

struct Formatter<'a> {
    arguments: ArgumentSource<'a>,
    out: Vec<u8>,
    encoding: Encoding,
}

/// `Kernel#format`.
pub fn format(template: RString, args: &[Value]) -> Result<RString> {
    let encoding = template.encoding();
    if !encoding.is_ascii_compatible() {
        return Err(incompatible(format!("ASCII incompatible encoding: {}", encoding.name())));
    }
    // A copy, because converting an argument runs Ruby code.
    let template = template.to_vec();
    let out = Vec::with_capacity(template.len() + 16);
    let mut formatter = Formatter { arguments: ArgumentSource::new(args, encoding), out, encoding };
    let mut rest = &template[..];
    while let Some(percent) = memchr::memchr(b'%', rest) {
        formatter.out.extend_from_slice(&rest[..percent]);
        let directive;
        (directive, rest) = Directive::parse(&rest[percent + 1..]).map_err(argument_error)?;
        formatter.apply(directive)?;
    }
    formatter.out.extend_from_slice(rest);
    formatter.arguments.check_all_used()?;
    Ok(RString::from_bytes(formatter.out, formatter.encoding))
}

fn kernel(function: &'static str, value: Value) -> Result {
    classes::kernel().value().send(function, value)
}

fn to_big(value: Value) -> Result<BigInt> {
    let integer = if value.is_integer() { value } else { kernel("Integer", value)? };
    Ok(integer.as_integer().unwrap_or_default())
}

impl Formatter<'_> {
    fn layout(&mut self, directive: &Directive) -> Result<Layout> {
        let mut count = |count: Option<Count>| match count {
            None => Ok(None),
            Some(Count::Fixed(count)) => Ok(Some(count as i64)),
            Some(Count::Star(argument)) => self.arguments.take_int(argument).map(Some),
        };
        let (width, precision) = (count(directive.width)?.unwrap_or(0), count(directive.precision)?);
        let mut flags = directive.flags;
        flags.left |= width < 0;
        let precision = precision.and_then(|precision| usize::try_from(precision).ok());
        Ok(Layout { flags, width: width.unsigned_abs() as usize, precision })
    }

    fn apply(&mut self, directive: Directive) -> Result<()> {
        if directive.conversion == b'%' {
            if directive.argument != Argument::Next {
                self.arguments.take(directive.argument)?;
            }
            self.out.push(b'%');
            return Ok(());
        }
        let layout = self.layout(&directive)?;
        let value = self.arguments.take(directive.argument)?;
        reserve(&mut self.out, layout.width)?;
        match directive.conversion {
            b's' => self.push_text(value.to_s()?, layout)?,
            b'p' => self.push_text(value.inspected()?, layout)?,
            b'c' => self.push_text(self.character(value)?, Layout { precision: None, ..layout })?,
            b'd' | b'i' | b'u' => match value.as_small() {
                Some(small) => layout.decimal(small < 0, &small.unsigned_abs().to_string(), &mut self.out),
                None => {
                    let number = to_big(value)?;
                    layout.decimal(number.sign() == Sign::Minus, &number.magnitude().to_string(), &mut self.out);
                }
            },
            b'b' | b'B' | b'o' | b'x' | b'X' => {
                layout.power_of_two(&to_big(value)?, directive.conversion, &mut self.out)
            }
            b'f' if value.is_integer() => layout.fraction(&to_big(value)?, &1u8.into(), &mut self.out),
            b'f' if value.is_a(classes::rational()) => {
                let (numerator, denominator) = (value.send("numerator", ())?, value.send("denominator", ())?);
                layout.fraction(&to_big(numerator)?, to_big(denominator)?.magnitude(), &mut self.out);
            }
            conversion => {
                let number = value.as_float().map_or_else(|| kernel("Float", value)?.to_f64(), Ok)?;
                layout.float(number, conversion, &mut self.out);
            }
        }
        Ok(())
    }

    fn character(&self, value: Value) -> Result<RString> {
        if let Some(text) = value.try_to_str()? {
            const TAKES_FIRST_CHARACTER: tu2rs_object::Era = tu2rs_object::version::since(tu2rs_object::Version::V3_2);
            if tu2rs_object::dialect().has(TAKES_FIRST_CHARACTER) {
                return text.copy().value().send("chr", ())?.to_str();
            }
            return if text.char_count() == 1 { Ok(text) } else { Err(argument_error("%c requires a character")) };
        }
        let (code, charset, mut bytes) = (value.to_i64()?, charset_of(self.encoding), Vec::new());
        match u32::try_from(code) {
            Ok(code) if charset.encode(code, &mut bytes) => {}
            Ok(code @ ..0x100) if charset.is_single_byte() => bytes.push(code as u8),
            Err(_) if matches!(code, -2 | -1) => bytes.push(code as u8),
            _ => return Err(argument_error("invalid character")),
        }
        Ok(RString::from_bytes(bytes, self.encoding))
    }

    fn push_text(&mut self, string: RString, layout: Layout) -> Result<()> {
        if string.encoding() != self.encoding && !string.is_ascii() {
            self.encoding = RString::from_bytes(&self.out[..], self.encoding).common_encoding(string)?;
        }
        let view = string.view();
        let mut text = view.text();
        if let Some(end) = layout.precision.and_then(|precision| text.offset_of(precision)) {
            text = text.slice(0..end);
        }
        let spaces = if layout.width == 0 { 0 } else { layout.width.saturating_sub(text.count()) };
        push_repeated(&mut self.out, b' ', if layout.flags.left { 0 } else { spaces });
        self.out.extend_from_slice(text.bytes);
        push_repeated(&mut self.out, b' ', if layout.flags.left { spaces } else { 0 });
        Ok(())
    }
}
